//! Chooses the length of a step by how hard the solver found the last ones, and how hard to try.

use serde::{Deserialize, Serialize};

use super::{Continuity, StepBounds};
use crate::linalg::Effort;

/// A step that takes fewer iterations than this lengthens the next.
const EASY_ITERATIONS: f64 = 6.0;
/// A step that fails is cut back to this share.
const CUTBACK: f64 = 0.4;
/// After this many failures in a row, shorter steps are not the cure: the path has met an instability.
const QUICK_FAILURES: usize = 2;
/// So it has after one, of a step that was already below this share of the longest.
const SHORT_STEP: f64 = 0.4;
/// The first persistent attempt takes at least this share of the longest step. Each one that fails
/// shortens the next by the factor.
const FIRST_PERSISTENT_STEP: f64 = 0.5;
const PERSISTENT_CUTBACK: f64 = 0.25;
/// After a persistent attempt of more iterations than this, the wall is taken to be still unstable.
const UNSTABLE_ITERATIONS: usize = 8;
/// When this many persistent attempts have failed to pass one load, there is no equilibrium beyond it.
const MOST_PERSISTENT_FAILURES: usize = 4;
/// A wall with viscosity or inertia follows its instabilities in time, so its steps are cut back
/// down to this share of the longest.
const SHORTEST_DYNAMIC_STEP: f64 = 1e-3;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Continuation {
    /// The length that suits the solver, if a step has shown it.
    length: Option<f64>,
    /// Attempts in a row that found no equilibrium.
    failures: usize,
    /// Persistent attempts that failed, and the least of their loads, until the path gets past that.
    persistent_failures: usize,
    barrier: f64,
}

impl Continuation {
    pub fn effort(&self) -> Effort {
        match self.failures < QUICK_FAILURES {
            true => Effort::Quick,
            false => Effort::Persistent,
        }
    }

    /// The longest step that should be easy.
    pub fn longest_step(&self, bounds: StepBounds) -> f64 {
        1.15 * self.length.unwrap_or(0.5 * bounds.longest)
    }

    pub fn set_length(&mut self, length: f64) {
        self.length = Some(length);
    }

    /// Cuts back a failed step of a wall that cannot jump, and tells whether that is worth trying.
    pub fn shorten_dynamic(&mut self, at: f64, bounds: StepBounds) -> bool {
        let length = at - bounds.from;
        let is_long =
            self.effort() == Effort::Quick && length > SHORTEST_DYNAMIC_STEP * bounds.longest;
        if is_long {
            self.set_length(CUTBACK * length);
        }
        is_long
    }

    /// Notes a step to `at` that found no equilibrium, and tells whether another may.
    pub fn cut_back(&mut self, at: f64, bounds: StepBounds, aims_at_event: bool) -> bool {
        let (length, effort) = (at - bounds.from, self.effort());
        self.failures += 1;
        if effort == Effort::Persistent {
            self.barrier = match self.persistent_failures {
                0 => at,
                _ => self.barrier.min(at),
            };
            self.persistent_failures += 1;
            self.set_length(PERSISTENT_CUTBACK * length);
        } else if aims_at_event {
            // A long step would pass the event again, and again. The same step is tried harder.
            self.failures = QUICK_FAILURES;
        } else if self.failures == QUICK_FAILURES || length < SHORT_STEP * bounds.longest {
            // Short steps would creep up to a limit point, where the wall leaves its path most slowly.
            let shortening = PERSISTENT_CUTBACK.powi(self.persistent_failures as i32);
            let long = FIRST_PERSISTENT_STEP * bounds.longest * shortening;
            self.set_length(long.max(CUTBACK * length));
            self.failures = QUICK_FAILURES;
        } else {
            self.set_length(CUTBACK * length);
        }
        self.persistent_failures < MOST_PERSISTENT_FAILURES && length >= 1e-5 * bounds.longest
    }

    /// Notes a solved step. Its `length` counts unless an event dictated it.
    pub fn solved(&mut self, length: Option<f64>, iterations: usize) {
        let was_persistent = self.effort() == Effort::Persistent;
        let is_unstable = was_persistent && iterations > UNSTABLE_ITERATIONS;
        self.failures = if is_unstable { QUICK_FAILURES } else { 0 };
        if let Some(length) = length {
            let ease = EASY_ITERATIONS / iterations.max(1) as f64;
            let growth = ease.powf(0.7).clamp(0.7, 2.0);
            let growth = if was_persistent { 2.0 } else { growth };
            self.set_length(growth * length);
        }
    }

    /// Notes an accepted step to `at`, and how the path goes on from there.
    pub fn accepted(&mut self, at: f64, continuity: Continuity, bounds: StepBounds) {
        if at >= self.barrier || continuity == Continuity::Rescaled {
            self.persistent_failures = 0;
        }
        self.length = match continuity {
            Continuity::Smooth => self.length,
            Continuity::Kink => self.length.map(|length| 0.5 * length.min(bounds.longest)),
            Continuity::Rescaled => None,
        };
    }
}
