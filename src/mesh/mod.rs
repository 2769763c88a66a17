//! A solid mesh with its named surfaces, in millimetres.

pub mod anatomy;
pub mod formats;
mod locate;
mod refine;
mod resolution;
mod shape;
pub mod shapes;
mod split;
mod topology;

pub use shape::{Basis, Shape, TET_EDGES, cubic};

use crate::math::{Mat3, Vec3};
use crate::names;

/// The cavities that a mesh may have, each with the surface around it. One counts only after those before it.
pub const CAVITIES: [(&str, &str); 2] = [("lv", "endo"), ("rv", "rv_endo")];

/// One connected solid. Every node belongs to a cell, and every cell has a positive volume.
#[derive(Debug, Clone)]
pub struct Mesh {
    pub nodes: Vec<Vec3>,
    pub shape: Shape,
    /// The nodes of each cell in turn.
    pub connectivity: Vec<u32>,
    pub surfaces: Vec<Surface>,
    pub tags: Vec<CellTag>,
    pub arrays: Vec<Array>,
}

/// One side of one cell. Its normal points out of the tissue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Face {
    pub cell: u32,
    pub side: u8,
}

/// A named part of the boundary. The anatomical ones are `endo`, `epi` and `base`.
#[derive(Debug, Clone)]
pub struct Surface {
    pub name: String,
    /// Sorted, without repeats, and never empty.
    pub faces: Vec<Face>,
}

/// Cells that the mesh's file marks with a number, and perhaps a name.
#[derive(Debug, Clone)]
pub struct CellTag {
    pub number: i64,
    pub name: Option<String>,
    pub cells: Vec<u32>,
}

/// Values that came with the mesh, such as fibres or a scar map.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    pub name: String,
    pub on: Support,
    pub components: usize,
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Support {
    Nodes,
    Cells,
}

/// A point of the tissue, as a cell and a position in its reference cell.
#[derive(Debug, Clone, Copy)]
pub struct Site {
    pub cell: usize,
    pub xi: Vec3,
}

impl Mesh {
    pub fn cell_count(&self) -> usize {
        self.connectivity.len() / self.shape.nodes()
    }

    pub fn cell(&self, cell: usize) -> &[u32] {
        let size = self.shape.nodes();
        &self.connectivity[cell * size..][..size]
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u32]> {
        self.connectivity.chunks_exact(self.shape.nodes())
    }

    /// The nodes of a face, in the order of [`Shape::side`].
    pub fn face_nodes(&self, face: Face) -> impl Iterator<Item = u32> {
        let cell = self.cell(face.cell as usize);
        self.shape
            .side(face.side.into())
            .iter()
            .map(move |&node| cell[node])
    }

    pub fn surface(&self, name: &str) -> Option<&Surface> {
        self.surfaces
            .iter()
            .find(|surface| names::same(&surface.name, name))
    }

    /// The nodes of the site's cell, each with its shape function there.
    pub fn basis(&self, site: Site) -> impl Iterator<Item = (usize, Basis)> {
        let nodes = self.cell(site.cell).iter().map(|&node| node as usize);
        nodes.zip(self.shape.basis(site.xi))
    }

    pub fn position(&self, site: Site) -> Vec3 {
        self.basis(site)
            .map(|(node, basis)| self.nodes[node] * basis.value)
            .sum()
    }

    /// The derivative of the position with respect to the reference cell's coordinates.
    pub fn jacobian(&self, site: Site) -> Mat3 {
        self.basis(site)
            .map(|(node, basis)| self.nodes[node] * basis.gradient.transpose())
            .sum()
    }
}
