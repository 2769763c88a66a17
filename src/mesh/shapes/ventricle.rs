//! The wall between two ellipsoids of revolution, cut by a flat base. The apex is towards −z.
//!
//! The apex is one point of the sheet with a fan of triangles around it, so no cell collapses there.

use std::f64::consts::TAU;

use super::{Generator, Patches, Quadrilaterals, Sheet, middle_around, revolve};
use crate::math::Vec3;

#[derive(Debug, Clone, Copy)]
pub struct Ventricle {
    pub walls: Walls,
    pub base_height: f64,
}

/// The family of ellipsoids that fills the wall.
#[derive(Debug, Clone, Copy)]
pub enum Walls {
    /// Confocal, with λ linear in depth.
    Prolate {
        focal_length: f64,
        endo_lambda: f64,
        epi_lambda: f64,
    },
    /// With the short and the long radius linear in depth.
    Ellipsoid { endo: [f64; 2], epi: [f64; 2] },
}

impl Walls {
    /// The short and the long radius at a depth.
    pub fn radii(&self, depth: f64) -> [f64; 2] {
        match *self {
            Self::Prolate {
                focal_length,
                endo_lambda,
                epi_lambda,
            } => {
                let lambda = endo_lambda + depth * (epi_lambda - endo_lambda);
                [focal_length * lambda.sinh(), focal_length * lambda.cosh()]
            }
            Self::Ellipsoid { endo, epi } => [0, 1].map(|i| endo[i] + depth * (epi[i] - endo[i])),
        }
    }

    /// The depth of the ellipsoid through a point of the wall.
    pub fn depth(&self, point: Vec3) -> f64 {
        let (r, z) = (point.xy().norm(), point.z);
        match *self {
            Self::Prolate {
                focal_length,
                endo_lambda,
                epi_lambda,
            } => {
                let cosh =
                    (r.hypot(z - focal_length) + r.hypot(z + focal_length)) / (2.0 * focal_length);
                (cosh.max(1.0).acosh() - endo_lambda) / (epi_lambda - endo_lambda)
            }
            Self::Ellipsoid { endo, epi } => {
                // (r/a)² + (z/c)² falls and is convex in depth, so Newton's method climbs to its root.
                let mut depth = 0.0;
                for _ in 0..50 {
                    let [a, c] = self.radii(depth);
                    let (radial, axial) = ((r / a).powi(2), (z / c).powi(2));
                    let slope =
                        2.0 * (radial * (epi[0] - endo[0]) / a + axial * (epi[1] - endo[1]) / c);
                    let step = (radial + axial - 1.0) / slope;
                    if step < 1e-14 {
                        break;
                    }
                    depth += step;
                }
                depth
            }
        }
    }
}

impl Ventricle {
    /// The angle μ from the apex at which the base cuts the ellipsoid of this long radius.
    fn base_angle(&self, long: f64) -> f64 {
        (-self.base_height / long).acos()
    }

    /// The radius, and the length of the meridian per share of the way, at midwall.
    fn midwall(&self, along: f64) -> (f64, f64) {
        let [short, long] = self.walls.radii(0.5);
        let (sin, cos) = (along * self.base_angle(long)).sin_cos();
        (
            short * sin,
            (short * cos).hypot(long * sin) * self.base_angle(long),
        )
    }

    /// The mean of `f` over the shares of the way from apex to base.
    fn mean(&self, f: impl Fn((f64, f64)) -> f64) -> f64 {
        (0..32)
            .map(|i| f(self.midwall((f64::from(i) + 0.5) / 32.0)))
            .sum::<f64>()
            / 32.0
    }

    fn area(&self) -> f64 {
        self.mean(|(radius, pace)| TAU * radius * pace)
    }
}

/// Even the coarsest mesh has about this many rings and layers, since the solution changes far more
/// along a meridian and through the wall than around the axis.
const LEAST_RINGS: f64 = 8.0;
const LEAST_LAYERS: f64 = 3.3;

impl Ventricle {
    fn rings(&self, size: f64) -> f64 {
        (self.mean(|(_, pace)| pace) / size)
            .hypot(LEAST_RINGS)
            .ceil()
    }
}

impl Generator for Ventricle {
    /// About a dozen cells around the axis, or more if a thin wall would otherwise be warped.
    fn default_size(&self) -> f64 {
        let ([inner, _], [outer, _]) = (self.walls.radii(0.0), self.walls.radii(1.0));
        (self.area() / 40.0)
            .sqrt()
            .min((outer * outer * (outer - inner)).cbrt())
    }

    fn default_layers(&self, size: f64) -> usize {
        ((self.walls.radii(1.0)[0] - self.walls.radii(0.0)[0]) / size)
            .hypot(LEAST_LAYERS)
            .ceil() as usize
    }

    fn estimated_triangles(&self, size: f64) -> f64 {
        2.0 * self.rings(size) * self.mean(|(radius, _)| (TAU * radius / size).max(8.0))
    }

    /// Equal steps of μ lie closer at the apex, where the wall and the fibres turn fastest. The rings
    /// also crowd towards the base, whose support causes a boundary layer.
    fn sheet(&self, size: f64) -> Sheet {
        let (rings, mean_pace) = (self.rings(size), self.mean(|(_, pace)| pace));
        let ring = |ring: usize| {
            let share = ring as f64 / rings;
            let along = share + share * share * (1.0 - share);
            let (radius, pace) = self.midwall(along);
            let around = (TAU * radius * mean_pace / (pace * size)).round() as usize;
            (
                along,
                if ring < 2 {
                    1 + 5 * ring
                } else {
                    around.max(8)
                },
            )
        };
        Sheet::of_rings((0..=rings as usize).map(ring))
    }

    fn quadrilaterals(&self, size: f64) -> Quadrilaterals {
        /// The share of the meridian that the square at the apex covers.
        const CAP: f64 = 0.25;
        let girth = TAU * self.midwall(0.8).0;
        let (side, rings) = ((girth / (8.0 * size)).ceil() * 2.0, self.rings(size));
        let radius = |ring: usize| {
            let share = ring as f64 / rings;
            1.0 - (1.0 - CAP) * (1.0 - share) * (1.0 - 0.6 * share * share)
        };
        let radii: Vec<f64> = (0..=rings as usize).map(radius).collect();
        Quadrilaterals::disc(side as usize, &radii)
    }

    fn patches(&self, size: f64) -> Patches {
        let around = (TAU * self.midwall(0.8).0 / size).ceil().max(4.0);
        let rings = (self.mean(|(_, pace)| pace) / size).hypot(0.75 * LEAST_RINGS);
        let thickness = self.walls.radii(1.0)[0] - self.walls.radii(0.0)[0];
        let layers = (thickness / size).hypot(0.5 * LEAST_LAYERS);
        Patches {
            counts: [around, rings, layers].map(|count| count.ceil() as usize),
            closed: true,
            pole: true,
            crowding: 0.7,
        }
    }

    /// Strain is steepest at the endocardium, so the layers are thinner there.
    fn layer_depth(&self, share: f64) -> f64 {
        share - 0.25 * share * (1.0 - share)
    }

    /// An edge that leaves the axis follows the meridian of its other end.
    fn middle(&self, mut a: Vec3, mut b: Vec3) -> Vec3 {
        if a.y == 0.0 {
            a.x = b.x;
        } else if b.y == 0.0 {
            b.x = a.x;
        }
        middle_around(a, b)
    }

    fn place(&self, coordinates: Vec3) -> Vec3 {
        let [short, long] = self.walls.radii(coordinates.z);
        let (sin, cos) = (coordinates.y * self.base_angle(long)).sin_cos();
        let z = if coordinates.y == 1.0 {
            self.base_height
        } else {
            -long * cos
        };
        revolve(short * sin, coordinates.x, z)
    }

    fn surfaces(&self) -> &'static [(&'static str, usize, f64)] {
        &[("endo", 2, 0.0), ("epi", 2, 1.0), ("base", 1, 1.0)]
    }
}
