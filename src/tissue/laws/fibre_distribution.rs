//! Nash and Hunter (2000), section 5.3: three families of collagen about f, s and n. Each fibre
//! stores the pole-zero energy of its own strain E = M·E M, and its angle is normally distributed.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Passive;
use super::pole_zero::{self, POLE};
use crate::document::Type::Tuple;
use crate::fem::quadrature::gauss;
use crate::tissue::prelude::*;
use crate::units::ANGLE;

const DEVIATION: Type = varying!(ANGLE, Range::closed(1.0, 90.0));

pub const KIND: Variant<Passive> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "fibre-distribution",
    "Nash and Hunter (2000), section 5.3: three families of collagen, scattered about f, s and n, whose fibres each follow the pole-zero law. The lists run f, s, n.",
    &[
        Key::required("k", Tuple(&STIFFNESS, 3), "The weight of each family."),
        Key::required(
            "poles",
            Tuple(&POLE, 3),
            "The limiting strain of its fibres.",
        ),
        Key::required(
            "curvatures",
            Tuple(&EXPONENT, 3),
            "The power of the distance to that pole.",
        ),
        Key::required(
            "deviations",
            Tuple(&DEVIATION, 3),
            "The standard deviation of their angle from the family's axis: within the sheet for f and s, and all around for n.",
        ),
    ],
);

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

struct Family {
    k: Parameter,
    pole: Parameter,
    curvature: Parameter,
    cones: Vec<Cone>,
}

impl Family {
    /// `deviation` is in radians.
    fn new([k, pole, curvature, deviation]: [Parameter; 4]) -> Self {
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
        pole_zero::slopes(share * self.k.at(point), pole, curvature, strain)
    }
}

fn build(node: &Node, values: &Values) -> Result<Passive> {
    // The first two lie in the sheet, and the third all around its normal.
    let families = [0, 1, 2].map(|axis| {
        let [k, pole, curvature, degrees] = ["k", "poles", "curvatures", "deviations"]
            .map(|key| values.of(&node[key].items()[axis]));
        let deviation = Parameter::derived([&degrees], |[angle]| angle.to_radians());
        Family::new([k, pole, curvature, deviation])
    });
    let azimuths: [(f64, f64); AZIMUTHS] =
        std::array::from_fn(|k| (TAU * (k as f64 + 0.5) / AZIMUTHS as f64).sin_cos());
    Ok(Passive::new(
        Symmetry::Sheets,
        #[inline(always)]
        move |point, c, response| {
            let e = tensor::green_strain(c);
            for (axis, family) in families[..2].iter().enumerate() {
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
            let struts = &families[2];
            for cone in &struts.cones {
                let (n, sin) = (cone.cos.at(point), cone.sin.at(point));
                let share = cone.share.at(point) * (1.0 / AZIMUTHS as f64);
                for &(across, along) in &azimuths {
                    let (f, s) = (sin * along, sin * across);
                    let m = [f * f, s * s, n * n, f * s, f * n, s * n];
                    let slopes = struts.slopes(point, share, tensor::contract(&e, &m));
                    let gradient = tensor::scaled(&m, Lanes::splat(0.5));
                    response.add(slopes, [0, 1, 2, 3, 4, 5], gradient);
                }
            }
        },
    ))
}
