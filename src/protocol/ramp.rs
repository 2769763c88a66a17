//! All loads rise together from nothing, or from a prestress, to their full values.

use super::{Continuity, Moment, Protocol, StepBounds};
use crate::circulation::Phase;
use crate::mechanics::{Cavity, Loads, Relation};
use crate::tissue::Drive;

/// How a share of the full load follows from a parameter between 0 and 1.
///
/// Tissue stiffens exponentially, so its strain is nearly linear in the logarithm of the load.
/// Steps and predictions are made in that logarithm.
#[derive(Debug, Clone, Copy)]
pub struct Spacing {
    exponent: f64,
    /// The tissue's at rest.
    stiffness: f64,
    /// The pressure in each cavity at the start.
    start: [f64; 2],
}

impl Spacing {
    /// For a full load that stresses a tissue of this `stiffness` at rest by about `stress`.
    pub fn new(stress: f64, stiffness: f64) -> Self {
        Self {
            exponent: (2.0 * stress / stiffness).ln_1p().clamp(1e-3, 30.0),
            stiffness,
            start: [0.0; 2],
        }
    }

    /// A wall's stress is a few times the pressure on it.
    pub fn for_pressures(pressures: &[f64], stiffness: f64) -> Self {
        let largest = pressures
            .iter()
            .fold(0.0, |largest, p| p.abs().max(largest));
        Self::new(3.0 * largest, stiffness)
    }

    /// The same for cavities that have these pressures at the start.
    pub fn starting_at(mut self, pressures: &[f64]) -> Self {
        if !pressures.is_empty() {
            let exponent = self.exponent - Self::for_pressures(pressures, self.stiffness).exponent;
            self.exponent = exponent.abs().max(1e-3).copysign(exponent);
            self.start[..pressures.len()].copy_from_slice(pressures);
        }
        self
    }

    pub(super) fn share(self, at: f64) -> f64 {
        (self.exponent * at).exp_m1() / self.exponent.exp_m1()
    }

    fn parameter(self, share: f64) -> f64 {
        (share * self.exponent.exp_m1()).ln_1p() / self.exponent
    }
}

#[derive(Debug, Clone)]
pub struct Ramp {
    pressures: Vec<f64>,
    contraction: f64,
    /// The share of the boundaries' loads at the end.
    boundary: f64,
    spacing: Spacing,
    /// The loads stop at each multiple of 1 / `stops`.
    stops: usize,
    passed: usize,
    at: f64,
}

impl Ramp {
    /// Raises the cavities to `pressures` and the contraction to the level `contraction`.
    pub fn new(pressures: Vec<f64>, contraction: f64, spacing: Spacing, stops: usize) -> Self {
        Self {
            pressures,
            contraction,
            boundary: 1.0,
            spacing,
            stops,
            passed: 0,
            at: 0.0,
        }
    }

    /// Raises the cavities of a passive wall to `pressures`, and the boundaries' loads to a share of theirs.
    pub(super) fn filling(pressures: Vec<f64>, boundary: f64, spacing: Spacing) -> Self {
        Self {
            boundary,
            ..Self::new(pressures, 0.0, spacing, 1)
        }
    }

    /// Takes all load off a passive wall, for whose `pressures` the spacing was made.
    pub(super) fn deflation(pressures: &[f64], spacing: Spacing) -> Self {
        let spacing = Spacing::new(0.0, spacing.stiffness).starting_at(pressures);
        Self::filling(vec![0.0; pressures.len()], 0.0, spacing)
    }

    fn next_stop(&self) -> (f64, f64) {
        let share = (self.passed + 1) as f64 / self.stops as f64;
        (
            if share == 1.0 {
                1.0
            } else {
                self.spacing.parameter(share)
            },
            share,
        )
    }

    fn share(&self, at: f64) -> f64 {
        let (stop, share) = self.next_stop();
        if at == stop {
            share
        } else {
            self.spacing.share(at)
        }
    }

    fn moment(&self, share: f64) -> Moment {
        Moment {
            activation: None,
            readings: None,
            time: share,
            beat: 0,
            phases: vec![Phase::Loading; self.pressures.len()],
            frame: true,
            done: self.at,
        }
    }
}

impl Protocol for Ramp {
    fn outset(&self) -> Moment {
        self.moment(0.0)
    }

    fn bounds(&self) -> Option<StepBounds> {
        (self.passed < self.stops).then(|| StepBounds {
            from: self.at,
            stop: self.next_stop().0,
            longest: 0.2,
            needs_rates: false,
            timescale: None,
        })
    }

    fn loads(&self, at: f64) -> Loads {
        let share = self.share(at);
        let cavities = self
            .pressures
            .iter()
            .zip(self.spacing.start)
            .map(|(full, start)| Relation::pressure(share * full + (1.0 - share) * start))
            .collect();
        Loads {
            drive: Drive::Level(share * self.contraction),
            boundary: share * self.boundary,
            cavities,
            ..Loads::default()
        }
    }

    fn accept(&mut self, at: f64, _: &[Cavity], _: bool) -> (Moment, Continuity) {
        let share = self.share(at);
        self.passed += usize::from(at == self.next_stop().0);
        self.at = at;
        (
            self.moment(share),
            if self.bounds().is_some() {
                Continuity::Smooth
            } else {
                Continuity::Rescaled
            },
        )
    }

    fn describe(&self, at: f64) -> String {
        format!("{:.1} % of the load", 100.0 * self.share(at))
    }
}
