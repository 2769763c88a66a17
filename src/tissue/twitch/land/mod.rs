//! Land et al. (2017): the tension of human cross-bridges, which depends on calcium, on the
//! fibre's length and on its velocity.
//!
//! A step is integrated twice, to the expected stretch and to one just beside it. The line through
//! the two tensions goes into the wall's Newton iteration, so the bridges' stiffness acts without
//! lag. The accepted step is then integrated to the stretch that it really reached.

mod kinetics;
mod transient;

use super::{CellSignal, History, Memory, PointStep, Share, Trial, Twitch};
use crate::math::vectorised;
use crate::tissue::prelude::*;
use crate::units::{CONCENTRATION, RATE};
use kinetics::{LONGEST, Rates};
use transient::Calcium;

const PACE: Type = varying!(RATE, Range::closed(1e-4, 10.0));
const STRAIN_RATE: Type = varying!(RATE, Range::closed(0.0, 10.0));
const SHARE: Type = varying!(NONE, Range::closed(0.01, 0.99));
const HILL: Type = varying!(NONE, Range::closed(0.5, 20.0));

pub const KIND: Variant<Twitch> = Variant::new(KEYS, build);
#[rustfmt::skip]
const KEYS: Kind = Kind::new(
    "land",
    "Land et al. (2017): cross-bridges whose tension depends on calcium, length and velocity. For `active-stress`, whose `tension` is T_ref. The defaults are the paper's for intact muscle.",
    &[
        Key::group(transient::KEYS),
        Key::default("ca50", varying!(CONCENTRATION, Range::closed(0.01, 100.0)), "0.805", "The calcium that half saturates troponin in an unstretched fibre."),
        Key::default("k_trpn", PACE, "0.1", "The rate at which calcium leaves troponin."),
        Key::default("n_trpn", HILL, "2", "The Hill exponent of that binding."),
        Key::default("k_u", PACE, "1", "The rate at which tropomyosin frees a site."),
        Key::default("n_tm", HILL, "5", "The Hill exponent of that step."),
        Key::default("trpn50", SHARE, "0.35", "The share of troponin with calcium that gives half the tension."),
        Key::default("k_uw", PACE, "0.182", "The rate at which bridges bind weakly."),
        Key::default("k_ws", PACE, "0.012", "The rate of their power stroke."),
        Key::default("r_w", SHARE, "0.5", "The steady share of weak bridges, among those that are not strong."),
        Key::default("r_s", SHARE, "0.25", "The steady share of strong bridges."),
        Key::default("gamma_w", STRAIN_RATE, "0.615", "How fast distortion detaches weak bridges."),
        Key::default("gamma_s", STRAIN_RATE, "0.0085", "How fast it detaches strong ones."),
        Key::default("phi", varying!(NONE, Range::closed(0.1, 20.0)), "2.23", "How fast distortion fades, against the bridges' turnover."),
        Key::default("a_eff", varying!(NONE, Range::closed(0.0, 200.0)), "25", "The relative change of tension for a sudden stretch of 1. With 0, the velocity has no effect."),
        Key::default("beta_0", varying!(NONE, Range::closed(0.0, 10.0)), "2.3", "How fast the saturated tension grows with stretch."),
        Key::default("beta_1", varying!(CONCENTRATION, Range::closed(-100.0, 0.0)), "-2.4", "How `ca50` changes with stretch."),
    ],
)
.presets(&[
    Preset::new(
        "land-2017-intact",
        "Land et al. (2017): intact muscle at 37 °C, for which T_ref is 120 kPa",
        "ca50 = 0.805\nn_tm = 5\nk_uw = 0.182\nk_ws = 0.012",
    ),
    Preset::new(
        "land-2017-skinned",
        "Land et al. (2017): isolated, skinned cells, for which T_ref is 40.5 kPa",
        "ca50 = 2.5\nn_tm = 2.2\nk_uw = 0.026\nk_ws = 0.004",
    ),
    Preset::new(
        "human-heart",
        "Calibrated to the beat of a resting adult, for which T_ref is 102 kPa; see [healthy-heart.md](healthy-heart.md)",
        "ca50 = 0.4\nbeta_1 = -1.2\nk_ws = 0.014\na_eff = 35\ntransient = { diastolic = 0.12, rise_time = 320, decay_time = 65 }",
    ),
    Preset::new(
        "tor-ord",
        "Land et al. (2017), as Oxford's code couples it to the ToR-ORd cell",
        "k_u = 0.021\nn_tm = 2.036",
    ),
    Preset::new(
        "tor-ord-heart",
        "Calibrated to a human beat under the calcium of the ToR-ORd cell, for which T_ref is 120 kPa",
        "ca50 = 0.3\nbeta_1 = -0.5\nk_u = 0.021\nn_tm = 4.4\nk_ws = 0.021\na_eff = 50",
    ),
]);

const NAMES: [&str; 16] = [
    "ca50", "k_trpn", "n_trpn", "k_u", "n_tm", "trpn50", "k_uw", "k_ws", "r_w", "r_s", "gamma_w",
    "gamma_s", "phi", "a_eff", "beta_0", "beta_1",
];
/// A substep is at most this many ms, and this share of the fastest time constant that shapes the
/// tension. Faster rates than the shortest allows are followed stably, as if at their steady state.
const SUBSTEP: [f64; 2] = [0.1, 2.0];
const SUBSTEP_SHARE: f64 = 0.8;
/// The change of stretch over which the bridges' stiffness is measured.
const NUDGE: f64 = 1e-5;
/// Below this stretch, the overlap falls twice as fast.
const SHORT: f64 = 0.87;

struct Land {
    calcium: Calcium,
    /// In the order of [`NAMES`].
    parameters: [Parameter; 16],
    substep: f64,
}

fn build(node: &Node, values: &Values) -> Result<Twitch> {
    let of = |name: &str| values.of(&node[name]);
    let sensitivity = |[ca50, beta]: [f64; 2]| ca50 + beta * (LONGEST - 1.0);
    if Parameter::derived([&of("ca50"), &of("beta_1")], sensitivity).bounds()[0] <= 0.0 {
        return Err(node["ca50"].error(
            format!("with this `beta_1`, `ca50` would fall to zero before a stretch of {LONGEST}"),
            "keep `beta_1` above −5 times `ca50`; both are in µM",
        ));
    }
    let (k_uw, r_w) = (of("k_uw"), of("r_w"));
    let release = |[k_uw, r_w, k_ws]: [f64; 3]| k_uw * (1.0 / r_w - 1.0) - k_ws;
    if Parameter::derived([&k_uw, &r_w, &of("k_ws")], release).bounds()[0] < 0.0 {
        return Err(node["k_ws"].error(
            "weak bridges would have to detach at a negative rate",
            "keep `k_ws` below `k_uw` (1 / `r_w` − 1); bare rates are in 1/ms",
        ));
    }
    let fastest = |[k_uw, r_w, phi, k_trpn]: [f64; 4]| {
        (k_uw / r_w * (phi * (1.0 - r_w)).max(1.0)).max(2.0 * k_trpn)
    };
    let fastest = Parameter::derived([&k_uw, &r_w, &of("phi"), &of("k_trpn")], fastest);
    let land = Land {
        calcium: Calcium::read(node, values)?,
        parameters: NAMES.map(of),
        substep: (SUBSTEP_SHARE / fastest.bounds()[1]).clamp(SUBSTEP[0], SUBSTEP[1]),
    };
    Ok(Twitch {
        lengths: land.calcium.lengths(),
        feels_stretch: true,
        reads: matches!(land.calcium, Calcium::Cell).then_some(CellSignal::Calcium),
        warnings: land.calcium.warnings(node, values),
        ..Twitch::with_memory(land)
    })
}

impl Land {
    #[inline(always)]
    fn rates(&self, point: usize) -> Rates {
        let mut values = [Lanes::ZERO; 16];
        for (value, parameter) in values.iter_mut().zip(&self.parameters) {
            *value = parameter.at(point);
        }
        #[rustfmt::skip]
        let [ca50, k_trpn, n_trpn, k_u, n_tm, trpn50, k_uw, k_ws, r_w, r_s, gamma_w, gamma_s, phi, a_eff, _, beta_1] = values;
        Rates {
            k_b: k_u * (n_tm * trpn50.ln()).exp() / ((1.0 - r_s) * (1.0 - r_w)),
            k_wu: k_uw * (1.0 / r_w - 1.0) - k_ws,
            k_su: k_ws * r_w * (1.0 / r_s - 1.0),
            a: a_eff * r_s / (r_s + (1.0 - r_s) * r_w),
            c_w: phi * k_uw * (1.0 - r_w) / r_w,
            c_s: phi * k_ws * (1.0 - r_s) * r_w / r_s,
            k_trpn,
            n_trpn,
            ca50,
            beta_1,
            k_u,
            n_tm,
            k_uw,
            k_ws,
            r_s,
            gamma_w,
            gamma_s,
        }
    }

    /// The bridges' `force` and its `slope` with the stretch, times the filaments' overlap h(λ).
    #[inline(always)]
    fn overlapped(&self, point: usize, stretch: Lanes, [force, slope, bound]: Trial) -> Share {
        let beta = self.parameters[14].at(point);
        let overlap =
            1.0 + beta * (stretch.at_most(LONGEST) + stretch.at_most(SHORT) - 1.0 - SHORT);
        let growth = (LONGEST - stretch).if_positive(beta, Lanes::ZERO)
            + (SHORT - stretch).if_positive(beta, Lanes::ZERO);
        let by_stretch = overlap.if_positive(growth * force + overlap * slope, Lanes::ZERO);
        Share {
            value: overlap.at_least(0.0) * force,
            slope: by_stretch / (2.0 * stretch),
            unstretched: bound,
        }
    }
}

impl Memory for Land {
    fn at_rest(&self, point: usize, calcium: Lanes, stretch: Lanes) -> History {
        let calcium = self.calcium.first(point, calcium);
        self.rates(point).steady(calcium, stretch).history()
    }

    fn resting_share(&self, point: usize, calcium: Lanes, i4: Lanes) -> Share {
        vectorised(
            #[inline(always)]
            || {
                let (rates, calcium) = (self.rates(point), self.calcium.first(point, calcium));
                let stretch = i4.sqrt();
                let mut forces = [stretch, stretch - NUDGE, Lanes::ONE];
                for force in &mut forces {
                    *force = rates.force(&rates.steady(calcium, *force));
                }
                let slope = (forces[0] - forces[1]) * (1.0 / NUDGE);
                self.overlapped(point, stretch, [forces[0], slope, forces[2]])
            },
        )
    }

    /// The force at a stretch of 0 on the line, that line's slope, and the strong bridges' share.
    fn trial(&self, step: &PointStep) -> Trial {
        vectorised(
            #[inline(always)]
            || {
                let (rates, expected) = (self.rates(step.point), step.expected_stretch());
                let ends = [expected, expected - NUDGE];
                let [there, beside] = rates.follow(&self.calcium, step, ends, self.substep);
                let force = rates.force(&there);
                // Bridges that yield in a fast stretch would take the wall's stiffness away.
                let slope = ((force - rates.force(&beside)) * (1.0 / NUDGE)).at_least(0.0);
                [force - slope * expected, slope, there.strong / rates.r_s]
            },
        )
    }

    fn share(&self, point: usize, &[offset, slope, bound]: &Trial, i4: Lanes) -> Share {
        vectorised(
            #[inline(always)]
            || {
                let stretch = i4.sqrt();
                self.overlapped(point, stretch, [offset + slope * stretch, slope, bound])
            },
        )
    }

    fn commit(&self, step: &PointStep, stretch: Lanes) -> History {
        vectorised(
            #[inline(always)]
            || {
                let rates = self.rates(step.point);
                rates.follow(&self.calcium, step, [stretch], self.substep)[0].history()
            },
        )
    }
}
