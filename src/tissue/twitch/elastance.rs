//! Guccione and McCulloch (1993): with the sarcomere length l = l_R λ,
//! T / T_max = Ca₀² / (Ca₀² + E²) (1 − cos ω) / 2 and E = Ca_max / √(exp(B (l − l₀)) − 1).
//! The angle ω runs from 0 to π in the time t₀, and on to 2π in the time t_r = m l + b.

use std::f64::consts::FRAC_PI_2;

use super::{Share, Twitch, rise};
use crate::tissue::prelude::*;
use crate::units::{Dimension, LENGTH, PER_LENGTH, TIME};

/// The bound catches micrometres typed as a bare number, which is in mm.
const SARCOMERE: Type = varying!(LENGTH, Range::above(0.0).at_most(0.01));
const TIME_PER_LENGTH: Dimension =
    Dimension::new("a time per length", "ms/mm", "1048.9 ms/um").needing_unit();

pub const KIND: Variant<Twitch> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "elastance",
    "Guccione and McCulloch (1993): a tension that is higher, and lasts longer, in longer sarcomeres. For `active-stress`.",
    &[
        Key::default(
            "sarcomere_length",
            SARCOMERE,
            "\"1.85 um\"",
            "The length l_R of an unstretched sarcomere.",
        ),
        Key::default(
            "slack_length",
            SARCOMERE,
            "\"1.58 um\"",
            "The length l₀ below which there is no tension.",
        ),
        Key::default(
            "length_sensitivity",
            varying!(PER_LENGTH.needing_unit(), POSITIVE),
            "\"4.75 /um\"",
            "B, by which the sensitivity to calcium grows with length.",
        ),
        Key::default(
            "calcium_ratio",
            varying!(NONE, Range::closed(0.0, 100.0)),
            "1",
            "The peak calcium as a share of its maximum, Ca₀ / Ca_max.",
        ),
        Key::default(
            "time_to_peak",
            DURATION,
            "150",
            "The time t₀ from the onset to the peak.",
        ),
        Key::default(
            "relaxation_slope",
            varying!(TIME_PER_LENGTH, NON_NEGATIVE),
            "\"1048.9 ms/um\"",
            "m in the time m l + b from the peak to the end, at the sarcomere length l.",
        ),
        Key::default(
            "relaxation_intercept",
            varying!(TIME, ANY),
            "-1700",
            "b in that time.",
        ),
    ],
);

/// The least t_r, in ms. The straight line would be negative in short sarcomeres.
const QUICKEST_RELAXATION: f64 = 1.0;
/// The stretch at which the twitch's end is estimated. Few fibres are longer while they relax.
const LONG_FIBRE: f64 = 1.2;

struct Elastance {
    /// l_R
    sarcomere_length: Parameter,
    /// l₀
    slack_length: Parameter,
    /// B
    length_sensitivity: Parameter,
    /// Ca₀ / Ca_max
    calcium_ratio: Parameter,
    /// t₀
    time_to_peak: Parameter,
    /// m
    relaxation_slope: Parameter,
    /// b
    relaxation_intercept: Parameter,
}

fn build(node: &Node, values: &Values) -> Result<Twitch> {
    let value = |key: &str| values.of(&node[key]);
    let model = Elastance {
        sarcomere_length: value("sarcomere_length"),
        slack_length: value("slack_length"),
        length_sensitivity: value("length_sensitivity"),
        calcium_ratio: value("calcium_ratio"),
        time_to_peak: value("time_to_peak"),
        relaxation_slope: value("relaxation_slope"),
        relaxation_intercept: value("relaxation_intercept"),
    };
    let lengths = Some(model.lengths());
    let twitch = Twitch::new(
        #[inline(always)]
        move |point, time, _, i4| {
            let rest = model.sarcomere_length.at(point);
            let stretch = i4.sqrt();
            let (value, by_length) = model.at_length(point, time, rest * stretch);
            Share {
                value,
                slope: by_length * rest / (2.0 * stretch),
                unstretched: model.at_length(point, time, rest).0,
            }
        },
    );
    Ok(Twitch {
        lengths,
        feels_stretch: true,
        ..twitch
    })
}

impl Elastance {
    fn lengths(&self) -> [f64; 2] {
        let values = [
            &self.time_to_peak,
            &self.relaxation_slope,
            &self.sarcomere_length,
            &self.relaxation_intercept,
        ];
        let bounds = |stretch: f64| {
            let length =
                |[t0, m, rest, b]: [f64; 4]| t0 + (m * rest * stretch + b).max(QUICKEST_RELAXATION);
            Parameter::derived(values, length).bounds()
        };
        [bounds(1.0)[0], bounds(LONG_FIBRE)[1]]
    }

    /// The share, and its derivative with respect to the sarcomere's length.
    #[inline(always)]
    fn at_length(&self, point: usize, time: Lanes, length: Lanes) -> (Lanes, Lanes) {
        let (b, ratio) = (
            self.length_sensitivity.at(point),
            self.calcium_ratio.at(point),
        );
        let overlap = length - self.slack_length.at(point);
        let growth = (b * overlap.at_least(0.0)).exp();
        let missing = 1.0 / (1.0 + ratio * ratio * (growth - 1.0));
        let peak = 1.0 - missing;
        let peak_slope =
            overlap.if_positive(ratio * ratio * b * growth * missing * missing, Lanes::ZERO);

        let (t0, m) = (self.time_to_peak.at(point), self.relaxation_slope.at(point));
        let line = m * length + self.relaxation_intercept.at(point);
        let rate = 1.0 / line.at_least(QUICKEST_RELAXATION);
        let relaxed = ((time - t0) * rate).at_least(0.0).at_most(1.0);
        let course = rise(relaxed.if_positive(1.0 - relaxed, time / t0));
        let sine = (relaxed - 0.5).if_positive(1.0 - relaxed, relaxed).sin_pi();
        let course_slope = (line - QUICKEST_RELAXATION)
            .if_positive(FRAC_PI_2 * sine * relaxed * rate * m, Lanes::ZERO);
        (peak * course, peak_slope * course + peak * course_slope)
    }
}
