//! Directions that the user gives, everywhere the same or as an array on the mesh.

use std::sync::Arc;

use crate::math::Vec3;
use crate::mesh::{Array, Mesh, Site, Support};

#[derive(Clone)]
pub enum Directions {
    Uniform(Vec3),
    Array {
        /// The mesh as given, whose nodes or cells the array follows.
        mesh: Arc<Mesh>,
        array: Arc<Array>,
        /// See [`Signs::flips`](super::Signs::flips).
        flips: Arc<[u64]>,
    },
}

impl Directions {
    /// The direction at a site, of any length.
    pub fn at(&self, site: Site) -> Vec3 {
        let (mesh, array, flips) = match self {
            Self::Uniform(direction) => return *direction,
            Self::Array { mesh, array, flips } => (mesh, array, flips[site.cell]),
        };
        let vector = |index: usize| Vec3::from_column_slice(&array.values[3 * index..][..3]);
        if array.on == Support::Cells {
            return vector(site.cell);
        }
        let vectors = || {
            mesh.cell(site.cell)
                .iter()
                .map(|&node| vector(node as usize))
        };
        let sign = |k: usize| if flips >> k & 1 == 1 { -1.0 } else { 1.0 };
        let mean: Vec3 = (mesh.basis(site).enumerate())
            .map(|(k, (node, basis))| vector(node) * (sign(k) * basis.value))
            .sum();
        // Opposite vectors can cancel, and then the cell's longest stands in.
        let longest = vectors()
            .max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))
            .unwrap_or_default();
        if mean.norm() > 1e-9 * longest.norm() {
            mean
        } else {
            longest
        }
    }
}
