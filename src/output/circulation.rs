//! What the trace, the table and the report show of a closed circulation.

use serde_json::Value;

use super::table::MMHG_PER_KPA;
use crate::circulation::closed::{COMPARTMENTS, Readings, VALVES};
use crate::results::CAVITIES;

const MS_PER_S: f64 = 1e3;

/// The trace's columns and their values, without those of the mesh's own `cavities`.
pub fn columns(readings: &Readings, cavities: usize) -> Vec<(String, f64)> {
    let mut columns = Vec::new();
    for (at, name) in COMPARTMENTS.into_iter().enumerate() {
        if !CAVITIES[..cavities].contains(&name) {
            columns.push((format!("{name}_pressure_kpa"), readings.pressures[at]));
            columns.push((format!("{name}_volume_ml"), readings.volumes[at]));
        }
        let valve = VALVES.iter().find(|valve| valve.1 == at);
        let link = valve.map_or(name, |valve| valve.0);
        columns.push((format!("{link}_flow_ml_s"), MS_PER_S * readings.flows[at]));
    }
    columns.push(("blood_volume_ml".into(), readings.volumes.iter().sum()));
    columns
}

pub fn label(name: &str) -> String {
    if name.len() == 2 {
        name.to_uppercase()
    } else {
        name[..1].to_uppercase() + &name[1..].replace('_', " ")
    }
}

/// Lines for the table of results, each with its label and unit.
pub fn figures(circulation: &Value) -> Vec<(String, Value, &'static str)> {
    let in_mmhg = |kpa: &Value| Value::from(kpa.as_f64().map(|kpa| kpa * MMHG_PER_KPA));
    let mut figures = vec![(
        "Cardiac output".to_owned(),
        circulation["cardiac_output_l_min"].clone(),
        "l/min",
    )];
    let mut pressure = |name: &str, key: &str, words: &str| {
        let value = &circulation["compartments"][name][format!("{key}_pressure_kpa")];
        figures.push((format!("{}, {words}", label(name)), in_mmhg(value), "mmHg"));
    };
    for name in ["systemic_arteries", "pulmonary_arteries"] {
        pressure(name, "max", "systolic");
        pressure(name, "min", "diastolic");
    }
    pressure("la", "mean", "mean");
    pressure("ra", "mean", "mean");
    for (name, _) in VALVES {
        let (valve, name) = (&circulation["valves"][name], label(name));
        figures.push((
            format!("{name} mean gradient"),
            in_mmhg(&valve["mean_gradient_kpa"]),
            "mmHg",
        ));
        if valve["regurgitant_volume_ml"].as_f64() > Some(0.0) {
            figures.push((
                format!("{name} regurgitant volume"),
                valve["regurgitant_volume_ml"].clone(),
                "ml",
            ));
            figures.push((
                format!("{name} regurgitant fraction"),
                valve["regurgitant_fraction_pct"].clone(),
                "%",
            ));
        }
    }
    figures.push((
        "Stressed blood volume".into(),
        circulation["blood_volume_ml"].clone(),
        "ml",
    ));
    figures
}
