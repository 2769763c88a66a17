//! The curves of homogeneous tests, as CSV and closing figures.

use serde_json::Value;

use super::page::format_number;
use super::table::Figure;
use super::trace;
use crate::math::tensor::PAIRS;
use crate::protocol::specimen::{AXES, COMPONENTS, Curve, Load, State};

/// A row for each step. A test's cells are empty from where it failed.
pub fn csv(curves: &[Curve]) -> Vec<u8> {
    let shear = |curve: &Curve, state: &State| match curve.test.load {
        Load::Shear { mode: [i, j], .. } => Some(state.gradient[(j, i)]),
        _ => None,
    };
    let mut header = vec!["progress".to_owned()];
    for curve in curves {
        let name = &curve.test.name;
        header.extend(shear(curve, &State::rest()).map(|_| format!("{name}_shear")));
        header.extend(AXES.iter().map(|axis| format!("{name}_stretch_{axis}")));
        header.extend(COMPONENTS.map(|part| format!("{name}_stress_{part}_kpa")));
    }
    let longest = curves
        .iter()
        .map(|curve| &curve.states)
        .max_by_key(|states| states.len());
    let rows = longest
        .into_iter()
        .flatten()
        .enumerate()
        .map(|(step, &(share, _))| {
            let mut row = vec![trace::number(share)];
            for curve in curves {
                let reached = curve.states.get(step);
                let state = reached.map_or(State::rest(), |entry| entry.1);
                let stress = PAIRS.map(|[i, j]| state.cauchy[(i, j)]);
                let values = shear(curve, &state)
                    .into_iter()
                    .chain(state.stretch)
                    .chain(stress);
                row.extend(
                    values.map(|value| reached.map_or(String::new(), |_| trace::number(value))),
                );
            }
            row
        });
    trace::table(header, rows)
}

/// What each test changes: stresses that are not 0, and stretches that are not 1.
pub fn figures(specimens: &Value) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (name, specimen) in specimens.as_object().into_iter().flatten() {
        for (key, label, unit, rest) in [
            ("stress_kpa", "stress", "kPa", 0.0),
            ("stretch", "stretch", "", 1.0),
        ] {
            let parts = specimen[key].as_object().into_iter().flatten();
            let parts: Vec<_> = parts
                .filter_map(|(part, value)| Some((part, value.as_f64()?)))
                .collect();
            let largest = parts
                .iter()
                .fold(0.0, |largest, part| part.1.abs().max(largest));
            let changed = parts
                .iter()
                .filter(|part| (part.1 - rest).abs() > 1e-9 * largest);
            figures.extend(changed.map(|&(part, value)| Figure {
                label: format!("{name}: {label} {part}"),
                value: format_number(value, 4),
                unit,
            }));
        }
    }
    figures
}
