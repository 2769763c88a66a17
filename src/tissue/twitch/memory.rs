//! Twitches with internal variables, and what they know of a step.
//!
//! The wall's solver tries a step many times. So a twitch first sums the step up in a [`Trial`],
//! which is cheap to evaluate at any stretch. Its [`History`] moves on only when a step is accepted.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::Share;
use crate::math::Lanes;

/// The internal variables of a point. There are as many as the twitch with the most needs.
pub type History = [Lanes; 6];
/// The coefficients that give a point's share at the end of a step, from its stretch there.
pub type Trial = [Lanes; 3];

pub trait Memory: Send + Sync {
    /// The history before the clock starts, at a fibre's `stretch` and a cell's `calcium`.
    fn at_rest(&self, _point: usize, _calcium: Lanes, _stretch: Lanes) -> History {
        History::default()
    }

    /// The share then, where the fibre's squared stretch is `i4`.
    fn resting_share(&self, _point: usize, _calcium: Lanes, _i4: Lanes) -> Share {
        Share::fixed(Lanes::ZERO)
    }

    fn trial(&self, step: &PointStep) -> Trial;

    fn share(&self, point: usize, trial: &Trial, i4: Lanes) -> Share;

    /// The history at the end of a step that has led to this `stretch`.
    fn commit(&self, step: &PointStep, stretch: Lanes) -> History;
}

/// A step of the clock.
#[derive(Clone, Copy)]
pub struct Interval<'a> {
    /// Its start and its end, from the start of the beat.
    pub times: [f64; 2],
    /// The length of the step before, unless the path has turned since.
    pub earlier_step: Option<f64>,
    /// The length of the beat before.
    pub previous_beat: Option<f64>,
    pub cells: Option<&'a CellCourse>,
}

/// That step at one point.
#[derive(Clone, Copy)]
pub struct PointStep<'a> {
    pub interval: Interval<'a>,
    pub point: usize,
    /// Of its latest twitch, from the start of the beat.
    pub onset: Lanes,
    /// The fibre's stretch at the start of the step, and at the start of the one before.
    pub stretches: [Lanes; 2],
    pub past: &'a History,
}

impl PointStep<'_> {
    #[inline(always)]
    pub fn length(&self) -> f64 {
        self.interval.times[1] - self.interval.times[0]
    }

    /// The time since the onset of the twitch that is under way at a `time` of the beat.
    #[inline(always)]
    pub fn since_onset(&self, time: f64) -> Lanes {
        let since = time - self.onset;
        (-since).if_positive(since + self.interval.previous_beat.unwrap_or(0.0), since)
    }

    /// The mean rate of stretch in the step before.
    #[inline(always)]
    fn earlier_rate(&self) -> Lanes {
        let inverse = self.interval.earlier_step.map_or(0.0, |step| 1.0 / step);
        (self.stretches[0] - self.stretches[1]) * inverse
    }

    /// The stretch at the end of the step, if the fibre goes on as it did.
    #[inline(always)]
    pub fn expected_stretch(&self) -> Lanes {
        self.stretches[0] + self.earlier_rate() * self.length()
    }

    /// The parabola through the last stretches and the one at the `end`, as the coefficients of
    /// the time since the step began.
    #[inline(always)]
    pub fn parabola(&self, end: Lanes) -> [Lanes; 3] {
        let length = self.length();
        let mean = (end - self.stretches[0]) * (1.0 / length);
        let inverse = (self.interval.earlier_step).map_or(0.0, |step| 1.0 / (step + length));
        let bend = (mean - self.earlier_rate()) * inverse;
        [self.stretches[0], mean - bend * length, bend]
    }
}

/// The cells of the electrics at one quadrature point.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CellSample {
    /// In mV.
    pub potential: Lanes,
    /// In µM.
    pub calcium: Lanes,
}

/// What the cells at the quadrature points have done since the last accepted step.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CellCourse {
    /// At rising times since the first beat began.
    pub samples: VecDeque<(f64, Vec<CellSample>)>,
    /// The start of the present beat.
    pub beat_start: f64,
    /// The resting potentials, if a tension reads the potential.
    pub rests: Vec<Lanes>,
}

impl CellCourse {
    /// At a `time` of the beat, between the samples around it.
    #[inline(always)]
    pub fn calcium(&self, point: usize, time: f64) -> Lanes {
        let (time, samples) = (self.beat_start + time, &self.samples);
        let next = (samples.partition_point(|(then, _)| *then < time)).min(samples.len() - 1);
        let ((from, before), (to, after)) = (&samples[next.saturating_sub(1)], &samples[next]);
        let share = if to > from {
            (time - from) / (to - from)
        } else {
            0.0
        };
        before[point].calcium + share * (after[point].calcium - before[point].calcium)
    }

    /// The pieces into which the samples cut a step, each with its length and its mean potential.
    pub fn potentials(&self, point: usize, times: [f64; 2]) -> impl Iterator<Item = (f64, Lanes)> {
        let [start, end] = times.map(|time| self.beat_start + time);
        let pieces = self.samples.iter().zip(self.samples.iter().skip(1));
        (pieces.take_while(move |((from, _), _)| *from < end)).map(
            move |((from, before), (to, after))| {
                let length = (to.min(end) - from.max(start)).max(0.0);
                let sum = before[point].potential + after[point].potential;
                (length, 0.5 * sum)
            },
        )
    }
}
