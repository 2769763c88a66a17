//! The parts of the model that depend on the potential alone.

use super::{GATES, Layer, Parameters, RT_F};
use crate::activation::cells::kinetics::{FARADAY, Gate, bernoulli, boltzmann};

pub const FACTORS: usize = 6;

pub fn gates(v: f64, layer: Layer, p: &Parameters) -> [Gate; GATES] {
    let [m, h, j] = fast_sodium(v);
    let [d, f, f2] = l_type_calcium(v, p.tau_f_factor);
    let [r, s] = transient_outward(v, layer);
    let [xr1, xr2, xs] = delayed_rectifiers(v);
    [m, h, j, d, f, f2, r, s, xr1, xr2, xs]
}

fn fast_sodium(v: f64) -> [Gate; 3] {
    let m = Gate {
        steady: boltzmann((-56.86 - v) / 9.03).powi(2),
        tau: boltzmann((-60.0 - v) / 5.0)
            * (0.1 * boltzmann((v + 35.0) / 5.0) + 0.1 * boltzmann((v - 50.0) / 200.0)),
    };
    let (alpha_h, beta_h, alpha_j, beta_j);
    if v < -40.0 {
        alpha_h = 0.057 * (-(v + 80.0) / 6.8).exp();
        beta_h = 2.7 * (0.079 * v).exp() + 3.1e5 * (0.3485 * v).exp();
        alpha_j = (-25428.0 * (0.2444 * v).exp() - 6.948e-6 * (-0.04391 * v).exp())
            * (v + 37.78)
            * boltzmann(0.311 * (v + 79.23));
        beta_j = 0.02424 * (-0.01052 * v).exp() * boltzmann(-0.1378 * (v + 40.14));
    } else {
        (alpha_h, alpha_j) = (0.0, 0.0);
        beta_h = 0.77 / 0.13 * boltzmann(-(v + 10.66) / 11.1);
        beta_j = 0.6 * (0.057 * v).exp() * boltzmann(-0.1 * (v + 32.0));
    }
    let steady = boltzmann((v + 71.55) / 7.43).powi(2);
    let [h, j] = [alpha_h + beta_h, alpha_j + beta_j].map(|rate| Gate {
        steady,
        tau: 1.0 / rate,
    });
    [m, h, j]
}

fn l_type_calcium(v: f64, tau_f_factor: f64) -> [Gate; 3] {
    let d = Gate {
        steady: boltzmann((-8.0 - v) / 7.5),
        tau: (1.4 * boltzmann((-35.0 - v) / 13.0) + 0.25) * 1.4 * boltzmann((v + 5.0) / 5.0)
            + boltzmann((50.0 - v) / 20.0),
    };
    let tau_f = 1102.5 * (-(v + 27.0).powi(2) / 225.0).exp()
        + 200.0 * boltzmann((13.0 - v) / 10.0)
        + 180.0 * boltzmann((v + 30.0) / 10.0)
        + 20.0;
    // The factor steepens restitution by slowing inactivation, and leaves recovery alone.
    let f = Gate {
        steady: boltzmann((v + 20.0) / 7.0),
        tau: if v > 0.0 { tau_f_factor * tau_f } else { tau_f },
    };
    let f2 = Gate {
        steady: 0.67 * boltzmann((v + 35.0) / 7.0) + 0.33,
        tau: 562.0 * (-(v + 27.0).powi(2) / 240.0).exp()
            + 31.0 * boltzmann((25.0 - v) / 10.0)
            + 80.0 * boltzmann((v + 30.0) / 10.0),
    };
    [d, f, f2]
}

fn transient_outward(v: f64, layer: Layer) -> [Gate; 2] {
    let r = Gate {
        steady: boltzmann((20.0 - v) / 6.0),
        tau: 9.5 * (-(v + 40.0).powi(2) / 1800.0).exp() + 0.8,
    };
    let s = match layer {
        Layer::Endo => Gate {
            steady: boltzmann((v + 28.0) / 5.0),
            tau: 1000.0 * (-(v + 67.0).powi(2) / 1000.0).exp() + 8.0,
        },
        Layer::Mid | Layer::Epi => Gate {
            steady: boltzmann((v + 20.0) / 5.0),
            tau: 85.0 * (-(v + 45.0).powi(2) / 320.0).exp()
                + 5.0 * boltzmann((v - 20.0) / 5.0)
                + 3.0,
        },
    };
    [r, s]
}

fn delayed_rectifiers(v: f64) -> [Gate; 3] {
    let xr1 = Gate {
        steady: boltzmann((-26.0 - v) / 7.0),
        tau: 450.0 * boltzmann((-45.0 - v) / 10.0) * 6.0 * boltzmann((v + 30.0) / 11.5),
    };
    let xr2 = Gate {
        steady: boltzmann((v + 88.0) / 24.0),
        tau: 3.0 * boltzmann((-60.0 - v) / 20.0) * 1.12 * boltzmann((v - 60.0) / 20.0),
    };
    let xs = Gate {
        steady: boltzmann((-5.0 - v) / 14.0),
        tau: 1400.0 * boltzmann((5.0 - v) / 6.0).sqrt() * boltzmann((v - 35.0) / 15.0) + 80.0,
    };
    [xr1, xr2, xs]
}

/// The factors of the currents. They hold no parameter, so regions can share a table.
pub fn factors(v: f64) -> [f64; FACTORS] {
    let u = v / RT_F;

    // Goldman-Hodgkin-Katz: the drive on I_CaL is `cal_out` Ca_ss − `cal_in` Ca_o.
    let z = 2.0 * (v - 15.0) / RT_F;
    let cal_in = 2000.0 * FARADAY * bernoulli(z);
    let cal_out = 0.25 * z.exp() * cal_in;

    let (gamma, k_sat, alpha) = (0.35, 0.1, 2.5);
    let saturation = 1.0 + k_sat * ((gamma - 1.0) * u).exp();
    let naca_out = (gamma * u).exp() / saturation;
    let naca_in = alpha * ((gamma - 1.0) * u).exp() / saturation;

    let nak = 1.0 / (1.0 + 0.1245 * (-0.1 * u).exp() + 0.0353 * (-u).exp());
    let plateau = boltzmann((25.0 - v) / 5.98);
    [cal_out, cal_in, naca_out, naca_in, nak, plateau]
}

/// The open fraction of I_K1, at a `drive` of V − E_K.
pub fn inward_rectification(drive: f64) -> f64 {
    let alpha = 0.1 * boltzmann(0.06 * (drive - 200.0));
    let beta = (3.0 * (0.0002 * (drive + 100.0)).exp() + (0.1 * (drive - 10.0)).exp())
        * boltzmann(-0.5 * drive);
    alpha / (alpha + beta)
}
