//! The description of a mesh.

use std::path::Path;

use crate::cli::warn;
use crate::fem::{Patch, quadrature};
use crate::mechanics::ML_PER_MM3;
use crate::mesh::formats::Imported;
use crate::mesh::{Face, Mesh, Site, Support, Surface};
use crate::model::{Geometry, doubts};
use crate::names;
use crate::output::page::format_number;

type Lines = Vec<(String, String)>;

/// The geometry of the cells that touch a surface. It has the whole mesh's surfaces, cavities and
/// axis, at a small part of the cost. Warns of what a run would refuse.
pub fn outline(file: &Path, mesh: &Mesh, unit_is_stated: bool) -> Geometry {
    let mut faces: Vec<Face> = mesh.surfaces.iter().flat_map(|s| s.faces.clone()).collect();
    if mesh.surface("endo").is_some() && mesh.surface("epi").is_none() {
        faces = mesh.boundary();
    }
    let mut cells: Vec<u32> = faces.iter().map(|face| face.cell).chain([0]).collect();
    cells.sort_unstable();
    cells.dedup();
    let face = |&Face { cell, side }: &Face| Face {
        cell: cells.partition_point(|&other| other < cell) as u32,
        side,
    };
    let surface = |surface: &Surface| Surface {
        name: surface.name.clone(),
        faces: surface.faces.iter().map(face).collect(),
    };
    let shell = Mesh {
        nodes: mesh.nodes.clone(),
        shape: mesh.shape,
        connectivity: cells
            .iter()
            .flat_map(|&cell| mesh.cell(cell as usize))
            .copied()
            .collect(),
        surfaces: mesh.surfaces.iter().map(surface).collect(),
        tags: Vec::new(),
        arrays: Vec::new(),
    };
    let geometry = Geometry::new(shell, None, None);
    if let Some(doubt) = doubts(&geometry, unit_is_stated) {
        warn(&[format!(
            "{}: {}; {}",
            file.display(),
            doubt.message,
            doubt.help.replace("unit = ", "--unit ")
        )]);
    }
    geometry
}

pub fn describe_file(file: &Path, imported: Imported, unit_is_stated: bool) -> Lines {
    let mut geometry = outline(file, &imported.mesh, unit_is_stated);
    geometry.origin.found = imported.found;
    let mut lines = lines(&imported.mesh, &geometry);
    lines.extend(pieces(&imported.mesh, &imported.pieces));
    for tag in imported.face_tags {
        let name = tag
            .name
            .map_or(String::new(), |name| format!(", named \"{name}\""));
        lines.push((
            format!("face tag {}", tag.number),
            format!("{} boundary faces{name}", tag.faces),
        ));
    }
    lines
}

/// The size of each of the largest pieces, and the tags of its cells.
fn pieces(mesh: &Mesh, pieces: &[Vec<u32>]) -> Lines {
    const MOST_SHOWN: usize = 20;
    let describe = |(index, cells): (usize, &Vec<u32>)| {
        let points = (cells.iter()).flat_map(|&cell| quadrature::cell_points(mesh, cell as usize));
        let volume = format_number(ML_PER_MM3 * points.map(|point| point.1).sum::<f64>(), 4);
        let is_within = |cell: &u32| cells.binary_search(cell).is_ok();
        let tags = mesh
            .tags
            .iter()
            .filter(|tag| tag.cells.iter().any(is_within));
        let tags: Vec<String> = tags.map(|tag| tag.number.to_string()).collect();
        let tags = match &tags[..] {
            [] => "no tag".to_owned(),
            [tag] => format!("the tag {tag}"),
            _ => format!("the tags {}", tags.join(", ")),
        };
        (
            format!("piece {} of {}", index + 1, pieces.len()),
            format!("{} cells, {volume} ml, with {tags}", cells.len()),
        )
    };
    pieces
        .iter()
        .take(MOST_SHOWN)
        .enumerate()
        .map(describe)
        .collect()
}

/// The lines that `mesh info` and `check` share.
pub fn describe(geometry: &Geometry) -> Lines {
    lines(&geometry.given, geometry)
}

fn lines(given: &Mesh, geometry: &Geometry) -> Lines {
    let mesh = &geometry.mesh;
    let figure = |value: f64| format_number(value, 4);
    let [lower, upper] = given.bounds();
    let mut lines = vec![
        ("nodes".into(), given.nodes.len().to_string()),
        (
            "cells".into(),
            format!(
                "{} {} of {} nodes",
                given.cell_count(),
                if given.shape.is_tetrahedron() {
                    "tetrahedra"
                } else {
                    "hexahedra"
                },
                given.shape.nodes()
            ),
        ),
        (
            "extent".into(),
            format!(
                "{} mm",
                (upper - lower)
                    .iter()
                    .map(|&length| figure(length))
                    .collect::<Vec<_>>()
                    .join(" × ")
            ),
        ),
        (
            "wall volume".into(),
            format!("{} ml", figure(ML_PER_MM3 * quadrature::volume(given))),
        ),
    ];
    if let Some(axis) = geometry.axis {
        let direction = axis.direction.map(|part| (part * 1e3).round() / 1e3 + 0.0);
        lines.push((
            "long axis".into(),
            format!(
                "{} mm from apex to base, along {:.3?}",
                figure(axis.length),
                direction.as_slice()
            ),
        ));
    }
    for surface in &mesh.surfaces {
        let area = Patch::new(mesh, &surface.faces, |node| node).area(&mesh.nodes);
        let cavity = geometry
            .enclosed(&surface.name)
            .filter(|&volume| volume > 0.0 && !names::same(&surface.name, "base"));
        let cavity = cavity.map_or(String::new(), |volume| {
            format!(", around a cavity of {} ml", figure(ML_PER_MM3 * volume))
        });
        let mut found = geometry.origin.found.iter();
        let how = match found.find(|found| found.name == surface.name) {
            None => String::new(),
            Some(found) if found.tags.is_empty() => "; found from the shape".into(),
            Some(found) => {
                let tags: Vec<String> = found.tags.iter().map(i64::to_string).collect();
                format!("; tag {}, told by its shape", tags.join(" and "))
            }
        };
        lines.push((
            format!("surface {}", surface.name),
            format!(
                "{} faces, {} mm²{cavity}{how}",
                surface.faces.len(),
                figure(area)
            ),
        ));
    }
    for tag in &given.tags {
        let name = tag
            .name
            .as_ref()
            .map_or(String::new(), |name| format!(", named \"{name}\""));
        lines.push((
            format!("cell tag {}", tag.number),
            format!("{} cells{name}", tag.cells.len()),
        ));
    }
    for array in &given.arrays {
        let on = if array.on == Support::Nodes {
            "node"
        } else {
            "cell"
        };
        lines.push((
            format!("array {}", array.name),
            format!("{} at each {on}", array.components),
        ));
    }
    let cells = || 0..given.cell_count();
    let edges = cells().flat_map(|cell| given.edge_lengths(cell));
    lines.push((
        "edges (mm)".into(),
        spread(edges.filter(|&length| length > 0.0)),
    ));
    let qualities = cells().map(|cell| quality(given, cell));
    lines.push(("quality (1: regular)".into(), spread(qualities)));
    lines
}

fn spread(values: impl Iterator<Item = f64>) -> String {
    let mut values: Vec<f32> = values.map(|value| value as f32).collect();
    let [least, median, most] = [0, values.len() / 2, values.len() - 1].map(|rank| {
        let (_, value, _) = values.select_nth_unstable_by(rank, f32::total_cmp);
        format_number((*value).into(), 3)
    });
    format!("{least} to {most}, median {median}")
}

/// The mean ratio at a cell's worst quadrature point: 1 for a regular tetrahedron or a cube, and 0
/// where the cell is flat.
fn quality(mesh: &Mesh, cell: usize) -> f64 {
    let ratio = |&(xi, _): &quadrature::Weighted| {
        let jacobian = mesh.jacobian(Site { cell, xi });
        let (volume, squares) = (jacobian.determinant().max(0.0), jacobian.norm_squared());
        if !mesh.shape.is_tetrahedron() {
            return 3.0 * volume.cbrt().powi(2) / squares;
        }
        // The three edges that do not meet at the first corner.
        let far = |k| (jacobian.column(k) - jacobian.column((k + 1) % 3)).norm_squared();
        12.0 * (volume / 2.0).cbrt().powi(2) / (squares + (0..3).map(far).sum::<f64>())
    };
    quadrature::rule(mesh.shape)
        .iter()
        .map(ratio)
        .fold(1.0, f64::min)
}
