//! Flexible GMRES, which tolerates a preconditioner of lower precision.

use super::{add_scaled, dot};
use crate::math::vectorised;

/// Storage that successive solves reuse.
#[derive(Default)]
pub struct Gmres {
    /// An orthonormal basis of weighted residuals.
    basis: Vec<Vec<f64>>,
    /// The preconditioned vectors whose images span the basis.
    directions: Vec<Vec<f64>>,
}

pub struct Outcome {
    pub iterations: usize,
    /// The norm of the residual that is left, over that of the right-hand side.
    pub reduction: f64,
}

pub struct Goal<'a> {
    /// The residual is measured as the Euclidean norm of its product with these.
    pub weights: &'a [f64],
    pub reduction: f64,
    pub most_iterations: usize,
}

impl Gmres {
    /// Sets `x` to the best solution of A x = `b` that it finds.
    pub fn solve(
        &mut self,
        mut apply: impl FnMut(&[f64], &mut [f64]),
        mut precondition: impl FnMut(&mut [f64]),
        b: &[f64],
        x: &mut [f64],
        goal: &Goal,
    ) -> Outcome {
        x.fill(0.0);
        let first = vector(&mut self.basis, 0, b.len());
        for i in 0..b.len() {
            first[i] = b[i] * goal.weights[i];
        }
        let size = normalise(first);
        if size == 0.0 {
            return Outcome {
                iterations: 0,
                reduction: 0.0,
            };
        }
        // The least-squares problem is kept triangular by Givens rotations.
        let (mut triangle, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new());
        let mut projection = vec![size];
        for k in 0..goal.most_iterations {
            let direction = vector(&mut self.directions, k, b.len());
            vectorised(
                #[inline(always)]
                || {
                    let known = self.basis[k].iter().zip(goal.weights);
                    for (value, (known, weight)) in direction.iter_mut().zip(known) {
                        *value = known / weight;
                    }
                },
            );
            precondition(direction);
            vector(&mut self.basis, k + 1, b.len());
            let (known, next) = self.basis.split_at_mut(k + 1);
            let next = &mut next[0];
            apply(direction, next);
            next.iter_mut()
                .zip(goal.weights)
                .for_each(|(value, weight)| *value *= weight);
            let mut column = Vec::with_capacity(k + 1);
            for earlier in known {
                let overlap = dot(earlier, next);
                add_scaled(next, -overlap, earlier);
                column.push(overlap);
            }
            let below = normalise(next);
            for (i, (cos, sin)) in rotations.iter().enumerate() {
                (column[i], column[i + 1]) = (
                    cos * column[i] + sin * column[i + 1],
                    cos * column[i + 1] - sin * column[i],
                );
            }
            let pivot = column[k].hypot(below);
            if !pivot.is_normal() {
                break;
            }
            let (cos, sin) = (column[k] / pivot, below / pivot);
            column[k] = pivot;
            rotations.push((cos, sin));
            triangle.push(column);
            projection.push(-sin * projection[k]);
            projection[k] *= cos;
            if projection[k + 1].abs() <= goal.reduction * size {
                break;
            }
        }
        let iterations = triangle.len();
        for (k, column) in triangle.iter().enumerate().rev() {
            let share = projection[k] / column[k];
            add_scaled(&mut projection[..k], -share, column);
            add_scaled(x, share, &self.directions[k]);
        }
        Outcome {
            iterations,
            reduction: projection[iterations].abs() / size,
        }
    }
}

fn vector(store: &mut Vec<Vec<f64>>, index: usize, length: usize) -> &mut [f64] {
    if store.len() <= index {
        store.push(vec![0.0; length]);
    }
    &mut store[index]
}

fn normalise(x: &mut [f64]) -> f64 {
    let norm = dot(x, x).sqrt();
    if norm > 0.0 {
        let inverse = 1.0 / norm;
        x.iter_mut().for_each(|value| *value *= inverse);
    }
    norm
}
