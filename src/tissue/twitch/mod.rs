//! How contraction rises and falls after a point is activated. Each kind has one file, with its keys.

mod calcium;
mod curve;
mod elastance;
mod sine_squared;
mod table;
mod voltage;

pub use curve::Curve;
pub use voltage::{Lag, Relaxation};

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
];

type Kernel = dyn Fn(usize, Lanes, &Signal, Lanes) -> Share + Send + Sync;
type Trial = dyn Fn(usize, &Signal, Lanes) -> History + Send + Sync;

/// The internal variables of a point. There are as many as the twitch with the most needs.
pub type History = [Lanes; 1];

/// What a point knows beside the time and its stretch.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Signal {
    /// Its latest activation, from the start of the beat.
    pub activation: Lanes,
    /// In µM.
    pub calcium: Lanes,
    /// What the potential has done to the `voltage` tension during the step.
    pub relaxation: Relaxation,
    /// As the last accepted step has committed it.
    pub past: History,
}

/// A course of contraction, with what the rest of the model needs to know of it.
pub struct Twitch {
    /// The share at a point, from the time since its onset, its signal and its fibre's squared stretch.
    pub share: Box<Kernel>,
    /// For a twitch with memory: the history at the end of a step, from the same signal and stretch.
    /// It changes nothing, since the step may be tried many times before one is committed.
    pub trial: Option<Box<Trial>>,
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
}

impl Twitch {
    /// `share` must be `#[inline(always)]`, so that it is compiled for each width of vectors.
    fn new(share: impl Fn(usize, Lanes, &Signal, Lanes) -> Share + Send + Sync + 'static) -> Self {
        Self {
            share: Box::new(move |point, time, signal, i4| {
                vectorised(
                    #[inline(always)]
                    || share(point, time, signal, i4),
                )
            }),
            trial: None,
            lengths: None,
            feels_stretch: false,
            never_ends: false,
            table: None,
            reads: None,
            gain: None,
        }
    }
}

/// What a twitch needs from the cells of the electrics.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CellSignal {
    Calcium,
    Potential(Lag),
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

/// sin²(π x / 2), which rises smoothly from 0 to 1 as x does, and is flat outside.
#[inline(always)]
fn rise(x: Lanes) -> Lanes {
    let sine = (0.5 * x.at_least(0.0).at_most(1.0)).sin_pi();
    sine * sine
}
