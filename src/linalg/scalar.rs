//! Symmetric positive definite systems with one unknown a node.

use nalgebra_sparse::CsrMatrix;

use super::{add_scaled, dot};

const RELAXATION: f64 = 1.2;
const REDUCTION: f64 = 1e-9;

fn row(matrix: &CsrMatrix<f64>, row: usize) -> impl Iterator<Item = (usize, f64)> {
    let (starts, columns, values) = matrix.csr_data();
    (starts[row]..starts[row + 1]).map(|at| (columns[at], values[at]))
}

/// Solves in place with a strict triangle that has 1 / [`RELAXATION`] added on its diagonal.
fn sweep(triangle: &CsrMatrix<f64>, rows: impl Iterator<Item = usize>, x: &mut [f64]) {
    for at in rows {
        let sum: f64 = row(triangle, at)
            .map(|(column, value)| value * x[column])
            .sum();
        x[at] = RELAXATION * (x[at] - sum);
    }
}

/// Solves A x = 0 at the nodes whose value is not `given`, by conjugate gradients with
/// symmetric over-relaxation, which Eisenstat's (1981) form makes as cheap as no preconditioner.
pub fn extend(matrix: &CsrMatrix<f64>, given: &[Option<f64>]) -> Vec<f64> {
    let rows = 0..given.len();
    // A zero scale takes a given value out of the system.
    let scale = |at: usize| match given[at] {
        Some(_) => 0.0,
        None => matrix.index_entry(at, at).into_value().sqrt().recip(),
    };
    let scales: Vec<f64> = rows.clone().map(scale).collect();
    let mut lower = matrix.filter(|i, j, value| j < i && value * scales[i] * scales[j] != 0.0);
    (lower.triplet_iter_mut()).for_each(|(i, j, value)| *value = *value * scales[i] * scales[j]);
    let upper = lower.transpose();
    let load = |at: usize| {
        let terms = row(matrix, at).map(|(column, value)| value * given[column].unwrap_or(0.0));
        -scales[at] * terms.sum::<f64>()
    };
    let mut residual: Vec<f64> = rows.clone().map(load).collect();
    sweep(&lower, rows.clone(), &mut residual);
    let [mut x, mut direction, mut half, mut image] = [0; 4].map(|_| vec![0.0; given.len()]);
    let (first, mut previous) = (dot(&residual, &residual), f64::INFINITY);
    for _ in 0..10 * given.len() {
        let size = dot(&residual, &residual);
        if size <= REDUCTION * REDUCTION * first {
            break;
        }
        for row in rows.clone() {
            direction[row] = residual[row] + size / previous * direction[row];
        }
        half.copy_from_slice(&direction);
        sweep(&upper, rows.clone().rev(), &mut half);
        image.copy_from_slice(&direction);
        add_scaled(&mut image, 1.0 - 2.0 / RELAXATION, &half);
        sweep(&lower, rows.clone(), &mut image);
        add_scaled(&mut image, 1.0, &half);
        let length = size / dot(&direction, &image);
        add_scaled(&mut x, length, &half);
        add_scaled(&mut residual, -length, &image);
        previous = size;
    }
    rows.map(|row| given[row].unwrap_or(scales[row] * x[row]))
        .collect()
}
