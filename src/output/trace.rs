//! `trace.csv`: a row for each step, with numbers only below the header.

use crate::results::{Results, Row};

/// A table with users' names in its header. A name that a spreadsheet would take for a formula
/// gets an apostrophe in front.
pub fn table(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let as_text = |name: String| {
        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            format!("'{name}")
        } else {
            name
        }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.into_iter().map(as_text).collect()]
        .into_iter()
        .chain(rows)
    {
        writer
            .write_record(row)
            .expect("rows of one length fit in memory");
    }
    writer.into_inner().expect("writing to memory cannot fail")
}

/// The shortest text that reads back as the same number.
pub fn number(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-5 {
        format!("{value:e}")
    } else {
        (value + 0.0).to_string()
    }
}

/// Named columns of one length.
pub type Columns = Vec<(String, Vec<f64>)>;

/// A value that is not a number leaves its cell empty.
pub fn csv(columns: &Columns) -> Vec<u8> {
    let cell = |value: f64| {
        if value.is_nan() {
            String::new()
        } else {
            number(value)
        }
    };
    let row = |row: usize| {
        columns
            .iter()
            .map(|(_, values)| cell(values[row]))
            .collect()
    };
    let names = columns.iter().map(|(name, _)| name.clone());
    table(names.collect(), (0..columns[0].1.len()).map(row))
}

/// Those of the wall, or else of the electrics or the specimens.
pub fn columns(results: &Results) -> Columns {
    let (trace, rows) = (&results.trace, results.trace.shown());
    if let Some(electrics) = results.electrics.as_ref().filter(|_| rows.is_empty()) {
        return super::electrics::columns(electrics);
    } else if !results.specimens.is_empty() {
        return super::specimen::columns(&results.specimens);
    }
    let mut columns = Columns::new();
    let mut add = |name: String, value: &dyn Fn(&Row) -> f64| {
        columns.push((name, rows.iter().map(value).collect()));
    };
    add(
        if trace.timed { "time_ms" } else { "progress" }.into(),
        &|row| row.time,
    );
    add("beat".into(), &|row| row.beat as f64);
    for (at, name) in trace.cavities.iter().enumerate() {
        add(format!("{name}_pressure_kpa"), &|row| {
            row.cavities[at].pressure
        });
        add(format!("{name}_volume_ml"), &|row| row.cavities[at].volume);
        add(format!("{name}_phase"), &|row| {
            f64::from(row.phases[at] as u8)
        });
    }
    let axes = || ["x", "y", "z"].into_iter().enumerate();
    for (at, probe) in results.probes.iter().enumerate() {
        axes().for_each(|(k, axis)| {
            add(format!("{}_{axis}_mm", probe.name), &|row| {
                row.probes[at][k]
            })
        });
    }
    for (at, held) in trace.held_surfaces.iter().enumerate() {
        let name = |axis| format!("{}_reaction_{axis}_mn", held.surface);
        axes().for_each(|(k, axis)| add(name(axis), &|row| row.reactions[at][k]));
    }
    // Only a run that fails in its first filling has rows with no readings.
    let readings: Option<Vec<_>> = rows.iter().map(|row| row.readings.as_deref()).collect();
    if let Some(readings) = readings.filter(|all| !all.is_empty()) {
        columns.extend(super::circulation::columns(&readings, &trace.cavities));
    }
    let hidden = trace.rows.len() - rows.len();
    let indicators = results.indicators.columns.iter();
    columns.extend(indicators.map(|(name, values)| (name.clone(), values[hidden..].to_vec())));
    columns
}
