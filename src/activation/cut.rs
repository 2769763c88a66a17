//! Plane cuts through the electrical mesh.

use super::{Grid, Stencil};
use crate::math::Vec3;

/// A plane, with the unit vectors that point right and up in its picture.
#[derive(Debug, Clone)]
pub struct Plane {
    pub name: &'static str,
    pub origin: Vec3,
    pub right: Vec3,
    pub up: Vec3,
}

impl Grid {
    /// The triangles of a cut. A corner has its coordinates in the plane, and its place in the mesh.
    pub fn cut(&self, plane: &Plane) -> Vec<[([f64; 2], Stencil); 3]> {
        let (normal, small) = (plane.right.cross(&plane.up), self.linear_cells());
        let heights: Vec<f64> = (self
            .nodes
            .iter()
            .map(|node| (node - plane.origin).dot(&normal)))
        .collect();
        let is_above = |node: &u32| heights[*node as usize] > 0.0;
        let crossing = |above: u32, below: u32| {
            let [a, b] = [above, below].map(|node| node as usize);
            let share = heights[a] / (heights[a] - heights[b]);
            let at = self.nodes[a].lerp(&self.nodes[b], share) - plane.origin;
            let point = Stencil {
                nodes: [above, below, above, above],
                weights: [1.0 - share as f32, share as f32, 0.0, 0.0],
            };
            ([at.dot(&plane.right), at.dot(&plane.up)], point)
        };
        let mut triangles = Vec::new();
        for nodes in (0..self.carrier.cell_count()).map(|cell| self.nodes_in(cell)) {
            if nodes.iter().all(is_above) || !nodes.iter().any(is_above) {
                continue;
            }
            for points in &small {
                let mut corners = points.map(|point| nodes[point]);
                corners.sort_by_key(|node| !is_above(node));
                let [a, b, c, d] = corners;
                let edges: &[[[u32; 2]; 3]] = match corners.into_iter().filter(is_above).count() {
                    1 => &[[[a, b], [a, c], [a, d]]],
                    2 => &[[[a, c], [a, d], [b, d]], [[a, c], [b, d], [b, c]]],
                    3 => &[[[a, d], [b, d], [c, d]]],
                    _ => &[],
                };
                triangles.extend(
                    edges
                        .iter()
                        .map(|ends| ends.map(|[above, below]| crossing(above, below))),
                );
            }
        }
        triangles
    }
}
