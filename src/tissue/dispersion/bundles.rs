//! Guan's algorithm 1: W = Σ ρ_q g(⟨M_q·C M_q − 1⟩²) over fixed bundles.
//!
//! A bundle's mirror images differ only in the signs of M⊗M's shear components, so the four share
//! every product. What is left for each is its exponential.

use std::f64::consts::LOG2_E;

use super::moments::{FOURTH, Moments};
use crate::math::tensor::{PAIRS, Symmetric};
use crate::math::{LANES, Lanes, Vec3, keep_loop_scalar, vectorised};
use crate::tissue::exponential::{Exponential, TAUT};
use crate::tissue::{Parameter, Response};

/// A bundle in the first octant, which also stands for its three mirror images.
pub struct Orbit {
    pub direction: Vec3,
    /// The weight of each of the four.
    pub weight: Parameter,
    second: [f64; 6],
    fourth: [f64; 15],
}

impl Orbit {
    pub fn new(direction: Vec3, weight: Parameter) -> Self {
        let second = PAIRS.map(|[i, j]| direction[i] * direction[j]);
        Self {
            direction,
            weight,
            second,
            fourth: FOURTH.map(|[i, j]| second[i] * second[j]),
        }
    }
}

pub fn add(
    orbits: &[Orbit],
    term: &Exponential,
    point: usize,
    c: &Symmetric,
    response: &mut Response,
) {
    vectorised(
        #[inline(always)]
        || {
            let (a, b) = (term.a.at(point), term.b.at(point));
            if response.with_moduli {
                sum::<true>(orbits, b, point, c).add_to(response, a);
            } else {
                sum::<false>(orbits, b, point, c).add_to(response, a);
            }
        },
    );
}

#[inline(always)]
fn sum<const MODULI: bool>(orbits: &[Orbit], b: Lanes, point: usize, c: &Symmetric) -> Moments {
    let e = [
        c[0] - 1.0,
        c[1] - 1.0,
        c[2] - 1.0,
        2.0 * c[3],
        2.0 * c[4],
        2.0 * c[5],
    ];
    let (binary, twice) = (b * LOG2_E, 2.0 * b);
    let mut moments = Moments::default();
    for orbit in orbits {
        let m = &orbit.second;
        let axial = e[0] * m[0] + e[1] * m[1] + e[2] * m[2];
        let strains = mirrored([axial, e[3] * m[3], e[4] * m[4], e[5] * m[5]]);
        if is_slack(&strains) {
            continue;
        }
        let (mut first, mut second) = ([Lanes::ZERO; 4], [Lanes::ZERO; 4]);
        for k in 0..4 {
            let x = strains[k].at_least(0.0);
            let square = x * x;
            let size = power_of_two(binary * square);
            first[k] = size * x;
            if MODULI {
                second[k] =
                    (strains[k] + TAUT).if_positive(size * (1.0 + twice * square), Lanes::ZERO);
            }
        }
        let weight = orbit.weight.at(point);
        let first = mirrored(first);
        let even = weight * first[0];
        for k in 0..3 {
            moments.second[k] += even * m[k];
            moments.second[k + 3] += weight * first[k + 1] * m[k + 3];
        }
        if MODULI {
            let second = mirrored(second);
            for k in 0..15 {
                let signed = second[if k < 6 { 0 } else { k / 3 - 1 }];
                moments.fourth[k] += weight * signed * orbit.fourth[k];
            }
        }
    }
    moments
}

/// The sums of four terms under the signs that each mirror image gives to the axial, fs, fn and sn
/// components. The table of signs is its own transpose, so this also gathers the images' results.
#[inline(always)]
fn mirrored([a, b, c, d]: [Lanes; 4]) -> [Lanes; 4] {
    [
        (a + b) + (c + d),
        (a + b) - (c + d),
        (a - b) + (c - d),
        (a - b) - (c - d),
    ]
}

#[inline(always)]
fn is_slack(strains: &[Lanes; 4]) -> bool {
    let mut taut = false;
    let largest = larger(
        larger(strains[0], strains[1]),
        larger(strains[2], strains[3]),
    );
    for lane in 0..LANES {
        taut |= largest.0[lane] > -TAUT;
    }
    !taut
}

#[inline(always)]
fn larger(a: Lanes, b: Lanes) -> Lanes {
    let mut result = a;
    for lane in 0..LANES {
        result.0[lane] = if a.0[lane] > b.0[lane] {
            a.0[lane]
        } else {
            b.0[lane]
        };
    }
    keep_loop_scalar();
    result
}

/// 2^x for x ≥ 0, to ten digits, in half the operations of [`Lanes::exp`]. It saturates at 2^1000.
#[inline(always)]
fn power_of_two(x: Lanes) -> Lanes {
    /// Adding this rounds a number to an integer, and leaves that integer in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    /// The interpolant of 2^x at Chebyshev's nodes between −½ and ½.
    const P: [f64; 8] = [
        0.9999999999595617,
        0.6931471805568319,
        0.24022651213498386,
        0.0555041090632735,
        0.009618025613296754,
        0.0013333478472582123,
        0.0001546972921861718,
        1.5303700956149545e-05,
    ];
    let x = x.at_most(1000.0);
    let rounded = x + ROUNDER;
    let r = x - (rounded - ROUNDER);
    let square = r * r;
    let even = ((P[6] * square + P[4]) * square + P[2]) * square + P[0];
    let odd = ((P[7] * square + P[5]) * square + P[3]) * square + P[1];
    let mut result = even + odd * r;
    for lane in 0..LANES {
        let exponent = rounded.0[lane].to_bits() << 52;
        result.0[lane] = f64::from_bits(result.0[lane].to_bits().wrapping_add(exponent));
    }
    keep_loop_scalar();
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_exponential_has_ten_digits() {
        for x in (0..5000).map(|step| f64::from(step).powi(2) * 3.7e-5) {
            assert!((power_of_two(Lanes::splat(x)).0[0] / x.exp2() - 1.0).abs() < 1e-10);
        }
        assert!(power_of_two(Lanes::splat(1e300)).0[0].is_finite());
    }
}
