//! A pressure that follows its surface.

use super::{add_block, add_vector};
use crate::fem::{Patch, SurfacePoint};
use crate::linalg::Jacobian;
use crate::math::Vec3;

#[derive(Clone)]
pub struct Follower {
    pub patch: Patch,
    /// The sorted nodes of the rim. The load is conservative but for the work done along it.
    rim: Vec<usize>,
}

impl Follower {
    pub fn new(patch: Patch) -> Self {
        let mut rim = patch.rim().concat();
        rim.sort_unstable();
        Self { patch, rim }
    }

    /// Adds the load's term of the residual.
    pub fn add_forces(&self, positions: &[Vec3], pressure: f64, residual: &mut [f64]) {
        for (nodes, point) in self.patch.all_points(positions) {
            Self::push(nodes, &point, pressure, residual);
        }
    }

    /// Adds the term of one point of the facet with these nodes.
    #[inline]
    pub fn push(nodes: &[usize], point: &SurfacePoint, pressure: f64, residual: &mut [f64]) {
        let force = point.area * pressure;
        for (&node, basis) in nodes.iter().zip(point.bases) {
            add_vector(residual, node, force * basis.value);
        }
    }

    pub fn add_stiffness(&self, positions: &[Vec3], pressure: f64, jacobian: &mut Jacobian) {
        // A move dx of node b changes ∫ N_a n da by dx × levers[b][a].
        let (mut levers, mut on_rim) = (Vec::new(), Vec::new());
        for tile in self.patch.facets() {
            let (nodes, size) = (tile.nodes, tile.nodes.len());
            levers.clear();
            levers.resize(size * size, Vec3::zeros());
            for point in tile.points(positions) {
                for (row, moved) in levers.chunks_exact_mut(size).zip(point.bases) {
                    let lever = point.lever(moved);
                    for (sum, basis) in row.iter_mut().zip(point.bases) {
                        *sum += lever * basis.value;
                    }
                }
            }
            on_rim.clear();
            on_rim.extend(
                nodes
                    .iter()
                    .map(|node| self.rim.binary_search(node).is_ok()),
            );
            let block = |lever: Vec3| (lever * (-0.5 * pressure)).cross_matrix();
            for a in 0..size {
                for b in 0..size {
                    let (own, mirrored) = (levers[b * size + a], levers[a * size + b]);
                    let symmetric = &mut jacobian.symmetric;
                    add_block(symmetric, nodes[a], nodes[b], &block(own - mirrored));
                    // The skew parts of neighbouring facets cancel on the edge that they share.
                    if on_rim[a] && on_rim[b] {
                        let entry = (nodes[a], nodes[b], block(own + mirrored));
                        jacobian.skew_entries.push(entry);
                    }
                }
            }
        }
    }
}
