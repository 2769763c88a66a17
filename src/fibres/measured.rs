//! Directions that the user gives, everywhere the same or as an array on the mesh.

use std::sync::Arc;

use crate::math::{Mat3, Vec3};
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

/// Whether directions vary as much between neighbours as across the mesh, as they do if their rows
/// are in a wrong order.
pub fn is_scrambled(mesh: &Mesh, array: &Array) -> bool {
    let unit = |row: usize| {
        let vector = Vec3::from_column_slice(&array.values[3 * row..][..3]);
        vector.try_normalize(0.0).unwrap_or_default()
    };
    let (mut latest, mut near, mut pairs) = (vec![None; mesh.nodes.len()], 0.0, 0.0);
    for (cell, nodes) in mesh.cells().enumerate() {
        for [a, b] in mesh
            .shape
            .edges()
            .iter()
            .map(|e| e.map(|end| nodes[end] as usize))
        {
            let pair = match array.on {
                Support::Nodes => Some([a, b]),
                Support::Cells => latest[a]
                    .replace(cell)
                    .filter(|&c| c != cell)
                    .map(|c| [c, cell]),
            };
            if let Some([a, b]) = pair {
                near += unit(a).cross(&unit(b)).norm_squared();
                pairs += 1.0;
            }
        }
    }
    // The mean of the same squared sine over all pairs follows from the second moment.
    let rows = array.values.len() / 3;
    let moment: Mat3 = (0..rows).map(|row| unit(row) * unit(row).transpose()).sum();
    let far = (moment.trace().powi(2) - moment.norm_squared()) / (rows as f64).powi(2);
    rows > 200 && far > 0.2 && near > 0.9 * far * pairs
}
