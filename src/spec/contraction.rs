//! `[contraction]`

use crate::document::{
    FRACTION, Kinds, Located, Location, NON_NEGATIVE, Node, Preset, Range, Type, choice, kinds,
    tables,
};
use crate::tissue::Measure;
use crate::tissue::twitch::TWITCHES;
use crate::tissue::variant::{self, varying};
use crate::units::{NONE, PRESSURE, TIME};

/// The keys that only a protocol with a clock reads.
pub const TIMING: &[&str] = &["twitch", "delay"];
pub const CONTRACTION: Type =
    Type::Kinds((ContractionKind::KINDS.common(Contraction::KEYS)).kept_under_preset(TIMING));
const TWITCH: Kinds = Kinds::new(&variant::kinds::<_, { TWITCHES.len() }>(TWITCHES));
const LAG: Type = varying!(TIME, NON_NEGATIVE);

kinds! {
    pub enum ContractionKind {
        /// The fibres' rest length shortens, at constant volume.
        "active-strain" => ActiveStrain {
            /// The full shortening, as a fraction.
            shortening: Node = varying!(NONE, Range::at_least(0.0).below(1.0)),
        } with ACTIVE_STRAIN,
        /// A tension along the fibres adds to the passive stress. The material's `dispersion`
        /// spreads it.
        "active-stress" => ActiveStress {
            /// The full tension: T_max for the `elastance` twitch, and T_ref for `calcium` and `land`. Only the
            /// `voltage` twitch does without it.
            tension: Option<Located<Node>> = varying!(PRESSURE, NON_NEGATIVE),
            /// The stress in which the tension is measured.
            measure: Measure => "\"cauchy\"",
            /// The tension along f, s and n, as shares of T. The default is [1, 0, 0].
            shares: Option<Located<[Node; 3]>> = Type::Tuple(&varying!(NONE, FRACTION), 3),
        } with ACTIVE_STRESS,
    }
}

choice! {
    impl Measure { "cauchy" => Cauchy, "first-piola" => FirstPiola, "second-piola" => SecondPiola }
}

tables! {
    /// A twitch reads its own keys. Any other `Node` is a number or an array, for `Values`.
    pub struct Contraction(kind: ContractionKind) {
        /// The level over time, which a protocol with a clock needs.
        twitch: Option<Location> = Type::Kinds(TWITCH),
        /// The time from activation to the start of the twitch, interpolated linearly in depth.
        delay: Option<Located<Delay>>,
    }

    pub struct Delay {
        /// At the endocardium.
        endo: Node = LAG,
        /// At midwall. The default is the mean of the other two.
        mid: Option<Node> = LAG,
        /// At the epicardium.
        epi: Node = LAG,
    }
}

impl Contraction {
    pub fn is_stress(&self) -> bool {
        matches!(self.kind, ContractionKind::ActiveStress { .. })
    }
}

const ACTIVE_STRAIN: &[Preset] = &[
    Preset::new(
        "colombo-2014",
        "Colombo (2014), table 2.2",
        "shortening = 0.2",
    ),
    Preset::new(
        "vaverka-2022",
        "Vaverka (2022): the least stretch of 0.74 in his beats",
        "shortening = 0.26",
    ),
];

const ACTIVE_STRESS: &[Preset] = &[
    Preset::new(
        "eriksson-2013",
        "Eriksson et al. (2013), table I and section 3.1: the steady tension at +50 mV",
        "tension = 68.398",
    ),
    Preset::new(
        "guan-2021-rabbit",
        "Guan et al. (2021), table 1. The paper gives no values for its twitch, so they are the defaults",
        "tension = 80\ntwitch = 'elastance'",
    ),
    Preset::new(
        "guan-2021-human",
        "Guan et al. (2021), table 1. The paper gives no values for its twitch, so they are the defaults",
        "tension = 145\ntwitch = 'elastance'",
    ),
    Preset::new(
        "land-2015",
        "Land et al. (2015), problem 3",
        "tension = 60\nmeasure = 'second-piola'",
    ),
    Preset::new(
        "human-heart",
        "Land's (2017) model, calibrated to the beat of a resting adult; see [healthy-heart.md](healthy-heart.md)",
        "tension = 102\nshares = [1, 0, 0.22]\ntwitch = { kind = 'land', preset = 'human-heart' }",
    ),
    Preset::new(
        "land-2017-intact",
        "Land et al. (2017): intact human muscle",
        "tension = 120\nmeasure = 'first-piola'\ntwitch = { kind = 'land', preset = 'land-2017-intact' }",
    ),
    Preset::new(
        "land-2017-skinned",
        "Land et al. (2017): isolated, skinned human cells",
        "tension = 40.5\nmeasure = 'first-piola'\ntwitch = { kind = 'land', preset = 'land-2017-skinned' }",
    ),
];
