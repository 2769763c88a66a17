//! The currents and the ion balances.

use std::sync::Arc;

use super::rates::{self, FACTORS};
use super::{GATES, Layer, Parameters, RT_F, STATES, Stepper};
use crate::activation::cells::kinetics::{FARADAY, advance_gates};
use crate::activation::cells::table::{self, Curve, Table};
use crate::math::{LANES, Lanes, vectorised};

const COLUMNS: usize = 2 * GATES + FACTORS;

type Columns = [Lanes; COLUMNS.next_multiple_of(LANES)];
type States = [Lanes; STATES.len()];

// The volumes of the cytosol, the sarcoplasmic reticulum and the subspace.
const V_C: f64 = 0.016404;
const V_SR: f64 = 0.001094;
const V_SS: f64 = 5.468e-5;
/// The flux into the cytosol, in mM/ms, of a monovalent ion that carries 1 pA/pF.
const FLUX: f64 = 0.185 / (V_C * 1000.0 * FARADAY);
/// The permeability of I_Ks to sodium, relative to potassium.
const P_KNA: f64 = 0.03;

const CYTOSOL: Buffer = Buffer::new(0.2, 0.001);
const RETICULUM: Buffer = Buffer::new(10.0, 0.3);
const SUBSPACE: Buffer = Buffer::new(0.4, 0.00025);

pub struct Step {
    dt: f64,
    /// With the outside concentrations' constant factors taken into the conductances.
    p: Parameters,
    /// The logarithms of the outside concentrations in E_Na, E_K, E_Ks and E_Ca.
    ln_outside: [f64; 4],
    table: Arc<Table>,
    rectification: Curve,
}

impl Step {
    pub fn new(layer: Layer, mut p: Parameters, dt: f64) -> Self {
        let (km_nai, km_ca, km_k) = (87.5_f64, 1.38, 1.0);
        p.g_kr *= (p.k_o / 5.4).sqrt();
        p.g_k1 *= (p.k_o / 5.4).sqrt();
        p.k_naca /= (km_nai.powi(3) + p.na_o.powi(3)) * (km_ca + p.ca_o);
        p.p_nak *= p.k_o / (p.k_o + km_k);
        let table = Table::new(COLUMNS, |row, columns| {
            let v = table::potential(row);
            let gates = rates::gates(v, layer, &p).map(|gate| gate.step(dt));
            columns[..2 * GATES].copy_from_slice(gates.as_flattened());
            columns[2 * GATES..].copy_from_slice(&rates::factors(v));
        });
        Self {
            dt,
            p,
            ln_outside: [p.na_o, p.k_o, p.k_o + P_KNA * p.na_o, p.ca_o].map(f64::ln),
            table,
            rectification: Curve::new(rates::inward_rectification),
        }
    }

    /// Moves the gates, and gives the potential's factors in the currents.
    #[inline(always)]
    fn open_gates(&self, v: Lanes, y: &mut States, columns: &mut Columns) -> [Lanes; FACTORS] {
        self.table.read(v, columns);
        advance_gates(&mut y[..GATES], columns);
        columns[2 * GATES..].as_chunks().0[0]
    }

    /// The potential less E_Na, E_K, E_Ks and E_Ca.
    #[inline(always)]
    fn drives(&self, v: Lanes, y: &States) -> [Lanes; 4] {
        let [.., ca_i, _, _, na_i, k_i] = *y;
        let [ln_na, ln_k, ln_ks, ln_ca] = self.ln_outside;
        // Sodium adds only some 0.2 % to the potassium in E_Ks, so its share needs no logarithm.
        let ln_k_i = k_i.checked_ln();
        let ln_share = P_KNA * na_i / (k_i + 0.5 * P_KNA * na_i);
        [
            v - RT_F * (ln_na - na_i.checked_ln()),
            v - RT_F * (ln_k - ln_k_i),
            v - RT_F * (ln_ks - ln_k_i - ln_share),
            v - 0.5 * RT_F * (ln_ca - ca_i.checked_ln()),
        ]
    }

    /// Moves the channels that feel the subspace, and gives the conductances of I_CaL and release.
    #[inline(always)]
    fn open_calcium_channels(&self, y: &mut States) -> [Lanes; 2] {
        let (p, dt) = (&self.p, self.dt);
        let [_, _, _, d, f, f2, ..] = *y;
        let [.., f_cass, r_prime, _, ca_sr, ca_ss, _, _] = y;

        // The trapezoidal rule, with f∞ = 0.6/q + 0.4 and τ = 80/q + 2 over one denominator.
        let q = 1.0 + (*ca_ss * 20.0).squared();
        *f_cass += dt * (0.6 + (0.4 - *f_cass) * q) / (80.0 + (2.0 + 0.5 * dt) * q);
        let g_cal = p.g_cal * d * f * f2 * *f_cass;

        // The ryanodine receptor, whose rates k₁ = 0.15/k_casr and k₂ = 0.045 k_casr feel the load.
        let k_casr = 2.5 - 1.5 * ca_sr.squared() / (ca_sr.squared() + 1.5 * 1.5);
        *r_prime += dt * (0.005 * (1.0 - *r_prime) - 0.045 * k_casr * *ca_ss * *r_prime);
        let opening = 0.15 * ca_ss.squared();
        let g_rel = p.v_rel * *r_prime * opening / (0.06 * k_casr + opening);
        [g_cal, g_rel]
    }

    /// The subspace is tiny, so its calcium is stiff. Each of its fluxes is linear in it.
    #[inline(always)]
    fn fill_subspace(
        &self,
        y: &mut States,
        [cal_out, cal_in, ..]: [Lanes; FACTORS],
        [g_cal, g_rel]: [Lanes; 2],
    ) {
        let (p, dt) = (&self.p, self.dt);
        let [.., ca_i, ca_sr, ca_ss, _, _] = y;
        let (from_sr, to_cytosol) = (g_rel * (V_SR / V_SS), p.v_xfer * (V_C / V_SS));
        let from_outside = g_cal * (0.5 * FLUX * V_C / V_SS);
        let gain = from_sr * *ca_sr + to_cytosol * *ca_i + from_outside * cal_in * p.ca_o;
        let loss = from_sr + to_cytosol + from_outside * cal_out;
        *ca_ss = SUBSPACE.implicit_step(*ca_ss, dt * gain, dt * loss);
    }

    /// Moves the other states, and gives the change of the potential.
    #[inline(always)]
    fn flow(
        &self,
        y: &mut States,
        [cal_out, cal_in, naca_out, naca_in, nak, plateau]: [Lanes; FACTORS],
        [drive_na, drive_k, drive_ks, drive_ca]: [Lanes; 4],
        [g_cal, g_rel]: [Lanes; 2],
        stimulus: Lanes,
    ) -> Lanes {
        let (p, dt) = (&self.p, self.dt);
        let [m, h, j, _, _, _, r, s, xr1, xr2, xs, ..] = *y;
        let [.., ca_i, ca_sr, ca_ss, na_i, k_i] = y;

        // The bound acts only if a long step meets an upstroke, which then cannot pass E_Na.
        let i_na = (p.g_na * m.cubed() * h * j).at_most(1.0 / dt) * drive_na;
        let i_to = p.g_to * r * s * drive_k;
        let i_kr = p.g_kr * xr1 * xr2 * drive_k;
        let i_ks = p.g_ks * xs.squared() * drive_ks;
        let i_k1 = p.g_k1 * self.rectification.at(drive_k) * drive_k;
        let i_naca = p.k_naca
            * (naca_out * na_i.cubed() * p.ca_o - naca_in * *ca_i * (p.na_o * p.na_o * p.na_o));
        let i_nak = p.p_nak * nak * *na_i / (*na_i + 40.0);
        let i_pca = p.g_pca * *ca_i / (*ca_i + 0.0005);
        let i_pk = p.g_pk * plateau * drive_k;
        let i_bna = p.g_bna * drive_na;
        let i_bca = p.g_bca * drive_ca;

        let i_cal = g_cal * (cal_out * *ca_ss - cal_in * p.ca_o);
        let i_rel = g_rel * (*ca_sr - *ca_ss);
        let i_xfer = p.v_xfer * (*ca_ss - *ca_i);
        let i_leak = p.v_leak * (*ca_sr - *ca_i);
        let i_up = p.v_up * ca_i.squared() / (ca_i.squared() + p.k_up * p.k_up);

        let sodium = i_na + i_bna + 3.0 * (i_nak + i_naca);
        let potassium = i_to + i_kr + i_ks + i_k1 + i_pk - 2.0 * i_nak - stimulus;
        let calcium = i_bca + i_pca - 2.0 * i_naca;
        let into_cytosol = (i_leak - i_up) * (V_SR / V_C) + i_xfer - 0.5 * FLUX * calcium;
        *ca_i += dt * into_cytosol * CYTOSOL.free_share(*ca_i);
        *ca_sr += dt * (i_up - i_rel - i_leak) * RETICULUM.free_share(*ca_sr);
        *na_i -= dt * FLUX * sodium;
        *k_i -= dt * FLUX * potassium;
        -dt * (sodium + potassium + calcium + i_cal)
    }
}

impl Stepper for Step {
    fn step(&self, potential: &mut [Lanes], states: &mut [Lanes], stimulus: Option<&[Lanes]>) {
        assert_eq!(states.len(), potential.len() * STATES.len());
        vectorised(
            #[inline(always)]
            || {
                // Each stage is a long chain of dependent operations. Short loops over several
                // batches let the processor overlap those chains.
                const GROUP: usize = 8;
                let mut columns = [Lanes::ZERO; _];
                let mut factors = [[Lanes::ZERO; FACTORS]; GROUP];
                let mut drives = [[Lanes::ZERO; 4]; GROUP];
                let mut channels = [[Lanes::ZERO; 2]; GROUP];
                let states = states.as_chunks_mut().0.chunks_mut(GROUP);
                for (group, (v, y)) in potential.chunks_mut(GROUP).zip(states).enumerate() {
                    for k in 0..v.len() {
                        factors[k] = self.open_gates(v[k], &mut y[k], &mut columns);
                    }
                    for k in 0..v.len() {
                        channels[k] = self.open_calcium_channels(&mut y[k]);
                    }
                    for k in 0..v.len() {
                        self.fill_subspace(&mut y[k], factors[k], channels[k]);
                    }
                    for k in 0..v.len() {
                        drives[k] = self.drives(v[k], &y[k]);
                    }
                    for k in 0..v.len() {
                        let stimulus = stimulus.map_or(Lanes::ZERO, |all| all[group * GROUP + k]);
                        v[k] += self.flow(&mut y[k], factors[k], drives[k], channels[k], stimulus);
                    }
                }
            },
        );
    }
}

/// A calcium buffer that is always in equilibrium.
struct Buffer {
    total: f64,
    half_saturation: f64,
}

impl Buffer {
    const fn new(total: f64, half_saturation: f64) -> Self {
        Self {
            total,
            half_saturation,
        }
    }

    /// The share of a little added calcium that stays free.
    #[inline(always)]
    fn free_share(&self, free: Lanes) -> Lanes {
        let square = (free + self.half_saturation).squared();
        square / (square + self.total * self.half_saturation)
    }

    /// The free calcium c once the total has changed by `gain` − `loss` c: a quadratic's root.
    #[inline(always)]
    fn implicit_step(&self, free: Lanes, gain: Lanes, loss: Lanes) -> Lanes {
        let k = self.half_saturation;
        let supply = free + self.total * free / (free + k) + gain;
        let a = 1.0 + loss;
        let b = a * k + self.total - supply;
        let c = supply * k;
        2.0 * c / (b + (b.squared() + 4.0 * a * c).sqrt())
    }
}
