//! The same solid in cells of another shape.

use std::collections::HashMap;

use super::{Array, CellTag, Face, Mesh, Shape, Site, Support, Surface};
use crate::math::Vec3;

impl Mesh {
    /// The same cells with only their corners.
    pub fn linear(&self) -> Mesh {
        if self.shape != Shape::Tet10 {
            return self.clone();
        }
        let mut kept: Vec<u32> = self.cells().flat_map(|cell| &cell[..4]).copied().collect();
        kept.sort_unstable();
        kept.dedup();
        let number = |node: &u32| kept.partition_point(|other| other < node) as u32;
        let array = |array: &Array| match array.on {
            Support::Nodes => array.rows(&kept),
            Support::Cells => array.clone(),
        };
        Mesh {
            nodes: kept.iter().map(|&node| self.nodes[node as usize]).collect(),
            shape: Shape::Tet4,
            connectivity: self
                .cells()
                .flat_map(|cell| &cell[..4])
                .map(number)
                .collect(),
            surfaces: self.surfaces.clone(),
            tags: self.tags.clone(),
            arrays: self.arrays.iter().map(array).collect(),
        }
    }

    /// Cuts each hexahedron into cones from its lowest-numbered corner. Each side is cut from its
    /// own lowest corner, so neighbours agree.
    pub fn tetrahedra(&self) -> Mesh {
        let (mut children, mut parents) = (Vec::new(), Vec::new());
        for (parent, cell) in self.cells().enumerate() {
            let lowest = |corners: &[usize]| (0..corners.len()).min_by_key(|&k| cell[corners[k]]);
            let tip = (0..8).min_by_key(|&corner| cell[corner]).unwrap_or(0);
            for side in (0..6).map(|side| self.shape.side(side)) {
                let first = lowest(side).unwrap_or(0);
                for turn in [1, 2] {
                    let [a, b, c] = [0, turn, turn + 1].map(|k| side[(first + k) % 4]);
                    let corners = [tip, a, b, c];
                    let nodes = corners.map(|corner| cell[corner]);
                    if (1..4).all(|k| !nodes[..k].contains(&nodes[k])) {
                        children.push(nodes);
                        parents.push(parent as u32);
                    }
                }
            }
        }
        let lies_on = |child: usize, side: usize, face: Face| {
            let mut corners = Shape::Tet4.side(side).iter();
            corners.all(|&k| self.face_nodes(face).any(|node| node == children[child][k]))
        };
        let mut mesh = self.with_children(Shape::Tet4, children.concat(), &parents, lies_on);
        let on_nodes = self
            .arrays
            .iter()
            .filter(|array| array.on == Support::Nodes);
        mesh.arrays.extend(on_nodes.cloned());
        mesh
    }

    /// Cuts each tetrahedron into a hexahedron at each corner. Nodal arrays are lost.
    pub fn hexahedra(&self) -> Mesh {
        // Each corner with the others in an order that keeps the handedness.
        const TURNS: [[usize; 4]; 4] = [[0, 1, 2, 3], [1, 2, 0, 3], [2, 0, 1, 3], [3, 0, 2, 1]];
        let (mut nodes, mut numbers, mut connectivity) = (Vec::new(), HashMap::new(), Vec::new());
        for (cell, corners) in self.cells().enumerate() {
            for turn in TURNS {
                for node in 0..8 {
                    let unit = Shape::Hex8.node_position(node);
                    let among = || (0..4).filter(|&k| k == 0 || unit[k - 1] > 0.0);
                    let mut key: Vec<u32> = among().map(|k| corners[turn[k]]).collect();
                    key.sort_unstable();
                    let sum: Vec3 = among().map(|k| self.shape.node_position(turn[k])).sum();
                    let xi = sum / key.len() as f64;
                    connectivity.push(*numbers.entry(key).or_insert_with(|| {
                        nodes.push(self.position(Site { cell, xi }));
                        nodes.len() as u32 - 1
                    }));
                }
            }
        }
        let parents: Vec<u32> = (0..4 * self.cell_count() as u32).map(|k| k / 4).collect();
        let lies_on = |child: usize, side: usize, face: Face| {
            let opposite = TURNS[child % 4][1 + side / 2];
            side.is_multiple_of(2) && !self.shape.side(face.side.into()).contains(&opposite)
        };
        Mesh {
            nodes,
            ..self.with_children(Shape::Hex8, connectivity, &parents, lies_on)
        }
    }

    /// New cells, each inside one of the sorted `parents`. `lies_on` tells whether a side of one
    /// is part of a face of its parent.
    pub(super) fn with_children(
        &self,
        shape: Shape,
        connectivity: Vec<u32>,
        parents: &[u32],
        lies_on: impl Fn(usize, usize, Face) -> bool,
    ) -> Mesh {
        let children = |cell: u32| {
            let start = |cell: u32| parents.partition_point(|&parent| parent < cell) as u32;
            start(cell)..start(cell + 1)
        };
        let surface = |surface: &Surface| {
            let mut faces = Vec::new();
            for &face in &surface.faces {
                for cell in children(face.cell) {
                    let sides =
                        (0..shape.sides()).filter(|&side| lies_on(cell as usize, side, face));
                    faces.extend(sides.map(|side| Face {
                        cell,
                        side: side as u8,
                    }));
                }
            }
            faces.sort_unstable();
            Surface {
                name: surface.name.clone(),
                faces,
            }
        };
        let tag = |tag: &CellTag| CellTag {
            cells: tag.cells.iter().flat_map(|&cell| children(cell)).collect(),
            ..tag.clone()
        };
        let on_cells = self
            .arrays
            .iter()
            .filter(|array| array.on == Support::Cells);
        Mesh {
            nodes: self.nodes.clone(),
            shape,
            connectivity,
            surfaces: self.surfaces.iter().map(surface).collect(),
            tags: self.tags.iter().map(tag).collect(),
            arrays: on_cells.map(|array| array.rows(parents)).collect(),
        }
    }
}

impl Array {
    /// The values of some nodes or cells, in their order.
    fn rows(&self, rows: &[u32]) -> Array {
        let row = |&row: &u32| &self.values[row as usize * self.components..][..self.components];
        Array {
            name: self.name.clone(),
            values: rows.iter().flat_map(row).copied().collect(),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::shapes::{Block, Resolution, Solid};

    #[test]
    fn other_cells_fill_the_same_box_and_keep_its_surfaces() {
        let block = Solid::Block(Block::new(Vec3::new(2.0, 3.0, 1.0)));
        let (size, layers) = (1.0, 2);
        let bricks = block.mesh(Resolution { size, layers }).hexahedra();
        for mesh in [
            bricks.tetrahedra(),
            bricks.tetrahedra().quadratic().linear(),
        ] {
            let xi = mesh.shape.centre();
            let volumes = (0..mesh.cell_count()).map(|cell| mesh.jacobian(Site { cell, xi }));
            let volumes: Vec<f64> = volumes.map(|map| map.determinant() / 6.0).collect();
            assert!(volumes.iter().all(|&volume| volume > 0.0));
            assert!((volumes.iter().sum::<f64>() - 6.0).abs() < 1e-12);
            let mut faces: Vec<Face> = mesh.surfaces.iter().flat_map(|s| s.faces.clone()).collect();
            faces.sort_unstable();
            assert_eq!(faces, mesh.boundary());
            let top = mesh.nodes_of(&mesh.surface("z_max").unwrap().faces);
            assert!(top.iter().all(|&node| mesh.nodes[node as usize].z > 0.999));
        }
    }
}
