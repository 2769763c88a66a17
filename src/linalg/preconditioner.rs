//! What the linear solver needs of a preconditioner, and how it extends one to the border.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{Jacobian, add_scaled, dot};

/// An approximate inverse of a Jacobian's sparse part, with a unit spring at each anchor.
///
/// `scales` has a factor for each slot, which on both sides gives the matrix a diagonal near 1.
pub trait Preconditioner: Send + Sync {
    /// Follows a new Jacobian. Gives nothing if that breaks down.
    fn update(&mut self, jacobian: &Jacobian, scales: &[f64], quality: Quality) -> Option<()>;

    /// Solves in place, for the free slots.
    fn apply(&self, scales: &[f64], x: &mut [f64]);

    /// The numbers that an application reads, and the multiplications that an update takes. They
    /// are counts and not times, so that a run can be repeated exactly.
    fn cost(&self) -> (usize, f64);
}

/// What an update must do beyond the cheapest, since a cheaper one has failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Quality {
    pub double_precision: bool,
    /// Whether it takes in the skew part of a tissue that has no energy.
    pub with_skew: bool,
}

/// A preconditioner of the whole Jacobian, through the Schur complement of its border.
///
/// Each anchor's spring has a border unknown of its own, the force that cancels it, so the springs
/// leave no trace in a solution.
pub struct Bordered {
    pub interior: Box<dyn Preconditioner>,
    pub scales: Vec<f64>,
    /// The interior's response to each border column, then to each anchor's.
    responses: Vec<Vec<f64>>,
}

impl Bordered {
    pub fn new(interior: Box<dyn Preconditioner>) -> Self {
        Self {
            interior,
            scales: Vec::new(),
            responses: Vec::new(),
        }
    }

    pub fn update(&mut self, jacobian: &Jacobian, quality: Quality) -> Option<()> {
        self.scales = equilibrate(jacobian);
        self.interior.update(jacobian, &self.scales, quality)?;
        self.responses.clone_from(&jacobian.columns);
        for &anchor in &jacobian.anchors {
            let mut column = vec![0.0; self.scales.len()];
            column[anchor] = -1.0 / self.scales[anchor];
            self.responses.push(column);
        }
        self.responses.par_iter_mut().for_each(|column| {
            jacobian.constraints.project(column);
            self.interior.apply(&self.scales, column);
        });
        Some(())
    }

    /// The border's rows, then the anchors', times `x`.
    fn border_rows(&self, jacobian: &Jacobian, x: &[f64]) -> DVector<f64> {
        let rows = jacobian.rows.iter().map(|row| dot(row, x));
        let anchors = jacobian
            .anchors
            .iter()
            .map(|&anchor| -x[anchor] / self.scales[anchor]);
        DVector::from_iterator(self.responses.len(), rows.chain(anchors))
    }

    /// It uses the present rows and corner, so a valve that switches needs no update.
    pub fn schur_inverse(&self, jacobian: &Jacobian) -> Option<DMatrix<f64>> {
        let mut schur = DMatrix::identity(self.responses.len(), self.responses.len());
        schur
            .view_mut((0, 0), jacobian.corner.shape())
            .copy_from(&jacobian.corner);
        for (mut column, response) in schur.column_iter_mut().zip(&self.responses) {
            column -= self.border_rows(jacobian, response);
        }
        schur.try_inverse()
    }

    pub fn apply(&self, jacobian: &Jacobian, schur_inverse: &DMatrix<f64>, x: &mut [f64]) {
        let (interior, border) = x.split_at_mut(jacobian.interior());
        self.interior.apply(&self.scales, interior);
        let mut right = -self.border_rows(jacobian, interior);
        add_scaled(right.as_mut_slice(), 1.0, border);
        let unknowns = schur_inverse * right;
        for (response, unknown) in self.responses.iter().zip(&unknowns) {
            add_scaled(interior, -unknown, response);
        }
        border.copy_from_slice(&unknowns.as_slice()[..border.len()]);
        jacobian.constraints.project(interior);
    }
}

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
