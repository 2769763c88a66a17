//! The P2-P1 tetrahedron: quadratic displacements and a continuous linear pressure.
//!
//! A quadratic's gradient in the reference cell is linear, so its values at the four corners fix
//! it. Sums over quadrature points therefore reduce to moments against the barycentric
//! coordinates, which takes a third of the arithmetic of tabulated gradients.

use super::element::{Element, Nodal, PairBlock, PointTangent, Sample, pair, set_entry};
use super::quadrature::{Point, TETRAHEDRON};
use crate::math::tensor::PAIRS;
use crate::math::{Lanes, vectorised};
use crate::mesh::TET_EDGES;

pub struct TaylorHood;

/// A vector in the reference cell for each corner.
type AtCorners = [[Lanes; 3]; 4];

/// The gradient of a quadratic at the corners.
#[inline(always)]
fn corner_gradients(values: &[Lanes; 10]) -> AtCorners {
    // partial[k][m] is the derivative with respect to the mth barycentric coordinate at corner k.
    let mut partial = [[Lanes::ZERO; 4]; 4];
    for (edge, &[a, b]) in TET_EDGES.iter().enumerate() {
        partial[a][b] = 4.0 * values[4 + edge] - values[b];
        partial[b][a] = 4.0 * values[4 + edge] - values[a];
    }
    let mut gradients = [[Lanes::ZERO; 3]; 4];
    for k in 0..4 {
        partial[k][k] = 3.0 * values[k];
        for axis in 0..3 {
            gradients[k][axis] = partial[k][axis + 1] - partial[k][0];
        }
    }
    gradients
}

/// The transpose of [`corner_gradients`].
#[inline(always)]
fn nodal_sums(moments: &AtCorners) -> [Lanes; 10] {
    let mut partial = [[Lanes::ZERO; 4]; 4];
    for k in 0..4 {
        let [x, y, z] = moments[k];
        partial[k] = [-(x + y + z), x, y, z];
    }
    let mut sums = [Lanes::ZERO; 10];
    for a in 0..4 {
        sums[a] = 4.0 * partial[a][a]
            - ((partial[0][a] + partial[1][a]) + (partial[2][a] + partial[3][a]));
    }
    for (edge, &[a, b]) in TET_EDGES.iter().enumerate() {
        sums[4 + edge] = 4.0 * (partial[a][b] + partial[b][a]);
    }
    sums
}

/// The product of each pair of barycentric coordinates, at each point.
const PRODUCTS: [[f64; 10]; 14] = {
    let mut products = [[0.0; 10]; 14];
    let mut n = 0;
    while n < 14 * 16 {
        let (q, k, l) = (n / 16, n / 4 % 4, n % 4);
        products[q][pair(k, l)] = TETRAHEDRON[q].shares[k] * TETRAHEDRON[q].shares[l];
        n += 1;
    }
    products
};

/// The sums over the points of `entry` times each of [`PRODUCTS`].
#[inline(always)]
fn second_moments(
    tangents: &[PointTangent],
    entry: impl Fn(&PointTangent) -> &Lanes,
) -> [Lanes; 10] {
    let mut moments = [Lanes::ZERO; 10];
    for (tangent, products) in tangents.iter().zip(&PRODUCTS) {
        let value = *entry(tangent);
        for kl in 0..10 {
            moments[kl] += value * products[kl];
        }
    }
    moments
}

/// For a vector `entry` at each point: its sum against each node's gradient times each linear function.
#[inline(always)]
fn against_linear(
    tangents: &[PointTangent],
    entry: impl Fn(&PointTangent, usize) -> &Lanes,
) -> [[Lanes; 10]; 4] {
    let mut moments = [[Lanes::ZERO; 10]; 3];
    for axis in 0..3 {
        moments[axis] = second_moments(tangents, |tangent| entry(tangent, axis));
    }
    let mut sums = [[Lanes::ZERO; 10]; 4];
    for l in 0..4 {
        let mut at_corners = [[Lanes::ZERO; 3]; 4];
        for k in 0..4 {
            at_corners[k] = [
                moments[0][pair(k, l)],
                moments[1][pair(k, l)],
                moments[2][pair(k, l)],
            ];
        }
        sums[l] = nodal_sums(&at_corners);
    }
    sums
}

impl Element for TaylorHood {
    fn nodes(&self) -> usize {
        10
    }

    fn has_pressure(&self, node: usize) -> bool {
        node < 4
    }

    /// An edge's neighbours are among those of either end, so taking it first adds no fill.
    fn precedence(&self) -> Vec<[usize; 2]> {
        TET_EDGES
            .iter()
            .enumerate()
            .flat_map(|(edge, ends)| ends.map(|end| [4 + edge, end]))
            .collect()
    }

    fn interpolate(&self, _: &[u32], nodal: &[Nodal], samples: &mut [Sample]) {
        vectorised(
            #[inline(always)]
            || {
                for i in 0..3 {
                    let mut values = [Lanes::ZERO; 10];
                    for a in 0..10 {
                        values[a] = nodal[a][i];
                    }
                    let g = corner_gradients(&values);
                    for (sample, &Point { shares: l, .. }) in samples.iter_mut().zip(&TETRAHEDRON) {
                        for axis in 0..3 {
                            sample.gradient[i][axis] = (g[0][axis] * l[0] + g[1][axis] * l[1])
                                + (g[2][axis] * l[2] + g[3][axis] * l[3]);
                        }
                    }
                }
                for (sample, &Point { shares: l, .. }) in samples.iter_mut().zip(&TETRAHEDRON) {
                    sample.pressure = (nodal[0][3] * l[0] + nodal[1][3] * l[1])
                        + (nodal[2][3] * l[2] + nodal[3][3] * l[3]);
                }
            },
        );
    }

    fn integrate(&self, _: &[u32], terms: &[Sample], nodal: &mut [Nodal]) {
        vectorised(
            #[inline(always)]
            || {
                for i in 0..3 {
                    let mut moments = [[Lanes::ZERO; 3]; 4];
                    for (term, point) in terms.iter().zip(&TETRAHEDRON) {
                        for k in 0..4 {
                            for axis in 0..3 {
                                moments[k][axis] += term.gradient[i][axis] * point.shares[k];
                            }
                        }
                    }
                    let sums = nodal_sums(&moments);
                    for a in 0..10 {
                        nodal[a][i] = sums[a];
                    }
                }
                for k in 0..4 {
                    let mut sum = Lanes::ZERO;
                    for (term, point) in terms.iter().zip(&TETRAHEDRON) {
                        sum += term.pressure * point.shares[k];
                    }
                    nodal[k][3] = sum;
                }
            },
        );
    }

    fn stiffness(
        &self,
        _: &[u32],
        tangents: &[PointTangent],
        mirror: f64,
        blocks: &mut [PairBlock],
    ) {
        vectorised(
            #[inline(always)]
            || {
                for (k, &[i, j]) in PAIRS.iter().enumerate() {
                    let mut half = [[[Lanes::ZERO; 10]; 4]; 3];
                    for beta in 0..3 {
                        half[beta] = against_linear(tangents, |tangent, alpha| {
                            &tangent.gradients[k][alpha][beta]
                        });
                    }
                    for a in 0..10 {
                        let mut at_corners = [[Lanes::ZERO; 3]; 4];
                        for l in 0..4 {
                            at_corners[l] = [half[0][l][a], half[1][l][a], half[2][l][a]];
                        }
                        let row = nodal_sums(&at_corners);
                        for b in 0..10 {
                            set_entry(blocks, mirror, [a, i], [b, j], row[b]);
                        }
                    }
                }
                for i in 0..3 {
                    let sums = against_linear(tangents, |tangent, alpha| {
                        &tangent.gradient_pressure[i][alpha]
                    });
                    for l in 0..4 {
                        for a in 0..10 {
                            set_entry(blocks, mirror, [a, i], [l, 3], sums[l][a]);
                        }
                    }
                }
                let moments = second_moments(tangents, |tangent| &tangent.pressures);
                for kl in 0..10 {
                    blocks[kl][3][3] = moments[kl];
                }
            },
        );
    }
}
