//! The reader of legacy FEniCS's `HDF5File`: one mesh, with its mesh functions and its functions.
//! Nodes and cells are numbered from 0.

use std::collections::HashMap;

use hdf5_reader::group::Group;

use super::{misfit, table, text, unreadable};
use crate::mesh::formats::grid::{Grid, index};
use crate::mesh::formats::order;
use crate::mesh::formats::raw::{Checked, Kind, Labels, RawMesh, listed, no_solid};
use crate::mesh::{Array, Support};

/// Links may lead round in a circle.
const MOST_GROUPS: usize = 10_000;

/// The corners of a hexahedron, which older versions list row by row.
const BY_ROWS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// The mesh's cells as the file lists them.
struct Topology {
    corners: usize,
    nodes: Vec<u32>,
    /// Each one's row, by its number in the run that saved it.
    rows: HashMap<usize, usize>,
}

fn has(group: &Group, datasets: &[&str]) -> bool {
    datasets.iter().all(|name| group.dataset(name).is_ok())
}

pub fn read(root: Group) -> Checked<RawMesh> {
    let (mut groups, mut done) = (vec![(String::new(), root)], 0);
    while let Some((path, group)) = groups.get(done).filter(|_| groups.len() < MOST_GROUPS) {
        let inner = group.groups().map_err(unreadable)?.into_iter();
        let named = inner.map(|inner| (format!("{path}/{}", inner.name()), inner));
        let named: Vec<_> = named.collect();
        groups.extend(named);
        done += 1;
    }
    let is_mesh =
        |group: &Group| has(group, &["coordinates", "topology"]) && !has(group, &["values"]);
    let meshes: Vec<_> = groups.iter().filter(|own| is_mesh(&own.1)).collect();
    let mesh = match meshes[..] {
        [(_, only)] => only,
        [] => {
            return Err(
                "this HDF5 file holds only arrays, and no mesh of VTKHDF or of legacy \
                        FEniCS; name the .xdmf file beside it, or save the mesh in it too"
                    .into(),
            );
        }
        _ => {
            let names = listed(meshes.iter().map(|own| own.0.clone()));
            return Err(format!(
                "it holds several meshes, {names}; save one to a file"
            ));
        }
    };
    let (mut raw, topology) = solid(mesh)?;
    let mut tags = Vec::new();
    for (path, group) in &groups {
        let name = path.rsplit('/').next().unwrap_or_default();
        if has(group, &["topology", "values"]) || has(group, &["entities", "values"]) {
            tags.extend(mesh_function(name, group, &topology, &mut raw)?);
        } else if has(group, &["cell_dofs", "x_cell_dofs", "cells"]) {
            function(name, group, &topology, &mut raw)?;
        }
    }
    raw.labels = name_tags(tags, &groups);
    order::choose(&mut raw, &BY_ROWS);
    Ok(raw)
}

fn solid(mesh: &Group) -> Checked<(RawMesh, Topology)> {
    let ((points, dimension), (cells, corners)) =
        (table(mesh, "coordinates")?, table(mesh, "topology")?);
    let named = mesh
        .dataset("topology")
        .and_then(|own| own.attribute("celltype")?.read_string());
    if dimension != 3 || !matches!(corners, 4 | 8) || named.is_ok_and(|n| n == "quadrilateral") {
        return Err(no_solid(true));
    }
    let mut grid = Grid::default();
    let nodes = grid.push_points(&points, false)?;
    for cell in cells.chunks_exact(corners) {
        grid.push(if corners == 4 { 10.0 } else { 12.0 }, cell, &nodes)?;
    }
    let count = grid.cell_count();
    let rows = match table(mesh, "cell_indices") {
        Ok((numbers, _)) => (numbers.into_iter().map(|n| n as usize))
            .zip(0..count)
            .collect(),
        Err(_) => (0..count).zip(0..).collect(),
    };
    let topology = Topology {
        corners,
        nodes: grid.raw.connectivity.clone(),
        rows,
    };
    Ok((grid.raw, topology))
}

/// The nodes of each tagged entity, and how many it has. Before 2017, a `MeshValueCollection` gave
/// a cell and the number of a facet in it, which is that of the opposite corner.
fn entities(group: &Group, cells: &Topology) -> Checked<(Vec<f64>, usize)> {
    if !has(group, &["entities"]) {
        return table(group, "topology");
    }
    let dimension = group
        .attribute("dimension")
        .and_then(|own| own.read_as_f64());
    let width = match dimension.map_err(unreadable)? {
        2.0 if cells.corners == 4 => 3,
        3.0 => cells.corners,
        _ => return Ok((table(group, "cells")?.0.iter().map(|_| 0.0).collect(), 1)),
    };
    let mut nodes = Vec::new();
    for (cell, local) in table(group, "cells")?
        .0
        .into_iter()
        .zip(table(group, "entities")?.0)
    {
        let row = cells
            .rows
            .get(&(cell as usize))
            .ok_or_else(|| misfit(group))?;
        let corners = cells.nodes[row * cells.corners..][..cells.corners]
            .iter()
            .zip(0..);
        let own = corners.filter(|corner| width > 3 || f64::from(corner.1) != local);
        nodes.extend(own.map(|corner| f64::from(*corner.0)));
    }
    Ok((nodes, width))
}

/// The tags of a `MeshFunction` or a `MeshValueCollection` on cells or on facets.
fn mesh_function(
    name: &str,
    group: &Group,
    cells: &Topology,
    raw: &mut RawMesh,
) -> Checked<Option<Labels>> {
    let ((entities, width), (values, _)) = (entities(group, cells)?, table(group, "values")?);
    let node = |&node: &f64| {
        index(node)
            .filter(|&n| n < raw.nodes.len())
            .map(|n| n as u32)
    };
    let entities: Option<Vec<u32>> = entities.iter().map(node).collect();
    let entities = entities.filter(|all| all.len() / width == values.len());
    let entities = entities.ok_or_else(|| misfit(group))?;
    let mut labels = Labels {
        array: Some(name.into()),
        ..Labels::default()
    };
    let sorted = |nodes: &[u32]| {
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable();
        nodes
    };
    if width == cells.corners {
        let rows: HashMap<_, usize> = cells
            .nodes
            .chunks_exact(width)
            .map(sorted)
            .zip(0..)
            .collect();
        let mut ordered = vec![f64::NAN; raw.cell_count()];
        for (cell, value) in entities.chunks_exact(width).zip(values) {
            ordered[*rows.get(&sorted(cell)).ok_or_else(|| misfit(group))?] = value;
        }
        labels.cells = crate::mesh::formats::grid::marks(&ordered);
        raw.arrays.push(Array {
            name: name.into(),
            on: Support::Cells,
            components: 1,
            values: ordered,
        });
    } else if width == 2 + cells.corners / 4 {
        let kind = if width == 3 {
            Kind::Triangle
        } else {
            Kind::Quadrilateral
        };
        // FEniCS lists every facet, and leaves 0 on those that nobody has marked.
        for (tag, row) in crate::mesh::formats::grid::marks(&values).members {
            if tag != 0 {
                let item =
                    raw.push_cell(row.into(), kind, &entities[row as usize * width..][..width])?;
                labels.mark(kind, item, [tag]);
            }
        }
    }
    Ok((!labels.cells.members.is_empty() || !labels.facets.members.is_empty()).then_some(labels))
}

/// One set of tags on cells and one on facets are the mesh's own groups. Pulse names them in
/// attributes such as `marker_name_ENDO`, which hold a tag and its dimension.
fn name_tags(mut all: Vec<Labels>, groups: &[(String, Group)]) -> Vec<Labels> {
    all.sort_by_key(|labels| labels.cells.members.is_empty());
    all.dedup_by(|a, b| a.cells.members == b.cells.members && a.facets.members == b.facets.members);
    let on_cells = all.iter().filter(|l| !l.cells.members.is_empty()).count();
    if on_cells > 1 || all.len() > on_cells + 1 {
        return all;
    }
    let mut own = Labels::default();
    for labels in all {
        own.cells.members.extend(labels.cells.members);
        own.facets.members.extend(labels.facets.members);
    }
    for attribute in groups
        .iter()
        .flat_map(|own| own.1.attributes().unwrap_or_default())
    {
        let (name, value) = (
            attribute.name.strip_prefix("marker_name_"),
            attribute.read_string(),
        );
        let Some((name, (tag, dimension))) =
            name.zip(value.as_ref().ok().and_then(|v| v.split_once('_')))
        else {
            continue;
        };
        match (tag.parse(), dimension) {
            (Ok(tag), "2") => own.facets.names.insert(tag, name.into()),
            (Ok(tag), "3") => own.cells.names.insert(tag, name.into()),
            _ => None,
        };
    }
    vec![own]
}

/// Adds a `Function` as an array. Each cell lists its degrees of freedom one component after another,
/// and those of a Lagrange element begin with its corners'.
fn function(name: &str, group: &Group, cells: &Topology, raw: &mut RawMesh) -> Checked<()> {
    let signature = text(group, "signature").unwrap_or_default();
    let dimension = signature
        .rsplit_once("dim=")
        .map(|parts| parts.1.trim_end_matches(')'));
    let components = match signature.split('(').next() {
        Some("FiniteElement") => Some(1),
        Some("VectorElement") => dimension
            .and_then(|d| d.parse().ok())
            .filter(|d| (1..=9).contains(d)),
        _ => None,
    };
    let on_nodes = signature.contains("'Lagrange'") && cells.corners == 4;
    let on_cells = ["Lagrange'", "'Quadrature'", "'DQ'", "'Q'"]
        .iter()
        .any(|f| signature.contains(f));
    let Some(components) = components.filter(|_| on_cells) else {
        raw.warnings.push(format!(
            "skipped the function \"{name}\", whose element is not supported; interpolate it to \
             Lagrange elements of degree 1"
        ));
        return Ok(());
    };
    let vector = table(group, "vector_0")
        .or_else(|_| table(group, "vector"))?
        .0;
    let (dofs, starts) = (table(group, "cell_dofs")?.0, table(group, "x_cell_dofs")?.0);
    let (on, rows) = match on_nodes {
        true => (Support::Nodes, raw.nodes.len()),
        false => (Support::Cells, raw.cell_count()),
    };
    let (mut values, mut most) = (vec![f64::NAN; rows * components], 0);
    let mut fill = |number: f64, ends: &[f64]| {
        let cell = *cells.rows.get(&index(number)?)?;
        let own = dofs.get(index(ends[0])?..index(ends[1])?)?.iter();
        let own: Vec<f64> = own
            .map(|&dof| vector.get(index(dof)?).copied())
            .collect::<Option<_>>()?;
        let each = Some(own.len() / components).filter(|&each| each > 0)?;
        most = most.max(each);
        for (k, own) in own.chunks_exact(each).take(components).enumerate() {
            if on_nodes {
                for (&node, &value) in cells.nodes[4 * cell..][..4].iter().zip(own) {
                    values[node as usize * components + k] = value;
                }
            } else {
                values[cell * components + k] = own.iter().sum::<f64>() / each as f64;
            }
        }
        Some(())
    };
    for (number, ends) in table(group, "cells")?.0.into_iter().zip(starts.windows(2)) {
        fill(number, ends).ok_or_else(|| misfit(group))?;
    }
    if most > if on_nodes { 4 } else { 1 } {
        let kept = if on_nodes {
            "its values at the corners"
        } else {
            "its mean in each cell"
        };
        raw.warnings.push(format!(
            "of the function \"{name}\" only {kept} can be kept"
        ));
    }
    raw.arrays.push(Array {
        name: name.into(),
        on,
        components,
        values,
    });
    Ok(())
}
