//! Mesh files.
//!
//! A reader only transcribes its file into a [`raw::RawMesh`]. Repairs, checks and the naming of
//! surfaces come afterwards, and are the same for every format.

mod abaqus;
mod arrays;
mod carp;
mod cracks;
mod detect;
mod exfile;
mod faces;
mod files;
mod found;
mod gmsh;
mod grid;
mod groups;
mod jacobian;
mod labels;
mod legacy;
mod matching;
mod medit;
mod numbering;
mod numbers;
mod order;
mod raw;
mod repair;
mod scanner;
mod sources;
mod stl;
mod surfaces;
#[cfg(test)]
mod tests;
mod tetgen;
mod vtu;
mod xdmf;

pub use arrays::{direction, import_arrays};
pub use carp::{carp_files, write_carp};
pub use found::Found;
pub use gmsh::write_gmsh;
pub use vtu::{PointArray, VtuFrame, VtuSeries, pvd, read_pvd, vtu_bytes, write_vtu};

use std::path::{Path, PathBuf};

use super::Mesh;
use crate::error::{Error, Result};
use crate::math::Vec3;
use raw::{Checked, RawMesh};

/// What the scenario says about a mesh file.
#[derive(Debug, Clone, Default)]
pub struct Import {
    /// Millimetres in the file's unit of length. `None` means the format's own, or else millimetres.
    pub unit: Option<f64>,
    /// The user's surfaces, each the union of its sources.
    pub surfaces: Vec<(String, Vec<SurfaceSource>)>,
    /// The cell array that holds the tags, in a format that keeps them in arrays.
    pub tag_array: Option<String>,
    /// A second file that holds the tags.
    pub tags: Option<PathBuf>,
}

/// Some faces of the boundary.
#[derive(Debug, Clone, PartialEq)]
pub enum SurfaceSource {
    Tag(i64),
    Name(String),
    /// A file that holds nothing else.
    File(PathBuf),
    Zone(Zone),
}

/// The space that lies in both a box and a ball, where they are given. It is in millimetres.
#[derive(Debug, Clone, PartialEq)]
pub struct Zone {
    pub corners: Option<[Vec3; 2]>,
    pub sphere: Option<(Vec3, f64)>,
}

#[derive(Debug, Clone)]
pub struct Imported {
    pub mesh: Mesh,
    /// Each names the file.
    pub warnings: Vec<String>,
    /// In order of number.
    pub face_tags: Vec<FaceTag>,
    pub found: Vec<Found>,
    /// Millimetres in the unit in which the file was read.
    pub unit: f64,
}

/// A tag on the file's faces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FaceTag {
    pub number: i64,
    /// As the file spells it.
    pub name: Option<String>,
    /// How many boundary faces have the tag: none, if it lies inside the solid.
    pub faces: usize,
}

/// Reads, repairs and checks the mesh at `path`.
pub fn import(path: &Path, options: &Import) -> Result<Imported> {
    let mut imported = detect::read(path)
        .and_then(|mut raw| {
            let unit = options.unit.or_else(|| assumed_unit(path, &mut raw));
            build(
                raw,
                &Import {
                    unit,
                    ..options.clone()
                },
            )
        })
        .map_err(|message| Error::in_file(path, message))?;
    for warning in &mut imported.warnings {
        *warning = format!("{}: {warning}", path.display());
    }
    Ok(imported)
}

/// SimVascular names its solids `*.mesh.vtu` and numbers their nodes. It records no unit, and works
/// in cm unless its user chose mm, which shows in numbers too large for a heart in cm.
fn assumed_unit(path: &Path, raw: &mut RawMesh) -> Option<f64> {
    const LARGEST_HEART_CM: f64 = 25.0;
    let is_simvascular = files::name(path).ends_with(".mesh.vtu")
        && raw.arrays.iter().any(|array| array.name == "GlobalNodeID");
    let is_small = |first: &Vec3| {
        raw.nodes
            .iter()
            .all(|node| (node - first).amax() < LARGEST_HEART_CM)
    };
    (is_simvascular && raw.nodes.first().is_some_and(is_small)).then(|| {
        let warning = "read in cm, as SimVascular's meshes usually are; state the unit to be sure";
        raw.warnings.push(warning.into());
        10.0
    })
}

fn build(mut raw: RawMesh, options: &Import) -> Checked<Imported> {
    let unit = options.unit.or(raw.unit).unwrap_or(1.0);
    let shape = repair::mend(&mut raw, unit)?;
    let table = cracks::close(&mut raw, shape)?;
    table.check_joined(&raw)?;

    let for_own_tags = match options.tags {
        Some(_) => &Import::default(),
        None => options,
    };
    let (mut cell_marks, mut face_marks) = labels::choose(&mut raw, for_own_tags)?;
    let mut facets = std::mem::take(&mut raw.facets);
    let mut sources = sources::Sources::new(&raw, shape, &table, unit);
    if let Some(path) = &options.tags {
        let tags = sources.tags(path, options);
        let (cells, faces, theirs) =
            tags.map_err(|why| format!("`mesh.tags`: {}: {why}", path.display()))?;
        if !cells.members.is_empty() {
            cell_marks = cells;
        }
        if !faces.members.is_empty() {
            (face_marks, facets) = (faces, theirs);
        }
    }
    let tagged = surfaces::locate(&facets, &face_marks, &raw.node_sets, &table, &mut sources);
    let surfaces = surfaces::name(&tagged, options, &mut sources)?;
    let (warnings, boundary) = (sources.warnings, table.select(|_| true));
    drop(table);
    raw.warnings.extend(warnings);
    repair::drop_unused_nodes(&mut raw);

    let mut mesh = Mesh {
        nodes: raw.nodes,
        shape,
        connectivity: raw.connectivity,
        surfaces,
        tags: cell_marks.cell_tags(),
        arrays: raw.arrays,
    };
    Ok(Imported {
        found: found::complete(&mut mesh, &boundary, &tagged, options, &mut raw.warnings),
        mesh,
        warnings: raw.warnings,
        face_tags: tagged.iter().map(surfaces::Tagged::summary).collect(),
        unit,
    })
}
