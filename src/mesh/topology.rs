//! What follows from how cells join: the boundary, and the nodes on edges.

use std::collections::HashMap;

use super::{Face, Mesh, Shape, TET_EDGES};
use crate::math::Vec3;

impl Mesh {
    /// The sorted faces that belong to one cell only.
    pub fn boundary(&self) -> Vec<Face> {
        let mut faces = Vec::with_capacity(self.cell_count() * self.shape.sides());
        for cell in 0..self.cell_count() as u32 {
            for side in 0..self.shape.sides() as u8 {
                let face = Face { cell, side };
                let mut corners = [0; 4];
                corners[..self.shape.side_corners()]
                    .iter_mut()
                    .zip(self.face_nodes(face))
                    .for_each(|(corner, node)| *corner = node);
                corners.sort_unstable();
                faces.push((corners, face));
            }
        }
        faces.sort_unstable();
        let lone = faces
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|group| group.len() == 1);
        let mut boundary: Vec<Face> = lone.map(|group| group[0].1).collect();
        boundary.sort_unstable();
        boundary
    }

    /// A face's outward normal times its area, as its corners give it.
    pub fn face_area(&self, face: Face) -> Vec3 {
        let (cell, side) = (
            self.cell(face.cell as usize),
            self.shape.side(face.side.into()),
        );
        let corner = |k: usize| self.nodes[cell[side[k % self.shape.side_corners()]] as usize];
        (corner(2) - corner(0)).cross(&(corner(3) - corner(1))) / 2.0
    }

    /// The sorted nodes of some faces.
    pub fn nodes_of(&self, faces: &[Face]) -> Vec<u32> {
        let mut nodes: Vec<u32> = faces
            .iter()
            .flat_map(|&face| self.face_nodes(face))
            .collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The same tetrahedra with ten nodes each, and no arrays. Nodes keep their numbers, and `middle`
    /// places a new one between the two ends of each edge.
    pub fn quadratic_by(&self, middle: impl Fn(Vec3, Vec3) -> Vec3) -> Mesh {
        let mut mesh = Mesh {
            shape: Shape::Tet10,
            arrays: Vec::new(),
            ..self.clone()
        };
        if self.shape == Shape::Tet10 {
            return mesh;
        }
        mesh.connectivity.clear();
        let mut middles = HashMap::new();
        for cell in self.cells() {
            mesh.connectivity.extend(cell);
            for [a, b] in TET_EDGES.map(|edge| edge.map(|end| cell[end])) {
                let node = *middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                    mesh.nodes
                        .push(middle(self.nodes[a as usize], self.nodes[b as usize]));
                    mesh.nodes.len() as u32 - 1
                });
                mesh.connectivity.push(node);
            }
        }
        mesh
    }

    /// The same solid with ten nodes a cell, and no arrays.
    pub fn quadratic(&self) -> Mesh {
        self.quadratic_by(|a, b| (a + b) / 2.0)
    }
}
