//! The figures of one cavity in one beat.

use super::Row;
use crate::circulation::Phase;
use crate::circulation::closed::VALVES;

#[derive(Debug, Clone, Copy)]
pub struct Beat {
    pub end_diastolic_volume: f64,
    pub end_systolic_volume: f64,
    pub peak_pressure: f64,
    /// −∮ p dV, in mJ.
    pub stroke_work: f64,
    /// From the start of the beat.
    pub ejection_start: Option<f64>,
    pub ejection_end: Option<f64>,
    pub refilled: bool,
}

/// Whether blood passed one of a cavity's valves backwards during a step.
fn leaks(before: &Row, after: &Row, cavity: usize) -> bool {
    let both = before.readings.as_ref().zip(after.readings.as_ref());
    both.is_some_and(|(before, after)| {
        let valves = &VALVES[2 * cavity..][..2];
        valves
            .iter()
            .any(|&(_, link)| before.backward[link] != after.backward[link])
    })
}

/// Whether blood left the cavity in the step to a row.
fn empties(rows: &[Row], at: usize, cavity: usize) -> bool {
    let phase = rows[at].phases[cavity];
    phase == Phase::Ejection || (phase != Phase::Filling && leaks(&rows[at - 1], &rows[at], cavity))
}

/// The rows of a beat's end-diastole and end-systole, and the row that is the end-diastole of any
/// later end-systole. End-systole is the end of ejection, even if a valve leaks after it. Where no
/// blood leaves, it is at the peak of the pressure.
pub fn instants(rows: &[Row], cavity: usize) -> [usize; 3] {
    let state = |at: usize| rows[at].cavities[cavity];
    let by_volume = |&a: &usize, &b: &usize| state(a).volume.total_cmp(&state(b).volume);
    let steps = 1..rows.len();
    let emptiest = steps
        .clone()
        .filter(|&at| empties(rows, at, cavity) || rows[at].phases[cavity] == Phase::Loading);
    let ejection = steps
        .clone()
        .filter(|&at| rows[at].phases[cavity] == Phase::Ejection);
    let systole = (ejection
        .min_by(by_volume)
        .or_else(|| emptiest.min_by(by_volume)))
    .or_else(|| steps.max_by(|&a, &b| state(a).pressure.total_cmp(&state(b).pressure)))
    .unwrap_or(0);
    let fullest = |last: usize| {
        let fills = |&at: &usize| at == 0 || rows[at].phases[cavity] == Phase::Filling;
        (0..=last).filter(fills).max_by(by_volume).unwrap_or(0)
    };
    [fullest(systole), systole, fullest(rows.len() - 1)]
}

impl Beat {
    /// `rows` starts with the state in which the beat began.
    pub fn measure(rows: &[Row], cavity: usize) -> Self {
        let first = rows[0].cavities[cavity];
        let mut beat = Self {
            end_diastolic_volume: first.volume,
            end_systolic_volume: first.volume,
            peak_pressure: first.pressure,
            stroke_work: 0.0,
            ejection_start: None,
            ejection_end: None,
            refilled: false,
        };
        for [before, after] in rows.array_windows() {
            let (from, to, since) = (
                before.cavities[cavity],
                after.cavities[cavity],
                before.time - rows[0].time,
            );
            beat.peak_pressure = beat.peak_pressure.max(to.pressure);
            if before.phases[cavity] == Phase::Ejection && after.phases[cavity] != Phase::Ejection {
                beat.ejection_end = Some(since);
            }
            match after.phases[cavity] {
                Phase::Ejection => {
                    beat.ejection_start.get_or_insert(since);
                    beat.end_systolic_volume = beat.end_systolic_volume.min(to.volume);
                }
                Phase::Filling => beat.refilled = true,
                // A cavity that is held at a pressure takes and gives work too.
                Phase::Loading => {}
                _ => {
                    // The volume holds, and what it changes by is the solver's tolerance.
                    if !leaks(before, after, cavity) {
                        continue;
                    }
                }
            }
            beat.stroke_work -= 0.5 * (from.pressure + to.pressure) * (to.volume - from.volume);
        }
        beat.measure_extremes(rows, cavity);
        beat
    }

    /// A ventricle may still fill after its beat has begun, and in a closed loop empty through a leak.
    fn measure_extremes(&mut self, rows: &[Row], cavity: usize) {
        let volume = |row: &Row| row.cavities[cavity].volume;
        let least = (1..rows.len())
            .filter(|&at| empties(rows, at, cavity))
            .min_by(|&a, &b| volume(&rows[a]).total_cmp(&volume(&rows[b])));
        if let Some(least) = least {
            self.end_systolic_volume = volume(&rows[least]);
            let fills = |row: &&Row| row.readings.is_some() || row.phases[cavity] == Phase::Filling;
            let before = rows[..=least].iter().filter(fills).map(volume);
            self.end_diastolic_volume = before.fold(volume(&rows[0]), f64::max);
        }
    }

    pub fn stroke_volume(&self) -> f64 {
        self.end_diastolic_volume - self.end_systolic_volume
    }

    /// In percent.
    pub fn ejection_fraction(&self) -> f64 {
        100.0 * self.stroke_volume() / self.end_diastolic_volume
    }
}
