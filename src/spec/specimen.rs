//! `[protocol]` of the kind `specimen`

use super::values::{Course, SPAN, course};
use crate::document::Type::{Choice, Integer, Number, Tuple};
use crate::document::{ANY, Defaulted, Located, Range, kinds, readable, tables};
use crate::protocol::specimen::{AXES, MODES, mode_axes};
use crate::units::{NONE, PRESSURE};

/// Wide for tissue, but narrow enough to catch most percentages.
pub const STRETCHES: Range = Range::closed(0.1, 5.0);
pub const SHEARS: Range = Range::closed(-5.0, 5.0);

/// The index of f, s or n.
pub struct Axis(pub usize);
/// The axes of the face that slides, and of its direction.
pub struct ShearMode(pub [usize; 2]);

readable! { Axis, Choice(AXES), |node| node.index_in(AXES).map(Self) }
readable! { ShearMode, Choice(MODES), |node| node.index_in(MODES).map(mode_axes).map(Self) }

tables! {
    pub struct Specimens {
        /// The tests, each from rest.
        tests as "test": Located<Vec<Located<Test>>>,
        /// The number of equal increments in each curve. The default is 50, or 400 with a twitch.
        steps: Defaulted<usize> = Integer(1, 10_000),
    }

    pub struct Test(kind: TestKind) {
        /// Its name in the results.
        name: Located<String>,
    }
}

kinds! {
    pub enum TestKind {
        /// Simple shear. The third face is unloaded.
        "shear" => Shear {
            /// The face that slides, then its direction: `fs` is F = I + `amount` s⊗f.
            mode: ShearMode,
            /// The amount of shear.
            amount: f64 = Number(NONE, SHEARS),
        },
        /// Stretch in the plane of the sheet.
        "biaxial" => Biaxial {
            /// Along f and s.
            stretch: [f64; 2] = Tuple(&Number(NONE, STRETCHES), 2),
        },
        /// Tension or compression along one axis.
        "uniaxial" => Uniaxial {
            /// The loaded axis.
            direction: Axis,
            /// The length over the length at rest.
            stretch: f64 = Number(NONE, STRETCHES),
        },
        /// Contraction with no load.
        "free" => Free,
        /// One twitch, at a given length or under a given load.
        "twitch" => Twitch {
            /// The time to follow.
            duration: f64 = SPAN,
            /// The fibre's length over that at rest: a number, or a CSV file of time and stretch.
            stretch: Option<Located<Course>> = course!(NONE, STRETCHES),
            /// A constant force along the fibre, per area at rest, in place of a `stretch`.
            load: Option<Located<f64>> = Number(PRESSURE, ANY),
        },
    }
}

impl Test {
    /// That of a twitch.
    pub fn duration(&self) -> Option<f64> {
        match self.kind {
            TestKind::Twitch { duration, .. } => Some(duration),
            _ => None,
        }
    }
}

impl Specimens {
    /// Whether all tests are twitches of one duration, so that the trace runs over their time.
    pub fn share_a_clock(&self) -> bool {
        let first = self.tests.first().and_then(|test| test.duration());
        first.is_some() && self.tests.iter().all(|test| test.duration() == first)
    }
}
