//! Depth in the wall, and the directions through it and along it.

use std::sync::Arc;

use super::LongAxis;
use super::nearest::Nearest;
use super::pair::{Pair, SURFACES};
use crate::fem::{Laplacian, interpolate};
use crate::math::{Vec3, unit_normal_to};
use crate::mesh::shapes::{Block, Solid, Tube, Ventricle, Walls};
use crate::mesh::{Face, Mesh, Site};

pub struct WallPoint {
    /// From 0 at the endocardium to 1 at the epicardium, or at the septum's right side.
    pub depth: f64,
    /// The unit vector out through the wall.
    pub outward: Vec3,
    /// The unit vector along the wall, from apex to base.
    pub upward: Vec3,
    /// The angle μ from the apex in radians: the coordinate of a prolate ventricle, else 120° times
    /// the height.
    pub latitude: f64,
}

pub struct Wall {
    anatomy: Anatomy,
    source: Source,
}

/// A ten-node mesh, with the shape that it was made from and its long axis, if it has them.
#[derive(Clone)]
pub struct Anatomy {
    pub mesh: Arc<Mesh>,
    pub shape: Option<Solid>,
    pub axis: Option<LongAxis>,
}

enum Source {
    Ventricle(Ventricle),
    Tube(Tube),
    /// A piece of wall, with z through it and y upward.
    Block(Block),
    /// Harmonic fields from the endocardium to the epicardium, and from the apex to the base.
    /// Without the second, the long axis is upward.
    Laplace {
        depth: Vec<f64>,
        rise: Option<Vec<f64>>,
    },
    Distance {
        endo: Nearest,
        epi: Nearest,
        axis: Vec3,
    },
    /// Two ventricles. Without a harmonic field from the apex to the base, the long axis is upward.
    Pair(Pair, Option<Vec<f64>>),
}

impl Anatomy {
    fn nodes(&self, surface: &str) -> Result<Vec<u32>, String> {
        self.surface(surface).map(|faces| self.mesh.nodes_of(faces))
    }

    fn surface(&self, name: &str) -> Result<&[Face], String> {
        self.mesh
            .surface(name)
            .map(|surface| &surface.faces[..])
            .ok_or_else(|| format!("a surface named `{name}`"))
    }
}

/// A rule that cannot be used tells what the mesh lacks.
impl Wall {
    /// The exact coordinates of a generated shape.
    pub fn analytic(anatomy: Anatomy) -> Result<Self, String> {
        let source = match anatomy.shape {
            Some(Solid::Ventricle(ventricle)) => Source::Ventricle(ventricle),
            Some(Solid::Tube(tube)) => Source::Tube(tube),
            Some(Solid::Block(block)) => Source::Block(block),
            _ => return Err("a generated box, tube or ventricle with one cavity".into()),
        };
        Ok(Self { anatomy, source })
    }

    /// The Laplace–Dirichlet rule of Bayer et al. (2012).
    pub fn laplace(anatomy: Anatomy) -> Result<Self, String> {
        let surfaces = anatomy.nodes("endo").and(anatomy.nodes("epi"));
        let base = surfaces.and(anatomy.nodes("base"))?;
        let apex = (anatomy.nodes("bottom").ok()).or(anatomy.axis.map(|axis| vec![axis.apex]));
        let apex = apex.ok_or("a cavity that opens at the base, or a surface named `bottom`")?;
        Self::harmonic(anatomy, Some([apex, base]))
    }

    /// The same depth with the long axis for upward, which takes a fraction of the time.
    pub fn laplace_along_axis(anatomy: Anatomy) -> Result<Self, String> {
        anatomy.axis.ok_or("a cavity that opens at the base")?;
        Self::harmonic(anatomy, None)
    }

    fn harmonic(anatomy: Anatomy, ends: Option<[Vec<u32>; 2]>) -> Result<Self, String> {
        let (endo, epi) = (anatomy.nodes("endo")?, anatomy.nodes("epi")?);
        let laplacian = Laplacian::new(&anatomy.mesh);
        let rise = || ends.map(|[apex, base]| laplacian.between(&apex, &base));
        if let Ok(right) = anatomy.nodes("rv_endo") {
            let from = |zero: [&[u32]; 2], one: &[u32]| laplacian.between(&zero.concat(), one);
            let ((left, right), rise) = rayon::join(
                || {
                    rayon::join(
                        || from([&right, &epi], &endo),
                        || from([&endo, &epi], &right),
                    )
                },
                rise,
            );
            let outer = left.iter().zip(&right).map(|(l, r)| 1.0 - l - r).collect();
            let source = Source::Pair(Pair::Laplace([left, right, outer]), rise);
            return Ok(Self { anatomy, source });
        }
        let (depth, rise) = rayon::join(|| laplacian.between(&endo, &epi), rise);
        Ok(Self {
            anatomy,
            source: Source::Laplace { depth, rise },
        })
    }

    /// From the distances to the two surfaces, and their normals (Vaverka 2022, eqs. 4.76 to 4.83).
    pub fn distance(anatomy: Anatomy) -> Result<Self, String> {
        let nearest = |name: &str| {
            anatomy
                .surface(name)
                .map(|faces| Nearest::new(&anatomy.mesh, faces))
        };
        let (endo, epi) = (nearest("endo")?, nearest("epi")?);
        let axis = anatomy
            .axis
            .ok_or("a cavity that opens at the base")?
            .direction;
        let source = match nearest(SURFACES[1]) {
            Ok(right) => Source::Pair(Pair::Distance(Box::new([endo, right, epi])), None),
            Err(_) => Source::Distance { endo, epi, axis },
        };
        Ok(Self { anatomy, source })
    }

    /// The share of each of [`WALLS`](super::WALLS) in the tissue at `site`.
    pub fn shares(&self, site: Site) -> [f64; 3] {
        match &self.source {
            Source::Pair(pair, _) => pair.shares(&self.anatomy.mesh, site),
            _ => [1.0, 0.0, 0.0],
        }
    }

    /// The wall with the largest share.
    pub fn part(&self, site: Site) -> usize {
        Vec3::from(self.shares(site)).imax()
    }

    pub fn at(&self, site: Site) -> WallPoint {
        self.in_part(site, self.part(site))
    }

    /// The coordinates that one of the walls gives a point.
    pub fn in_part(&self, site: Site, part: usize) -> WallPoint {
        let Anatomy { mesh, shape, axis } = &self.anatomy;
        let point = mesh.position(site);
        let mut height = axis.map(|axis| axis.height(point));
        let (depth, outward, upward) = match &self.source {
            Source::Ventricle(Ventricle { walls, .. }) => {
                let depth = walls.depth(point).clamp(0.0, 1.0);
                let [short, long] = walls.radii(depth).map(|radius| radius * radius);
                (
                    depth,
                    Vec3::new(point.x / short, point.y / short, point.z / long),
                    Vec3::z(),
                )
            }
            Source::Tube(tube) => (tube.depth(point), point.xy().push(0.0), Vec3::z()),
            Source::Block(block) => (point.z / block.lengths.z, Vec3::z(), Vec3::y()),
            Source::Laplace { depth, rise } => {
                let (depth, outward) = interpolate(mesh, depth, site);
                let rise = rise.as_ref().map(|rise| interpolate(mesh, rise, site));
                height = height.or(rise.map(|(rise, _)| rise));
                let along = axis.map_or(Vec3::z(), |axis| axis.direction);
                (depth, outward, rise.map_or(along, |(_, upward)| upward))
            }
            Source::Pair(pair, rise) => {
                let (depth, outward) = pair.across(mesh, site, part);
                let upward = match rise {
                    Some(rise) => interpolate(mesh, rise, site).1,
                    None => axis.map_or(Vec3::z(), |axis| axis.direction),
                };
                (depth, outward, upward)
            }
            Source::Distance { endo, epi, axis } => {
                let ((inner, inward), (outer, outward)) = (endo.to(point), epi.to(point));
                let depth = inner / (inner + outer).max(f64::MIN_POSITIVE);
                (depth, outward * depth - inward * (1.0 - depth), *axis)
            }
        };
        let latitude = match shape {
            Some(Solid::Ventricle(Ventricle {
                walls: walls @ Walls::Prolate { .. },
                ..
            })) => {
                let [short, long] = walls.radii(walls.depth(point).clamp(0.0, 1.0));
                (point.xy().norm() / short).atan2(-point.z / long)
            }
            _ => 120f64.to_radians() * height.unwrap_or(0.0),
        };
        // On the axis no direction is upward, and any one along the wall serves.
        let outward = outward.try_normalize(0.0).unwrap_or_else(Vec3::x);
        WallPoint {
            depth: depth.clamp(0.0, 1.0),
            outward,
            upward: unit_normal_to(outward, upward),
            latitude,
        }
    }
}
