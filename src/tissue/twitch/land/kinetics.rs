//! The equations of Land et al. (2017), and their integration along a given stretch.

use super::super::{History, PointStep};
use super::transient::Calcium;
use crate::math::Lanes;

/// The model's constants at one point, in ms and µM. The names are the paper's.
pub struct Rates {
    pub k_trpn: Lanes,
    pub n_trpn: Lanes,
    pub ca50: Lanes,
    pub beta_1: Lanes,
    pub k_u: Lanes,
    pub n_tm: Lanes,
    pub k_b: Lanes,
    pub k_uw: Lanes,
    pub k_ws: Lanes,
    pub k_wu: Lanes,
    pub k_su: Lanes,
    pub r_s: Lanes,
    pub gamma_w: Lanes,
    pub gamma_s: Lanes,
    /// The distortion that a sudden stretch of 1 gives.
    pub a: Lanes,
    pub c_w: Lanes,
    pub c_s: Lanes,
}

/// The shares of troponin with calcium, and of blocked, weak and strong sites; and the mean
/// distortions of the weak and the strong bridges.
#[derive(Clone, Copy)]
pub struct Bridges {
    troponin: Lanes,
    blocked: Lanes,
    weak: Lanes,
    pub strong: Lanes,
    weak_distortion: Lanes,
    strong_distortion: Lanes,
}

/// Beyond this stretch, the filaments' overlap and their sensitivity to calcium no longer grow.
pub const LONGEST: f64 = 1.2;
/// The diagonal of the two-stage, L-stable Runge–Kutta method of second order (Alexander 1977).
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// exp(−x) to third order. It is positive and falls to 0, so no step is too long for it.
#[inline(always)]
fn decay(x: Lanes) -> Lanes {
    1.0 / (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0))))
}

impl Bridges {
    #[inline(always)]
    fn of(history: &History) -> Self {
        let [
            troponin,
            blocked,
            weak,
            strong,
            weak_distortion,
            strong_distortion,
        ] = *history;
        Self {
            troponin,
            blocked,
            weak,
            strong,
            weak_distortion,
            strong_distortion,
        }
    }

    #[inline(always)]
    pub fn history(&self) -> History {
        [
            self.troponin,
            self.blocked,
            self.weak,
            self.strong,
            self.weak_distortion,
            self.strong_distortion,
        ]
    }
}

impl Rates {
    /// T / (h T_ref)
    #[inline(always)]
    pub fn force(&self, bridges: &Bridges) -> Lanes {
        let strong = (1.0 + bridges.strong_distortion) * bridges.strong;
        (strong + bridges.weak_distortion * bridges.weak) / self.r_s
    }

    /// (Ca / Ca₅₀)^n
    #[inline(always)]
    fn binding(&self, calcium: Lanes, stretch: Lanes) -> Lanes {
        let ratio = calcium / (self.ca50 + self.beta_1 * (stretch.at_most(LONGEST) - 1.0));
        if self.n_trpn == Lanes::splat(2.0) {
            ratio * ratio
        } else {
            (self.n_trpn * ratio.at_least(1e-100).ln()).exp()
        }
    }

    /// The rates at which tropomyosin blocks a site and frees it.
    #[inline(always)]
    fn blocking(&self, troponin: Lanes) -> [Lanes; 2] {
        let power = (0.5 * self.n_tm * troponin.at_least(1e-12).ln()).exp();
        [self.k_b / power.at_least(0.01), self.k_u * power]
    }

    #[inline(always)]
    pub fn steady(&self, calcium: Lanes, stretch: Lanes) -> Bridges {
        let binding = self.binding(calcium, stretch);
        let troponin = binding / (1.0 + binding);
        let [block, free] = self.blocking(troponin);
        // Each for one unbound site.
        let weak = self.k_uw / (self.k_wu + self.k_ws);
        let strong = weak * self.k_ws / self.k_su;
        let whole = 1.0 / (block + free * (1.0 + weak + strong));
        Bridges {
            troponin,
            blocked: block * whole,
            weak: weak * free * whole,
            strong: strong * free * whole,
            weak_distortion: Lanes::ZERO,
            strong_distortion: Lanes::ZERO,
        }
    }

    /// The bridges after a `step` that ends at each of these stretches, in substeps of at most `longest`.
    #[inline(always)]
    pub fn follow<const N: usize>(
        &self,
        calcium: &Calcium,
        step: &PointStep,
        ends: [Lanes; N],
        longest: f64,
    ) -> [Bridges; N] {
        let count = (step.length() / longest).ceil().max(1.0);
        let length = step.length() / count;
        let kept = [decay(self.c_w * length), decay(self.c_s * length)];
        let gains = [
            (1.0 - kept[0]) * self.a / self.c_w,
            (1.0 - kept[1]) * self.a / self.c_s,
        ];
        let (mut all, mut paths) = ([Bridges::of(step.past); N], [[Lanes::ZERO; 3]; N]);
        for k in 0..N {
            paths[k] = step.parabola(ends[k]);
        }
        for index in 0..count as usize {
            let middle = (index as f64 + 0.5) * length;
            let calcium = calcium.at(step, step.interval.times[0] + middle);
            for (bridges, &[start, slope, bend]) in all.iter_mut().zip(&paths) {
                let (stretch, rate) = (
                    start + (slope + bend * middle) * middle,
                    slope + bend * (2.0 * middle),
                );
                let before = *bridges;
                let binding = self.binding(calcium, stretch);
                let steady = binding / (1.0 + binding);
                let left = decay(self.k_trpn * (1.0 + binding) * length);
                bridges.troponin = steady + (before.troponin - steady) * left;
                bridges.weak_distortion = kept[0] * before.weak_distortion + gains[0] * rate;
                bridges.strong_distortion = kept[1] * before.strong_distortion + gains[1] * rate;
                self.cycle(bridges, &before, length);
            }
        }
        all
    }

    /// Moves the sites on by a substep, at the rates of its middle. They are linear in the sites.
    #[inline(always)]
    fn cycle(&self, bridges: &mut Bridges, before: &Bridges, length: f64) {
        let [block, free] = self.blocking(0.5 * (before.troponin + bridges.troponin));
        let weak = 0.5 * (before.weak_distortion + bridges.weak_distortion);
        let strong = 0.5 * (before.strong_distortion + bridges.strong_distortion);
        let strained = strong.at_least(0.0) + (-1.0 - strong).at_least(0.0);
        let g = GAMMA * length;
        let kept = [
            1.0 / (1.0 + g * free),
            1.0 / (1.0 + g * (self.k_wu + self.k_ws + self.gamma_w * weak.magnitude())),
            1.0 / (1.0 + g * (self.k_su + self.gamma_s * strained)),
        ];
        // In an implicit stage, each kind of site is linear in the unbound ones.
        let stroke = g * self.k_ws;
        let weak_gain = g * self.k_uw * kept[1];
        let gains = [g * block * kept[0], weak_gain, stroke * weak_gain * kept[2]];
        let whole = 1.0 / (1.0 + gains[0] + gains[1] + gains[2]);
        let start = [before.blocked, before.weak, before.strong];
        let (mut from, mut stage) = (start, start);
        for _ in 0..2 {
            let weak = from[1] * kept[1];
            let own = [from[0] * kept[0], weak, (from[2] + stroke * weak) * kept[2]];
            let unbound = (1.0 - own[0] - own[1] - own[2]) * whole;
            for k in 0..3 {
                stage[k] = own[k] + gains[k] * unbound;
                from[k] = start[k] + (stage[k] - start[k]) * ((1.0 - GAMMA) / GAMMA);
            }
        }
        [bridges.blocked, bridges.weak, bridges.strong] = stage;
    }
}
