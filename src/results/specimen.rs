//! The figures of homogeneous tests.

use serde_json::{Value, json};

use crate::math::tensor::PAIRS;
use crate::protocol::specimen::{AXES, COMPONENTS, Curve};

/// The last state of each test that converged, by name.
pub fn summary(curves: &[Curve]) -> Value {
    let figures = |curve: &Curve| {
        let (share, state) = curve.states[curve.states.len() - 1];
        let stress = PAIRS.map(|[i, j]| state.cauchy[(i, j)] + 0.0);
        json!({
            "stress_kpa": COMPONENTS.into_iter().zip(stress).collect::<Value>(),
            "stretch": AXES.iter().copied().zip(state.stretch).collect::<Value>(),
            "progress": share,
        })
    };
    curves
        .iter()
        .map(|curve| (&curve.test.name, figures(curve)))
        .collect()
}
