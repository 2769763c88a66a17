//! The currents, the L-type channel and the calcium cycle.

use std::sync::Arc;

use super::rates::{self, CHANNEL_RATES, FACTORS, K1, K1T, K2, K2T, R1, R2, S1, S1T, S2, S2T};
use super::{GATES, Parameters, RT_F, STATES, Stepper};
use crate::activation::cells::kinetics::advance_gates;
use crate::activation::cells::table::{self, Table};
use crate::math::{LANES, Lanes, vectorised};

const COLUMNS: usize = 2 * GATES + CHANNEL_RATES + FACTORS;
/// The current of a monovalent flux of 1 µM/ms.
const CURRENT: f64 = 8.0;
/// The permeability of I_Ks to sodium, relative to potassium.
const P_NAK: f64 = 0.01833;

pub struct Step {
    dt: f64,
    /// With the outside potassium's constant factors taken into the conductances.
    p: Parameters,
    e_k: f64,
    /// The logarithms of the outside concentrations in E_Na and E_Ks.
    ln_outside: [f64; 2],
    table: Arc<Table>,
}

impl Step {
    pub fn new(mut p: Parameters, dt: f64) -> Self {
        p.g_kr *= (p.k_o / 5.4).sqrt();
        p.g_k1 *= (p.k_o / 5.4).sqrt();
        p.g_nak *= p.k_o / (p.k_o + 1.5);
        let table = Table::new(COLUMNS, |row, columns| {
            let v = table::potential(row);
            let (gates, rest) = columns.split_at_mut(2 * GATES);
            gates.copy_from_slice(rates::gates(v).map(|gate| gate.step(dt)).as_flattened());
            rest[..CHANNEL_RATES].copy_from_slice(&rates::channel_rates(v));
            rest[CHANNEL_RATES..].copy_from_slice(&rates::factors(v, &p));
        });
        Self {
            dt,
            p,
            e_k: RT_F * (p.k_o / p.k_i).ln(),
            ln_outside: [p.na_o, p.k_o + P_NAK * p.na_o].map(f64::ln),
            table,
        }
    }

    #[inline(always)]
    fn advance(
        &self,
        potential: &mut Lanes,
        y: &mut [Lanes; STATES.len()],
        stimulus: Lanes,
        columns: &[Lanes],
    ) {
        let (p, dt, v) = (&self.p, self.dt, *potential);
        advance_gates(&mut y[..GATES], columns);
        let [
            ca_out,
            ca_in,
            naca_out,
            naca_in,
            nak,
            k1,
            kr,
            tos,
            spark,
            dyad,
        ] = part(columns, 2 * GATES + CHANNEL_RATES);
        let [m, h, j, xr, xs1, xs2, x_tos, y_tos, x_tof, y_tof, ..] = *y;
        let [.., c_p, c_s, c_i, c_j, c_jp, j_rel, trop_i, trop_s, na_i] = *y;

        let (channel, open) = self.l_type_channel(part(y, GATES), part(columns, 2 * GATES), c_p);
        y[GATES..][..channel.len()].copy_from_slice(&channel);
        let unitary = ca_out * c_s * 1e-3 - ca_in;
        let j_ca = p.g_cal * open * unitary;
        let j_naca = self.exchanger(naca_out, naca_in, c_s, na_i);

        let drive_na = v - RT_F * (self.ln_outside[0] - na_i.checked_ln());
        let drive_ks = v - RT_F * (self.ln_outside[1] - (p.k_i + P_NAK * na_i).ln());
        let drive_k = v - self.e_k;
        // The bound acts only if a long step meets an upstroke, which then cannot pass E_Na.
        let i_na = (p.g_na * m.cubed() * h * j).at_most(1.0 / dt) * drive_na;
        let i_to = (p.g_tof * x_tof * y_tof + p.g_tos * x_tos * (y_tos + tos)) * drive_k;
        let i_kr = p.g_kr * xr * kr * drive_k;
        let i_ks = p.g_ks * (1.0 + 0.8 * hill(c_i.cubed(), 0.125)) * xs1 * xs2 * drive_ks;
        let i_k1 = p.g_k1 * k1 * drive_k;
        let i_nak = p.g_nak * nak * hill(na_i, 12.0);
        let i_naca = CURRENT * j_naca;
        let i_ca = 2.0 * CURRENT * j_ca;

        // Release grows with the junctional load, and `release_slope` times faster above 90 µM.
        let steep = (c_jp - 90.0).at_least(0.0) * (p.release_slope - 1.0);
        let load = ((c_jp - 50.0).at_least(0.0) + steep) * c_j * (1.0 / 90.0);
        let trigger = open * unitary.magnitude();
        let j_up = p.v_up * hill(c_i.squared(), p.c_up * p.c_up);
        let j_leak = p.g_leak * hill(c_j.squared(), 50.0 * 50.0) * (16.667 * c_j - c_i);
        let j_d = (c_s - c_i) * (1.0 / p.tau_d);
        let (binding_i, binding_s) = (troponin(c_i, trop_i), troponin(c_s, trop_s));

        let into_sr = j_up - j_rel - j_leak;
        let into_dyad = trigger * (9000.0 + 26841.8 * load * dyad);
        let into_submembrane = 50.0 * (j_rel - j_d - j_ca + j_naca) - binding_s;
        let into_cytosol = j_d - j_up + j_leak - binding_i;
        let sparks = p.g_ryr * trigger * spark * load;
        let rates = [
            into_dyad - (c_p - c_s) * (1.0 / 0.5),
            into_submembrane * free_share(c_s),
            into_cytosol * free_share(c_i),
            into_sr,
            (c_j - c_jp) * (1.0 / 100.0),
            sparks - j_rel * (1.0 / 30.0 - into_sr / c_j),
            binding_i,
            binding_s,
            (i_na + 3.0 * (i_nak + i_naca)) * (-1e-3 / CURRENT),
        ];
        for k in 0..rates.len() {
            y[STATES.len() - rates.len() + k] += dt * rates[k];
        }
        *potential += dt * (stimulus - (i_na + i_to + i_kr + i_ks + i_k1 + i_nak + i_naca + i_ca));
    }

    /// The next closed and inactivated states, and the open probability, which is their
    /// complement. Each flux leaves one state and enters another, so none leaks into it.
    #[inline(always)]
    fn l_type_channel(
        &self,
        [c1, c2, i1_ca, i1_ba, i2_ca, i2_ba]: [Lanes; 6],
        [alpha, k3, k4, k4t, p_r, p_s, recovery, rate_ba]: [Lanes; CHANNEL_RATES],
        c_p: Lanes,
    ) -> ([Lanes; 6], Lanes) {
        let dt = self.dt;
        let open = 1.0 - (c1 + c2 + i1_ca + i1_ba + i2_ca + i2_ba);
        let f_ca = hill(c_p.cubed(), 27.0);
        let tau_ca = 78.0329 / (1.0 + (c_p * (1.0 / 6.09365)).squared().squared()) + 0.1;
        // A step longer than this time constant would overshoot the equilibrium.
        let rate_ca = 1.0 / (recovery + tau_ca * (1.0 - p_r)).at_least(dt);

        let c2_c1 = alpha * c2 - (1.0 - alpha) * c1;
        let c1_open = R1 * c1 - R2 * open;
        let c1_i1ca = K1 * f_ca * c1 - K2 * i1_ca;
        let c1_i1ba = K1T * c1 - K2T * i1_ba;
        let open_i1ca = S1 * f_ca * open - S2 * i1_ca;
        let open_i1ba = S1T * open - S2T * i1_ba;
        let i1ca_i2ca = k3 * i1_ca - k4 * i2_ca;
        let i1ba_i2ba = k3 * i1_ba - k4t * i2_ba;
        let c2_i2ca = rate_ca * (f_ca * p_s * c2 - (1.0 - p_s) * i2_ca);
        let c2_i2ba = rate_ba * (p_s * c2 - (1.0 - p_s) * i2_ba);
        let next = [
            c1 + dt * (c2_c1 - c1_open - c1_i1ca - c1_i1ba),
            c2 - dt * (c2_c1 + c2_i2ca + c2_i2ba),
            i1_ca + dt * (c1_i1ca + open_i1ca - i1ca_i2ca),
            i1_ba + dt * (c1_i1ba + open_i1ba - i1ba_i2ba),
            i2_ca + dt * (i1ca_i2ca + c2_i2ca),
            i2_ba + dt * (i1ba_i2ba + c2_i2ba),
        ];
        (next, open)
    }

    /// The calcium flux through the sodium-calcium exchanger.
    #[inline(always)]
    fn exchanger(&self, outward: Lanes, inward: Lanes, c_s: Lanes, na_i: Lanes) -> Lanes {
        let p = &self.p;
        let cube = |x: f64| x * x * x;
        let (km_cai, km_cao, km_nai, km_nao) = (0.0036, 1.3, 12.3, 87.5);
        let (ca, na_i3, na_o3) = (c_s * 1e-3, na_i.cubed(), cube(p.na_o));
        let saturation = km_cao * na_i3
            + cube(km_nao) * ca
            + cube(km_nai) * p.ca_o * (1.0 + ca * (1.0 / km_cai))
            + km_cai * na_o3 * (1.0 + na_i3 * (1.0 / cube(km_nai)))
            + na_i3 * p.ca_o
            + na_o3 * ca;
        let turnover = outward * na_i3 * p.ca_o - inward * na_o3 * ca;
        p.g_naca * hill(c_s.cubed(), cube(0.3)) * turnover / saturation
    }
}

impl Stepper for Step {
    fn step(&self, potential: &mut [Lanes], states: &mut [Lanes], stimulus: Option<&[Lanes]>) {
        assert_eq!(states.len(), potential.len() * STATES.len());
        vectorised(
            #[inline(always)]
            || {
                let mut columns = [Lanes::ZERO; COLUMNS.next_multiple_of(LANES)];
                let batches = potential.iter_mut().zip(states.as_chunks_mut().0);
                for (batch, (v, y)) in batches.enumerate() {
                    self.table.read(*v, &mut columns);
                    let stimulus = stimulus.map_or(Lanes::ZERO, |all| all[batch]);
                    self.advance(v, y, stimulus, &columns);
                }
            },
        );
    }
}

#[inline(always)]
fn part<const N: usize>(all: &[Lanes], start: usize) -> [Lanes; N] {
    all[start..].as_chunks().0[0]
}

#[inline(always)]
fn hill(x: Lanes, half: f64) -> Lanes {
    x / (x + half)
}

/// The rate at which troponin binds calcium.
#[inline(always)]
fn troponin(free: Lanes, bound: Lanes) -> Lanes {
    0.0327 * free * (70.0 - bound) - 0.0196 * bound
}

/// The share of a little added calcium that the fast buffers leave free.
#[inline(always)]
fn free_share(free: Lanes) -> Lanes {
    // The total and the dissociation constant of calmodulin, the SR, membrane and sarcolemma.
    const BUFFERS: [(f64, f64); 4] = [(24.0, 7.0), (47.0, 0.6), (15.0, 0.3), (42.0, 13.0)];
    // 1 + Σ B K / (c + K)², kept as a fraction to divide only once.
    let (mut above, mut below) = (Lanes::ONE, Lanes::ONE);
    for (total, k) in BUFFERS {
        let square = (free + k).squared();
        (above, below) = (above * square + total * k * below, below * square);
    }
    below / above
}
