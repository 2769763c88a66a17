//! Eriksson et al. (2013), eqs. 12 and 13: dT/dt = ε(V) (k (V − V_rest) − T), with
//! ε = ε₀ + (ε∞ − ε₀) exp(−exp(−ζ (V − V_s))). T is linear in the gain k, so T / k is integrated.

use crate::math::Lanes;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lag {
    pub rest_rate: f64,
    pub active_rate: f64,
    pub steepness: f64,
    pub threshold: f64,
}

impl Lag {
    /// T / k after a `step` at a constant `potential`. A cell below its `rest` does not push.
    pub fn advance(&self, lagged: Lanes, potential: Lanes, rest: Lanes, step: f64) -> Lanes {
        let switch = (-(-self.steepness * (potential - self.threshold)).exp()).exp();
        let rate = self.rest_rate + (self.active_rate - self.rest_rate) * switch;
        let steady = (potential - rest).at_least(0.0);
        steady + (lagged - steady) * (-step * rate).exp()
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
            lag.advance(
                Lanes::splat(start),
                Lanes::splat(potential),
                Lanes::splat(-85.0),
                10.0,
            )
            .0[0]
        };
        assert!((after(0.0, 15.0) - 100.0 * (1.0 - (-1f64).exp())).abs() < 1e-9);
        assert!((after(100.0, -85.0) - 100.0 * (-10f64).exp()).abs() < 1e-9);
    }
}
