//! The figures of a closed circulation in one beat.

use serde_json::{Value, json};

use super::Row;
use crate::circulation::closed::{COMPARTMENTS, Readings, Statistic, Tally, VALVES};

/// The rows that have readings of a closed loop, each with its time.
fn readings(rows: &[Row]) -> Vec<(f64, &Readings)> {
    rows.iter()
        .filter_map(|row| Some((row.time, row.readings.as_deref()?)))
        .collect()
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[least, most], value| {
        [least.min(value), most.max(value)]
    })
}

/// The blood in the loop at the start, and the most that it has differed from that since, in percent.
pub fn blood_volume(rows: &[Row]) -> Option<[f64; 2]> {
    let totals: Vec<f64> = readings(rows)
        .iter()
        .map(|(_, now)| now.volumes.iter().sum())
        .collect();
    let (first, [least, most]) = (*totals.first()?, range(totals.iter().copied()));
    Some([first, 100.0 * (most - first).max(first - least) / first])
}

/// `rows` starts with the state in which the beat began.
pub fn figures((rows, tally): (&[Row], &Tally)) -> Option<Value> {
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
        let figures = json!({
            "min_pressure_kpa": pressure.least,
            "mean_pressure_kpa": pressure.integral / (end - start),
            "max_pressure_kpa": pressure.most,
            "min_volume_ml": volume.least,
            "max_volume_ml": volume.most,
        });
        (name.to_owned(), figures)
    };
    let valve = |(name, link): (&str, usize)| {
        let [forward, backward] = passed(link);
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
        let figures = json!({
            "forward_volume_ml": forward,
            "regurgitant_volume_ml": backward,
            "regurgitant_fraction_pct": 100.0 * share(backward, forward),
            "peak_flow_ml_s": 1e3 * tally.flows[link].most,
            "peak_gradient_kpa": tally.gradients[link].most,
            "mean_gradient_kpa": share(tally.gradients[link].integral, tally.open[link]),
        });
        (name.to_owned(), figures)
    };
    let [forward, backward] = passed(VALVES[1].1);
    Some(json!({
        "cardiac_output_l_min": 60.0 * (forward - backward) / (end - start),
        "compartments": COMPARTMENTS.into_iter().enumerate().map(compartment).collect::<Value>(),
        "valves": VALVES.into_iter().map(valve).collect::<Value>(),
    }))
}
