//! What the trace shows of homogeneous tests.

use crate::math::tensor::PAIRS;
use crate::protocol::specimen::{AXES, COMPONENTS, Curve, Load, State};

/// A row for each step. A test's values are NaN from where it failed.
pub fn columns(curves: &[Curve]) -> Vec<(String, Vec<f64>)> {
    let longest = curves
        .iter()
        .map(|curve| &curve.states)
        .max_by_key(|states| states.len());
    let shares: Vec<f64> = longest.into_iter().flatten().map(|entry| entry.0).collect();
    let (steps, mut columns) = (shares.len(), vec![("progress".to_owned(), shares)]);
    for curve in curves {
        let mut add = |ending: &str, value: &dyn Fn(&State) -> f64| {
            let at = |step: usize| {
                curve
                    .states
                    .get(step)
                    .map_or(f64::NAN, |entry| value(&entry.1))
            };
            columns.push((
                format!("{}_{ending}", curve.test.name),
                (0..steps).map(at).collect(),
            ));
        };
        if let Load::Shear { mode: [i, j], .. } = curve.test.load {
            add("shear", &|state| state.gradient[(j, i)]);
        }
        for (k, axis) in AXES.iter().enumerate() {
            add(&format!("stretch_{axis}"), &|state| state.stretch[k]);
        }
        for (part, [i, j]) in COMPONENTS.into_iter().zip(PAIRS) {
            add(&format!("stress_{part}_kpa"), &|state| state.cauchy[(i, j)]);
        }
    }
    columns
}
