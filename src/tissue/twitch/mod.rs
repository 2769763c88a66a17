//! How contraction rises and falls after a point is activated.

mod calcium;
mod course;
mod elastance;
mod voltage;

pub use calcium::{Calcium, Window};
pub use course::{Course, Curve};
pub use elastance::Elastance;
pub use voltage::Lag;

use super::Signal;
use crate::math::Lanes;

#[derive(Debug, Clone)]
pub enum Twitch {
    /// A share of the full level that the stretch does not change.
    Prescribed(Course),
    Elastance(Elastance),
    Calcium(Calcium),
    /// Eriksson et al. (2013), eq. 12. Its share is a potential in mV, and the full level its gain.
    Voltage,
}

/// A share of the full level.
#[derive(Debug, Clone, Copy)]
pub struct Share {
    pub value: Lanes,
    /// Its derivative with respect to I₄f.
    pub slope: Lanes,
    /// Its value at a stretch of 1.
    pub unstretched: Lanes,
}

impl Share {
    #[inline(always)]
    pub fn fixed(value: Lanes) -> Self {
        Self {
            value,
            slope: Lanes::ZERO,
            unstretched: value,
        }
    }
}

impl Twitch {
    /// The share `time` after the onset, in a fibre whose squared stretch is `i4`.
    #[inline(always)]
    pub fn share(&self, point: usize, time: Lanes, signal: &Signal, i4: Lanes) -> Share {
        match self {
            Self::Prescribed(course) => Share::fixed(course.at(point, time)),
            Self::Elastance(elastance) => elastance.share(point, time, i4),
            Self::Calcium(calcium) => calcium.share(point, time, signal, i4),
            Self::Voltage => Share::fixed(signal.depolarisation),
        }
    }

    pub fn feels_stretch(&self) -> bool {
        !matches!(self, Self::Prescribed(_) | Self::Voltage)
    }

    /// Whether it stays on, so that a later beat does not start it again.
    #[inline(always)]
    pub fn never_ends(&self) -> bool {
        matches!(
            self,
            Self::Calcium(Calcium {
                window: Some(Window { duration: None, .. }),
                ..
            })
        )
    }

    /// The table that it follows, of the level or of calcium.
    pub fn table(&self) -> Option<&Curve> {
        match self {
            Self::Prescribed(Course::Table(curve))
            | Self::Calcium(Calcium {
                calcium: Some(Course::Table(curve)),
                ..
            }) => Some(curve),
            _ => None,
        }
    }

    /// The shortest and the longest time for which it changes, unless its level comes from outside.
    pub fn lengths(&self) -> Option<[f64; 2]> {
        match self {
            Self::Prescribed(course) => course.lengths(),
            Self::Elastance(elastance) => Some(elastance.lengths()),
            Self::Calcium(calcium) => calcium.lengths(),
            Self::Voltage => None,
        }
    }
}

/// sin²(π x / 2), which rises smoothly from 0 to 1 as x does, and is flat outside.
#[inline(always)]
fn rise(x: Lanes) -> Lanes {
    let sine = (0.5 * x.at_least(0.0).at_most(1.0)).sin_pi();
    sine * sine
}
