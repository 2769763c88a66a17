//! When Newton's method has converged, and when it never will.

use super::{Effort, Iterate, Problem};

/// How far each linear solve reduces its residual.
const FORCING_TERM: f64 = 0.08;
/// The same once a small residual has been found to hide a large error.
const STRICT_FORCING_TERM: f64 = 1e-3;
/// Old factors overstate the error, so their estimate may exceed the tolerance by this factor.
const ESTIMATE_SLACK: f64 = 10.0;

/// A wall is bursting once it has gone this many iterations without progress, and its first displacement
/// has become this share of its present one. One that snaps through does not swell so, and may take longer.
const STAGNANT_ITERATIONS: usize = 25;
const RUNAWAY: f64 = 0.6;

/// The tests of one solve.
pub struct Convergence {
    tolerance: f64,
    most_iterations: usize,
    /// The iterations in which the line search may still find nothing.
    failed_searches_left: i32,
    is_strict: bool,
    start: Vec<f64>,
    /// The least imbalance so far, and the iteration that reached it.
    best: (f64, usize),
}

impl Convergence {
    pub fn new(start: &Iterate, tolerance: f64, effort: Effort) -> Self {
        let (most_iterations, failed_searches_left) = match effort {
            Effort::Quick => (14, 2),
            Effort::Persistent => (600, 100),
        };
        Self {
            tolerance,
            most_iterations,
            failed_searches_left,
            is_strict: false,
            start: start.x.clone(),
            best: (f64::INFINITY, 0),
        }
    }

    /// How far the next linear solve must reduce its residual.
    pub fn forcing_term(&self) -> f64 {
        match self.is_strict {
            true => STRICT_FORCING_TERM,
            false => FORCING_TERM,
        }
    }

    pub fn note_failed_search(&mut self) {
        self.failed_searches_left -= 1;
    }

    /// Whether to give up before the iteration with this `number`.
    pub fn is_hopeless(&mut self, problem: &dyn Problem, now: &Iterate, number: usize) -> bool {
        if now.imbalance < self.best.0 {
            self.best = (now.imbalance, number);
        }
        let is_bursting = number > self.best.1 + STAGNANT_ITERATIONS
            && problem.relative_size(&now.x, &self.start) < RUNAWAY;
        is_bursting || number > self.most_iterations || self.failed_searches_left < 0
    }

    /// Whether the residual is so small that no step is needed to show the error.
    pub fn is_balanced(&self, now: &Iterate) -> bool {
        now.imbalance < 1e-3 * self.tolerance
    }

    /// Whether the whole `step` that led here has left a small error. That error is about the step
    /// times the `reduction` of the residual, which is the rate of convergence.
    pub fn is_small(
        &self,
        problem: &dyn Problem,
        now: &Iterate,
        step: &[f64],
        reduction: f64,
    ) -> bool {
        let error = problem.relative_size(&now.x, step) * reduction.min(1.0);
        error < self.tolerance * problem.tightening(&now.x) && now.imbalance < 10.0 * self.tolerance
    }

    /// Whether the preconditioner's estimate of the `error` is small too. In a slender or
    /// thin-walled body the stiff modes swamp the residual's norm, so a loose linear solve can leave
    /// a soft mode out. If that has happened, later solves are strict.
    pub fn confirms(
        &mut self,
        problem: &dyn Problem,
        now: &Iterate,
        error: Option<Vec<f64>>,
    ) -> bool {
        let size = error.map_or(0.0, |error| problem.relative_size(&now.x, &error));
        let hides_error = size > ESTIMATE_SLACK * self.tolerance;
        self.is_strict |= hides_error;
        !hides_error
    }
}
