//! Tests on files that they make themselves.

mod abaqus;
mod anatomy;
mod damage;
mod dialects;
mod exfile;
mod gmsh;
mod hexahedra;
mod msh_files;
mod refusals;
mod sampled;
mod surfaces;
mod tables;
mod vtu;
mod vtu_files;
mod writers;

use std::fs;

use super::*;
use crate::math::Vec3;
use crate::mesh::{Site, TET_EDGES};

/// The contents of a test file. Nodes count from 0, and are in VTK's order.
#[derive(Clone)]
struct Model {
    nodes: Vec<Vec3>,
    /// The tags and the nodes of each triangle and tetrahedron.
    cells: Vec<(Vec<i64>, Vec<usize>)>,
    /// A dimension, a tag and its name.
    names: Vec<(i64, i64, &'static str)>,
}

impl Model {
    /// Two tetrahedra, of volumes 1 and 2, on either side of the plane z = 0. Node 0 is unused.
    /// Tag 10 is the face of the first in y = 0, 20 is two faces of the second, and 50 is between.
    fn new() -> Self {
        let nodes = [
            [9., 9., 9.],
            [0., 0., 0.],
            [2., 0., 0.],
            [0., 3., 0.],
            [0., 0., 1.],
            [0., 0., -2.],
        ];
        Self {
            nodes: nodes.map(Vec3::from).into(),
            cells: vec![
                (vec![10], vec![1, 2, 4]),
                (vec![20], vec![1, 2, 5]),
                (vec![20], vec![1, 3, 5]),
                (vec![50], vec![1, 2, 3]),
                (vec![1], vec![1, 2, 3, 4]),
                (vec![2], vec![1, 3, 2, 5]),
            ],
            names: vec![(2, 10, "ENDO"), (2, 20, "outer wall"), (3, 2, "scar")],
        }
    }

    fn quadratic(mut self) -> Self {
        for (_, cell) in &mut self.cells {
            for [a, b] in &TET_EDGES[..if cell.len() == 3 { 3 } else { 6 }] {
                let middle = (self.nodes[cell[*a]] + self.nodes[cell[*b]]) / 2.0;
                let known = self.nodes.iter().position(|&node| node == middle);
                cell.push(known.unwrap_or(self.nodes.len()));
                self.nodes.extend(known.is_none().then_some(middle));
            }
        }
        self
    }

    fn text(&self) -> String {
        String::from_utf8(msh_files::Style::TEXT.write(self)).unwrap()
    }

    fn import(&self, options: &Import) -> Result<Imported> {
        read_with("heart.msh", self.text(), options)
    }
}

fn read_with(name: &str, bytes: impl AsRef<[u8]>, options: &Import) -> Result<Imported> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, bytes).unwrap();
    import(&path, options)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Imported> {
    read_with("heart", bytes, &Import::default())
}

fn asking(surfaces: &[(&str, i64)]) -> Import {
    let surface = |&(name, tag): &(&str, i64)| (name.into(), vec![SurfaceSource::Tag(tag)]);
    Import {
        surfaces: surfaces.iter().map(surface).collect(),
        ..Import::default()
    }
}

#[track_caller]
fn assert_refused(result: Result<Imported>, parts: &[&str]) {
    let Err(Error::Input(message)) = result else {
        panic!("not refused: {result:?}");
    };
    for part in parts {
        assert!(message.contains(part), "no {part:?} in {message:?}");
    }
}

fn surfaces_of(mesh: &Mesh) -> Vec<(&str, usize)> {
    let surfaces = mesh.surfaces.iter();
    surfaces.map(|s| (&*s.name, s.faces.len())).collect()
}

fn tags_of(mesh: &Mesh) -> Vec<(i64, Option<&str>, &[u32])> {
    let tags = mesh.tags.iter();
    tags.map(|t| (t.number, t.name.as_deref(), &*t.cells))
        .collect()
}

fn values_of<'a>(mesh: &'a Mesh, name: &str) -> &'a [f64] {
    &mesh.arrays.iter().find(|a| a.name == name).unwrap().values
}

/// Checks the solid of [`Model::new`]. A node out of order would make a Jacobian vary.
#[track_caller]
fn assert_solid(mesh: &Mesh) {
    assert_eq!(mesh.cell_count(), 2);
    assert_eq!(
        mesh.nodes.len(),
        if mesh.shape.nodes() == 4 { 5 } else { 14 }
    );
    for (cell, volume) in [1.0, 2.0].into_iter().enumerate() {
        for xi in [Vec3::zeros(), Vec3::new(0.1, 0.2, 0.6)] {
            let found = mesh.jacobian(Site { cell, xi }).determinant() / 6.0;
            assert!((found - volume).abs() < 1e-12, "{found} in cell {cell}");
        }
    }
}
