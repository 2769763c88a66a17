//! Guan's algorithms 2 and 3, which find a fibre's stretch from the eigenvalues of C (his eq. 15).

use std::f64::consts::TAU;

use super::{Discrete, cosines};
use crate::math::tensor::{self, COMPONENT, PAIRS, Symmetric, Tensor};
use crate::math::{Lanes, vectorised};
use crate::tissue::Response;
use crate::tissue::dispersion::bundles::Orbit;
use crate::tissue::dispersion::moments::{FOURTH, Moments};
use crate::tissue::exponential::{Exponential, TAUT};
use crate::tissue::response::Slopes;

/// Algorithm 2: the integral of eq. 26, over the stretched directions alone.
pub fn add_integral(
    discrete: &Discrete,
    term: &Exponential,
    point: usize,
    c: &Symmetric,
    response: &mut Response,
) {
    vectorised(
        #[inline(always)]
        || {
            let (strains, v) = principal(c);
            let [b1, b2] = &discrete.concentrations;
            let (b1, b2) = (b1.at(point), b2.at(point));
            let mut moments = Moments::default();
            for &(sin_phi, cos_phi) in &discrete.azimuths {
                // Eqs. 20 to 23 in one: a meridian is stretched down to this cos θ.
                let equator = strains[1] * (cos_phi * cos_phi) + strains[2] * (sin_phi * sin_phi);
                let (top, bottom) = (strains[0] + TAUT, equator + TAUT);
                let crossing = top.if_positive((bottom / (bottom - top)).sqrt(), Lanes::ONE);
                let span = 1.0 - (-bottom).if_positive(crossing, Lanes::ZERO);
                for &[node, weight] in &discrete.polar_rule {
                    let cos_theta = 1.0 - span * node;
                    let sin_squared = 1.0 - cos_theta * cos_theta;
                    let sin_theta = sin_squared.sqrt();
                    let mut m = [Lanes::ZERO; 3];
                    for k in 0..3 {
                        m[k] = cos_theta * v[0][k]
                            + sin_theta * (cos_phi * v[1][k] + sin_phi * v[2][k]);
                    }
                    let [polar, azimuthal] = cosines([m[0] * m[0], m[1] * m[1], m[2] * m[2]]);
                    let mass = (b1 * polar + b2 * azimuthal).exp() * span * weight;
                    let strain = strains[0] + (equator - strains[0]) * sin_squared;
                    let slopes = term.in_tension(point, strain).times(mass);
                    add_direction(&mut moments, m, slopes, response.with_moduli);
                }
            }
            let step = TAU / discrete.azimuths.len() as f64;
            moments.add_to(response, step / discrete.total.at(point));
        },
    );
}

/// Algorithm 3: the bundles of algorithm 1, each projected on the eigenvectors.
pub fn add_bundles(
    orbits: &[Orbit],
    term: &Exponential,
    point: usize,
    c: &Symmetric,
    response: &mut Response,
) {
    vectorised(
        #[inline(always)]
        || {
            let (strains, v) = principal(c);
            let mut moments = Moments::default();
            for orbit in orbits {
                let (d, weight) = (orbit.direction, orbit.weight.at(point));
                for [s, n] in [[d.y, d.z], [d.y, -d.z], [-d.y, d.z], [-d.y, -d.z]] {
                    let m = [Lanes::splat(d.x), Lanes::splat(s), Lanes::splat(n)];
                    let mut strain = Lanes::ZERO;
                    for i in 0..3 {
                        let along = m[0] * v[i][0] + m[1] * v[i][1] + m[2] * v[i][2];
                        strain += strains[i] * along * along;
                    }
                    let slopes = term.in_tension(point, strain).times(weight);
                    add_direction(&mut moments, m, slopes, response.with_moduli);
                }
            }
            moments.add_to(response, Lanes::ONE);
        },
    );
}

#[inline(always)]
fn add_direction(moments: &mut Moments, m: [Lanes; 3], slopes: Slopes, with_moduli: bool) {
    let mut square = Symmetric::default();
    for k in 0..6 {
        square[k] = m[PAIRS[k][0]] * m[PAIRS[k][1]];
        moments.second[k] += slopes.first * square[k];
    }
    if with_moduli {
        for k in 0..15 {
            moments.fourth[k] += slopes.second * square[FOURTH[k][0]] * square[FOURTH[k][1]];
        }
    }
}

/// The eigenvalues of C − I from the largest down, and the eigenvectors as rows. Jacobi's rotations
/// need no branch, and five sweeps of them reach rounding error.
#[inline(always)]
fn principal(c: &Symmetric) -> ([Lanes; 3], Tensor) {
    let (mut a, mut v) = (*c, tensor::ZERO);
    for k in 0..3 {
        a[k] -= Lanes::ONE;
        v[k][k] = Lanes::ONE;
    }
    for _ in 0..5 {
        for [p, q, r] in [[0, 1, 2], [0, 2, 1], [1, 2, 0]] {
            let (pq, pr, qr) = (COMPONENT[p][q], COMPONENT[p][r], COMPONENT[q][r]);
            let half = 0.5 * (a[q] - a[p]);
            // The small number leaves equal eigenvalues unturned.
            let radius = (half * half + a[pq] * a[pq]).sqrt() + 1e-100;
            let tangent = a[pq] / (half + half.if_positive(radius, -radius));
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            let sine = tangent * cosine;
            (a[p], a[q], a[pq]) = (a[p] - tangent * a[pq], a[q] + tangent * a[pq], Lanes::ZERO);
            (a[pr], a[qr]) = (cosine * a[pr] - sine * a[qr], sine * a[pr] + cosine * a[qr]);
            for k in 0..3 {
                (v[p][k], v[q][k]) = (
                    cosine * v[p][k] - sine * v[q][k],
                    sine * v[p][k] + cosine * v[q][k],
                );
            }
        }
    }
    for [p, q] in [[0, 1], [1, 2], [0, 1]] {
        let swap = a[q] - a[p];
        (a[p], a[q]) = (swap.if_positive(a[q], a[p]), swap.if_positive(a[p], a[q]));
        for k in 0..3 {
            (v[p][k], v[q][k]) = (
                swap.if_positive(v[q][k], v[p][k]),
                swap.if_positive(v[p][k], v[q][k]),
            );
        }
    }
    ([a[0], a[1], a[2]], v)
}
