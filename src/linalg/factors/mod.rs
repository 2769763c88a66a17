//! LDLᵀ factors of a Jacobian's symmetric part.
//!
//! There is no pivoting: the nodes come in their order of elimination, with each pressure after
//! the displacements that it constrains. The factors only precondition, so single precision
//! serves unless the matrix is badly conditioned.

mod numeric;
mod real;
mod substitution;
mod symbolic;

pub use symbolic::Structure;

use super::{Jacobian, SLOTS};
use real::Real;
use substitution::{Packed, WIDTH};
use symbolic::Supernode;

/// Taken from each scaled pressure's diagonal, for the pressures that supports leave undetermined.
const PRESSURE_SHIFT: f64 = 1e-6;
/// The same for a pressure that comes before all its displacements, and so has no other pivot.
/// Single precision would not survive a smaller one.
const LEADING_SHIFT: f64 = 1e-3;

/// A scale for each slot that gives the matrix, and its pressures' Schur complement, a diagonal near 1.
pub fn equilibrate(jacobian: &Jacobian) -> Vec<f64> {
    let matrix = &jacobian.symmetric;
    let nodes = 0..matrix.pattern.nodes();
    let stiffness = |node: usize| {
        (0..3)
            .map(|i| matrix.diagonal(node)[i][i].abs())
            .sum::<f64>()
            / 3.0
    };
    let flexibility: Vec<f64> = (nodes.clone().map(|node| 1.0 / stiffness(node)))
        .map(|value| if value.is_finite() { value } else { 0.0 })
        .collect();
    let mut schur: Vec<f64> = nodes
        .clone()
        .map(|node| matrix.diagonal(node)[3][3].abs())
        .collect();
    for column in nodes.clone() {
        for (row, block) in matrix.column(column).skip(1) {
            schur[row] += (0..3).map(|j| block[3][j].powi(2)).sum::<f64>() * flexibility[column];
            schur[column] += (0..3).map(|i| block[i][3].powi(2)).sum::<f64>() * flexibility[row];
        }
    }
    let squares = nodes.flat_map(|node| {
        [
            flexibility[node],
            flexibility[node],
            flexibility[node],
            1.0 / schur[node],
        ]
    });
    squares
        .map(|square| {
            if square.is_normal() {
                square.sqrt()
            } else {
                1.0
            }
        })
        .collect()
}

/// Factors in some precision, of the matrix scaled on both sides.
pub trait Factors: Send + Sync {
    /// Factors the matrix with a unit spring at each anchor. Gives nothing if that breaks down.
    fn update(&mut self, structure: &Structure, jacobian: &Jacobian, scales: &[f64]) -> Option<()>;

    /// Solves in place, for the free slots.
    fn solve(&self, structure: &Structure, scales: &[f64], x: &mut [f64]);
}

#[derive(Default)]
pub struct Ldlt<T>(Packed<T>);

/// Sets a supernode's panel to the scaled matrix. `places` has the panel's row for each row.
fn load<T: Real>(
    (structure, jacobian, scales): (&Structure, &Jacobian, &[f64]),
    supernode: &Supernode,
    places: &[u32],
    panel: &mut [T],
) {
    let (free, height) = (jacobian.constraints.free(), supernode.height());
    let rows = |node: usize| {
        let slots = (0..SLOTS).filter(move |&slot| free[node][slot]);
        slots
            .zip(structure.first_rows[node]..)
            .map(|(slot, row)| (slot, places[row] as usize))
    };
    for column in supernode.nodes.clone() {
        for (row, block) in jacobian.symmetric.column(column) {
            let block = jacobian.constraints.restrict(row, column, block);
            for (j, across) in rows(column) {
                let (scale, values) = (scales[SLOTS * column + j], &mut panel[across * height..]);
                for (i, down) in rows(row) {
                    values[down] = T::round(block[i][j] * scales[SLOTS * row + i] * scale);
                }
            }
        }
        for (slot, place) in rows(column) {
            panel[place * (height + 1)] += T::round(match slot {
                3 if structure.leading[column] && size_of::<T>() == 4 => -LEADING_SHIFT,
                3 => -PRESSURE_SHIFT,
                _ => f64::from(jacobian.anchors.contains(&(SLOTS * column + slot))),
            });
        }
    }
}

impl<T: Real> Factors for Ldlt<T> {
    fn update(&mut self, structure: &Structure, jacobian: &Jacobian, scales: &[f64]) -> Option<()> {
        let Packed { lower, pivots, .. } = &mut self.0;
        if lower.is_empty() {
            *lower = vec![T::default(); structure.entries() + WIDTH];
            *pivots = vec![T::default(); structure.slots.len()];
        }
        numeric::factorise(
            structure,
            &|supernode, places, panel| {
                load((structure, jacobian, scales), supernode, places, panel)
            },
            lower,
            pivots,
        )?;
        self.0.pack(structure)
    }

    fn solve(&self, structure: &Structure, scales: &[f64], x: &mut [f64]) {
        let mut packed: Vec<T> = structure
            .slots
            .iter()
            .map(|&slot| T::round(x[slot] * scales[slot]))
            .collect();
        self.0.solve(structure, &mut packed);
        x.fill(0.0);
        for (&slot, value) in structure.slots.iter().zip(packed) {
            x[slot] = value.into() * scales[slot];
        }
    }
}
