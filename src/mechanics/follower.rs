//! A pressure that follows its surface.

use super::{add_block, add_vector};
use crate::fem::{NodalAreas, Patch};
use crate::linalg::Jacobian;
use crate::math::Vec3;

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
        for triangle in &self.patch.triangles {
            for (&node, area) in triangle
                .iter()
                .zip(NodalAreas::new(triangle, positions).areas)
            {
                add_vector(residual, node, area * pressure);
            }
        }
    }

    pub fn add_stiffness(&self, positions: &[Vec3], pressure: f64, jacobian: &mut Jacobian) {
        for triangle in &self.patch.triangles {
            let levers = NodalAreas::new(triangle, positions).levers;
            let on_rim = triangle.map(|node| self.rim.binary_search(&node).is_ok());
            for a in 0..6 {
                for b in 0..6 {
                    let block = |lever: Vec3| (lever * (-0.5 * pressure)).cross_matrix();
                    add_block(
                        &mut jacobian.symmetric,
                        triangle[a],
                        triangle[b],
                        &block(levers[a][b] - levers[b][a]),
                    );
                    // The skew parts of neighbouring triangles cancel on the edge that they share.
                    if on_rim[a] && on_rim[b] {
                        jacobian.skew_entries.push((
                            triangle[a],
                            triangle[b],
                            block(levers[a][b] + levers[b][a]),
                        ));
                    }
                }
            }
        }
    }
}
