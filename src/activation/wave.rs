//! The wave as time passes, and the traces that it leaves.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::membrane::{REST_MV, SPAN_MV};
use super::monodomain::{self, Cells, Failure, Misses, Monodomain, State, Statistics};
use super::{Activation, Propagation, Stencil};
use crate::error::{Error, Result};

/// The time between the rows of a history, unless the steps are longer.
const INTERVAL: f64 = 0.5;
/// Where only activation times are known, the potential rises smoothly over this time.
const RISE: f64 = 8.0;
/// Activations of neighbouring nodes that lie further apart belong to different fronts.
const SAME_FRONT: f64 = 50.0;

/// All that changes in a [`Wave`].
#[derive(Serialize, Deserialize)]
pub struct WaveSnapshot {
    /// Its `time`, `reached` and `calm_since`.
    times: [f64; 3],
    history: History,
    misses: Vec<Misses>,
    solved: Option<(monodomain::Snapshot, Vec<f32>)>,
}

pub struct Wave<'a> {
    pub activation: &'a Activation,
    source: Source<'a>,
    time: f64,
    /// How far the source has come, which is less than one stride past `time`.
    reached: f64,
    /// The time since which no tissue has been about to fire.
    calm_since: f64,
    probes: Vec<Stencil>,
    pub history: History,
    /// For each stimulus.
    pub misses: Vec<Misses>,
}

enum Source<'a> {
    Solved {
        model: &'a Monodomain,
        state: Box<State>,
        /// The potential one stride before the state's.
        before: Vec<f32>,
    },
    Known(&'a [f64]),
}

/// The tissue at one place, now.
#[derive(Debug, Clone, Copy)]
pub struct Reading {
    /// In mV.
    pub potential: f64,
    /// In µM, or 0 if the cell has none.
    pub calcium: f64,
    /// The time of the latest activation, counted from the start of the first beat.
    pub activation: Option<f64>,
}

/// The first activation of a place and the repolarisation after it, if they have happened.
#[derive(Debug, Clone, Copy)]
pub struct Times {
    pub first: Option<f64>,
    pub repolarisation: Option<f64>,
}

/// Potentials in mV, as one column for each probe and each electrode.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct History {
    pub time: Vec<f64>,
    pub probes: Vec<Vec<f64>>,
    pub electrodes: Vec<Vec<f64>>,
}

impl<'a> Wave<'a> {
    pub(super) fn new(activation: &'a Activation, probes: &[Stencil]) -> Self {
        let source = match &activation.propagation {
            Propagation::Known(times) => Source::Known(times),
            Propagation::Monodomain(model) => Source::Solved {
                model,
                state: Box::new(model.start()),
                before: vec![0.0; activation.grid.nodes.len()],
            },
        };
        let mut wave = Self {
            activation,
            source,
            time: 0.0,
            reached: 0.0,
            calm_since: f64::INFINITY,
            probes: probes.to_vec(),
            misses: vec![Misses::default(); activation.stimuli.len()],
            history: History {
                time: Vec::new(),
                probes: vec![Vec::new(); probes.len()],
                electrodes: vec![Vec::new(); activation.electrodes.len()],
            },
        };
        wave.record();
        wave
    }

    pub fn snapshot(&self) -> WaveSnapshot {
        WaveSnapshot {
            times: [self.time, self.reached, self.calm_since],
            history: self.history.clone(),
            misses: self.misses.clone(),
            solved: match &self.source {
                Source::Solved { state, before, .. } => Some((state.snapshot(), before.clone())),
                Source::Known(_) => None,
            },
        }
    }

    /// Tells whether the snapshot fits.
    pub fn restore(&mut self, snapshot: WaveSnapshot) -> bool {
        [self.time, self.reached, self.calm_since] = snapshot.times;
        (self.history, self.misses) = (snapshot.history, snapshot.misses);
        match (&mut self.source, snapshot.solved) {
            (Source::Solved { state, before, .. }, Some((saved, potential))) => {
                *before = potential;
                state.restore(saved).is_some()
            }
            (source, saved) => matches!((source, saved), (Source::Known(_), None)),
        }
    }

    /// Nothing if only the activation times are known.
    pub fn cells(&self) -> Option<Cells> {
        match &self.source {
            Source::Solved { state, .. } => Some(state.cells()),
            Source::Known(_) => None,
        }
    }

    /// Gives a new wave the cells of another run, and tells whether they fit. If not, the wave is spoilt.
    pub fn start_from(&mut self, cells: &Cells) -> bool {
        match &mut self.source {
            Source::Solved { state, .. } => state.set_cells(cells).is_some(),
            Source::Known(_) => false,
        }
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    /// Moves on to `time`, and never back. The pieces in which it is called change no result.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        while self.reached < time - 1e-9 {
            match &mut self.source {
                Source::Known(_) => self.reached += INTERVAL,
                Source::Solved {
                    model,
                    state,
                    before,
                } => {
                    if self.reached + state.stride > time {
                        (before.iter_mut().enumerate())
                            .for_each(|(node, v)| *v = state.potential(node) as f32);
                    }
                    if let Err(failure) = state.advance(model) {
                        return Err(self.explain(failure));
                    }
                    model.note_misses(state, self.reached, &mut self.misses);
                    self.reached = state.time();
                    self.calm_since = match state.stirring {
                        true => f64::INFINITY,
                        false => self.calm_since.min(self.reached),
                    };
                }
            }
            self.time = self.reached;
            if self
                .history
                .time
                .last()
                .is_none_or(|last| self.reached - last > 0.8 * INTERVAL)
            {
                self.record();
            }
            self.time = self.reached.min(time);
        }
        self.time = self.time.max(time.min(self.reached));
        Ok(())
    }

    /// Whether this beat's stimuli are over, and no more tissue will fire without another.
    pub fn front_has_finished(&self) -> bool {
        let period = self
            .activation
            .period
            .filter(|_| self.activation.repolarises());
        // A beat's last moment still belongs to it.
        let since = period.map_or(self.time, |period| (self.time - 1e-6) % period);
        let over = self
            .activation
            .stimuli
            .iter()
            .all(|onset| onset.end <= since);
        over && match &self.source {
            Source::Solved { .. } => self.time >= self.calm_since,
            Source::Known(times) => times
                .iter()
                .all(|&time| time <= self.time || time.is_infinite()),
        }
    }

    fn explain(&self, failure: Failure) -> Error {
        let what = match failure {
            Failure::BlowUp(node) => {
                let nodes = &self.activation.grid.nodes;
                format!(
                    "the potential blows up at {:.2?} mm",
                    nodes[node.min(nodes.len() - 1)].as_slice()
                )
            }
            Failure::Stalled => "a step of the potential does not converge".into(),
        };
        Error::NoEquilibrium(format!(
            "{what}, at {:.2} ms\n  help: weaken the stimulus's `strength`, shorten `activation.time_step`, or check the cell's parameters and initial state",
            self.reached
        ))
    }

    /// The potential of a node, in mV.
    #[inline]
    fn potential(&self, node: usize) -> f64 {
        match &self.source {
            Source::Solved { state, before, .. } => {
                let (lag, v) = (
                    (self.reached - self.time) / state.stride,
                    state.potential(node),
                );
                if lag > 1e-6 {
                    v + lag * (f64::from(before[node]) - v)
                } else {
                    v
                }
            }
            Source::Known(times) => {
                let start = |period: f64| period * ((self.time / period) as u64) as f64;
                let now = self.time - self.activation.period.map_or(0.0, start);
                let x = (0.5 + (now - times[node]) / RISE).clamp(0.0, 1.0);
                REST_MV + SPAN_MV * x * x * (3.0 - 2.0 * x)
            }
        }
    }

    /// A node's first activation, or infinity, even if that lies ahead.
    fn arrival(&self, node: usize) -> f64 {
        match &self.source {
            Source::Solved { state, .. } => state.mark(node).first.into(),
            Source::Known(times) => times[node],
        }
    }

    fn past(&self, time: Option<f64>) -> Option<f64> {
        // The marks are rounded to single precision.
        time.filter(|&time| time <= self.time * (1.0 + 1e-7))
    }

    pub fn times(&self, point: &Stencil) -> Times {
        let repolarisation = match &self.source {
            Source::Solved { state, .. } => {
                point.time(f64::INFINITY, |node| state.mark(node).recovery.into())
            }
            Source::Known(_) => None,
        };
        Times {
            first: self.past(point.time(f64::INFINITY, |node| self.arrival(node))),
            repolarisation: self.past(repolarisation),
        }
    }

    pub fn read(&self, point: &Stencil) -> Reading {
        let (calcium, activation) = match &self.source {
            Source::Solved { model, state, .. } if self.activation.repolarises() => (
                point.value(|node| state.calcium(model, node)),
                point
                    .time(SAME_FRONT, |node| state.mark(node).latest.into())
                    .map(|time| time.min(self.time)),
            ),
            _ => {
                let repeated = |first: f64| match self.activation.period {
                    Some(period) => {
                        first + period * ((self.time - first) / period).floor().max(0.0)
                    }
                    None => first,
                };
                (0.0, self.times(point).first.map(repeated))
            }
        };
        Reading {
            potential: point.value(|node| self.potential(node)),
            calcium,
            activation,
        }
    }

    pub fn sample(&self, points: &[Stencil]) -> Vec<Reading> {
        points
            .par_iter()
            .with_min_len(4096)
            .map(|point| self.read(point))
            .collect()
    }

    /// Whether any of some nodes has fired at `time` or later.
    pub fn fired_since(&self, nodes: &[u32], time: f64) -> bool {
        nodes.iter().any(|&node| {
            let latest = match &self.source {
                Source::Solved { state, .. } => state.mark(node as usize).latest.into(),
                Source::Known(times) => times[node as usize],
            };
            latest.is_finite() && latest >= time
        })
    }

    pub fn statistics(&self) -> Statistics {
        match &self.source {
            Source::Solved { state, .. } => state.statistics(),
            Source::Known(_) => Statistics::default(),
        }
    }

    fn record(&mut self) {
        let mut history = std::mem::take(&mut self.history);
        history.time.push(self.time);
        for (column, probe) in history.probes.iter_mut().zip(&self.probes) {
            column.push(probe.value(|node| self.potential(node)));
        }
        if !history.electrodes.is_empty() {
            // A lead's weights sum to zero but for rounding, which differences keep out.
            let (nodes, zero) = (0..self.activation.grid.nodes.len(), self.potential(0));
            let potential: Vec<f64> = nodes.map(|node| self.potential(node) - zero).collect();
            for (column, electrode) in history
                .electrodes
                .iter_mut()
                .zip(&self.activation.electrodes)
            {
                let terms = electrode.lead.iter().zip(&potential);
                column.push(terms.map(|(&weight, v)| f64::from(weight) * v).sum());
            }
        }
        self.history = history;
    }
}
