//! The derivative of a residual: a sparse matrix with a small dense border.

use nalgebra::DMatrix;

use super::{BlockMatrix, Constraints, SLOTS, add_scaled, dot};
use crate::math::{Mat3, Vec3};

/// Adds its product with the first argument to the second.
pub type DensePart = Box<dyn Fn(&[f64], &mut [f64]) + Send + Sync>;

/// `[sparse, columns; rows, corner]`. The sparse matrix is factored without its `skew_entries`
/// and its `dense_parts`.
pub struct Jacobian {
    pub symmetric: BlockMatrix,
    /// The skew part of a tissue that has no energy.
    pub skew: Option<BlockMatrix>,
    /// The skew part that a few pairs of nodes have, as row, column and displacement block.
    pub skew_entries: Vec<(usize, usize, Mat3)>,
    /// Terms of low rank that do not fit its pattern.
    pub dense_parts: Vec<DensePart>,
    pub columns: Vec<Vec<f64>>,
    pub rows: Vec<Vec<f64>>,
    pub corner: DMatrix<f64>,
    pub constraints: Constraints,
    /// Slots that, if held, remove the motions which the border alone restrains.
    pub anchors: Vec<usize>,
}

impl Jacobian {
    pub fn new(
        symmetric: BlockMatrix,
        border: usize,
        constraints: Constraints,
        anchors: Vec<usize>,
    ) -> Self {
        let empty = vec![vec![0.0; SLOTS * symmetric.pattern.nodes()]; border];
        Self {
            symmetric,
            skew: None,
            skew_entries: Vec::new(),
            dense_parts: Vec::new(),
            columns: empty.clone(),
            rows: empty,
            corner: DMatrix::zeros(border, border),
            constraints,
            anchors,
        }
    }

    /// The number of slots before the border.
    pub fn interior(&self) -> usize {
        SLOTS * self.symmetric.pattern.nodes()
    }

    /// Solves exactly for each border unknown whose row involves no other, such as a given pressure.
    pub fn settle_prescribed(&self, b: &[f64], x: &mut [f64]) {
        for (k, row) in self.rows.iter().enumerate() {
            let own = self.corner[(k, k)];
            if own != 0.0
                && self.corner.row(k).abs().sum() == own.abs()
                && row.iter().all(|&entry| entry == 0.0)
            {
                x[row.len() + k] = b[row.len() + k] / own;
            }
        }
    }

    /// y = J x, in the free directions.
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        let (x, x_border) = x.split_at(self.interior());
        let (y, y_border) = y.split_at_mut(x.len());
        y.fill(0.0);
        for part in [&self.symmetric].into_iter().chain(&self.skew) {
            part.add_product(x, y);
        }
        for (row, column, block) in &self.skew_entries {
            let product = block * Vec3::from_column_slice(&x[SLOTS * column..][..3]);
            for i in 0..3 {
                y[SLOTS * row + i] += product[i];
            }
        }
        self.dense_parts.iter().for_each(|add| add(x, y));
        for (k, value) in y_border.iter_mut().enumerate() {
            add_scaled(y, x_border[k], &self.columns[k]);
            let corner: f64 = self
                .corner
                .row(k)
                .iter()
                .zip(x_border)
                .map(|(a, x)| a * x)
                .sum();
            *value = dot(&self.rows[k], x) + corner;
        }
        self.constraints.project(y);
    }
}
