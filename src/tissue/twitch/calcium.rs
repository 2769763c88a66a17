//! Hunter, McCulloch and ter Keurs (1998), in the steady state:
//! T / T_ref = (1 + β₀ (λ − 1)) Caⁿ / (Caⁿ + C₅₀ⁿ), with n = n_ref (1 + β₁ (λ − 1)),
//! pC₅₀ = pC₅₀,ref (1 + β₂ (λ − 1)) and C₅₀ = 10^(6 − pC₅₀) µM.

use std::f64::consts::LN_10;

use super::{Course, Share, rise};
use crate::math::Lanes;
use crate::tissue::{Parameter, Signal};

#[derive(Debug, Clone)]
pub struct Calcium {
    /// In µM, or nothing for the cell's own.
    pub calcium: Option<Course>,
    /// For a constant calcium, whose tension would otherwise come as a jump.
    pub window: Option<Window>,
    /// n_ref
    pub hill: Parameter,
    /// pC₅₀,ref
    pub pc50: Parameter,
    pub beta: [Parameter; 3],
}

/// A factor that rises from 0 to 1 after the onset, and has fallen again after `duration`.
#[derive(Debug, Clone)]
pub struct Window {
    pub rise_time: Parameter,
    pub duration: Option<Parameter>,
}

impl Calcium {
    #[inline(always)]
    pub(super) fn share(&self, point: usize, time: Lanes, signal: &Signal, i4: Lanes) -> Share {
        let mut open = Lanes::ONE;
        if let Some(Window {
            rise_time,
            duration,
        }) = &self.window
        {
            let rate = 1.0 / rise_time.at(point);
            open = rise(time * rate);
            if let Some(duration) = duration {
                open *= rise((duration.at(point) - time) * rate);
            }
        }
        let calcium = match &self.calcium {
            Some(course) => course.at(point, time),
            None => signal.calcium,
        };
        let log_molar = calcium.at_least(1e-100).ln() - 6.0 * LN_10;
        let stretch = i4.sqrt();
        let (value, by_stretch) = self.at_strain(point, log_molar, stretch - 1.0);
        Share {
            value: open * value,
            slope: open * by_stretch / (2.0 * stretch),
            unstretched: open * self.at_strain(point, log_molar, Lanes::ZERO).0,
        }
    }

    /// The share, and its derivative with respect to `strain`, which is λ − 1.
    #[inline(always)]
    fn at_strain(&self, point: usize, log_molar: Lanes, strain: Lanes) -> (Lanes, Lanes) {
        // The floors keep a very short fibre from pushing, or from pulling without calcium.
        let (peak, peak_slope) = line(Lanes::ONE, self.beta[0].at(point), strain, 0.0);
        let (n, n_slope) = line(self.hill.at(point), self.beta[1].at(point), strain, 1.0);
        let (pc50, pc50_slope) = line(self.pc50.at(point), self.beta[2].at(point), strain, 0.0);
        // ln(Ca / C₅₀)
        let excess = log_molar + LN_10 * pc50;
        let bound = 1.0 / (1.0 + (-n * excess).exp());
        let bound_slope = bound * (1.0 - bound) * (n_slope * excess + LN_10 * n * pc50_slope);
        (peak * bound, peak_slope * bound + peak * bound_slope)
    }

    pub(super) fn lengths(&self) -> Option<[f64; 2]> {
        match &self.window {
            None => self.calcium.as_ref()?.lengths(),
            Some(Window {
                duration: Some(duration),
                ..
            }) => Some(duration.bounds()),
            // A rise is half a twitch.
            Some(Window { rise_time, .. }) => Some(rise_time.bounds().map(|time| 2.0 * time)),
        }
    }
}

/// `reference` (1 + `beta` `strain`), but at least `floor`, with its slope.
#[inline(always)]
fn line(reference: Lanes, beta: Lanes, strain: Lanes, floor: f64) -> (Lanes, Lanes) {
    let slope = reference * beta;
    let value = reference + slope * strain;
    (
        value.at_least(floor),
        (value - floor).if_positive(slope, Lanes::ZERO),
    )
}
