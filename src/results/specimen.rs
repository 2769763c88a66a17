//! The figures of homogeneous tests.

use serde_json::{Value, json};

use super::Run;
use crate::error::{Error, Result};
use crate::math::tensor::PAIRS;
use crate::protocol::specimen::{AXES, COMPONENTS, Curve, Specimens};

impl Run {
    /// A test that fails does not keep the others from running.
    pub fn of_specimens(
        specimens: &Specimens,
        go_on: &dyn Fn() -> Result<()>,
    ) -> (Self, Result<()>) {
        let mut run = Self::default();
        let mut failures = Vec::new();
        for test in &specimens.tests {
            if let Err(error) = go_on() {
                return (run, Err(error));
            }
            let curve = specimens.run(test);
            if let Some(limit) = curve.limit {
                failures.push(format!(
                    "the test {:?} ({}) has no equilibrium beyond {:.1} % of its load{}",
                    test.name,
                    test.load.describe(),
                    100.0 * limit,
                    (curve.cause.as_ref()).map_or(String::new(), |cause| format!("; {cause}"))
                ));
            }
            run.timing.steps += curve.states.len() - 1;
            run.specimens.push(curve);
        }
        if failures.is_empty() {
            return (run, Ok(()));
        }
        let message = format!(
            "{}\n  help: there the law meets a pole, overflows or cannot bear the tension; \
         lower the load or the contraction, or check [material]",
            failures.join("\n")
        );
        (run, Err(Error::NoEquilibrium(message)))
    }
}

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
