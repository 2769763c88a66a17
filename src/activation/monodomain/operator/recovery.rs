//! A stiffness whose fronts hardly depend on how the mesh lies.
//!
//! The gradient of a linear element is wrong to first order, in a direction that the element's
//! shape sets. Across a steep front that error has a part along the fibres, where the tissue
//! conducts ten times better, and the front runs up to 40 % too fast. The gradient's projection onto
//! the nodes (Zienkiewicz and Zhu 1987) is right to fourth order on a lattice, and does not leak.
//!
//! So the tensor is split as D = βI + B². The first part keeps the plain stiffness, which damps the
//! zigzags that the projection cannot see. The second has the stiffness Gᵀ P G, where
//! G = ∫ φᵢ B ∇φⱼ, and P = L⁻¹ + α L⁻¹ (L − M) L⁻¹ approaches the inverse of the consistent mass M
//! from the lumped one L. With α ≤ 1 the sum is never stiffer than the plain elements are.

use super::{Entry, Operator};
use crate::activation::Membrane;
use crate::activation::grid::BLOCK;
use crate::activation::monodomain::tasks::share;
use crate::math::{keep_loop_scalar, vectorised};

/// The fewest blocks that are worth a task.
const GRAIN: usize = 16;

/// The free choices of the scheme. Each set gives plane fronts the least spread of speeds over all
/// directions and fibres, on lattices of cubes, prisms and regular tetrahedra.
#[derive(Debug, Clone, Copy)]
pub struct Weights {
    /// The share of the consistent mass. The rest is lumped.
    pub consistent: f64,
    /// β, over the least diffusivity.
    pub plain: f64,
    /// α, which is 0 or 1.
    pub sharpens: bool,
}

impl Weights {
    /// A logistic front is pulled along by its far tail, which the oscillating tails of the sharper
    /// scheme would overtake. Other fronts are pushed by their upstroke.
    pub fn of(membrane: &Membrane) -> Self {
        match membrane.recovers() {
            true => Self {
                consistent: 1.0,
                plain: if membrane.is_ionic() { 0.4 } else { 0.35 },
                sharpens: true,
            },
            false => Self {
                consistent: 0.65,
                plain: 0.8,
                sharpens: false,
            },
        }
    }
}

/// A vector, and one more number that travels with it.
type Quad = [f32; 4];

/// The rows of the matrices, without their diagonals.
pub struct Recovery {
    sharpens: bool,
    starts: Vec<usize>,
    columns: Vec<u32>,
    /// The entries of G, and of M.
    gradients: Vec<Quad>,
    /// The entries of Gᵀ, and of the plain stiffness.
    divergences: Vec<Quad>,
    /// The sum of each row of Gᵀ, and of M. Those of the other two are zero.
    sums: Vec<Quad>,
}

/// What passes between the stages of a product.
#[derive(Default)]
pub struct Fluxes {
    /// For each block, a bit for each node that is wanted, and whether any is.
    nodes: Vec<u64>,
    blocks: Vec<bool>,
    /// L⁻¹ G v, and 1; or zeros at the nodes that are not wanted.
    lumped: Vec<[Quad; BLOCK]>,
    /// P G v, and v.
    projected: Vec<[Quad; BLOCK]>,
}

impl Recovery {
    /// Zeros in the columns of each of `rows`.
    pub fn with_pattern<'a>(weights: Weights, rows: impl Iterator<Item = &'a [u32]>) -> Self {
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for row in rows {
            columns.extend(row);
            starts.push(columns.len());
        }
        columns.shrink_to_fit();
        Self {
            sharpens: weights.sharpens,
            gradients: vec![[0.0; 4]; columns.len()],
            divergences: vec![[0.0; 4]; columns.len()],
            sums: vec![[0.0; 4]; starts.len() - 1],
            starts,
            columns,
        }
    }

    /// Adds to the entry of a row at this `place` of its pattern, or else to its diagonal.
    pub fn add(&mut self, row: usize, place: Option<usize>, entry: &Entry) {
        let add = |sum: &mut Quad, part: nalgebra::Vector4<f64>| {
            (0..4).for_each(|k| sum[k] += part[k] as f32);
        };
        add(&mut self.sums[row], entry.transposed.push(entry.overlap));
        if let Some(at) = place.map(|place| self.starts[row] + place) {
            add(&mut self.gradients[at], entry.gradient.push(entry.overlap));
            add(
                &mut self.divergences[at],
                entry.transposed.push(entry.plain),
            );
        }
    }

    pub fn fluxes(&self) -> Fluxes {
        let blocks = self.sums.len() / BLOCK;
        Fluxes {
            nodes: vec![0; blocks],
            blocks: vec![false; blocks],
            lumped: vec![[[0.0; 4]; BLOCK]; blocks],
            projected: vec![[[0.0; 4]; BLOCK]; blocks],
        }
    }

    /// The sum over a row of what `term` makes of each column and its entry.
    #[inline(always)]
    fn sum(&self, row: usize, entries: &[Quad], term: impl Fn(usize, Quad) -> Quad) -> Quad {
        let (range, mut sum) = (self.starts[row]..self.starts[row + 1], [0.0; 4]);
        for (&column, &entry) in self.columns[range.clone()].iter().zip(&entries[range]) {
            let term = term(column as usize, entry);
            sum = std::array::from_fn(|k| sum[k] + term[k]);
            keep_loop_scalar();
        }
        // Callers take the sum apart, and the compiler would then split the loop's vectors too.
        std::hint::black_box(sum)
    }

    /// Finds the `fluxes` of a `potential`.
    pub fn project(&self, potential: impl Fn(usize) -> f32 + Sync, fluxes: &mut Fluxes) {
        let wanted = (&fluxes.blocks[..], &fluxes.nodes[..]);
        let inverse_mass = |row: usize| 1.0 / self.sums[row][3].max(1e-30);
        let target = match self.sharpens {
            true => &mut fluxes.lumped,
            false => &mut fluxes.projected,
        };
        each_node(
            target,
            wanted,
            #[inline(always)]
            |row| {
                let own = potential(row);
                let sum = self.sum(row, &self.gradients, |column, entry| {
                    let rise = potential(column) - own;
                    entry.map(|weight| weight * rise)
                });
                let [x, y, z, _] = sum.map(|sum| sum * inverse_mass(row));
                [x, y, z, if self.sharpens { 1.0 } else { own }]
            },
        );
        if !self.sharpens {
            return;
        }
        let lumped = fluxes.lumped.as_flattened();
        each_node(
            &mut fluxes.projected,
            wanted,
            #[inline(always)]
            |row| {
                let sum = self.sum(row, &self.gradients, |column, entry| {
                    lumped[column].map(|value| value * entry[3])
                });
                let (own, mean) = (lumped[row], sum.map(|sum| sum * inverse_mass(row)));
                let [x, y, z] = [0, 1, 2].map(|k| own[k] * (1.0 + mean[3]) - mean[k]);
                [x, y, z, potential(row)]
            },
        );
    }

    /// −K v in one of the blocks for which the `fluxes` were found.
    #[inline(always)]
    pub fn flow(&self, block: usize, fluxes: &Fluxes, out: &mut [f32; BLOCK]) {
        let projected = fluxes.projected.as_flattened();
        for (row, out) in (block * BLOCK..).zip(out) {
            let (own, sums) = (projected[row], self.sums[row]);
            let sum = self.sum(row, &self.divergences, |column, entry| {
                let other = projected[column];
                std::array::from_fn(|k| entry[k] * (other[k] - own[k]))
            });
            let diagonal = sums[0] * own[0] + sums[1] * own[1] + sums[2] * own[2];
            *out = -(diagonal + (sum[0] + sum[1]) + (sum[2] + sum[3]));
        }
    }
}

impl Fluxes {
    /// Chooses the blocks in which the flow will be needed.
    pub fn serve(&mut self, operator: &Operator, active: &[bool]) {
        let nodes = operator.nodes_around((0..active.len()).filter(|&block| active[block]));
        for (block, lumped) in self.lumped.iter_mut().enumerate() {
            if self.nodes[block] & !nodes[block] != 0 {
                lumped.fill([0.0; 4]);
            }
            self.blocks[block] = nodes[block] != 0;
        }
        self.nodes = nodes;
    }
}

#[inline(always)]
fn each_node(
    values: &mut [[Quad; BLOCK]],
    (blocks, nodes): (&[bool], &[u64]),
    at: impl Fn(usize) -> Quad + Sync,
) {
    share(values.iter_mut(), blocks, GRAIN, |blocks| {
        vectorised(
            #[inline(always)]
            || {
                for (block, values) in blocks {
                    let mut left = nodes[*block];
                    while left != 0 {
                        let i = left.trailing_zeros() as usize;
                        values[i] = at(*block * BLOCK + i);
                        left &= left - 1;
                    }
                }
            },
        );
    });
}
