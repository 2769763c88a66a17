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

    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.graph.neighbours(row).iter();
        let values = self.values[self.graph.range(row)].iter().copied();
        columns.map(|&column| column as usize).zip(values)
    }

    /// Solves A x = 0 at the nodes whose value is not `given`, by conjugate gradients with
    /// symmetric over-relaxation, which Eisenstat's (1981) form makes as cheap as no preconditioner.
    pub fn extend(&self, given: &[Option<f64>]) -> Vec<f64> {
        let rows = 0..given.len();
        // A zero scale takes a given value out of the system.
        let scale = |row: usize| match given[row] {
            Some(_) => 0.0,
            None => self.values[self.position(row, row)].sqrt().recip(),
        };
        let scales: Vec<f64> = rows.clone().map(scale).collect();
        let [lower, upper] = [true, false].map(|is_lower| Triangle::new(self, &scales, is_lower));
        let load = |row: usize| {
            let terms = self
                .row(row)
                .map(|(column, value)| value * given[column].unwrap_or(0.0));
            -scales[row] * terms.sum::<f64>()
        };
        let mut residual: Vec<f64> = rows.clone().map(load).collect();
        lower.solve(rows.clone(), &mut residual);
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
            upper.solve(rows.clone().rev(), &mut half);
            image.copy_from_slice(&direction);
            add_scaled(&mut image, 1.0 - 2.0 / RELAXATION, &half);
            lower.solve(rows.clone(), &mut image);
            add_scaled(&mut image, 1.0, &half);
            let length = size / dot(&direction, &image);
            add_scaled(&mut x, length, &half);
            add_scaled(&mut residual, -length, &image);
            previous = size;
        }
        rows.map(|row| given[row].unwrap_or(scales[row] * x[row]))
            .collect()
    }
}

const RELAXATION: f64 = 1.2;
const REDUCTION: f64 = 1e-9;

/// One side of a matrix that is scaled to a unit diagonal, with 1 / [`RELAXATION`] on that diagonal.
struct Triangle {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Triangle {
    fn new(matrix: &ScalarMatrix, scales: &[f64], is_lower: bool) -> Self {
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for row in 0..scales.len() {
            for (column, value) in matrix.row(row) {
                let value = value * scales[row] * scales[column];
                if value != 0.0 && column != row && (column < row) == is_lower {
                    columns.push(column as u32);
                    values.push(value);
                }
            }
            starts.push(values.len());
        }
        Self {
            starts,
            columns,
            values,
        }
    }

    fn solve(&self, rows: impl Iterator<Item = usize>, x: &mut [f64]) {
        for row in rows {
            let range = self.starts[row]..self.starts[row + 1];
            let entries = self.columns[range.clone()].iter().zip(&self.values[range]);
            let sum: f64 = entries
                .map(|(&column, value)| value * x[column as usize])
                .sum();
            x[row] = RELAXATION * (x[row] - sum);
        }
    }
}
