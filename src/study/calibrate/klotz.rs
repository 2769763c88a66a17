//! The end-diastolic relation that one point implies (Klotz et al. 2006).

use super::targets::{Sample, Source, Target};
use crate::document::{Change, Node};
use crate::scenario::Scenario;
use crate::units::{MMHG_PER_KPA, TypedUnit, VOLUME};

/// Of the normalised curve p = 27.78 mmHg × ((V − V₀)/(V₃₀ − V₀))^2.76.
const EXPONENT: f64 = 2.76;

/// The volume at `pressure` on the curve through the measured point.
fn volume(measured: [f64; 2], pressure: f64) -> f64 {
    let [end_volume, end_pressure] = measured;
    let unloaded = end_volume * (0.6 - 0.006 * MMHG_PER_KPA * end_pressure);
    unloaded + (end_volume - unloaded) * (pressure / end_pressure).powf(1.0 / EXPONENT)
}

/// Equal steps of at most 5 mmHg up to about 30, one of which lands on the measured pressure.
fn pressures(measured: f64) -> Vec<f64> {
    let below = (measured * MMHG_PER_KPA / 5.0 - 1e-6).ceil();
    let count = (30.0 / MMHG_PER_KPA / measured * below + 1e-6)
        .floor()
        .max(below);
    (1..=count as u32)
        .map(|step| measured * (f64::from(step) / below))
        .collect()
}

pub fn target(node: &Node) -> Target {
    let measured = [node["volume"].number(), node["pressure"].number()];
    let point = |x: f64| {
        let value = volume(measured, x);
        let trust = if x == measured[1] { 0.2 } else { 1.0 };
        Sample {
            x,
            value,
            error: trust * node["within"].number() * value,
        }
    };
    let cavity = node["cavity"].text();
    Target {
        unit: TypedUnit::of(None, VOLUME),
        name: "Klotz curve".into(),
        node: node.clone(),
        source: Source::Curve {
            of: format!("{cavity}_volume_ml"),
            against: format!("{cavity}_pressure_kpa"),
            is_filling: true,
        },
        points: pressures(measured[1]).into_iter().map(point).collect(),
    }
}

/// What turns `scenario` into a passive filling through the curve's pressures.
pub fn filling(node: &Node, scenario: &Scenario) -> Vec<Change> {
    let pressures = pressures(node["pressure"].number());
    let regions = scenario
        .document
        .get("region")
        .map_or(0, |list| list.items().len());
    let in_regions = (0..regions)
        .flat_map(|i| ["contraction", "activation"].map(|table| format!("region.{i}.{table}")));
    let tables = [
        "contraction",
        "activation",
        "circulation",
        "output",
        "start",
        "protocol",
    ]
    .map(String::from);
    let mut changes: Vec<Change> = in_regions
        .chain(tables)
        .map(|key| Change::remove(&key))
        .collect();
    let key = format!("protocol.pressure.{}", node["cavity"].text());
    changes.extend([
        Change::built_in("protocol.kind", "ramp"),
        Change::built_in("protocol.steps", pressures.len() as i64),
        Change::built_in("protocol.pressure.lv", 0.0),
        Change::built_in(&key, pressures[pressures.len() - 1]),
    ]);
    changes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_meets_the_published_landmarks() {
        let at = |mmhg: f64| volume([120.0, 10.0 / MMHG_PER_KPA], mmhg / MMHG_PER_KPA);
        // V₀ = Vm (0.6 − 0.006 Pm), and V₃₀ = V₀ + (Vm − V₀) / (Pm / 27.78)^(1/2.76) at 27.78 mmHg.
        for (mmhg, expected) in [(0.0, 64.8), (10.0, 120.0), (27.78, 144.73)] {
            assert!((at(mmhg) - expected).abs() < 0.01, "{}", at(mmhg));
        }
        for measured in [0.1, 1.0, 1.6, 5.4] {
            assert!(pressures(measured).contains(&measured));
        }
    }
}
