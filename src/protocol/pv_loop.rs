//! The loop of Colombo (2014, section 2.5), driven by the level of contraction.
//!
//! After filling to the preload, the level rises from 0 to 1 as the parameter goes from 1 to 2, and
//! falls back by 3. Each cavity's volume holds between its preload and its afterload.

use super::{Continuity, Moment, Protocol, Ramp, Spacing, StepBounds};
use crate::circulation::{Phase, past_opening};
use crate::mechanics::{Cavity, Loads, Relation};
use crate::tissue::Drive;

#[derive(Debug, Clone)]
pub struct PvLoop {
    ventricles: Vec<Ventricle>,
    filling: Ramp,
    at: f64,
}

#[derive(Debug, Clone, Copy)]
struct Ventricle {
    preload: f64,
    /// Without one, the cavity stays at its preload.
    afterload: Option<f64>,
    phase: Phase,
    held_volume: f64,
}

const PEAK: f64 = 2.0;
const END: f64 = 3.0;

impl Ventricle {
    fn relation(&self) -> Relation {
        match (self.phase, self.afterload) {
            (Phase::Contraction | Phase::Relaxation, _) => Relation::volume(self.held_volume),
            (Phase::Ejection, Some(afterload)) => Relation::pressure(afterload),
            _ => Relation::pressure(self.preload),
        }
    }

    fn event(&self, pressure: f64) -> f64 {
        match (self.phase, self.afterload) {
            (Phase::Contraction, Some(afterload)) => past_opening(pressure, afterload, afterload),
            (Phase::Relaxation, Some(afterload)) => {
                -past_opening(pressure, self.preload, afterload)
            }
            _ => f64::NEG_INFINITY,
        }
    }

    fn accept(&mut self, at: f64, cavity: Cavity) {
        let met_event = self.event(cavity.pressure) >= -1.0;
        self.phase = match self.phase {
            Phase::Loading if self.afterload.is_some() => Phase::Contraction,
            Phase::Contraction if met_event && at < PEAK => Phase::Ejection,
            Phase::Ejection if at == PEAK => Phase::Relaxation,
            Phase::Relaxation if met_event => Phase::Filling,
            _ => return,
        };
        self.held_volume = cavity.volume;
    }
}

impl PvLoop {
    /// `loads` has the preload and the afterload of each cavity.
    pub fn new(loads: &[(f64, Option<f64>)], spacing: Spacing) -> Self {
        let ventricle = |&(preload, afterload): &(f64, Option<f64>)| Ventricle {
            preload,
            afterload,
            phase: Phase::Loading,
            held_volume: 0.0,
        };
        Self {
            ventricles: loads.iter().map(ventricle).collect(),
            filling: Ramp::new(loads.iter().map(|load| load.0).collect(), 0.0, spacing, 1),
            at: 0.0,
        }
    }

    fn is_filling(&self) -> bool {
        self.filling.bounds().is_some()
    }

    fn phases(&self) -> Vec<Phase> {
        self.ventricles.iter().map(|one| one.phase).collect()
    }
}

fn level(at: f64) -> f64 {
    1.0 - (at - PEAK).abs()
}

impl Protocol for PvLoop {
    fn outset(&self) -> Moment {
        self.filling.outset()
    }

    fn bounds(&self) -> Option<StepBounds> {
        let stop = if self.at < PEAK { PEAK } else { END };
        self.filling
            .bounds()
            .or((self.at < END).then_some(StepBounds {
                from: self.at,
                stop,
                longest: 0.125,
                needs_rates: false,
                timescale: None,
            }))
    }

    fn loads(&self, at: f64) -> Loads {
        if self.is_filling() {
            return self.filling.loads(at);
        }
        Loads {
            drive: Drive::Level(level(at)),
            boundary: 1.0,
            cavities: self.ventricles.iter().map(Ventricle::relation).collect(),
            ..Loads::default()
        }
    }

    fn events(&self, _: f64, cavities: &[Cavity]) -> Vec<f64> {
        let pairs = self.ventricles.iter().zip(cavities);
        pairs
            .map(|(ventricle, cavity)| ventricle.event(cavity.pressure))
            .collect()
    }

    fn accept(&mut self, at: f64, cavities: &[Cavity], met_event: bool) -> (Moment, Continuity) {
        let (moment, continuity) = if self.is_filling() {
            self.filling.accept(at, cavities, false)
        } else {
            let moment = Moment {
                time: at,
                beat: 1,
                phases: self.phases(),
                ..self.filling.outset()
            };
            let turns = met_event || at == PEAK;
            (
                moment,
                if turns {
                    Continuity::Kink
                } else {
                    Continuity::Smooth
                },
            )
        };
        self.at = at;
        if !self.is_filling() {
            for (ventricle, &cavity) in self.ventricles.iter_mut().zip(cavities) {
                ventricle.accept(at, cavity);
            }
        }
        let done = at / END;
        (Moment { done, ..moment }, continuity)
    }

    fn describe(&self, at: f64) -> String {
        if self.is_filling() {
            format!(
                "{} in the filling to the preload",
                self.filling.describe(at)
            )
        } else {
            format!(
                "{:.1} % of the full contraction, in {}",
                100.0 * level(at),
                Phase::describe(&self.phases())
            )
        }
    }
}
