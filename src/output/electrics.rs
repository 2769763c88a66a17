//! What the trace and the report show of the electrics.

use super::page::Picture;
use crate::activation::Times;
use crate::results::{Electrics, Spread};

pub fn columns(electrics: &Electrics) -> Vec<(String, Vec<f64>)> {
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
    (columns
        .into_iter()
        .map(|(name, values)| (name, values.to_vec())))
    .collect()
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
        spread.repolarisation,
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
