//! How contraction rises and falls after a point is activated.

use super::Parameter;
use crate::math::Lanes;

#[derive(Debug, Clone)]
pub enum Twitch {
    SineSquared { duration: Parameter },
}

impl Twitch {
    /// The share of the full level, `time` after activation.
    #[inline(always)]
    pub fn level(&self, point: usize, time: Lanes) -> Lanes {
        match self {
            Self::SineSquared { duration } => {
                let phase = (time / duration.at(point)).at_least(0.0).at_most(1.0);
                let sine = (phase - 0.5).if_positive(1.0 - phase, phase).sin_pi();
                sine * sine
            }
        }
    }
}
