//! The parts of the model that depend on the potential alone.

use super::{GATES, Parameters, RT_F};
use crate::activation::cells::kinetics::{FARADAY, Gate, bernoulli, boltzmann};

// The L-type channel's constant rates. K1 and S1 are multiplied by a function of dyadic calcium,
// and T marks the branch that inactivates without calcium.
pub const R1: f64 = 0.3;
pub const R2: f64 = 3.0;
pub const K1: f64 = 0.024168;
pub const K2: f64 = 1.03615e-4;
pub const S1: f64 = 0.0182688;
pub const K1T: f64 = 0.00413;
pub const K2T: f64 = 0.00224;
pub const S1T: f64 = 0.00195;
// These follow from microscopic reversibility.
pub const S2: f64 = S1 * (R1 / R2) * (K2 / K1);
pub const S2T: f64 = S1T * (R1 / R2) * (K2T / K1T);

pub const CHANNEL_RATES: usize = 8;
pub const FACTORS: usize = 10;

pub fn gates(v: f64) -> [Gate; GATES] {
    let [m, h, j] = fast_sodium(v);
    let [xr, xs1, xs2] = delayed_rectifiers(v);
    let [x_tos, y_tos, x_tof, y_tof] = transient_outward(v);
    [m, h, j, xr, xs1, xs2, x_tos, y_tos, x_tof, y_tof]
}

/// As in Luo and Rudy (1991).
fn fast_sodium(v: f64) -> [Gate; 3] {
    let m = Gate::from_rates(
        3.2 * bernoulli(-0.1 * (v + 47.13)),
        0.08 * (-v / 11.0).exp(),
    );
    let (alpha_h, beta_h, alpha_j, beta_j);
    if v < -40.0 {
        alpha_h = 0.135 * (-(v + 80.0) / 6.8).exp();
        beta_h = 3.56 * (0.079 * v).exp() + 3.1e5 * (0.35 * v).exp();
        alpha_j = (-127140.0 * (0.2444 * v).exp() - 3.474e-5 * (-0.04391 * v).exp())
            * (v + 37.78)
            * boltzmann(0.311 * (v + 79.23));
        beta_j = 0.1212 * (-0.01052 * v).exp() * boltzmann(-0.1378 * (v + 40.14));
    } else {
        (alpha_h, alpha_j) = (0.0, 0.0);
        beta_h = boltzmann(-(v + 10.66) / 11.1) / 0.13;
        beta_j = 0.3 * (-2.535e-7 * v).exp() * boltzmann(-0.1 * (v + 32.0));
    }
    let h = Gate::from_rates(alpha_h, beta_h);
    [m, h, Gate::from_rates(alpha_j, beta_j)]
}

fn delayed_rectifiers(v: f64) -> [Gate; 3] {
    // x / (exp(k x) − 1)
    let rate = |x: f64, k: f64| bernoulli(k * x) / k;
    let xr = Gate {
        steady: boltzmann(-(v + 50.0) / 7.5),
        tau: 1.0 / (0.00138 * rate(-(v + 7.0), 0.123) + 0.00061 * rate(v + 10.0, 0.145)),
    };
    let xs1 = Gate {
        steady: boltzmann(-(v - 1.5) / 16.7),
        tau: 1.0 / (7.19e-5 * rate(-(v + 30.0), 0.148) + 1.31e-4 * rate(v + 30.0, 0.0687)),
    };
    let xs2 = Gate {
        tau: 4.0 * xs1.tau,
        ..xs1
    };
    [xr, xs1, xs2]
}

fn transient_outward(v: f64) -> [Gate; 4] {
    let (active, available) = (boltzmann(-(v + 3.0) / 15.0), to_availability(v));
    [
        (active, 9.0 * boltzmann((v + 3.0) / 15.0) + 0.5),
        (available, 3000.0 * boltzmann((v + 60.0) / 10.0) + 30.0),
        (active, 3.5 * (-(v / 30.0).powi(2)).exp() + 1.5),
        (available, 20.0 * available + 20.0),
    ]
    .map(|(steady, tau)| Gate { steady, tau })
}

fn to_availability(v: f64) -> f64 {
    boltzmann((v + 33.5) / 10.0)
}

/// What the seven-state L-type channel takes from the potential.
pub fn channel_rates(v: f64) -> [f64; CHANNEL_RATES] {
    let alpha = boltzmann(-v / 8.0);
    let k3 = boltzmann((v + 40.0) / 3.0) / 3.0;
    let p_r = boltzmann((v + 40.0) / 4.0);
    let p_s = boltzmann(-(v + 40.0) / 11.32);
    let recovery = p_r * (10.0 + 4954.0 * (v / 15.6).exp());
    let rate_ba = 1.0 / (recovery + 450.0 * (1.0 - p_r));
    // Reversibility sets k₄ = k₃ (α/β) (k₁/k₂) (k₅/k₆), from which calcium cancels.
    let cycle = k3 * (v / 8.0).exp() * (-(v + 40.0) / 11.32).exp();
    let (k4, k4t) = (cycle * K1 / K2, cycle * K1T / K2T);
    [alpha, k3, k4, k4t, p_r, p_s, recovery, rate_ba]
}

/// The factors of the currents. They hold no conductance, so regions can share a table.
pub fn factors(v: f64, p: &Parameters) -> [f64; FACTORS] {
    let u = v / RT_F;

    // Goldman-Hodgkin-Katz: one channel carries `ca_out` c_s − `ca_in`, with c_s in mM.
    let flux = 2.0 * 0.00054 * FARADAY * bernoulli(2.0 * u);
    let (ca_out, ca_in) = (flux * (2.0 * u).exp(), flux * 0.341 * p.ca_o);

    let saturation = 1.0 + 0.2 * (-0.65 * u).exp();
    let naca_out = (0.35 * u).exp() / saturation;
    let naca_in = (-0.65 * u).exp() / saturation;

    let sigma = (p.na_o / 67.3).exp_m1() / 7.0;
    let nak = 1.0 / (1.0 + 0.1245 * (-0.1 * u).exp() + 0.0365 * sigma * (-u).exp());

    let drive = v - RT_F * (p.k_o / p.k_i).ln();
    let alpha = 1.02 * boltzmann(0.2385 * (drive - 59.215));
    let beta = (0.49124 * (0.08032 * (drive + 5.476)).exp() + (0.06175 * (drive - 594.31)).exp())
        * boltzmann(-0.5143 * (drive + 4.753));
    let k1 = alpha / (alpha + beta);

    let kr = boltzmann((v + 33.0) / 22.4);
    let tos = 0.5 * to_availability(v);
    let spark = boltzmann(0.05 * (v + 30.0));
    let dyad = boltzmann(0.3576 * (v + 30.0));
    [
        ca_out, ca_in, naca_out, naca_in, nak, k1, kr, tos, spark, dyad,
    ]
}
