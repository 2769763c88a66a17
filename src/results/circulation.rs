//! The figures of a closed circulation in one beat.

use serde::Serialize;

use super::{Named, Row};
use crate::circulation::closed::{COMPARTMENTS, Readings, Statistic, Tally, VALVES};

/// Those of the last whole beat, and of the blood in the loop.
#[derive(Serialize)]
pub struct LoopFigures {
    #[serde(flatten)]
    last_beat: Option<CirculationFigures>,
    /// At the start, and the most that it has differed from that since.
    blood_volume_ml: f64,
    blood_volume_drift_pct: f64,
}

#[derive(Clone, Serialize)]
pub struct CirculationFigures {
    cardiac_output_l_min: f64,
    compartments: Named<CompartmentFigures>,
    valves: Named<ValveFigures>,
}

#[derive(Clone, Serialize)]
struct CompartmentFigures {
    min_pressure_kpa: f64,
    mean_pressure_kpa: f64,
    max_pressure_kpa: f64,
    min_volume_ml: f64,
    max_volume_ml: f64,
}

#[derive(Clone, Serialize)]
struct ValveFigures {
    forward_volume_ml: f64,
    regurgitant_volume_ml: f64,
    regurgitant_fraction_pct: f64,
    peak_flow_ml_s: f64,
    peak_gradient_kpa: f64,
    mean_gradient_kpa: f64,
}

/// The rows that have readings of a closed loop, each with its time.
fn readings(rows: &[Row]) -> Vec<(f64, &Readings)> {
    rows.iter()
        .filter_map(|row| Some((row.time, row.readings.as_deref()?)))
        .collect()
}

impl LoopFigures {
    /// Nothing if the `rows` are not those of a closed loop.
    pub fn new(rows: &[Row], last_beat: Option<CirculationFigures>) -> Option<Self> {
        let readings = readings(rows);
        let mut totals = readings
            .iter()
            .map(|(_, now)| now.volumes.iter().sum::<f64>());
        let first = totals.next()?;
        let drift = totals.fold(0.0, |drift, total| (total - first).abs().max(drift));
        Some(Self {
            last_beat,
            blood_volume_ml: first,
            blood_volume_drift_pct: 100.0 * drift / first,
        })
    }
}

/// `rows` starts with the state in which the beat began.
pub fn figures(rows: &[Row], tally: &Tally) -> Option<CirculationFigures> {
    let states = readings(rows);
    let [(start, first), .., (end, last)] = states[..] else {
        return None;
    };
    let mut pressures = tally.pressures;
    for cavity in 0..rows[0].cavities.len() {
        let own = &mut pressures[VALVES[2 * cavity + 1].1];
        *own = Statistic::default();
        for ends in rows.array_windows::<2>() {
            let values = ends.each_ref().map(|row| row.cavities[cavity].pressure);
            own.add(ends[1].time - ends[0].time, values);
        }
    }
    let passed = |link: usize| {
        [
            last.forward[link] - first.forward[link],
            last.backward[link] - first.backward[link],
        ]
    };
    let compartment = |(at, name): (usize, &str)| {
        let (pressure, volume) = (pressures[at], tally.volumes[at]);
        let figures = CompartmentFigures {
            min_pressure_kpa: pressure.least,
            mean_pressure_kpa: pressure.integral / (end - start),
            max_pressure_kpa: pressure.most,
            min_volume_ml: volume.least,
            max_volume_ml: volume.most,
        };
        (name.to_owned(), figures)
    };
    let valve = |(name, link): (&str, usize)| {
        let [forward, backward] = passed(link);
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
        let figures = ValveFigures {
            forward_volume_ml: forward,
            regurgitant_volume_ml: backward,
            regurgitant_fraction_pct: 100.0 * share(backward, forward),
            peak_flow_ml_s: 1e3 * tally.flows[link].most,
            peak_gradient_kpa: tally.gradients[link].most,
            mean_gradient_kpa: share(tally.gradients[link].integral, tally.open[link]),
        };
        (name.to_owned(), figures)
    };
    let [forward, backward] = passed(VALVES[1].1);
    Some(CirculationFigures {
        cardiac_output_l_min: 60.0 * (forward - backward) / (end - start),
        compartments: COMPARTMENTS
            .into_iter()
            .enumerate()
            .map(compartment)
            .collect(),
        valves: VALVES.into_iter().map(valve).collect(),
    })
}
