//! Controls the error in time of timed beats.
//!
//! A long step gets the cavities' rates wrong: the flow that a circuit reads from a parabola through
//! the volumes, and the dp/dt that the results read from a cubic through the pressures. One more
//! state gives the next derivative, and with it the step at which each rate has its tolerance.
//! The wall's own error comes from [`super::motion_error`].

use super::MotionScale;
use crate::mechanics::Cavity;

/// What the control sees of a state.
#[derive(Clone, Copy)]
pub struct Reached<'a> {
    pub cavities: &'a [Cavity],
    /// The step that the error of the wall's motion allows. It may be infinite.
    pub motion_step: f64,
}

/// What a timed protocol tells the control.
#[derive(Debug, Clone, Copy)]
pub struct Timescale {
    /// The length of the shortest twitch.
    pub twitch: f64,
    /// Whether a circuit reads a flow from the change of a volume.
    pub reads_flow: bool,
    /// How far the contraction's rate has just jumped, as a share of its steepest.
    pub jump: f64,
    /// Whether the cavities' pressures are given, so that their rates have no error.
    pub is_prescribed: bool,
    /// Nothing if the cavities tell enough of the wall's error.
    pub motion: Option<MotionScale>,
}

impl Timescale {
    /// No step is made shorter for its error, since that of a jump never falls.
    pub fn shortest_step(self) -> f64 {
        self.twitch / 2000.0
    }
}

/// The error allowed in dp/dt and in a flow, as a share of its largest value. The figures promise 1.5 %.
const SLOPE_TOLERANCE: f64 = 0.005;
const FLOW_TOLERANCE: f64 = 0.005;
/// The same for a flow that nothing reads, so that the volume's curve stays smooth.
const CURVE_TOLERANCE: f64 = 0.3;
/// A slope of the pressure counts as large if it would cross the whole pressure in this share of a twitch.
const PRESSURE_RISE: f64 = 0.25;
/// The relative error that a solve leaves in a pressure and in a volume, as shares of its tolerance.
const PRESSURE_NOISE: f64 = 0.3;
const VOLUME_NOISE: f64 = 0.03;
/// A step is taken again if it was this many times as long as its error allows.
const EXCESS: f64 = 1.5;
/// The most that a step grows by, and the most that the trend of the estimates shortens it to.
const GROWTH: f64 = 2.5;
const STEEPEST_TREND: f64 = 0.6;
/// The first step after a kink has no estimate, so it is at most this share of the twitch.
const FIRST_STEP: f64 = 0.01;
/// Behind an open valve, the flow follows a jump of the contraction's rate within a few thousandths
/// of a twitch, and dp/dt is steepest at once. So the first step is this share of it, over the jump.
const AFTER_JUMP: f64 = 5e-5;
/// The step that lands on an event is at most this share of what the error allows.
const LAST_STEP: f64 = 0.4;
/// The steps between two kinks that give a cubic.
const LEAST_STEPS: usize = 3;

/// One pressure or volume.
#[derive(Debug, Clone, Default)]
struct Series {
    /// Its last times and values since the path last turned, newest last.
    recent: Vec<[f64; 2]>,
    largest: f64,
    /// Its steepest fall and its steepest rise.
    steepest: [f64; 2],
}

impl Series {
    fn slope(&self, [time, value]: [f64; 2]) -> f64 {
        let last = self.recent.last();
        last.map_or(0.0, |[then, before]| (value - before) / (time - then))
    }

    fn push(&mut self, sample: [f64; 2]) {
        let slope = self.slope(sample);
        let steepest = &mut self.steepest[usize::from(slope > 0.0)];
        *steepest = steepest.max(slope.abs());
        self.largest = self.largest.max(sample[1].abs());
        self.recent
            .drain(..self.recent.len().saturating_sub(LEAST_STEPS));
        self.recent.push(sample);
    }

    /// The step at which a polynomial of this `degree` has its slope right to the `tolerance`.
    /// Slopes count as large if they would cross the whole value in the time `crossing`. What the
    /// relative `noise` of the values could cause is no error.
    fn allowed_step(
        &self,
        sample: [f64; 2],
        (degree, tolerance): (usize, f64),
        crossing: f64,
        noise: f64,
    ) -> f64 {
        let order = degree.min(self.recent.len().saturating_sub(1));
        if order == 0 {
            return f64::INFINITY;
        }
        let samples = [&self.recent[self.recent.len() - order - 1..], &[sample]].concat();
        let (largest, slope) = (self.largest.max(sample[1].abs()), self.slope(sample));
        let (mut difference, mut uncertainty) = (0.0, 0.0);
        for (k, [time, value]) in samples.iter().enumerate() {
            let others = samples.iter().enumerate().filter(|(j, _)| *j != k);
            let weight = 1.0 / others.map(|(_, other)| time - other[0]).product::<f64>();
            difference += weight * value;
            uncertainty += weight.abs() * noise * largest;
        }
        let scale = self.steepest[usize::from(slope > 0.0)]
            .max(slope.abs())
            .max(largest / crossing);
        // In even steps h, the slope at the end misses by the divided difference times order! h^order.
        let error = (difference.abs() - uncertainty) * (1..=order).product::<usize>() as f64;
        if error > 0.0 {
            tolerance.powf(1.0 / degree as f64) * (scale / error).powf(1.0 / order as f64)
        } else {
            f64::INFINITY
        }
    }
}

/// It follows from the accepted steps alone, so a resumed run can rebuild it.
#[derive(Debug, Clone, Default)]
pub struct ErrorControl {
    /// The pressure and the volume of each cavity.
    series: Vec<[Series; 2]>,
    /// Since the path last turned.
    steps: usize,
    /// The longest next step, once a timed one has been taken.
    next: Option<f64>,
    /// What the last step's error allowed, if a cubic's was known.
    allowed: Option<f64>,
}

impl ErrorControl {
    /// The step that the states up to this one suggest. `noise` is the solver's tolerance.
    fn allowed_step(&self, at: f64, reached: Reached, scale: Timescale, noise: f64) -> f64 {
        if scale.is_prescribed {
            return reached.motion_step;
        }
        let flow = match scale.reads_flow {
            true => FLOW_TOLERANCE,
            false => CURVE_TOLERANCE,
        };
        let allowed = |([pressure, volume], cavity): (&[Series; 2], &Cavity)| {
            let slope = (3, SLOPE_TOLERANCE);
            let by_pressure = pressure.allowed_step(
                [at, cavity.pressure],
                slope,
                PRESSURE_RISE * scale.twitch,
                PRESSURE_NOISE * noise,
            );
            let by_volume = volume.allowed_step(
                [at, cavity.volume],
                (2, flow),
                scale.twitch,
                VOLUME_NOISE * noise,
            );
            by_pressure.min(by_volume)
        };
        let all = self.series.iter().zip(reached.cavities).map(allowed);
        let by_cavities = all.fold(f64::INFINITY, f64::min).max(scale.shortest_step());
        by_cavities.min(reached.motion_step)
    }

    /// A shorter step to take in place of the one from `from` to `at`, if that was too long.
    pub fn veto(
        &self,
        [from, at]: [f64; 2],
        reached: Reached,
        scale: Timescale,
        noise: f64,
    ) -> Option<f64> {
        let (allowed, step) = (self.allowed_step(at, reached, scale, noise), at - from);
        (step > EXCESS * allowed).then(|| allowed.max(0.25 * step))
    }

    /// The longest next step, on the way to a kink at the `distance`, which may be infinite.
    pub fn longest_step(&self, scale: Timescale, distance: f64) -> f64 {
        let missing = LEAST_STEPS.saturating_sub(self.steps).max(1);
        let share = (distance / missing as f64).max(2.0 * scale.shortest_step());
        self.next.unwrap_or(FIRST_STEP * scale.twitch).min(share)
    }

    /// The same towards a valve's event. The steepest pressure is often there, where no later state
    /// bears on its slope, so the last step is a short one.
    pub fn approach(&self, scale: Timescale, distance: f64) -> f64 {
        let longest = self.longest_step(scale, distance);
        if distance <= LAST_STEP * self.next.unwrap_or(0.0).max(4.0 * scale.shortest_step()) {
            return longest.min(distance);
        }
        let rest = (1.0 - 0.75 * LAST_STEP) * distance;
        rest / (rest / longest).ceil()
    }

    /// Notes an accepted step of a timed protocol.
    pub fn accept(&mut self, [from, at]: [f64; 2], reached: Reached, scale: Timescale, noise: f64) {
        // A step that was shortened to land somewhere says little about longer ones.
        let grown = (GROWTH * (at - from)).max(self.next.unwrap_or(0.0));
        let allowed = self.allowed_step(at, reached, scale, noise);
        // An estimate lags behind a derivative that grows, so its trend goes on (Gustafsson 1994).
        let trend = self
            .allowed
            .map_or(1.0, |before| (allowed / before).max(STEEPEST_TREND));
        self.next = Some(
            (allowed * trend.min(1.0))
                .min(grown)
                .max(scale.shortest_step().min(grown).min(allowed)),
        );
        self.steps += 1;
        self.allowed = Some(allowed).filter(|step| step.is_finite() && self.steps >= LEAST_STEPS);
        self.push(at, reached.cavities);
    }

    /// Starts anew from a state at which the path turns, and after which the protocol has this `scale`.
    pub fn restart(&mut self, at: f64, cavities: &[Cavity], scale: Timescale) {
        let first =
            |next: f64| (0.5 * next).clamp(scale.shortest_step(), FIRST_STEP * scale.twitch);
        (self.next, self.steps, self.allowed) = (self.next.map(first), 0, None);
        if scale.reads_flow && scale.jump > 0.0 {
            let short = AFTER_JUMP * scale.twitch / scale.jump.min(1.0);
            self.next = self.next.map(|next| next.min(short));
        }
        self.series.resize(cavities.len(), Default::default());
        for series in self.series.as_flattened_mut() {
            series.recent.clear();
        }
        self.push(at, cavities);
    }

    fn push(&mut self, at: f64, cavities: &[Cavity]) {
        for ([pressure, volume], cavity) in self.series.iter_mut().zip(cavities) {
            pressure.push([at, cavity.pressure]);
            volume.push([at, cavity.volume]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;
    use crate::math::lagrange_slopes;

    const SCALE: Timescale = Timescale {
        twitch: 500.0,
        reads_flow: false,
        jump: 0.0,
        is_prescribed: false,
        motion: None,
    };

    fn reached(cavities: &[Cavity]) -> Reached<'_> {
        Reached {
            cavities,
            motion_step: f64::INFINITY,
        }
    }

    /// The times that the control chooses for a pressure, until `end`.
    fn steps(pressure: impl Fn(f64) -> f64, end: f64) -> Vec<f64> {
        let state = |time: f64| {
            [Cavity {
                pressure: pressure(time),
                volume: 100.0,
            }]
        };
        let (mut control, mut times) = (ErrorControl::default(), vec![0.0]);
        control.restart(0.0, &state(0.0), SCALE);
        while let Some(&from) = times.last().filter(|&&time| time < end) {
            let mut at = from + control.longest_step(SCALE, f64::INFINITY).min(20.0);
            while let Some(step) = control.veto([from, at], reached(&state(at)), SCALE, 1e-4) {
                at = from + step;
            }
            control.accept([from, at], reached(&state(at)), SCALE, 1e-4);
            times.push(at);
        }
        times
    }

    #[test]
    fn the_slope_of_an_exponential_keeps_its_tolerance_at_any_rate() {
        for time_constant in [5.0, 15.0, 50.0] {
            let pressure = |time: f64| (time / time_constant).exp();
            let times = steps(pressure, 5.0 * time_constant);
            let (last, end) = (&times[times.len() - 4..], times[times.len() - 1]);
            let values: Vec<f64> = last.iter().map(|&time| pressure(time)).collect();
            let slope = dot(&lagrange_slopes(last, end), &values);
            let error = (slope * time_constant / pressure(end) - 1.0).abs();
            assert!(error < 1.5 * SLOPE_TOLERANCE, "{time_constant}: {error}");
            assert!(times.len() < 30, "{times:?}");
        }
    }

    #[test]
    fn a_jump_is_passed_in_few_steps() {
        let times = steps(|time| if time < 50.0 { 1.0 } else { 5.0 }, 100.0);
        assert!(times.len() < 40, "{times:?}");
    }
}
