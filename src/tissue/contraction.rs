//! Active strain and active stress.

use serde::{Deserialize, Serialize};

use super::twitch::{History, Share, Signal};
use super::{Measure, Parameter, Response, Spread, Strain, Twitch};
use crate::math::Lanes;
use crate::math::tensor::Symmetric;

/// What sets the level of contraction.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[expect(
    clippy::large_enum_variant,
    reason = "one is made for each point, where a box would allocate"
)]
pub enum Drive {
    /// This share of the full level, everywhere.
    Level(f64),
    /// Each point follows its twitch.
    Clock {
        /// Since the start of the beat.
        time: f64,
        /// The length of the beat before, whose twitches may not have ended.
        previous_beat: Option<f64>,
    },
    /// The same, at a point that the electrical wave drives or that has a history.
    Wave {
        time: f64,
        previous_beat: Option<f64>,
        signal: Signal,
    },
}

impl Default for Drive {
    fn default() -> Self {
        Self::Level(0.0)
    }
}

pub struct Contraction {
    pub effect: Effect,
    /// Nothing in a protocol without a clock.
    pub twitch: Option<Twitch>,
    /// When each point's twitch starts, from the start of the beat.
    pub onset: Parameter,
}

#[derive(Debug, Clone)]
pub enum Effect {
    Strain {
        shortening: Parameter,
    },
    Stress {
        tension: Parameter,
        measure: Measure,
        spread: Spread,
    },
}

impl Contraction {
    /// The share of the full level, in a fibre whose squared stretch is `i4`.
    #[inline(always)]
    fn share(&self, point: usize, drive: Drive, i4: Lanes) -> Share {
        let (time, previous_beat, signal) = match drive {
            Drive::Level(level) => return Share::fixed(Lanes::splat(level)),
            Drive::Clock {
                time,
                previous_beat,
            } => (time, previous_beat, Signal::default()),
            Drive::Wave {
                time,
                previous_beat,
                signal,
            } => (time, previous_beat, signal),
        };
        let Some(twitch) = &self.twitch else {
            return Share::fixed(Lanes::ZERO);
        };
        let since = time - self.onset.at(point) - signal.activation;
        let since_previous = since + previous_beat.unwrap_or(0.0);
        let since = if twitch.never_ends {
            since_previous
        } else {
            (-since).if_positive(since_previous, since)
        };
        (twitch.share)(point, since, &signal, i4)
    }

    /// A point's history at the end of a step, if its twitch has one.
    pub(super) fn trial(&self, point: usize, drive: Drive, i4: Lanes) -> Option<History> {
        let (Drive::Wave { signal, .. }, Some(twitch)) = (drive, &self.twitch) else {
            return None;
        };
        Some(twitch.trial.as_ref()?(point, &signal, i4))
    }

    /// A stress across the fibres that depends on the stretch along them has no energy.
    pub(super) fn is_symmetric(&self) -> bool {
        match &self.effect {
            Effect::Strain { .. }
            | Effect::Stress {
                spread: Spread::Aligned,
                ..
            } => true,
            Effect::Stress { measure, .. } => {
                *measure != Measure::FirstPiola
                    && !self.twitch.as_ref().is_some_and(|it| it.feels_stretch)
            }
        }
    }

    /// For active strain, the stretch of the fibres.
    #[inline(always)]
    pub(super) fn stretch(&self, point: usize, drive: Drive) -> Option<Lanes> {
        let Effect::Strain { shortening } = &self.effect else {
            return None;
        };
        Some(1.0 - shortening.at(point) * self.share(point, drive, Lanes::ONE).value)
    }

    /// For active strain, the factors that turn the components of C into those of F_a⁻ᵀ C F_a⁻¹.
    #[inline(always)]
    pub(super) fn elastic_factors(&self, point: usize, drive: Drive) -> Option<Symmetric> {
        let stretch = self.stretch(point, drive)?;
        let inverse = 1.0 / stretch;
        let shear = inverse.sqrt();
        Some([inverse * inverse, stretch, stretch, shear, shear, stretch])
    }

    /// Adds the active stress, and gives the tension of an unstretched fibre. That does not depend
    /// on the strain, so what is scaled by it needs no further derivative.
    #[inline(always)]
    pub(super) fn add_tension(
        &self,
        strain: &Strain,
        drive: Drive,
        response: &mut Response,
    ) -> Lanes {
        let Effect::Stress {
            tension,
            measure,
            spread,
        } = &self.effect
        else {
            return Lanes::ZERO;
        };
        let full = tension.at(strain.point);
        let share = self.share(strain.point, drive, strain.c[0]);
        spread.add(
            *measure,
            strain,
            full * share.value,
            full * share.slope,
            response,
        );
        full * share.unstretched
    }
}
