//! The tricubic Hermite element with a trilinear pressure, summed one axis at a time.
//!
//! The first of the eight control points around each corner holds that corner's pressure.

use super::bspline::weights;
use super::element::{Element, Nodal, PairBlock, PointTangent, Sample, pair, set_entry};
use super::quadrature::FOUR_POINTS;
use super::spline::Splines;
use crate::math::tensor::PAIRS;
use crate::math::{LANES, Lanes, vectorised};

/// A value at each control point or at each quadrature point, with the first axis fastest.
type Cube = [Lanes; 64];
type Square = [[Lanes; 4]; 4];
/// For each axis, the weights' values and their slopes.
type Tables = [[Square; 2]; 3];

const CORNERS: [usize; 8] = [0, 2, 8, 10, 32, 34, 40, 42];

/// The weight of each corner's pressure at each quadrature point.
const TRILINEAR: [[f64; 64]; 8] = {
    let (mut table, mut k) = ([[1.0; 64]; 8], 0);
    while k < 8 * 64 * 3 {
        let (corner, point, axis) = (k / 192, k / 3 % 64, k % 3);
        let x = FOUR_POINTS[(point >> (2 * axis)) % 4].0;
        table[corner][point] *= if (corner >> axis) % 2 == 1 {
            x
        } else {
            1.0 - x
        };
        k += 1;
    }
    table
};

impl Splines {
    /// By quadrature point and then control point, or the other way if `transposed`.
    fn tables(&self, cells: &[u32], transposed: bool) -> Tables {
        let mut tables = Tables::default();
        for lane in 0..LANES {
            let ends = self.ends[cells[lane.min(cells.len() - 1)] as usize];
            for (table, ends) in tables.iter_mut().zip(ends) {
                for (q, &(x, _)) in FOUR_POINTS.iter().enumerate() {
                    for (square, row) in table.iter_mut().zip(weights(ends, x)) {
                        for a in 0..4 {
                            let (i, j) = if transposed { (a, q) } else { (q, a) };
                            square[i][j].0[lane] = row[a];
                        }
                    }
                }
            }
        }
        tables
    }
}

#[inline(always)]
fn dot(a: &[Lanes; 4], b: &[Lanes; 4]) -> Lanes {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

/// Applies a table along the fastest axis, which becomes the slowest.
#[inline(always)]
fn turn(table: &Square, values: &Cube) -> Cube {
    let mut turned = [Lanes::ZERO; 64];
    for (row, values) in values.as_chunks::<4>().0.iter().enumerate() {
        for k in 0..4 {
            turned[16 * k + row] = dot(&table[k], values);
        }
    }
    turned
}

/// Applies each axis's values, but its slopes along `axis`.
#[inline(always)]
fn derive(tables: &Tables, axis: usize, mut values: Cube) -> Cube {
    for k in 0..3 {
        values = turn(&tables[k][usize::from(k == axis)], &values);
    }
    values
}

/// The sum of a vector at each quadrature point against each control point's gradient.
#[inline(always)]
fn against_gradients(transposed: &Tables, entry: impl Fn(usize, usize) -> Lanes) -> Cube {
    let mut sums = [Lanes::ZERO; 64];
    for axis in 0..3 {
        let mut values = [Lanes::ZERO; 64];
        for q in 0..64 {
            values[q] = entry(q, axis);
        }
        let part = derive(transposed, axis, values);
        for a in 0..64 {
            sums[a] += part[a];
        }
    }
    sums
}

/// For one axis, whether each of two weights is a slope, and each pair of its control points: the
/// weights' product at each quadrature point.
type Products = [[[Lanes; 4]; 16]; 4];

#[inline(always)]
fn products(transposed: &[Square; 2]) -> Products {
    let mut products = [[[Lanes::ZERO; 4]; 16]; 4];
    for k in 0..256 {
        let (slopes, ab, q) = (k / 64, k / 4 % 16, k % 4);
        products[slopes][ab][q] =
            transposed[slopes / 2][ab / 4][q] * transposed[slopes % 2][ab % 4][q];
    }
    products
}

/// Sums the `k`th pair of components over the first two axes. `partial` is indexed by the pairs of
/// control points along them, then as [`Products`] along the last.
#[inline(always)]
fn sum_layers(
    products: &[Products; 3],
    tangents: &[PointTangent],
    k: usize,
    partial: &mut [[[Lanes; 4]; 4]],
) {
    partial.fill(Default::default());
    for (alpha, beta) in (0..9).map(|both| (both / 3, both % 3)) {
        let slopes = |axis| 2 * usize::from(alpha == axis) + usize::from(beta == axis);
        for z in 0..4 {
            let mut rows = [[Lanes::ZERO; 4]; 16];
            for y in 0..4 {
                let mut moduli = [Lanes::ZERO; 4];
                for x in 0..4 {
                    moduli[x] = tangents[x + 4 * y + 16 * z].gradients[k][alpha][beta];
                }
                for ab in 0..16 {
                    rows[ab][y] = dot(&products[0][slopes(0)][ab], &moduli);
                }
            }
            for (both, sums) in partial.iter_mut().enumerate() {
                sums[slopes(2)][z] += dot(&products[1][slopes(1)][both / 16], &rows[both % 16]);
            }
        }
    }
}

impl Element for Splines {
    fn nodes(&self) -> usize {
        64
    }

    fn has_pressure(&self, node: usize) -> bool {
        CORNERS.contains(&node)
    }

    /// The points around a corner have the same neighbours, so their order adds no fill.
    fn precedence(&self) -> Vec<[usize; 2]> {
        let around = |corner: usize| {
            CORNERS[1..]
                .iter()
                .map(move |far| [corner + far / 2, corner])
        };
        CORNERS.into_iter().flat_map(around).collect()
    }

    fn interpolate(&self, cells: &[u32], nodal: &[Nodal], samples: &mut [Sample]) {
        let tables = self.tables(cells, false);
        vectorised(
            #[inline(always)]
            || {
                for i in 0..3 {
                    let mut values = [Lanes::ZERO; 64];
                    for a in 0..64 {
                        values[a] = nodal[a][i];
                    }
                    for axis in 0..3 {
                        let slopes = derive(&tables, axis, values);
                        for q in 0..64 {
                            samples[q].gradient[i][axis] = slopes[q];
                        }
                    }
                }
                for q in 0..64 {
                    let mut pressure = Lanes::ZERO;
                    for k in 0..8 {
                        pressure += nodal[CORNERS[k]][3] * TRILINEAR[k][q];
                    }
                    samples[q].pressure = pressure;
                }
            },
        );
    }

    fn integrate(&self, cells: &[u32], terms: &[Sample], nodal: &mut [Nodal]) {
        let tables = self.tables(cells, true);
        vectorised(
            #[inline(always)]
            || {
                for i in 0..3 {
                    let sums = against_gradients(
                        &tables,
                        #[inline(always)]
                        |q, axis| terms[q].gradient[i][axis],
                    );
                    for a in 0..64 {
                        nodal[a][i] = sums[a];
                    }
                }
                // A collapsed apex has its pressure at points that are no corners too.
                nodal.iter_mut().for_each(|slots| slots[3] = Lanes::ZERO);
                for k in 0..8 {
                    let mut sum = Lanes::ZERO;
                    for q in 0..64 {
                        sum += terms[q].pressure * TRILINEAR[k][q];
                    }
                    nodal[CORNERS[k]][3] = sum;
                }
            },
        );
    }

    fn stiffness(
        &self,
        cells: &[u32],
        tangents: &[PointTangent],
        mirror: f64,
        blocks: &mut [PairBlock],
    ) {
        let tables = self.tables(cells, true);
        let mut partial = vec![Default::default(); 256];
        vectorised(
            #[inline(always)]
            || {
                let all = [
                    products(&tables[0]),
                    products(&tables[1]),
                    products(&tables[2]),
                ];
                for (k, &[i, j]) in PAIRS.iter().enumerate() {
                    sum_layers(&all, tangents, k, &mut partial);
                    for (both, sums) in partial.iter().enumerate() {
                        let (x, y) = (both % 16, both / 16);
                        for z in 0..16 {
                            let mut sum = Lanes::ZERO;
                            for slopes in 0..4 {
                                sum += dot(&all[2][slopes][z], &sums[slopes]);
                            }
                            let a = x / 4 + 4 * (y / 4) + 16 * (z / 4);
                            let b = x % 4 + 4 * (y % 4) + 16 * (z % 4);
                            set_entry(blocks, mirror, [a, i], [b, j], sum);
                        }
                    }
                }
                for (k, shares) in TRILINEAR.iter().enumerate() {
                    for i in 0..3 {
                        let sums = against_gradients(
                            &tables,
                            #[inline(always)]
                            |q, axis| tangents[q].gradient_pressure[i][axis] * shares[q],
                        );
                        for a in 0..64 {
                            set_entry(blocks, mirror, [a, i], [CORNERS[k], 3], sums[a]);
                        }
                    }
                    for l in 0..=k {
                        let mut sum = Lanes::ZERO;
                        for q in 0..64 {
                            sum += tangents[q].pressures * (shares[q] * TRILINEAR[l][q]);
                        }
                        blocks[pair(CORNERS[k], CORNERS[l])][3][3] = sum;
                    }
                }
            },
        );
    }
}
