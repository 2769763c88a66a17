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
        /// Whether a vector and its opposite mean the same, as in diffusion imaging.
        unsigned: bool,
    },
}

impl Directions {
    /// The direction at a site, of any length.
    pub fn at(&self, site: Site) -> Vec3 {
        let (mesh, array, unsigned) = match self {
            Self::Uniform(direction) => return *direction,
            Self::Array {
                mesh,
                array,
                unsigned,
            } => (mesh, array, *unsigned),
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
        let guide = if unsigned {
            // The vector that agrees best with the others, whatever the order of the nodes.
            let agreement = |a: &Vec3| vectors().map(|b| a.dot(&b).abs()).sum::<f64>();
            vectors()
                .max_by(|a, b| agreement(a).total_cmp(&agreement(b)))
                .unwrap_or_default()
        } else {
            Vec3::zeros()
        };
        let aligned = |v: Vec3| if v.dot(&guide) < 0.0 { -v } else { v };
        let mean: Vec3 = mesh
            .basis(site)
            .map(|(node, basis)| aligned(vector(node)) * basis.value)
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
