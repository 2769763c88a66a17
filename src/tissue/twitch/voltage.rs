//! Eriksson et al. (2013), eqs. 12 and 13: dT/dt = ε(V) (k (V − V_rest) − T), with
//! ε = ε₀ + (ε∞ − ε₀) exp(−exp(−ζ (V − V_s))). T is linear in the gain k, so T / k is integrated.

use super::{CellSignal, History, Memory, PointStep, Share, Trial, Twitch};
use crate::document::Type::Number;
use crate::tissue::prelude::*;
use crate::units::{Dimension, RATE, VOLTAGE};

const GAIN: Dimension = Dimension::new("a pressure per voltage", "kPa/mV", "500 Pa/mV");
const PER_VOLTAGE: Dimension = Dimension::new("an inverse voltage", "1/mV", "100 /V");

pub const KIND: Variant<Twitch> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "voltage",
    "Eriksson et al. (2013), eqs. 12 and 13: a tension that follows the potential of a cell that repolarises. For `active-stress`, with no `tension`.",
    &[
        Key::default(
            "gain",
            varying!(GAIN, NON_NEGATIVE),
            "0.5",
            "k, the steady tension for each mV above rest.",
        ),
        Key::default(
            "rest_rate",
            Number(RATE, POSITIVE),
            "1",
            "ε₀, the rate at which the tension follows far below `threshold`.",
        ),
        Key::default(
            "active_rate",
            Number(RATE, POSITIVE),
            "0.1",
            "ε∞, the rate far above it.",
        ),
        Key::default(
            "steepness",
            Number(PER_VOLTAGE, POSITIVE),
            "0.1",
            "ζ, how sharply the rate changes.",
        ),
        Key::default(
            "threshold",
            Number(VOLTAGE, ANY),
            "-80",
            "V_s, the potential around which it changes.",
        ),
    ],
);

/// Its share and its history are both T / k, the lagged potential in mV.
fn build(node: &Node, values: &Values) -> Result<Twitch> {
    let lag = Lag {
        rest_rate: node["rest_rate"].number(),
        active_rate: node["active_rate"].number(),
        steepness: node["steepness"].number(),
        threshold: node["threshold"].number(),
    };
    Ok(Twitch {
        reads: Some(CellSignal::Potential),
        gain: Some(values.of(&node["gain"])),
        ..Twitch::with_memory(lag)
    })
}

struct Lag {
    rest_rate: f64,
    active_rate: f64,
    steepness: f64,
    threshold: f64,
}

impl Lag {
    /// T / k after a `time` at a constant `potential`. A cell below its `rest` does not push.
    #[inline(always)]
    fn advance(&self, lagged: Lanes, potential: Lanes, rest: Lanes, time: f64) -> Lanes {
        let switch = (-(-self.steepness * (potential - self.threshold)).exp()).exp();
        let rate = self.rest_rate + (self.active_rate - self.rest_rate) * switch;
        let steady = (potential - rest).at_least(0.0);
        steady + (lagged - steady) * (-time * rate).exp()
    }

    fn follow(&self, step: &PointStep) -> Lanes {
        let (mut lagged, point) = (step.past[0], step.point);
        let Some(cells) = step.interval.cells else {
            return lagged;
        };
        for (time, potential) in cells.potentials(point, step.interval.times) {
            lagged = crate::math::vectorised(
                #[inline(always)]
                || self.advance(lagged, potential, cells.rests[point], time),
            );
        }
        lagged
    }
}

impl Memory for Lag {
    fn trial(&self, step: &PointStep) -> Trial {
        [self.follow(step); _]
    }

    fn share(&self, _: usize, trial: &Trial, _: Lanes) -> Share {
        Share::fixed(trial[0])
    }

    fn commit(&self, step: &PointStep, _: Lanes) -> History {
        [self.follow(step); _]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tension_rises_at_the_active_rate_and_falls_at_the_resting_one() {
        let lag = Lag {
            rest_rate: 1.0,
            active_rate: 0.1,
            steepness: 5.0,
            threshold: -60.0,
        };
        let after = |start: f64, potential: f64| {
            let [start, potential, rest] = [start, potential, -85.0].map(Lanes::splat);
            let advance = |so_far, step| lag.advance(so_far, potential, rest, step);
            [4.0, 6.0].into_iter().fold(start, advance).0[0]
        };
        assert!((after(0.0, 15.0) - 100.0 * (1.0 - (-1f64).exp())).abs() < 1e-9);
        assert!((after(100.0, -85.0) - 100.0 * (-10f64).exp()).abs() < 1e-9);
    }
}
