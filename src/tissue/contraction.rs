//! Active strain and active stress.

use super::response::{Response, Slopes};
use super::{Parameter, Strain, Twitch};
use crate::math::Lanes;
use crate::math::tensor::Symmetric;

/// What sets the level of contraction.
#[derive(Debug, Clone, Copy, PartialEq)]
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
}

#[derive(Debug, Clone)]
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
    },
}

/// The stress whose fibre component is the tension.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Cauchy,
    FirstPiola,
    SecondPiola,
}

impl Contraction {
    #[inline(always)]
    fn level(&self, point: usize, drive: Drive) -> Lanes {
        match (drive, &self.twitch) {
            (Drive::Level(level), _) => Lanes::splat(level),
            (Drive::Clock { .. }, None) => Lanes::ZERO,
            (
                Drive::Clock {
                    time,
                    previous_beat,
                },
                Some(twitch),
            ) => {
                let since = time - self.onset.at(point);
                twitch.level(
                    point,
                    (-since).if_positive(since + previous_beat.unwrap_or(0.0), since),
                )
            }
        }
    }

    /// For active strain, the factors that turn the components of C into those of F_a⁻ᵀ C F_a⁻¹.
    #[inline(always)]
    pub(super) fn elastic_factors(&self, point: usize, drive: Drive) -> Option<Symmetric> {
        let Effect::Strain { shortening } = &self.effect else {
            return None;
        };
        let stretch = 1.0 - shortening.at(point) * self.level(point, drive);
        let inverse = 1.0 / stretch;
        let shear = inverse.sqrt();
        Some([inverse * inverse, stretch, stretch, shear, shear, stretch])
    }

    /// Adds the active stress, and gives the tension.
    #[inline(always)]
    pub(super) fn add_tension(
        &self,
        strain: &Strain,
        drive: Drive,
        response: &mut Response,
    ) -> Lanes {
        let Effect::Stress { tension, measure } = &self.effect else {
            return Lanes::ZERO;
        };
        let tension = tension.at(strain.point) * self.level(strain.point, drive);
        // S = T I₄^exponent f⊗f
        let inverse = 1.0 / strain.c[0];
        let (factor, exponent) = match measure {
            Measure::Cauchy => (inverse, -1.0),
            Measure::FirstPiola => (inverse.sqrt(), -0.5),
            Measure::SecondPiola => (Lanes::ONE, 0.0),
        };
        let first = 0.5 * tension * factor;
        response.add(
            Slopes {
                first,
                second: first * exponent * inverse,
            },
            [0],
            [Lanes::ONE],
        );
        tension
    }
}
