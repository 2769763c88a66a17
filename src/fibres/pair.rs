//! The three walls of a pair of ventricles.
//!
//! Each wall lies between two of the three surfaces, and has the depth and the directions that a single
//! ventricle would have between them. The walls blend where they meet, as in Bayer et al. (2012).

use super::harmonic::Field;
use super::nearest::Nearest;
use crate::math::Vec3;
use crate::mesh::{Mesh, Site};

/// The left ventricle's free wall, the right one's, and the septum.
pub const WALLS: [&str; 3] = ["lv", "rv", "septum"];
pub const SURFACES: [&str; 3] = ["endo", "rv_endo", "epi"];
/// The surfaces at which each wall's depth is 0 and 1.
const BOUNDS: [[usize; 2]; 3] = [[0, 2], [1, 2], [0, 1]];

/// How near a point is to each surface.
pub enum Pair {
    /// For each surface, the harmonic field that is 1 on it and 0 on the others.
    Laplace {
        fields: Box<[Field; 3]>,
        /// Those that tell the walls apart in a mesh of voxels, where the others change sign.
        averaged: Option<Box<[Field; 3]>>,
    },
    Distance(Box<[Nearest; 3]>),
}

impl Pair {
    /// Each surface's nearness, and a vector towards that surface.
    fn nearness(&self, mesh: &Mesh, site: Site) -> [(f64, Vec3); 3] {
        match self {
            Self::Laplace { fields, .. } => positive(fields, mesh, site),
            Self::Distance(surfaces) => surfaces.each_ref().map(|surface| {
                let (distance, normal) = surface.to(mesh.position(site));
                (1.0 / distance.max(1e-12), normal)
            }),
        }
    }

    /// Each wall's share in the tissue at `site`.
    pub fn shares(&self, mesh: &Mesh, site: Site) -> [f64; 3] {
        // On a surface the other two are equally far, so the tissue just inside decides.
        let xi = site.xi.lerp(&mesh.shape.centre(), 0.1);
        let near = match self {
            Self::Laplace {
                averaged: Some(fields),
                ..
            } => positive(fields, mesh, site),
            _ => self.nearness(mesh, Site { xi, ..site }),
        };
        // The inverse of a distance falls off far more slowly than a harmonic field in a thin wall.
        let power = if matches!(self, Self::Laplace { .. }) {
            2
        } else {
            4
        };
        let weights = BOUNDS.map(|[inner, outer]| (near[inner].0 * near[outer].0).powi(power));
        weights.map(|weight| weight / weights.iter().sum::<f64>())
    }

    /// The depth in one wall, and a vector out through it.
    pub fn across(&self, mesh: &Mesh, site: Site, wall: usize) -> (f64, Vec3) {
        let near = self.nearness(mesh, site);
        let [(inner, inward), (outer, outward)] = BOUNDS[wall].map(|surface| near[surface]);
        let depth = outer / (inner + outer);
        // A harmonic field is steady at the far surface, and a normal is right at its own.
        let lean = if matches!(self, Self::Laplace { .. }) {
            1.0 - depth
        } else {
            depth
        };
        (depth, outward * lean - inward * (1.0 - lean))
    }
}

fn positive(fields: &[Field; 3], mesh: &Mesh, site: Site) -> [(f64, Vec3); 3] {
    fields.each_ref().map(|field| {
        let (value, gradient) = field.at(mesh, site);
        (value.max(1e-12), gradient)
    })
}
