//! Elements with linear displacements: the Q1-P0 hexahedron and the stabilised P1-P1 tetrahedron.

use std::sync::LazyLock;

use super::element::{Element, Nodal, PairBlock, PointTangent, Sample, pair, set_entry};
use super::quadrature::{CUBE, Weighted};
use crate::math::tensor::PAIRS;
use crate::math::{Lanes, vectorised};
use crate::mesh::Shape;

/// Trilinear displacements and one pressure in each cell, which a ninth node holds.
pub struct Brick;

/// Linear displacements and pressures. Dohrmann and Bochev's (2004) term gives the pressure's
/// departure from its mean in a cell a compliance, which damps its spurious modes.
pub struct EqualOrder;

/// The shape functions' gradients at one point.
type Gradients<const N: usize> = [[f64; 3]; N];

static BRICK: LazyLock<[Gradients<8>; 8]> = LazyLock::new(|| {
    CUBE.map(|(xi, _): Weighted| {
        let bases: Vec<_> = Shape::Hex8.basis(xi).collect();
        std::array::from_fn(|a| bases[a].gradient.into())
    })
});

const TETRAHEDRON: [Gradients<4>; 1] = [[
    [-1.0, -1.0, -1.0],
    [1.0, 0.0, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
]];

/// The mean of (N_a − ¼)(N_b − ¼) over a tetrahedron.
#[inline(always)]
fn fluctuation(a: usize, b: usize) -> f64 {
    if a == b { 3.0 / 80.0 } else { -1.0 / 80.0 }
}

#[inline(always)]
fn along(vector: &[Lanes; 3], gradient: &[f64; 3]) -> Lanes {
    vector[0] * gradient[0] + vector[1] * gradient[1] + vector[2] * gradient[2]
}

#[inline(always)]
fn interpolate<const N: usize>(table: &[Gradients<N>], nodal: &[Nodal], samples: &mut [Sample]) {
    for (sample, gradients) in samples.iter_mut().zip(table) {
        for i in 0..3 {
            for axis in 0..3 {
                let mut sum = Lanes::ZERO;
                for a in 0..N {
                    sum += nodal[a][i] * gradients[a][axis];
                }
                sample.gradient[i][axis] = sum;
            }
        }
    }
}

#[inline(always)]
fn integrate<const N: usize>(table: &[Gradients<N>], terms: &[Sample], nodal: &mut [Nodal]) {
    for a in 0..N {
        for i in 0..3 {
            let mut sum = Lanes::ZERO;
            for (term, gradients) in terms.iter().zip(table) {
                sum += along(&term.gradient[i], &gradients[a]);
            }
            nodal[a][i] = sum;
        }
    }
}

/// Sets the blocks between displacements, and those with `pressures`, which weigh the same.
#[inline(always)]
fn stiffness<const N: usize>(
    table: &[Gradients<N>],
    pressures: std::ops::Range<usize>,
    tangents: &[PointTangent],
    mirror: f64,
    blocks: &mut [PairBlock],
) {
    for (k, &[i, j]) in PAIRS.iter().enumerate() {
        for b in 0..N {
            let mut column = [Lanes::ZERO; N];
            for (tangent, gradients) in tangents.iter().zip(table) {
                let [x, y, z] = &tangent.gradients[k];
                let own = &gradients[b];
                let half = [along(x, own), along(y, own), along(z, own)];
                for a in 0..N {
                    column[a] += along(&half, &gradients[a]);
                }
            }
            for a in 0..N {
                set_entry(blocks, mirror, [a, i], [b, j], column[a]);
            }
        }
    }
    let share = 1.0 / pressures.len() as f64;
    for a in 0..N {
        for i in 0..3 {
            let mut sum = Lanes::ZERO;
            for (tangent, gradients) in tangents.iter().zip(table) {
                sum += along(&tangent.gradient_pressure[i], &gradients[a]);
            }
            for b in pressures.clone() {
                set_entry(blocks, mirror, [a, i], [b, 3], sum * share);
            }
        }
    }
}

impl Element for Brick {
    fn nodes(&self) -> usize {
        9
    }

    fn has_pressure(&self, node: usize) -> bool {
        node == 8
    }

    /// A cell's pressure goes first. Waiting for its nodes would double the separators.
    fn precedence(&self) -> Vec<[usize; 2]> {
        (0..8).map(|corner| [8, corner]).collect()
    }

    fn interpolate(&self, _: &[u32], nodal: &[Nodal], samples: &mut [Sample]) {
        vectorised(
            #[inline(always)]
            || interpolate(&*BRICK, nodal, samples),
        );
        for sample in samples {
            sample.pressure = nodal[8][3];
        }
    }

    fn integrate(&self, _: &[u32], terms: &[Sample], nodal: &mut [Nodal]) {
        vectorised(
            #[inline(always)]
            || {
                integrate(&*BRICK, terms, nodal);
                nodal[8] = Nodal::default();
                for term in terms {
                    nodal[8][3] += term.pressure;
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
                stiffness(&*BRICK, 8..9, tangents, mirror, blocks);
                let mut sum = Lanes::ZERO;
                for tangent in tangents {
                    sum += tangent.pressures;
                }
                blocks[pair(8, 8)][3][3] = sum;
            },
        );
    }
}

impl Element for EqualOrder {
    fn nodes(&self) -> usize {
        4
    }

    fn has_pressure(&self, node: usize) -> bool {
        node < 4
    }

    fn precedence(&self) -> Vec<[usize; 2]> {
        Vec::new()
    }

    fn interpolate(&self, _: &[u32], nodal: &[Nodal], samples: &mut [Sample]) {
        vectorised(
            #[inline(always)]
            || {
                interpolate(&TETRAHEDRON, nodal, samples);
                samples[0].pressure =
                    0.25 * ((nodal[0][3] + nodal[1][3]) + (nodal[2][3] + nodal[3][3]));
            },
        );
    }

    fn integrate(&self, _: &[u32], terms: &[Sample], nodal: &mut [Nodal]) {
        vectorised(
            #[inline(always)]
            || {
                integrate(&TETRAHEDRON, terms, nodal);
                let pressures = [nodal[0][3], nodal[1][3], nodal[2][3], nodal[3][3]];
                for a in 0..4 {
                    let mut departure = Lanes::ZERO;
                    for b in 0..4 {
                        departure += pressures[b] * fluctuation(a, b);
                    }
                    nodal[a][3] = 0.25 * terms[0].pressure + terms[0].smoothing * departure;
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
                stiffness(&TETRAHEDRON, 0..4, tangents, mirror, blocks);
                let tangent = &tangents[0];
                for a in 0..4 {
                    for b in 0..=a {
                        blocks[pair(a, b)][3][3] = tangent.pressures * (1.0 / 16.0)
                            + tangent.smoothing * fluctuation(a, b);
                    }
                }
            },
        );
    }
}
