//! How contraction rises and falls after a point is activated. Each kind has one file, with its keys.

mod calcium;
mod curve;
mod elastance;
mod land;
mod memory;
mod sine_squared;
mod table;
mod voltage;

pub use curve::Curve;
pub use memory::{CellCourse, CellSample, History, Interval, Memory, PointStep, Trial};

use serde::{Deserialize, Serialize};

use super::Parameter;
use super::variant::Variant;
use crate::math::{Lanes, vectorised};

/// The kinds of `contraction.twitch`, in the order of the reference.
pub const TWITCHES: &[Variant<Twitch>] = &[
    sine_squared::KIND,
    table::KIND,
    elastance::KIND,
    calcium::KIND,
    voltage::KIND,
    land::KIND,
];

type Kernel = dyn Fn(usize, Lanes, &Signal, Lanes) -> Share + Send + Sync;

/// What a point knows beside the time and its stretch.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Signal {
    /// Its latest activation, from the start of the beat.
    pub activation: Lanes,
    /// In µM.
    pub calcium: Lanes,
}

/// Where a twitch's share comes from.
pub enum Course {
    /// From the time since a point's onset, its signal and its fibre's squared stretch.
    Prescribed(Box<Kernel>),
    Remembered(Box<dyn Memory>),
}

/// A course of contraction, with what the rest of the model needs to know of it.
pub struct Twitch {
    pub course: Course,
    /// The shortest and the longest time for which it changes, unless its level comes from outside.
    pub lengths: Option<[f64; 2]>,
    /// Whether the share depends on the stretch. Only an active stress can follow such a twitch.
    pub feels_stretch: bool,
    /// Whether it stays on, so that a later beat does not start it again.
    pub never_ends: bool,
    /// The table that it follows, of the level or of calcium.
    pub table: Option<Curve>,
    pub reads: Option<CellSignal>,
    /// What its share multiplies, if that is not the contraction's `tension`.
    pub gain: Option<Parameter>,
    /// What reading its files has to tell, beside that of `table`.
    pub warnings: Vec<String>,
}

impl Twitch {
    /// `share` must be `#[inline(always)]`, so that it is compiled for each width of vectors.
    fn new(share: impl Fn(usize, Lanes, &Signal, Lanes) -> Share + Send + Sync + 'static) -> Self {
        Self::of(Course::Prescribed(Box::new(
            move |point, time, signal, i4| {
                vectorised(
                    #[inline(always)]
                    || share(point, time, signal, i4),
                )
            },
        )))
    }

    fn with_memory(memory: impl Memory + 'static) -> Self {
        Self::of(Course::Remembered(Box::new(memory)))
    }

    fn of(course: Course) -> Self {
        Self {
            course,
            lengths: None,
            feels_stretch: false,
            never_ends: false,
            table: None,
            reads: None,
            gain: None,
            warnings: Vec::new(),
        }
    }
}

/// What a twitch needs from the cells of the electrics.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CellSignal {
    Calcium,
    Potential,
}

/// A share of the full level.
#[derive(Debug, Clone, Copy)]
pub struct Share {
    pub value: Lanes,
    /// Its derivative with respect to I₄f.
    pub slope: Lanes,
    /// Its value at a stretch of 1, or another of its size that does not depend on the stretch.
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

/// sin²(π x / 2), which rises smoothly from 0 to 1 as x does, and is flat outside.
#[inline(always)]
fn rise(x: Lanes) -> Lanes {
    let sine = (0.5 * x.at_least(0.0).at_most(1.0)).sin_pi();
    sine * sine
}
