//! How the cells fit together, and which of their faces lie on the boundary.

use std::collections::HashMap;

use rayon::prelude::*;

use super::raw::{Checked, RawMesh, counted};
use crate::mesh::{Face, Shape};

const MERGE: &str = "merge its coincident nodes (in Gmsh, Coherence Mesh)";

pub struct FaceTable {
    /// Every side of every cell, in order of its lowest three corners.
    sides: Vec<Side>,
    /// The sorted faces of one cell only, with their corners.
    boundary: Vec<(Face, [u32; 4])>,
    /// Those faces, by any three of their corners. A file may cut a quadrilateral either way.
    by_corners: HashMap<[u32; 3], Face>,
    /// For each cell, the first of those that faces join it to.
    roots: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Side {
    corners: [u32; 3],
    face: Face,
}

/// Where a facet lies.
#[derive(PartialEq)]
pub enum Location {
    Boundary,
    Inside,
    /// It is the side of no cell.
    Stray,
}

impl FaceTable {
    /// Refuses cells, already oriented, that are tangled.
    pub fn new(raw: &RawMesh, shape: Shape) -> Checked<Self> {
        let sides = sorted_sides(raw, shape);
        let (mut pieces, mut boundary) = (Pieces::new(raw.cell_count()), Vec::new());
        for sharing in sides.chunk_by(|a, b| a.corners == b.corners) {
            if let [a, b, ..] = sharing {
                check_shared(raw, shape, sharing)?;
                pieces.join(a.face.cell, b.face.cell);
            } else {
                boundary.push((sharing[0].face, ring(raw, shape, sharing[0].face)));
            }
        }
        boundary.sort_unstable();
        let entries = |&(face, ring): &(Face, _)| triples(ring).map(move |three| (three, face));
        Ok(Self {
            by_corners: boundary.iter().flat_map(entries).collect(),
            sides,
            boundary,
            roots: (0..)
                .take(raw.cell_count())
                .map(|cell| pieces.root(cell))
                .collect(),
        })
    }

    /// The cells of each piece, the largest first, if there are several.
    pub fn pieces(&self) -> Vec<Vec<u32>> {
        if self.roots.iter().all(|&root| root == 0) {
            return Vec::new();
        }
        let mut cells: Vec<u32> = (0..).take(self.roots.len()).collect();
        let root = |cell: &u32| self.roots[*cell as usize];
        cells.sort_by_key(root);
        let mut pieces: Vec<Vec<u32>> = cells
            .chunk_by(|a, b| root(a) == root(b))
            .map(Vec::from)
            .collect();
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
        pieces
    }

    /// Refuses cells that are not one solid.
    pub fn check_joined(&self, raw: &RawMesh) -> Checked<()> {
        let pieces = self.pieces();
        pieces.last().map_or(Ok(()), |smallest| {
            Err(format!(
                "the mesh is in {} separate pieces that share no face; the smallest has {} \
                 and holds cell {}. A run needs one: choose its tags in `mesh.cells`, delete the \
                 stray pieces or, if they touch, mesh them as one solid",
                pieces.len(),
                counted(smallest.len(), "cell"),
                raw.cell_numbers[smallest[0] as usize]
            ))
        })
    }

    /// Adds the boundary faces that a facet covers to `faces`.
    pub fn locate(&self, facet: [u32; 4], faces: &mut Vec<Face>) -> Location {
        let before = faces.len();
        faces.extend(triples(facet).filter_map(|three| self.by_corners.get(&three)));
        let is_side = |three| {
            self.sides
                .binary_search_by_key(&three, |s| s.corners)
                .is_ok()
        };
        if faces.len() > before {
            Location::Boundary
        } else if triples(facet).any(is_side) {
            Location::Inside
        } else {
            Location::Stray
        }
    }

    /// The sorted boundary faces whose corners are all `chosen`.
    pub fn select(&self, chosen: impl Fn(u32) -> bool) -> Vec<Face> {
        let faces = self.boundary.iter();
        let faces = faces.filter(|(_, ring)| ring.iter().all(|&node| chosen(node)));
        faces.map(|entry| entry.0).collect()
    }
}

/// A counting sort by the lowest corner leaves only short runs to compare.
fn sorted_sides(raw: &RawMesh, shape: Shape) -> Vec<Side> {
    let each_side = |visit: &mut dyn FnMut(Side)| {
        for cell in (0..).take(raw.cell_count()) {
            for face in (0..shape.sides() as u8).map(|side| Face { cell, side }) {
                // A side of a collapsed hexahedron may be no more than an edge.
                if let Some(corners) = triples(ring(raw, shape, face)).next() {
                    visit(Side { corners, face });
                }
            }
        }
    };
    let mut places = vec![0; raw.nodes.len() + 1];
    each_side(&mut |side| places[side.corners[0] as usize + 1] += 1);
    for node in 0..raw.nodes.len() {
        places[node + 1] += places[node];
    }
    let blank = Side {
        corners: [0; 3],
        face: Face { cell: 0, side: 0 },
    };
    let mut sides = vec![blank; places[raw.nodes.len()]];
    each_side(&mut |side| {
        let place = &mut places[side.corners[0] as usize];
        sides[*place] = side;
        *place += 1;
    });
    let key = |side: &Side| u64::from(side.corners[1]) << 32 | u64::from(side.corners[2]);
    let runs = sides.par_chunk_by_mut(|a, b| a.corners[0] == b.corners[0]);
    runs.for_each(|run| run.sort_by_key(key));
    sides
}

/// The corners of a face, anticlockwise from outside. A triangle repeats its last.
fn ring(raw: &RawMesh, shape: Shape, face: Face) -> [u32; 4] {
    let cell = &raw.connectivity[face.cell as usize * shape.nodes()..];
    let local = shape.side(face.side.into());
    let last = local[shape.side_corners() - 1];
    [cell[local[0]], cell[local[1]], cell[local[2]], cell[last]]
}

/// Each sorted choice of three distinct corners, the lowest first.
fn triples(mut corners: [u32; 4]) -> impl Iterator<Item = [u32; 3]> {
    corners.sort_unstable();
    let [a, b, c, d] = corners;
    let all = [[a, b, c], [a, b, d], [a, c, d], [b, c, d]].into_iter();
    let distinct = all.filter(|[a, b, c]| a < b && b < c);
    distinct.take(if a < b && b < c && c < d { 4 } else { 1 })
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
    let (first, second) = (
        ring(raw, shape, sharing[0].face),
        ring(raw, shape, sharing[1].face),
    );
    let edges = |[a, b, c, d]: [u32; 4]| [[a, b], [b, c], [c, d], [d, a]];
    let follows = |[a, b]: [u32; 2]| (0..4).any(|k| second[k] == a && second[(k + 1) % 4] == b);
    let mut own = edges(first).into_iter().filter(|[a, b]| a != b);
    if own.clone().any(follows) {
        return Err(format!(
            "the mesh is tangled: cells {} and {} lie on the same side of {}, so they overlap; \
             smooth the mesh there, or mesh the solid again",
            number(0),
            number(1),
            face()
        ));
    }
    if !own.all(|[a, b]| follows([b, a])) {
        return Err(format!(
            "cells {} and {} share {}, but not its fourth corner; {MERGE}, or mesh the solid again",
            number(0),
            number(1),
            face()
        ));
    }
    let start = (0..3).find(|&i| second[i] == first[0]).unwrap_or(0);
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
}
