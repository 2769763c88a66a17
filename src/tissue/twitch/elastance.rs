//! Guccione and McCulloch (1993): with the sarcomere length l = l_R λ,
//! T / T_max = Ca₀² / (Ca₀² + E²) (1 − cos ω) / 2 and E = Ca_max / √(exp(B (l − l₀)) − 1).
//! The angle ω runs from 0 to π in the time t₀, and on to 2π in the time t_r = m l + b.

use std::f64::consts::FRAC_PI_2;

use super::{Share, rise};
use crate::math::Lanes;
use crate::tissue::Parameter;

/// The least t_r, in ms. The straight line would be negative in short sarcomeres.
const QUICKEST_RELAXATION: f64 = 1.0;
/// The stretch at which the twitch's end is estimated. Few fibres are longer while they relax.
const LONG_FIBRE: f64 = 1.2;

#[derive(Debug, Clone)]
pub struct Elastance {
    /// l_R
    pub sarcomere_length: Parameter,
    /// l₀
    pub slack_length: Parameter,
    /// B
    pub length_sensitivity: Parameter,
    /// Ca₀ / Ca_max
    pub calcium_ratio: Parameter,
    /// t₀
    pub time_to_peak: Parameter,
    /// m
    pub relaxation_slope: Parameter,
    /// b
    pub relaxation_intercept: Parameter,
}

impl Elastance {
    #[inline(always)]
    pub(super) fn share(&self, point: usize, time: Lanes, i4: Lanes) -> Share {
        let rest = self.sarcomere_length.at(point);
        let stretch = i4.sqrt();
        let (value, by_length) = self.at_length(point, time, rest * stretch);
        Share {
            value,
            slope: by_length * rest / (2.0 * stretch),
            unstretched: self.at_length(point, time, rest).0,
        }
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

    pub(super) fn lengths(&self) -> [f64; 2] {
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
}
