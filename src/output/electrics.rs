//! What the trace, the table and the report show of the electrics.

use serde_json::Value;

use super::page::{Headline, Picture, format_number};
use super::trace;
use crate::activation::Times;
use crate::results::{Electrics, Spread};

/// Each figure's place in the summary, its label and its unit.
const FIGURES: [(&str, &str, &str); 10] = [
    ("/activation/first_ms", "First activation", "ms"),
    ("/activation/last_ms", "Last activation", "ms"),
    ("/activation/duration_ms", "Duration of activation", "ms"),
    ("/activation/activated_fraction", "Activated tissue", "%"),
    (
        "/activation/last_repolarisation_ms",
        "Last repolarisation",
        "ms",
    ),
    ("/cell/rest_mv", "Resting potential", "mV"),
    ("/cell/peak_mv", "Peak potential", "mV"),
    ("/cell/apd50_ms", "APD50", "ms"),
    ("/cell/apd90_ms", "APD90", "ms"),
    ("/cell/peak_calcium_um", "Peak calcium", "µM"),
];

fn main_figures(summary: &Value) -> impl Iterator<Item = (String, f64, &'static str)> {
    FIGURES.into_iter().filter_map(|(place, label, unit)| {
        let scale = if unit == "%" { 100.0 } else { 1.0 };
        Some((
            label.to_owned(),
            scale * summary.pointer(place)?.as_f64()?,
            unit,
        ))
    })
}

/// Lines for the table of results.
pub fn figures(summary: &Value) -> Vec<(String, Value, &'static str)> {
    let mut figures: Vec<_> = main_figures(summary)
        .map(|(label, value, unit)| (label, value.into(), unit))
        .collect();
    for (name, probe) in summary["probes"].as_object().into_iter().flatten() {
        figures.push((
            format!("Activation of {name}"),
            probe["activation_ms"].clone(),
            "ms",
        ));
        figures.push((
            format!("Repolarisation of {name}"),
            probe["repolarisation_ms"].clone(),
            "ms",
        ));
    }
    let setting = |key: &str| summary["activation"][key].clone();
    figures.push((
        "Diffusivity (f, s, n)".into(),
        setting("diffusivity_mm2_per_ms"),
        "mm²/ms",
    ));
    figures.push((
        "Size of electrical elements".into(),
        setting("size_mm"),
        "mm",
    ));
    figures
}

/// All the main figures, or only the duration of activation where the page has others.
pub fn headlines(summary: &Value, alone: bool) -> Vec<Headline> {
    let shown = main_figures(summary).filter(|(label, ..)| alone || label == FIGURES[2].1);
    shown
        .map(|(label, value, unit)| Headline::new(label, format_number(value, 3), unit))
        .collect()
}

pub fn csv(electrics: &Electrics) -> Vec<u8> {
    let mut columns: Vec<(String, &[f64])> = Vec::new();
    match electrics {
        Electrics::Cell(trace, _) => {
            columns.extend([
                ("time_ms".into(), &trace.time[..]),
                ("potential_mv".into(), &trace.potential),
            ]);
            columns.extend(
                (!trace.calcium.is_empty()).then(|| ("calcium_um".into(), &trace.calcium[..])),
            );
        }
        Electrics::Tissue(spread) => {
            columns.extend([
                ("time_ms".into(), &spread.history.time[..]),
                ("activated_fraction".into(), &spread.fractions),
            ]);
            for ((probe, _), values) in spread.probes.iter().zip(&spread.history.probes) {
                columns.push((format!("{}_potential_mv", probe.name), values));
            }
            for (name, values) in spread.electrodes.iter().zip(&spread.history.electrodes) {
                columns.push((format!("{name}_ecg_mv"), values));
            }
        }
    }
    let row = |row: usize| {
        columns
            .iter()
            .map(|(_, values)| trace::number(values[row]))
            .collect()
    };
    trace::table(
        columns.iter().map(|(name, _)| name.clone()).collect(),
        (0..columns[0].1.len()).map(row),
    )
}

/// The times in the planes that cut the tissue.
pub fn maps(electrics: &Electrics) -> Vec<Picture> {
    let Electrics::Tissue(spread) = electrics else {
        return Vec::new();
    };
    let mut maps = pictures(spread, "Activation", spread.span, |times| times.first);
    maps.extend(pictures(
        spread,
        "Repolarisation",
        spread.repolarisation(),
        |times| times.repolarisation,
    ));
    maps
}

fn pictures(
    spread: &Spread,
    what: &str,
    range: Option<[f64; 2]>,
    time: fn(&Times) -> Option<f64>,
) -> Vec<Picture> {
    let Some(range) = range else {
        return Vec::new();
    };
    let corner = |([x, y], times): ([f64; 2], Times)| [x, y, time(&times).unwrap_or(f64::NAN)];
    let cuts = spread.cuts.iter().filter(|cut| !cut.triangles.is_empty());
    cuts.map(|cut| Picture {
        title: format!("{what}: {}", cut.name),
        quantity: format!("{what} time (ms); grey is not reached"),
        unit: "mm".into(),
        range,
        triangles: cut
            .triangles
            .iter()
            .map(|corners| corners.map(corner))
            .collect(),
    })
    .collect()
}
