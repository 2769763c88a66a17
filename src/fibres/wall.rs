//! Depth in the wall, and the directions through it and along it.

use std::sync::Arc;

use super::LongAxis;
use crate::fem::{Laplacian, interpolate};
use crate::math::{Vec3, unit_normal_to};
use crate::mesh::shapes::{Solid, Tube, Ventricle};
use crate::mesh::{Mesh, Site};

pub struct WallPoint {
    /// From 0 at the endocardium to 1 at the epicardium.
    pub depth: f64,
    /// The unit vector out through the wall.
    pub outward: Vec3,
    /// The unit vector along the wall, from apex to base.
    pub upward: Vec3,
}

pub struct Wall {
    mesh: Arc<Mesh>,
    source: Source,
}

enum Source {
    Ventricle(Ventricle),
    Tube(Tube),
    /// Harmonic fields from the endocardium to the epicardium, and from the apex to the base.
    Laplace {
        depth: Vec<f64>,
        rise: Vec<f64>,
    },
}

impl Wall {
    /// The exact coordinates of a generated shape that has a wall.
    pub fn analytic(mesh: Arc<Mesh>, solid: &Solid) -> Option<Self> {
        let source = match *solid {
            Solid::Ventricle(ventricle) => Source::Ventricle(ventricle),
            Solid::Tube(tube) => Source::Tube(tube),
            Solid::Block(_) => return None,
        };
        Some(Self { mesh, source })
    }

    /// The Laplace–Dirichlet rule of Bayer et al. (2012), on a ten-node mesh with an endocardium,
    /// an epicardium and a base. The error tells what the mesh lacks.
    pub fn laplace(mesh: Arc<Mesh>, axis: Option<LongAxis>) -> Result<Self, String> {
        let nodes = |name: &str| match mesh.surface(name) {
            Some(surface) => Ok(mesh.nodes_of(&surface.faces)),
            None => Err(format!("a surface named `{name}`")),
        };
        let (endo, epi, base) = (nodes("endo")?, nodes("epi")?, nodes("base")?);
        let apex = nodes("bottom").or_else(|_| match axis {
            Some(axis) => Ok(vec![axis.apex]),
            None => Err("a cavity that opens at the base, or a surface named `bottom`".to_owned()),
        })?;
        let laplacian = Laplacian::new(&mesh);
        let (depth, rise) = rayon::join(
            || laplacian.between(&endo, &epi),
            || laplacian.between(&apex, &base),
        );
        Ok(Self {
            mesh,
            source: Source::Laplace { depth, rise },
        })
    }

    pub fn at(&self, site: Site) -> WallPoint {
        let (depth, outward, upward) = match &self.source {
            Source::Ventricle(Ventricle { walls, .. }) => {
                let point = self.mesh.position(site);
                let depth = walls.depth(point).clamp(0.0, 1.0);
                let [short, long] = walls.radii(depth).map(|radius| radius * radius);
                (
                    depth,
                    Vec3::new(point.x / short, point.y / short, point.z / long),
                    Vec3::z(),
                )
            }
            Source::Tube(tube) => {
                let point = self.mesh.position(site);
                (tube.depth(point), point.xy().push(0.0), Vec3::z())
            }
            Source::Laplace { depth, rise } => {
                let (depth, outward) = interpolate(&self.mesh, depth, site);
                (depth, outward, interpolate(&self.mesh, rise, site).1)
            }
        };
        // On the axis no direction is upward, and any one along the wall serves.
        let outward = outward.try_normalize(0.0).unwrap_or_else(Vec3::x);
        WallPoint {
            depth: depth.clamp(0.0, 1.0),
            outward,
            upward: unit_normal_to(outward, upward),
        }
    }
}
