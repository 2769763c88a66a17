//! `trace.csv`: a row for each step, with numbers only below the header.

use crate::results::{CAVITIES, Row, Run};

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

pub fn csv(run: &Run) -> Vec<u8> {
    if !run.specimens.is_empty() {
        return super::specimen::csv(&run.specimens);
    }
    let rows = run.trace.shown();
    let mut header = vec![
        if run.trace.timed {
            "time_ms"
        } else {
            "progress"
        }
        .to_owned(),
        "beat".to_owned(),
    ];
    for name in &CAVITIES[..rows.first().map_or(0, |row| row.cavities.len())] {
        header.extend(
            ["pressure_kpa", "volume_ml", "phase"].map(|column| format!("{name}_{column}")),
        );
    }
    for probe in &run.probes {
        header.extend(["x", "y", "z"].map(|axis| format!("{}_{axis}_mm", probe.name)));
    }
    for grip in &run.trace.grips {
        header.extend(["x", "y", "z"].map(|axis| format!("{}_reaction_{axis}_mn", grip.surface)));
    }
    // Only a run that fails in its first filling has rows with no readings.
    let circuit = |row: &Row| {
        (row.readings.as_ref()).map_or(Vec::new(), |now| {
            super::circulation::columns(now, row.cavities.len())
        })
    };
    let columns = rows.first().map_or(Vec::new(), circuit);
    let width = columns.len();
    header.extend(columns.into_iter().map(|(name, _)| name));
    let indicators = &run.indicators.columns;
    header.extend(indicators.iter().map(|(name, _)| name.clone()));
    let hidden = run.trace.rows.len() - rows.len();
    let values = (hidden..).zip(rows).map(|(index, row)| {
        let cavities = row
            .cavities
            .iter()
            .zip(&row.phases)
            .flat_map(|(cavity, &phase)| [cavity.pressure, cavity.volume, f64::from(phase as u8)]);
        [row.time, row.beat as f64]
            .into_iter()
            .chain(cavities)
            .chain(row.probes.iter().chain(&row.reactions).flatten().copied())
            .chain(circuit(row).into_iter().take(width).map(|(_, value)| value))
            .chain(indicators.iter().map(|(_, values)| values[index]))
            .map(number)
            .collect()
    });
    table(header, values)
}
