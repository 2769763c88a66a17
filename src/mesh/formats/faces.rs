//! How the cells fit together, and which of their faces lie on the boundary.

use rayon::prelude::*;

use super::raw::{Checked, RawMesh, counted};
use crate::mesh::{Face, Shape};

const MERGE: &str = "merge its coincident nodes (in Gmsh, Coherence Mesh)";

/// Every side of every cell, in order of its sorted corners.
pub struct FaceTable(Vec<Side>);

struct Side {
    corners: [u32; 3],
    face: Face,
}

/// Where a triangle lies.
pub enum Location {
    Boundary(Face),
    Inside,
    /// It is the side of no cell.
    Stray,
}

impl FaceTable {
    /// Refuses cells, already oriented, that are tangled or are not one solid.
    pub fn new(raw: &RawMesh, shape: Shape) -> Checked<Self> {
        let mut sides = Vec::with_capacity(raw.cell_count() * shape.sides());
        for (nodes, cell) in raw.connectivity.chunks_exact(shape.nodes()).zip(0..) {
            for side in 0..shape.sides() as u8 {
                let local = shape.side(side.into());
                sides.push(Side {
                    corners: sorted([0, 1, 2].map(|i| nodes[local[i]])),
                    face: Face { cell, side },
                });
            }
        }
        sides.par_sort_unstable_by_key(|side| {
            let [a, b, c] = side.corners.map(u128::from);
            a << 96 | b << 64 | c << 32 | u128::from(side.face.cell)
        });

        let mut pieces = Pieces::new(raw.cell_count());
        for sharing in sides.chunk_by(|a, b| a.corners == b.corners) {
            if let [a, b, ..] = sharing {
                check_shared(raw, shape, sharing)?;
                pieces.join(a.face.cell, b.face.cell);
            }
        }
        pieces.check(raw)?;
        Ok(Self(sides))
    }

    pub fn locate(&self, triangle: [u32; 3]) -> Location {
        let corners = sorted(triangle);
        let start = self.0.partition_point(|side| side.corners < corners);
        let mut sides = self.0[start..].iter().take_while(|s| s.corners == corners);
        match (sides.next(), sides.next()) {
            (None, _) => Location::Stray,
            (Some(side), None) => Location::Boundary(side.face),
            _ => Location::Inside,
        }
    }
}

fn sorted(mut corners: [u32; 3]) -> [u32; 3] {
    corners.sort_unstable();
    corners
}

/// Checks two or more sides that have the same corners.
fn check_shared(raw: &RawMesh, shape: Shape, sharing: &[Side]) -> Checked<()> {
    let number = |i: usize| raw.cell_numbers[sharing[i].face.cell as usize];
    let face = || {
        let [a, b, c] = sharing[0].corners.map(|n| raw.node_numbers[n as usize]);
        format!("the face with nodes {a}, {b}, {c}")
    };
    if sharing.len() > 2 {
        return Err(format!(
            "the mesh is tangled: cells {}, {} and {} all share {}; remove the overlapping cells, \
             or mesh the solid again",
            number(0),
            number(1),
            number(2),
            face()
        ));
    }
    let node = |which: usize, i: usize| {
        let Face { cell, side } = sharing[which].face;
        raw.connectivity[cell as usize * shape.nodes() + shape.side(side.into())[i]]
    };
    // Neighbours go round their common face in opposite senses.
    let start = (0..3).find(|&i| node(1, i) == node(0, 0)).unwrap_or(0);
    if node(1, (start + 1) % 3) == node(0, 1) {
        return Err(format!(
            "the mesh is tangled: cells {} and {} lie on the same side of {}, so they overlap; \
             smooth the mesh there, or mesh the solid again",
            number(0),
            number(1),
            face()
        ));
    }
    if shape == Shape::Tet10 && (0..3).any(|i| node(0, 3 + i) != node(1, 3 + (start + 5 - i) % 3)) {
        return Err(format!(
            "cells {} and {} share {}, but not the nodes on its edges; check the order of the \
             ten nodes in the program that wrote the mesh, or {MERGE}",
            number(0),
            number(1),
            face()
        ));
    }
    Ok(())
}

/// Sets of cells joined by faces. Cells that meet only at an edge or a node would swing freely.
struct Pieces {
    parents: Vec<u32>,
}

impl Pieces {
    fn new(cells: usize) -> Self {
        Self {
            parents: (0..).take(cells).collect(),
        }
    }

    /// The first cell of a cell's piece.
    fn root(&mut self, mut cell: u32) -> u32 {
        while self.parents[cell as usize] != cell {
            let grandparent = self.parents[self.parents[cell as usize] as usize];
            self.parents[cell as usize] = grandparent;
            cell = grandparent;
        }
        cell
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }

    fn check(mut self, raw: &RawMesh) -> Checked<()> {
        let mut sizes = vec![0; self.parents.len()];
        for cell in (0..).take(sizes.len()) {
            sizes[self.root(cell) as usize] += 1;
        }
        let pieces = sizes.iter().enumerate().filter(|piece| *piece.1 > 0);
        let count = pieces.clone().count();
        match pieces.rev().min_by_key(|piece| piece.1) {
            Some((cell, &size)) if count > 1 => Err(format!(
                "the mesh is in {count} separate pieces that share no face; the smallest has {} \
                 and holds cell {}. Delete the stray pieces or, if they touch, {MERGE}",
                counted(size, "cell"),
                raw.cell_numbers[cell]
            )),
            _ => Ok(()),
        }
    }
}
