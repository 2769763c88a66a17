//! Forms that recur in ionic models.

use crate::math::Lanes;

/// In C/mmol, so that RT/F is in mV.
pub const FARADAY: f64 = 96.485_341_5;
/// In J/(mol K).
pub const GAS_CONSTANT: f64 = 8.314_472;

/// A Hodgkin-Huxley gate at one potential.
#[derive(Clone, Copy)]
pub struct Gate {
    pub steady: f64,
    pub tau: f64,
}

impl Gate {
    pub fn from_rates(alpha: f64, beta: f64) -> Self {
        let tau = 1.0 / (alpha + beta);
        let steady = alpha * tau;
        Self { steady, tau }
    }

    /// The factor and the addend of the step of Rush and Larsen (1978), which is exact while the
    /// potential stays fixed.
    pub fn step(self, dt: f64) -> [f64; 2] {
        let change = (-dt / self.tau).exp_m1();
        [1.0 + change, -change * self.steady]
    }
}

/// Steps each gate by its pair of `columns`, from [`Gate::step`].
///
/// Gates move before the currents are evaluated. That puts them half a step ahead of the
/// potential, as in a leapfrog, and removes the lag that would slow the upstroke.
#[inline(always)]
pub fn advance_gates(gates: &mut [Lanes], columns: &[Lanes]) {
    for (gate, [factor, addend]) in gates.iter_mut().zip(columns.as_chunks().0) {
        *gate = *gate * *factor + *addend;
    }
}

/// 1 / (1 + eˣ)
pub fn boltzmann(x: f64) -> f64 {
    1.0 / (1.0 + x.exp())
}

/// x / (eˣ − 1), with its limit at 0.
pub fn bernoulli(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x / x.exp_m1() }
}

impl Lanes {
    #[inline(always)]
    pub(super) fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub(super) fn cubed(self) -> Self {
        self * self * self
    }

    /// The logarithm, or NaN for a lane that is not positive, so that a spent ion is noticed.
    #[inline(always)]
    pub(super) fn checked_ln(self) -> Self {
        self.ln() + self.if_positive(Self::ZERO, Self::splat(f64::NAN))
    }
}
