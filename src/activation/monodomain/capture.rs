//! Whether each pulse of each stimulus fires the tissue under it.

use serde::{Deserialize, Serialize};

use super::{Monodomain, State};
use crate::activation::Membrane;

/// The time that an ionic cell may take to fire after a pulse, and the same for a simple cell in
/// units of its fastest growth.
const IONIC_LATENCY: f64 = 10.0;
const SIMPLE_LATENCY: f64 = 6.0;

/// The pulses of one stimulus that have fired nothing.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Misses {
    pub count: usize,
    /// When the first of them started.
    pub first: f64,
}

impl Monodomain {
    /// Judges the pulses whose latency has run out between `from` and the state's time.
    pub fn note_misses(&self, state: &State, from: f64, misses: &mut [Misses]) {
        let latency = match &self.membranes[0] {
            Membrane::Ionic(..) => IONIC_LATENCY,
            Membrane::Simple(reaction, _) => SIMPLE_LATENCY / reaction.growth(),
        };
        for ((train, nodes), misses) in self.stimuli.iter().zip(misses) {
            let [from, to] = [from, state.time()].map(|time| time - latency - train.duration);
            let beat = self
                .period
                .map_or(0.0, |period| period * (to / period).floor().max(0.0));
            let pulse = ((to - beat - train.start) / train.period) as usize;
            let start = beat + train.start_of(pulse.min(train.count - 1));
            let fired = |&(node, _): &(u32, f32)| {
                let latest = f64::from(state.mark(node as usize).latest);
                latest.is_finite() && latest >= start * (1.0 - 1e-6)
            };
            if from < start && start <= to && !nodes.iter().any(fired) {
                misses.first = if misses.count == 0 {
                    start
                } else {
                    misses.first
                };
                misses.count += 1;
            }
        }
    }
}
