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
    let times = |curve: &Curve| {
        let duration = curve.test.twitch.as_ref()?.duration;
        Some(Vec::from_iter(shares.iter().map(|share| share * duration)))
    };
    let common =
        times(&curves[0]).filter(|own| curves.iter().all(|it| times(it).as_ref() == Some(own)));
    let (steps, has_clock) = (shares.len(), common.is_some());
    let mut columns = vec![match common {
        Some(times) => ("time_ms".to_owned(), times),
        None => ("progress".to_owned(), shares.clone()),
    }];
    for curve in curves {
        let name = &curve.test.name;
        let own = times(curve).filter(|_| !has_clock);
        columns.extend(own.map(|times| (format!("{name}_time_ms"), times)));
        if let Some(twitch) = curve.twitch.as_ref().filter(|own| !own.tensions.is_empty()) {
            let mut tensions = twitch.tensions.clone();
            tensions.resize(steps, f64::NAN);
            columns.push((format!("{name}_tension_kpa"), tensions));
        }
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
