//! Active strain and active stress.

use serde::{Deserialize, Serialize};

use super::twitch::{Course, Memory, Share, Signal, Trial};
use super::{Measure, Parameter, Response, Spread, Strain, Twitch};
use crate::math::Lanes;
use crate::math::tensor::Symmetric;

/// What sets the level of contraction.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Drive {
    /// This share of the full level, everywhere. A twitch with memory adds its tension at rest.
    Level(f64),
    /// Each point follows its twitch.
    Clock {
        /// Since the start of the beat.
        time: f64,
        /// The length of the beat before, whose twitches may not have ended.
        previous_beat: Option<f64>,
    },
}

impl Default for Drive {
    fn default() -> Self {
        Self::Level(0.0)
    }
}

/// The drive, with what is one point's own.
#[derive(Debug, Clone, Copy)]
pub struct PointDrive<'a> {
    pub drive: Drive,
    pub signal: &'a Signal,
    /// For a twitch with memory.
    pub trial: &'a Trial,
}

impl From<Drive> for PointDrive<'_> {
    #[inline(always)]
    fn from(drive: Drive) -> Self {
        Self {
            drive,
            signal: &Signal {
                activation: Lanes::ZERO,
                calcium: Lanes::ZERO,
            },
            trial: &[Lanes::ZERO; _],
        }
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
    fn share(&self, point: usize, own: PointDrive, i4: Lanes) -> Share {
        let twitch = self.twitch.as_ref();
        match (own.drive, twitch.map(|own| (&own.course, own.never_ends))) {
            (Drive::Level(level), Some((Course::Remembered(memory), _))) => {
                let mut share = memory.resting_share(point, own.signal.calcium, i4);
                share.value += Lanes::splat(level);
                share.unstretched += Lanes::splat(level);
                share
            }
            (Drive::Level(level), _) => Share::fixed(Lanes::splat(level)),
            (Drive::Clock { .. }, None) => Share::fixed(Lanes::ZERO),
            (Drive::Clock { .. }, Some((Course::Remembered(memory), _))) => {
                memory.share(point, own.trial, i4)
            }
            (
                Drive::Clock {
                    time,
                    previous_beat,
                },
                Some((Course::Prescribed(share), never_ends)),
            ) => {
                let since = time - self.onset.at(point) - own.signal.activation;
                let since_previous = since + previous_beat.unwrap_or(0.0);
                let since = match never_ends {
                    true => since_previous,
                    false => (-since).if_positive(since_previous, since),
                };
                share(point, since, own.signal, i4)
            }
        }
    }

    pub fn memory(&self) -> Option<&dyn Memory> {
        match &self.twitch.as_ref()?.course {
            Course::Remembered(memory) => Some(memory.as_ref()),
            Course::Prescribed(_) => None,
        }
    }

    /// The tension T of an active stress, in a fibre whose squared stretch is `i4`.
    pub fn tension(&self, point: usize, drive: PointDrive, i4: Lanes) -> Option<Lanes> {
        match &self.effect {
            Effect::Stress { tension, .. } => {
                Some(tension.at(point) * self.share(point, drive, i4).value)
            }
            Effect::Strain { .. } => None,
        }
    }

    /// A stress across the fibres that depends on the stretch along them has no energy.
    pub(super) fn is_symmetric(&self) -> bool {
        match &self.effect {
            Effect::Strain { .. }
            | Effect::Stress {
                spread: Spread::Aligned,
                ..
            } => true,
            Effect::Stress {
                measure, spread, ..
            } => {
                (*measure != Measure::FirstPiola || matches!(spread, Spread::Shares(_)))
                    && !self.twitch.as_ref().is_some_and(|it| it.feels_stretch)
            }
        }
    }

    /// For active strain, the stretch of the fibres.
    #[inline(always)]
    pub(super) fn stretch(&self, point: usize, drive: PointDrive) -> Option<Lanes> {
        let Effect::Strain { shortening } = &self.effect else {
            return None;
        };
        Some(1.0 - shortening.at(point) * self.share(point, drive, Lanes::ONE).value)
    }

    /// For active strain, the factors that turn the components of C into those of F_a⁻ᵀ C F_a⁻¹.
    #[inline(always)]
    pub(super) fn elastic_factors(&self, point: usize, drive: PointDrive) -> Option<Symmetric> {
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
        drive: PointDrive,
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
