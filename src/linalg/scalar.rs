//! Symmetric positive definite systems with one unknown a node.

use super::{Graph, add_scaled, dot};

pub struct ScalarMatrix {
    graph: Graph,
    values: Vec<f64>,
}

impl ScalarMatrix {
    pub fn zeros(graph: Graph) -> Self {
        Self {
            values: vec![0.0; graph.entries()],
            graph,
        }
    }

    fn position(&self, row: usize, column: usize) -> usize {
        let before = self
            .graph
            .neighbours(row)
            .partition_point(|&other| (other as usize) < column);
        self.graph.range(row).start + before
    }

    /// Adds to the entry of two nodes that share a cell.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        let position = self.position(row, column);
        self.values[position] += value;
    }

    fn row_times(&self, row: usize, x: &[f64]) -> f64 {
        let entries = self
            .graph
            .neighbours(row)
            .iter()
            .zip(&self.values[self.graph.range(row)]);
        entries
            .map(|(&column, value)| value * x[column as usize])
            .sum()
    }

    /// Solves A x = 0 at the nodes whose value is not `given`, by conjugate gradients.
    pub fn extend(&self, given: &[Option<f64>]) -> Vec<f64> {
        let rows = 0..given.len();
        // A zero in the diagonal preconditioner keeps a given value where it is.
        let weight =
            |row: usize| given[row].map_or(1.0 / self.values[self.position(row, row)], |_| 0.0);
        let weights: Vec<f64> = rows.clone().map(weight).collect();
        let mut x: Vec<f64> = given.iter().map(|value| value.unwrap_or(0.0)).collect();
        let mut residual: Vec<f64> = rows.clone().map(|row| -self.row_times(row, &x)).collect();
        let (mut direction, mut image) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let (mut first, mut previous) = (0.0f64, f64::INFINITY);
        for _ in 0..10 * x.len() {
            let size: f64 = residual.iter().zip(&weights).map(|(r, w)| r * r * w).sum();
            first = first.max(size);
            if size <= 1e-20 * first {
                break;
            }
            for row in rows.clone() {
                direction[row] = residual[row] * weights[row] + size / previous * direction[row];
            }
            for row in rows.clone() {
                image[row] = self.row_times(row, &direction);
            }
            let length = size / dot(&direction, &image);
            add_scaled(&mut x, length, &direction);
            add_scaled(&mut residual, -length, &image);
            previous = size;
        }
        x
    }
}
