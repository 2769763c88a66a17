//! What the trace shows of a closed circulation.

use crate::circulation::closed::{COMPARTMENTS, Readings, VALVES};

const MS_PER_S: f64 = 1e3;

/// The trace's columns, without those of the mesh's own `cavities`.
pub fn columns(rows: &[&Readings], cavities: &[String]) -> Vec<(String, Vec<f64>)> {
    let mut columns = Vec::new();
    let mut add = |name: String, value: &dyn Fn(&Readings) -> f64| {
        columns.push((name, rows.iter().map(|row| value(row)).collect()));
    };
    for (at, name) in COMPARTMENTS.into_iter().enumerate() {
        if !cavities.iter().any(|cavity| cavity == name) {
            add(format!("{name}_pressure_kpa"), &|row| row.pressures[at]);
            add(format!("{name}_volume_ml"), &|row| row.volumes[at]);
        }
        let valve = VALVES.iter().find(|valve| valve.1 == at);
        let link = valve.map_or(name, |valve| valve.0);
        add(format!("{link}_flow_ml_s"), &|row| MS_PER_S * row.flows[at]);
    }
    add("blood_volume_ml".into(), &|row| row.volumes.iter().sum());
    columns
}
