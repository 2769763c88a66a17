//! One ventricle between a prescribed filling pressure and a Windkessel.
//!
//! During ejection C dp_a/dt + p_a/R = Q, with the outflow Q = −dV/dt and the ventricle's pressure
//! p = p_a + Z Q. A step integrates this once, C Δp_a + ΔV + ∫ p_a dt / R = 0, so that only the
//! run-off is approximated, by Simpson's rule on the parabola through the last three states.

use super::{Phase, past_opening};
use crate::math::{lagrange_slopes, lagrange_weights};
use crate::mechanics::{Cavity, Relation};

#[derive(Debug, Clone, Copy)]
pub struct Windkessel {
    pub compliance: f64,
    pub resistance: f64,
    pub impedance: f64,
    pub preload: f64,
    pub aortic_opening: f64,
    pub mitral_opening: f64,
}

/// A state of the present phase.
#[derive(Debug, Clone, Copy)]
struct Past {
    time: f64,
    cavity: Cavity,
    outflow: f64,
}

#[derive(Debug, Clone)]
pub struct WindkesselCircuit {
    parameters: Windkessel,
    period: f64,
    phase: Phase,
    /// The state in which the phase began.
    start: Past,
    /// The last three states at most, newest last.
    past: Vec<Past>,
    peak_outflow: f64,
    /// The volume at the preload, and the largest since the inlet opened.
    filled: Option<f64>,
    fullest: f64,
    /// When the inlet first opened in this beat.
    filling_start: Option<f64>,
}

/// The inlet shuts once this share of the volume has flowed back.
const BACKFLOW: f64 = 2e-3;
/// A valve that has shut opens again only this many precisions past its event, so that noise cannot open it.
const HYSTERESIS: f64 = 2.0;

impl WindkesselCircuit {
    pub fn new(parameters: Windkessel) -> Self {
        let start = Past {
            time: 0.0,
            cavity: Cavity {
                pressure: 0.0,
                volume: 0.0,
            },
            outflow: 0.0,
        };
        Self {
            parameters,
            period: 0.0,
            phase: Phase::Loading,
            start,
            past: vec![start],
            peak_outflow: 0.0,
            filled: None,
            fullest: 0.0,
            filling_start: None,
        }
    }

    fn enter(&mut self, phase: Phase, time: f64, cavity: Cavity) {
        self.phase = phase;
        self.start = Past {
            time,
            cavity,
            outflow: 0.0,
        };
        self.past = vec![self.start];
        self.fullest = cavity.volume;
        if phase == Phase::Filling {
            self.filling_start.get_or_insert(time);
        }
    }

    /// The last `count` states, and their times followed by `time`.
    fn stencil(&self, count: usize, time: f64) -> (&[Past], Vec<f64>) {
        let past = &self.past[self.past.len().saturating_sub(count)..];
        (
            past,
            past.iter().map(|past| past.time).chain([time]).collect(),
        )
    }

    /// The outflow at `time` is `[0]` + `[1]` V, by backward differences of this `order`.
    fn outflow(&self, order: usize, time: f64) -> [f64; 2] {
        let (past, knots) = self.stencil(order, time);
        let slopes = lagrange_slopes(&knots, time);
        [
            -past
                .iter()
                .zip(&slopes)
                .map(|(past, slope)| slope * past.cavity.volume)
                .sum::<f64>(),
            -slopes[past.len()],
        ]
    }

    fn ejection(&self, time: f64) -> Relation {
        let Windkessel {
            compliance,
            resistance,
            impedance,
            ..
        } = self.parameters;
        let arterial = |past: &Past| past.cavity.pressure - impedance * past.outflow;
        let (past, knots) = self.stencil(2, time);
        let (last, new) = (&past[past.len() - 1], past.len());
        let mut run_off: Vec<f64> = lagrange_weights(&knots, 0.5 * (last.time + time))
            .iter()
            .map(|middle| 4.0 * middle)
            .collect();
        run_off[new - 1] += 1.0;
        run_off[new] += 1.0;
        run_off
            .iter_mut()
            .for_each(|weight| *weight *= (time - last.time) / (6.0 * resistance));

        let known: f64 = past
            .iter()
            .zip(&run_off)
            .map(|(past, weight)| weight * arterial(past))
            .sum();
        let (by_arterial, outflow) = (compliance + run_off[new], self.outflow(2, time));
        Relation {
            by_pressure: by_arterial,
            by_volume: 1.0 - by_arterial * impedance * outflow[1],
            value: compliance * arterial(last) + last.cavity.volume - known
                + by_arterial * impedance * outflow[0],
            ..Relation::pressure(0.0)
        }
    }

    pub fn preload(&self) -> f64 {
        self.parameters.preload
    }

    pub fn begin_beat(&mut self, period: f64, cavity: Cavity) {
        self.filled.get_or_insert(cavity.volume);
        self.filling_start = None;
        let is_tense = cavity.pressure >= self.parameters.aortic_opening;
        if self.phase == Phase::Ejection || (self.phase == Phase::Relaxation && is_tense) {
            self.past
                .iter_mut()
                .chain([&mut self.start])
                .for_each(|past| past.time -= self.period);
        } else {
            self.enter(Phase::Contraction, 0.0, cavity);
            self.peak_outflow = 0.0;
        }
        self.period = period;
    }

    /// The pressure that fills the ventricle. It rises to the preload from when the inlet first opens.
    fn filling_pressure(&self, time: f64) -> f64 {
        let Windkessel {
            preload,
            mitral_opening,
            ..
        } = self.parameters;
        let share = |start: f64| (time - start) / (self.period - start);
        mitral_opening + self.filling_start.map_or(0.0, share) * (preload - mitral_opening)
    }

    pub fn relation(&self, time: f64) -> Relation {
        match self.phase {
            Phase::Ejection => self.ejection(time),
            Phase::Filling => Relation::pressure(self.filling_pressure(time)),
            _ => Relation::volume(self.start.cavity.volume),
        }
    }

    /// The inlet's and the outlet's event.
    pub fn events(&self, time: f64, cavity: Cavity) -> [f64; 2] {
        let Windkessel {
            compliance,
            resistance,
            aortic_opening,
            ..
        } = self.parameters;
        let (Cavity { pressure, volume }, start) = (cavity, self.start.cavity.pressure);
        let past = |opening: f64| past_opening(pressure, opening, aortic_opening);
        let filling = self.filling_pressure(time);
        match self.phase {
            // A beat may start below the filling pressure, and then stays shut unless it relaxes further.
            Phase::Contraction => [-past(filling.min(start)) - HYSTERESIS, past(aortic_opening)],
            Phase::Relaxation => {
                let arterial = start * ((self.start.time - time) / (resistance * compliance)).exp();
                [-past(filling), past(arterial) - HYSTERESIS]
            }
            Phase::Ejection => {
                let [known, by_volume] = self.outflow(3, time);
                let typical = self.peak_outflow.max(1e-3 * volume.abs() / self.period);
                // A wall that snaps through misleads the polynomial, so the step's mean flow must
                // all but vanish too. `longest_step` keeps that from delaying the valve.
                let mean = self.outflow(1, time);
                let flow =
                    (known + by_volume * volume).max(mean[0] + mean[1] * volume - 0.03 * typical);
                // A flow that dies away slowly must be smaller, to place its end as well.
                let in_time = self
                    .slowing()
                    .map_or(f64::MAX, |rate| rate * self.period / 3000.0);
                [
                    f64::NEG_INFINITY,
                    -flow / in_time.clamp(2e-4 * typical, 1.5e-3 * typical),
                ]
            }
            // A filling pressure that falls to the preload takes the volume back, and that is no backflow.
            Phase::Filling => {
                let fullest = self.fullest.min(self.filled.unwrap_or(f64::INFINITY));
                let lost = 1.0 - volume / fullest;
                [(lost - BACKFLOW) / (0.1 * BACKFLOW), f64::NEG_INFINITY]
            }
            Phase::Loading => [f64::NEG_INFINITY; 2],
        }
    }

    /// Takes the step, and `moves` the inlet or the outlet at its end.
    pub fn accept(&mut self, time: f64, cavity: Cavity, moves: [bool; 2]) {
        match (moves, self.phase) {
            ([_, true], Phase::Ejection) => self.enter(Phase::Relaxation, time, cavity),
            ([true, _], Phase::Filling) => self.enter(Phase::Contraction, time, cavity),
            ([true, _], _) => self.enter(Phase::Filling, time, cavity),
            ([_, true], _) => self.enter(Phase::Ejection, time, cavity),
            _ => {
                let [known, by_volume] = self.outflow(2, time);
                let outflow = known + by_volume * cavity.volume;
                // The mean since the phase began is no spike, even after a jump of the volume.
                let mean = (self.start.cavity.volume - cavity.volume) / (time - self.start.time);
                self.peak_outflow = self.peak_outflow.max(outflow.min(2.0 * mean));
                self.fullest = self.fullest.max(cavity.volume);
                self.past.drain(..self.past.len().saturating_sub(2));
                self.past.push(Past {
                    time,
                    cavity,
                    outflow,
                });
            }
        }
    }

    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// How fast the outflow falls, if it does.
    fn slowing(&self) -> Option<f64> {
        let [_, before, last] = self.past[..] else {
            return None;
        };
        Some((before.outflow - last.outflow) / (last.time - before.time)).filter(|&rate| rate > 0.0)
    }

    pub fn longest_step(&self) -> f64 {
        if self.phase != Phase::Ejection {
            return f64::INFINITY;
        }
        let [_, _, last] = self.past[..] else {
            // The first steps of ejection are of lower order, so they are short.
            let decay = self.parameters.compliance * self.parameters.resistance;
            return (0.2 * decay).clamp(self.period / 1000.0, self.period / 150.0);
        };
        let closing = |rate: f64| (0.8 * last.outflow).max(0.04 * self.peak_outflow) / rate;
        (self.slowing().map_or(f64::INFINITY, closing)).max(self.period / 5000.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PARAMETERS: Windkessel = Windkessel {
        compliance: 7.0,
        resistance: 90.0,
        impedance: 0.0,
        preload: 1.0,
        aortic_opening: 10.0,
        mitral_opening: 0.8,
    };

    /// The largest error in the pressure during 200 ms of the outflow Q = q sin(ω t), against its closed form.
    fn error(impedance: f64, steps: usize) -> f64 {
        let (q, omega, end) = (0.5, 0.012, 200.0);
        let volume = |t: f64| 120.0 - q / omega * (1.0 - (omega * t).cos());
        let mut circuit = WindkesselCircuit::new(Windkessel {
            impedance,
            ..PARAMETERS
        });
        let mut cavity = Cavity {
            pressure: 10.0,
            volume: 120.0,
        };
        circuit.begin_beat(800.0, cavity);
        circuit.accept(0.0, cavity, [false, true]);
        let rate = 1.0 / (PARAMETERS.compliance * PARAMETERS.resistance);
        let mut worst = 0.0f64;
        for step in 1..=steps {
            let time = end * step as f64 / steps as f64;
            let relation = circuit.relation(time);
            cavity = Cavity {
                pressure: (relation.value - relation.by_volume * volume(time))
                    / relation.by_pressure,
                volume: volume(time),
            };
            circuit.accept(time, cavity, [false; 2]);
            let (sin, cos, decay) = (
                (omega * time).sin(),
                (omega * time).cos(),
                (-rate * time).exp(),
            );
            let forced = q / PARAMETERS.compliance * (rate * sin - omega * cos + omega * decay)
                / (rate * rate + omega * omega);
            // The flow of the first step is a one-sided difference.
            if step > 1 {
                worst = worst
                    .max((cavity.pressure - (10.0 * decay + forced + impedance * q * sin)).abs());
            }
        }
        worst
    }

    #[test]
    fn a_jump_of_the_volume_does_not_close_the_valve() {
        let mut circuit = WindkesselCircuit::new(PARAMETERS);
        let state = |time: f64| Cavity {
            pressure: 10.0,
            volume: 120.0 - 0.5 * time - if time > 10.005 { 3.0 } else { 0.0 },
        };
        circuit.begin_beat(800.0, state(0.0));
        circuit.accept(0.0, state(0.0), [false, true]);
        for time in [5.0, 10.0, 10.01, 10.02, 10.05, 11.0, 15.0] {
            assert!(circuit.events(time, state(time))[1] < -1.0, "at {time} ms");
            circuit.accept(time, state(time), [false; 2]);
        }
    }

    #[test]
    fn two_elements_match_the_closed_form_to_third_order() {
        assert!(error(0.0, 20) < 2e-4);
        assert!(error(0.0, 20) / error(0.0, 40) > 7.0);
    }

    #[test]
    fn three_elements_match_the_closed_form_to_second_order() {
        assert!(error(5.0, 20) < 1.5e-2);
        assert!(error(5.0, 20) / error(5.0, 40) > 3.7);
    }
}
