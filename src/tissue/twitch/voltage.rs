//! Eriksson et al. (2013), eqs. 12 and 13: dT/dt = ε(V) (k (V − V_rest) − T), with
//! ε = ε₀ + (ε∞ − ε₀) exp(−exp(−ζ (V − V_s))). T is linear in the gain k, so T / k is integrated.

use serde::{Deserialize, Serialize};

use super::{CellSignal, Share, Twitch};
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
        reads: Some(CellSignal::Potential(lag)),
        gain: Some(values.of(&node["gain"])),
        trial: Some(Box::new(|_, signal, _| {
            [signal.relaxation.of(signal.past[0])]
        })),
        ..Twitch::new(
            #[inline(always)]
            |_, _, signal, _| Share::fixed(signal.relaxation.of(signal.past[0])),
        )
    })
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lag {
    pub rest_rate: f64,
    pub active_rate: f64,
    pub steepness: f64,
    pub threshold: f64,
}

/// The equation is linear, so over any time it takes T / k to `kept` T / k + `gained`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Relaxation {
    kept: Lanes,
    gained: Lanes,
}

/// That over no time.
impl Default for Relaxation {
    fn default() -> Self {
        Self {
            kept: Lanes::ONE,
            gained: Lanes::ZERO,
        }
    }
}

impl Relaxation {
    #[inline(always)]
    fn of(self, past: Lanes) -> Lanes {
        self.kept * past + self.gained
    }
}

impl Lag {
    /// Goes on for a `step` at a constant `potential`. A cell below its `rest` does not push.
    pub fn advance(
        &self,
        so_far: Relaxation,
        potential: Lanes,
        rest: Lanes,
        step: f64,
    ) -> Relaxation {
        let switch = (-(-self.steepness * (potential - self.threshold)).exp()).exp();
        let rate = self.rest_rate + (self.active_rate - self.rest_rate) * switch;
        let (steady, decay) = ((potential - rest).at_least(0.0), (-step * rate).exp());
        Relaxation {
            kept: so_far.kept * decay,
            gained: steady + (so_far.gained - steady) * decay,
        }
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
            [4.0, 6.0]
                .into_iter()
                .fold(Relaxation::default(), advance)
                .of(start)
                .0[0]
        };
        assert!((after(0.0, 15.0) - 100.0 * (1.0 - (-1f64).exp())).abs() < 1e-9);
        assert!((after(100.0, -85.0) - 100.0 * (-10f64).exp()).abs() < 1e-9);
    }
}
