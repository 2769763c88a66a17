//! The loop of Colombo (2014, section 2.5), driven by the level of contraction.
//!
//! After filling to the preload, the level rises from 0 to 1 as the parameter goes from 1 to 2, and
//! falls back by 3. The volume holds between the preload and the afterload.

use super::{Course, Moment, Protocol, Ramp, Reach, Spacing};
use crate::circulation::{Phase, past_opening};
use crate::mechanics::{Cavity, Loads, Relation};
use crate::tissue::Drive;

#[derive(Debug, Clone)]
pub struct PvLoop {
    preload: f64,
    afterload: f64,
    filling: Ramp,
    phase: Phase,
    held_volume: f64,
    at: f64,
}

const PEAK: f64 = 2.0;
const END: f64 = 3.0;

impl PvLoop {
    pub fn new(preload: f64, afterload: f64, spacing: Spacing) -> Self {
        let filling = Ramp::new(vec![preload], 0.0, spacing, 1);
        Self {
            preload,
            afterload,
            filling,
            phase: Phase::Loading,
            held_volume: 0.0,
            at: 0.0,
        }
    }
}

fn level(at: f64) -> f64 {
    1.0 - (at - PEAK).abs()
}

impl Protocol for PvLoop {
    fn outset(&self) -> Moment {
        self.filling.outset()
    }

    fn reach(&self) -> Option<Reach> {
        let stop = if self.at < PEAK { PEAK } else { END };
        self.filling.reach().or((self.at < END).then_some(Reach {
            from: self.at,
            stop,
            longest: 0.125,
            needs_rates: false,
        }))
    }

    fn loads(&self, at: f64) -> Loads {
        let relation = match self.phase {
            Phase::Loading => return self.filling.loads(at),
            Phase::Contraction | Phase::Relaxation => Relation::volume(self.held_volume),
            Phase::Ejection => Relation::pressure(self.afterload),
            Phase::Filling => Relation::pressure(self.preload),
        };
        Loads {
            signals: None,
            drive: Drive::Level(level(at)),
            boundary: 1.0,
            cavities: vec![relation],
        }
    }

    fn event(&self, _: f64, cavities: &[Cavity]) -> f64 {
        match self.phase {
            Phase::Contraction => {
                past_opening(cavities[0].pressure, self.afterload, self.afterload)
            }
            Phase::Relaxation => -past_opening(cavities[0].pressure, self.preload, self.afterload),
            _ => f64::NEG_INFINITY,
        }
    }

    fn accept(&mut self, at: f64, cavities: &[Cavity], met_event: bool) -> (Moment, Course) {
        let (phase, done) = (self.phase, at / END);
        let (moment, course) = match phase {
            Phase::Loading => self.filling.accept(at, cavities, false),
            _ => {
                let moment = Moment {
                    activation: None,
                    time: at,
                    beat: 1,
                    phases: vec![phase],
                    frame: true,
                    done,
                };
                (
                    moment,
                    if met_event || at == PEAK {
                        Course::Kink
                    } else {
                        Course::Smooth
                    },
                )
            }
        };
        self.at = at;
        self.phase = match phase {
            Phase::Loading if course == Course::Fresh => Phase::Contraction,
            Phase::Contraction if met_event && at < PEAK => Phase::Ejection,
            Phase::Ejection if at == PEAK => Phase::Relaxation,
            Phase::Relaxation if met_event => Phase::Filling,
            _ => phase,
        };
        if self.phase != phase {
            self.held_volume = cavities[0].volume;
        }
        (Moment { done, ..moment }, course)
    }

    fn describe(&self, at: f64) -> String {
        match self.phase {
            Phase::Loading => format!(
                "{} in the filling to the preload",
                self.filling.describe(at)
            ),
            phase => format!(
                "{:.1} % of the full contraction, in {}",
                100.0 * level(at),
                phase.name()
            ),
        }
    }
}
