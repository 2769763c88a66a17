//! The figures of one cavity in one beat.

use super::Row;
use crate::circulation::Phase;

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
            match after.phases[cavity] {
                Phase::Ejection => {
                    beat.ejection_start.get_or_insert(since);
                    beat.end_systolic_volume = beat.end_systolic_volume.min(to.volume);
                }
                Phase::Filling => beat.refilled = true,
                _ => {
                    if before.phases[cavity] == Phase::Ejection {
                        beat.ejection_end = Some(since);
                    }
                    // The volume holds, and what it changes by is the solver's tolerance.
                    continue;
                }
            }
            beat.stroke_work -= 0.5 * (from.pressure + to.pressure) * (to.volume - from.volume);
        }
        beat
    }

    pub fn stroke_volume(&self) -> f64 {
        self.end_diastolic_volume - self.end_systolic_volume
    }

    /// In percent.
    pub fn ejection_fraction(&self) -> f64 {
        100.0 * self.stroke_volume() / self.end_diastolic_volume
    }
}
