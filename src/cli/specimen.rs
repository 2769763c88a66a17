//! Runs and describes homogeneous tests.

use super::run::Context;
use crate::error::{Error, Result};
use crate::protocol::specimen::Specimens;
use crate::results::Run;

/// A test that fails does not keep the others from running.
pub fn simulate(specimens: &Specimens, context: &Context) -> (Run, Result<()>) {
    let mut run = Run::default();
    let mut failures = Vec::new();
    for test in &specimens.tests {
        if let Err(error) = context.interrupt.check() {
            return (run, Err(error));
        }
        let curve = specimens.run(test);
        if let Some(limit) = curve.limit {
            failures.push(format!(
                "the test {:?} ({}) has no equilibrium beyond {:.1} % of its load",
                test.name,
                test.load.describe(),
                100.0 * limit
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

pub fn plan(specimens: &Specimens) -> Vec<(String, String)> {
    let tests = specimens.tests.iter();
    tests
        .map(|test| (format!("test {:?}", test.name), test.load.describe()))
        .chain([("steps in each".into(), specimens.steps.to_string())])
        .collect()
}
