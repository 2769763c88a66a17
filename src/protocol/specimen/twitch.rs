//! A specimen's twitch, at a given length or under a given load.

use super::{Curve, Load, Path, State, Test, balance};
use crate::math::tensor::{self, Symmetric};
use crate::math::{LANES, Lanes, lagrange_slopes};
use crate::tissue::twitch::{self, Interval, PointStep};
use crate::tissue::{Drive, History, PointDrive, StrainRate, Tissue};

/// The longest step in ms, and as a share of the twitch or of the test. One point is so cheap
/// that these leave no error worth controlling.
const LONGEST_STEP: f64 = 0.25;
const LEAST_STEPS: f64 = 1000.0;
/// The least number of steps between two rows of a table of stretches.
const STEPS_IN_ROW: f64 = 4.0;
/// A step that finds no equilibrium is halved, down to this share of the longest.
const SHORTEST_STEP: f64 = 1e-6;

#[derive(Debug, Clone)]
pub struct TwitchTest {
    pub duration: f64,
    pub hold: Hold,
}

#[derive(Debug, Clone)]
pub enum Hold {
    /// The fibre's stretch over time.
    Stretch(twitch::Curve),
    /// A nominal stress along it.
    Weight(f64),
}

/// The active tension T at each state of a curve, and the extremes of all steps.
#[derive(Debug, Clone, Default)]
pub struct TwitchCourse {
    /// It is empty for an active strain.
    pub tensions: Vec<f64>,
    pub peak_tension: Option<f64>,
    /// Of the peak tension, or else of the least stretch or the greatest stress.
    pub time_to_peak: f64,
    pub least_stretch: f64,
}

/// An accepted state.
#[derive(Clone, Copy)]
struct Instant {
    time: f64,
    state: State,
    tension: Option<f64>,
}

impl Instant {
    fn strain(&self) -> Symmetric {
        tensor::green_strain(&tensor::gram(&tensor::pack(&[self.state.gradient; LANES])))
    }
}

struct Clock<'a> {
    tissue: &'a Tissue,
    /// The last state, and the one before unless the path has turned between them.
    recent: Vec<Instant>,
    history: History,
}

impl Clock<'_> {
    fn tension(&self, drive: PointDrive, state: &State) -> Option<f64> {
        let i4 = Lanes::splat(state.stretch[0].powi(2));
        Some(self.tissue.contraction.as_ref()?.tension(0, drive, i4)?.0[0])
    }

    /// Takes a step to `time`, unless that has no equilibrium.
    fn step(&mut self, time: f64, load: Load) -> Option<Instant> {
        let (last, before) = (self.recent[0], self.recent[self.recent.len() - 1]);
        let memory = self
            .tissue
            .contraction
            .as_ref()
            .and_then(|own| own.memory());
        let step = PointStep {
            interval: Interval {
                times: [last.time, time],
                earlier_step: self.recent.get(1).map(|before| last.time - before.time),
                previous_beat: None,
                cells: None,
            },
            point: 0,
            onset: Lanes::ZERO,
            stretches: [last, before].map(|own| Lanes::splat(own.state.stretch[0])),
            past: &self.history,
        };
        let trial = memory.map_or_else(Default::default, |memory| memory.trial(&step));
        let drive = PointDrive {
            trial: &trial,
            ..PointDrive::from(Drive::Clock {
                time,
                previous_beat: None,
            })
        };
        let times = self.recent.iter().map(|own| own.time);
        let times: Vec<f64> = [time].into_iter().chain(times).collect();
        let (weights, mut history) = (lagrange_slopes(&times, time), Symmetric::default());
        for (earlier, &weight) in self.recent.iter().zip(&weights[1..]) {
            for (sum, strain) in history.iter_mut().zip(earlier.strain()) {
                *sum += strain * weight;
            }
        }
        let rate = StrainRate {
            rate: weights[0],
            history: &history,
        };
        let guess = last.state.stretch.map(f64::ln);
        let state = balance::solve(self.tissue, &[load], (drive, Some(rate)), guess)[0]?;
        let now = Instant {
            time,
            state,
            tension: self.tension(drive, &state),
        };
        if let Some(memory) = memory {
            self.history = memory.commit(&step, Lanes::splat(state.stretch[0]));
        }
        self.recent = vec![now, last];
        Some(now)
    }
}

impl TwitchTest {
    pub fn load(&self, time: f64) -> Load {
        match &self.hold {
            Hold::Stretch(curve) => Load::Uniaxial {
                axis: 0,
                stretch: curve.at(time),
            },
            Hold::Weight(nominal) => Load::Weight(*nominal),
        }
    }

    /// The times after 0 at which the stretch turns.
    fn turns(&self) -> Vec<f64> {
        match &self.hold {
            Hold::Stretch(curve) if !curve.is_constant() => {
                curve.rows.iter().map(|row| row[0]).collect()
            }
            Hold::Stretch(_) | Hold::Weight(_) => Vec::new(),
        }
    }

    /// The curve has a state at each of `rows` equal shares of the duration.
    pub(super) fn run(&self, tissue: &Tissue, test: &Test, rows: usize) -> Curve {
        let mut path = Path::new(tissue, test.load, 0.0);
        let start = path.advance(1.0);
        let mut clock = Clock {
            tissue,
            recent: Vec::new(),
            history: History::default(),
        };
        let first = Instant {
            time: 0.0,
            state: path.state,
            tension: clock.tension(Drive::Level(0.0).into(), &path.state),
        };
        clock.recent.push(first);
        let active = tissue.contraction.as_ref();
        if let Some(memory) = active.and_then(|own| own.memory()) {
            clock.history = memory.at_rest(0, Lanes::ZERO, Lanes::splat(first.state.stretch[0]));
        }
        let twitch = active.and_then(|own| own.twitch.as_ref()?.lengths);
        let pace = twitch.map_or(self.duration, |[shortest, _]| shortest.min(self.duration));
        let (longest, turns) = (LONGEST_STEP.min(pace / LEAST_STEPS), self.turns());
        let (mut shown, mut extremes) = (vec![first], [first; 2]);
        let height = |own: &Instant| match (own.tension, &self.hold) {
            (Some(tension), _) => tension,
            (None, Hold::Stretch(_)) => own.state.cauchy[(0, 0)],
            (None, Hold::Weight(_)) => -own.state.stretch[0],
        };
        let (mut length, instant) = (longest, SHORTEST_STEP * longest);
        while start.is_some() && shown.len() <= rows && length > instant {
            let (from, row) = (
                clock.recent[0].time,
                self.duration * shown.len() as f64 / rows as f64,
            );
            let next = turns.partition_point(|&turn| turn <= from + instant);
            let turn = turns.get(next).copied().unwrap_or(f64::MAX);
            let gap = turn - turns.get(next.wrapping_sub(1)).unwrap_or(&0.0);
            let stop = if turn < row - instant { turn } else { row };
            let count = ((stop - from) / length.min(gap / STEPS_IN_ROW) - 1e-6).ceil();
            let time = if count <= 1.0 {
                stop
            } else {
                from + (stop - from) / count
            };
            let Some(now) = clock.step(time, self.load(time)) else {
                length = 0.5 * (time - from);
                continue;
            };
            length = (2.0 * length).min(longest);
            if time >= turn - instant {
                clock.recent.truncate(1);
            }
            if height(&now) > height(&extremes[0]) {
                extremes[0] = now;
            }
            if now.state.stretch[0] < extremes[1].state.stretch[0] {
                extremes[1] = now;
            }
            shown.extend((time == row).then_some(now));
        }
        let shares = (0..).map(|row| row as f64 / rows as f64);
        Curve {
            test: test.clone(),
            limit: (shown.len() <= rows).then_some(clock.recent[0].time / self.duration),
            cause: None,
            states: shares.zip(shown.iter().map(|own| own.state)).collect(),
            twitch: Some(TwitchCourse {
                tensions: shown.iter().filter_map(|own| own.tension).collect(),
                peak_tension: extremes[0].tension,
                time_to_peak: extremes[0].time,
                least_stretch: extremes[1].state.stretch[0],
            }),
        }
    }
}
