//! Nash and Hunter (2000), section 5.3: three families of collagen about f, s and n. Each fibre
//! stores the pole-zero energy of its own strain E = M·E M, and its angle is normally distributed.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::{Law, PoleZero};
use crate::fem::quadrature::gauss;
use crate::math::tensor::{self, Symmetric};
use crate::math::{Lanes, vectorised};
use crate::tissue::response::Slopes;
use crate::tissue::{Parameter, Response};

/// The nodes of the angle from a family's axis.
const ANGLES: usize = 12;
/// The directions around the normal at each of those angles.
const AZIMUTHS: usize = 12;
/// Fibres beyond this many standard deviations are left out. They are six in ten million.
const REACH: f64 = 5.0;

/// The fibres at one angle from their family's axis.
struct Cone {
    cos: Parameter,
    sin: Parameter,
    share: Parameter,
}

pub struct Family {
    k: Parameter,
    pole: Parameter,
    curvature: Parameter,
    cones: Vec<Cone>,
}

impl Family {
    /// `deviation` is in radians.
    pub fn new([k, pole, curvature, deviation]: [Parameter; 4]) -> Self {
        let rule = gauss(ANGLES);
        let angle = |x: f64, deviation: f64| x * (REACH * deviation).min(FRAC_PI_2);
        let mass = |&[x, weight]: &[f64; 2], deviation: f64| {
            weight * (-0.5 * (angle(x, deviation) / deviation).powi(2)).exp()
        };
        let total = Parameter::derived([&deviation], |[deviation]| {
            rule.iter().map(|node| mass(node, deviation)).sum()
        });
        let cone = |node: &[f64; 2]| Cone {
            cos: Parameter::derived([&deviation], |[d]| angle(node[0], d).cos()),
            sin: Parameter::derived([&deviation], |[d]| angle(node[0], d).sin()),
            share: Parameter::derived([&deviation, &total], |[d, total]| mass(node, d) / total),
        };
        Self {
            k,
            pole,
            curvature,
            cones: rule.iter().map(cone).collect(),
        }
    }

    #[inline(always)]
    fn slopes(&self, point: usize, share: Lanes, strain: Lanes) -> Slopes {
        let (pole, curvature) = (self.pole.at(point), self.curvature.at(point));
        PoleZero::slopes(share * self.k.at(point), pole, curvature, strain)
    }
}

pub struct FibreDistribution {
    /// The first two lie in the sheet, and the third all around its normal.
    families: [Family; 3],
    /// The sine and cosine of each.
    azimuths: [(f64, f64); AZIMUTHS],
}

impl FibreDistribution {
    pub fn new(families: [Family; 3]) -> Self {
        let azimuth = |k| (TAU * (k as f64 + 0.5) / AZIMUTHS as f64).sin_cos();
        Self {
            families,
            azimuths: std::array::from_fn(azimuth),
        }
    }
}

impl Law for FibreDistribution {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || {
                let e = tensor::green_strain(c);
                for (axis, family) in self.families[..2].iter().enumerate() {
                    for cone in &family.cones {
                        let (cos, sin) = (cone.cos.at(point), cone.sin.at(point));
                        let (f, s) = if axis == 0 { (cos, sin) } else { (sin, cos) };
                        for s in [s, -s] {
                            let m = [f * f, s * s, f * s];
                            let strain = e[0] * m[0] + e[1] * m[1] + 2.0 * e[3] * m[2];
                            let slopes = family.slopes(point, 0.5 * cone.share.at(point), strain);
                            response.add(slopes, [0, 1, 3], [0.5 * m[0], 0.5 * m[1], 0.5 * m[2]]);
                        }
                    }
                }
                let struts = &self.families[2];
                for cone in &struts.cones {
                    let (n, sin) = (cone.cos.at(point), cone.sin.at(point));
                    let share = cone.share.at(point) * (1.0 / AZIMUTHS as f64);
                    for &(across, along) in &self.azimuths {
                        let (f, s) = (sin * along, sin * across);
                        let m = [f * f, s * s, n * n, f * s, f * n, s * n];
                        let slopes = struts.slopes(point, share, tensor::contract(&e, &m));
                        let gradient = tensor::scaled(&m, Lanes::splat(0.5));
                        response.add(slopes, [0, 1, 2, 3, 4, 5], gradient);
                    }
                }
            },
        );
    }
}
