//! The course in time of one cavity of the mesh.

use crate::circulation::Phase;

/// A cavity's valves, and how its volume has changed since one of them last moved.
#[derive(Debug, Clone, Copy)]
pub struct Motion {
    pub open: [bool; 2],
    pub phase: Phase,
    /// The volume's rate of change, and half of that rate's own.
    pub swelling: f64,
    bend: f64,
    /// The last step, which has no length if a valve has just moved, and its mean swelling.
    span: f64,
    mean: f64,
    /// The length of step that the last one's error suggests.
    suited: f64,
    /// Whether `span` is two steps.
    merged: bool,
}

impl Motion {
    /// From a valve's move on, when only the rate of change is known.
    pub fn new(open: [bool; 2], phase: Phase, swelling: f64) -> Self {
        Self {
            open,
            phase,
            swelling,
            bend: 0.0,
            span: 0.0,
            mean: swelling,
            suited: 0.0,
            merged: false,
        }
    }

    /// The mean swelling and the bend of a step that changes the volume by `change`.
    pub fn parabola(&self, step: f64, change: f64) -> (f64, f64) {
        let mean = change / step;
        (mean, (mean - self.mean) / (step + self.span))
    }

    pub fn expected_change(&self, step: f64) -> f64 {
        step * (self.swelling + self.bend * step)
    }

    /// Takes a step, which should not have missed its extrapolation by more than `allowed`.
    pub fn advance(&mut self, step: f64, change: f64, allowed: f64) {
        let (mean, bend) = self.parabola(step, change);
        self.merged = !self.merged && step < 0.2 * self.span.min(self.suited);
        if self.merged {
            // Another valve cut this step short, and alone it would magnify the solver's noise.
            self.mean = (self.mean * self.span + change) / (self.span + step);
            self.span += step;
        } else {
            let miss = (change - self.expected_change(step)).abs();
            (self.mean, self.span) = (mean, step);
            self.suited = step * (allowed / miss).cbrt().min(2.5);
        }
        (self.swelling, self.bend) = (mean + bend * step, bend);
    }

    /// A jet dies as the root of the time left, which only short steps can follow.
    pub fn follow_jet(&mut self, outflow: f64) {
        if self.bend > 0.0 {
            self.suited = self.suited.min(0.1 * outflow / self.bend);
        }
    }

    pub fn longest_step(&self, period: f64) -> f64 {
        // The first step after a valve's move has no error to go by. The outflow sets in within the
        // valve's resistance over the tense wall's elastance, which can be a thousandth of the period.
        if self.suited == 0.0 {
            period / if self.open[1] { 2000.0 } else { 150.0 }
        } else {
            self.suited.max(period / 300.0)
        }
    }

    /// Moves the inlet, the outlet or both.
    pub fn switch(&mut self, moves: [bool; 2]) {
        let open = [0, 1].map(|k| self.open[k] != moves[k]);
        let phase = match (open, self.phase) {
            ([_, true], _) => Phase::Ejection,
            ([true, _], _) => Phase::Filling,
            (_, Phase::Ejection) => Phase::Relaxation,
            _ => Phase::Contraction,
        };
        *self = Self::new(open, phase, self.swelling);
    }
}
