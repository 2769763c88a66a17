//! The figures of each cavity, and what its valves failed to do.

use serde::Serialize;

use super::{Beat, Named, Results, Row};
use crate::circulation::Phase;

#[derive(Serialize)]
pub struct CavityFigures {
    /// In the mesh as given.
    reference_volume_ml: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    unloaded_volume_ml: Option<f64>,
    volume_ml: f64,
    pressure_kpa: f64,
    /// That of the whole run, unless the last beat gives its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    peak_pressure_kpa: Option<f64>,
    #[serde(flatten)]
    last_beat: Stroke,
}

/// What a cavity did in a beat. It is empty if the cavity was held at a pressure.
#[derive(Default, Serialize)]
pub struct Stroke {
    #[serde(flatten)]
    figures: Option<StrokeFigures>,
}

#[derive(Serialize)]
struct StrokeFigures {
    edv_ml: f64,
    esv_ml: f64,
    stroke_volume_ml: f64,
    ejection_fraction_pct: f64,
    peak_pressure_kpa: f64,
    stroke_work_mj: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    ejection_start_ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ejection_end_ms: Option<f64>,
}

/// Whether a cavity has valves in this beat, and not just a pressure that is held.
fn pumps(rows: &[Row], cavity: usize) -> bool {
    rows[rows.len() - 1].phases[cavity] != Phase::Loading
}

impl Results {
    /// The number and the name of each cavity, once there is a state.
    pub(super) fn cavities(&self) -> impl Iterator<Item = (usize, &String)> {
        let count = self.trace.rows.first().map_or(0, |row| row.cavities.len());
        self.trace.cavities.iter().take(count).enumerate()
    }

    /// What the valves failed to do in the last beat of a complete run.
    pub fn valve_warnings(&self) -> Vec<String> {
        let Some(rows) = self.trace.beats().last() else {
            return Vec::new();
        };
        let warning = |(cavity, name): (usize, &String)| {
            let (beat, name) = (Beat::measure(rows, cavity), name.to_uppercase());
            if beat.ejection_start.is_none() {
                Some(format!(
                    "the outflow valve of the {name} never opens, so {}: its pressure peaks at {:.2} kPa. \
                     Strengthen the contraction, or lower the pressure that opens the valve",
                    if beat.stroke_volume() > 0.0 {
                        "its stroke only leaks back"
                    } else {
                        "the stroke volume is 0"
                    },
                    beat.peak_pressure
                ))
            } else {
                let pressure = rows[rows.len() - 1].cavities[cavity].pressure;
                (!beat.refilled).then(|| format!(
                    "the inflow valve of the {name} never opens, so it does not refill: its pressure ends at {pressure:.2} kPa. \
                     Lengthen the period, or raise the pressure that opens the valve"
                ))
            }
        };
        let pumping = self.cavities().filter(|&(cavity, _)| pumps(rows, cavity));
        pumping.filter_map(warning).collect()
    }

    fn stroke(&self, rows: &[Row], cavity: usize) -> Stroke {
        let beat = pumps(rows, cavity).then(|| Beat::measure(rows, cavity));
        let timed = |time: Option<f64>| time.filter(|_| self.trace.timed);
        Stroke {
            figures: beat.map(|beat| StrokeFigures {
                edv_ml: beat.end_diastolic_volume,
                esv_ml: beat.end_systolic_volume,
                stroke_volume_ml: beat.stroke_volume(),
                ejection_fraction_pct: beat.ejection_fraction(),
                peak_pressure_kpa: beat.peak_pressure,
                stroke_work_mj: beat.stroke_work,
                ejection_start_ms: timed(beat.ejection_start),
                ejection_end_ms: timed(beat.ejection_end),
            }),
        }
    }

    /// `rows` starts with the state in which the beat began.
    pub(super) fn strokes(&self, rows: &[Row]) -> Named<Stroke> {
        let stroke = |(cavity, name): (usize, &String)| (name.clone(), self.stroke(rows, cavity));
        self.cavities().map(stroke).collect()
    }

    pub(super) fn cavity_figures(&self) -> Named<CavityFigures> {
        let rows = &self.trace.rows;
        let figures = |cavity: usize| {
            let [first, last] = [0, rows.len() - 1].map(|row| rows[row].cavities[cavity]);
            let (reference, unloaded) = match &self.prestress {
                Some(found) => (
                    found.reference_volumes[cavity],
                    found.unloaded_volumes.get(cavity),
                ),
                None => (first.volume, Some(&first.volume)),
            };
            let last_beat = self.trace.beats().last();
            let last_beat =
                last_beat.map_or_else(Stroke::default, |rows| self.stroke(rows, cavity));
            let peak = rows
                .iter()
                .map(|row| row.cavities[cavity].pressure)
                .reduce(f64::max);
            CavityFigures {
                reference_volume_ml: reference,
                unloaded_volume_ml: unloaded.copied(),
                volume_ml: last.volume,
                pressure_kpa: last.pressure,
                peak_pressure_kpa: peak.filter(|_| last_beat.figures.is_none()),
                last_beat,
            }
        };
        (self
            .cavities()
            .map(|(cavity, name)| (name.clone(), figures(cavity))))
        .collect()
    }
}
