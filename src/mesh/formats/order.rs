//! The order of a cell's nodes, in formats whose writers do not agree on it.

use super::raw::RawMesh;
use crate::mesh::{Shape, TET_EDGES};

/// For each of our nodes, its place in the cell of another program.
pub const TETGEN: [usize; 10] = [0, 1, 2, 3, 6, 7, 9, 5, 8, 4];
pub const GMSH: [usize; 10] = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8];
/// As meshtool has it.
pub const CARP: [usize; 8] = [5, 6, 7, 4, 3, 2, 1, 0];
/// The inverse: for each of CARP's nodes, its place in our cell.
pub const TO_CARP: [usize; 8] = [7, 6, 5, 4, 3, 0, 1, 2];

/// Takes the cells to be in the `other` order, if they fit it better than ours: a wrong order puts
/// a node far from its edge, or makes an edge of a diagonal.
pub fn choose(raw: &mut RawMesh, other: &[usize]) {
    let Some(shape) = raw.shape.filter(|shape| shape.nodes() == other.len()) else {
        return;
    };
    let misfit = |place: &dyn Fn(usize) -> usize| -> f64 {
        let of_cell = |cell: &[u32]| -> f64 {
            let at = |node: usize| raw.nodes[cell[place(node)] as usize];
            if shape == Shape::Tet10 {
                let offset = |([a, b], node): (&[usize; 2], _)| at(*a) + at(*b) - 2.0 * at(node);
                TET_EDGES.iter().zip(4..).map(|e| offset(e).norm()).sum()
            } else {
                let edges = shape.edges().iter();
                edges.map(|&[a, b]| (at(a) - at(b)).norm_squared()).sum()
            }
        };
        let cells = raw.connectivity.chunks_exact(other.len());
        cells.take(1000).map(of_cell).sum()
    };
    if misfit(&|node| other[node]) < misfit(&|node| node) {
        for cell in raw.connectivity.chunks_exact_mut(other.len()) {
            let mut given = [0; 10];
            given[..cell.len()].copy_from_slice(cell);
            for (node, &place) in cell.iter_mut().zip(other) {
                *node = given[place];
            }
        }
    }
}
