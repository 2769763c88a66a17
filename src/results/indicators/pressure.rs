//! How fast a cavity's pressure rises and falls in one timed beat, and how long its phases last.

use serde_json::{Map, Value, json};

use crate::circulation::Phase;
use crate::math::{lagrange_slopes, lagrange_weights};
use crate::results::Row;

const PHASES: [(Phase, &str); 4] = [
    (Phase::Contraction, "isovolumic_contraction"),
    (Phase::Ejection, "ejection"),
    (Phase::Relaxation, "isovolumic_relaxation"),
    (Phase::Filling, "filling"),
];
/// The fit of the relaxation ends this far above the end-diastolic pressure: 5 mmHg.
const MARGIN: f64 = 0.6666;
const SAMPLES: usize = 200;

/// The pressure between two valve events, where it is smooth.
struct Arc {
    phase: Phase,
    times: Vec<f64>,
    pressures: Vec<f64>,
}

impl Arc {
    /// A step that is far shorter than the others would turn the solver's tolerance into a slope,
    /// so it is joined to its neighbour.
    fn new(phase: Phase, rows: &[Row], cavity: usize) -> Self {
        let steps = rows.array_windows().map(|[a, b]| b.time - a.time);
        let (least, last) = (0.2 * steps.fold(0.0, f64::max), &rows[rows.len() - 1]);
        let mut kept = vec![&rows[0]];
        for row in rows {
            if (row.time - kept[kept.len() - 1].time).min(last.time - row.time) >= least {
                kept.push(row);
            }
        }
        kept.push(last);
        Self {
            phase,
            times: kept.iter().map(|row| row.time).collect(),
            pressures: kept
                .iter()
                .map(|row| row.cavities[cavity].pressure)
                .collect(),
        }
    }

    /// Applies `weights` to the four rows around a time.
    fn at(&self, time: f64, weights: fn(&[f64], f64) -> Vec<f64>) -> f64 {
        let (next, count) = (self.times.partition_point(|&t| t < time), self.times.len());
        let first = next.saturating_sub(2).min(count.saturating_sub(4));
        let weights = weights(&self.times[first..count.min(first + 4)], time);
        let terms = weights.iter().zip(&self.pressures[first..]);
        terms.map(|(weight, pressure)| weight * pressure).sum()
    }

    /// Even times from `start` to the end.
    fn times_from(&self, start: f64) -> impl Iterator<Item = f64> {
        let step = (self.times[self.times.len() - 1] - start) / SAMPLES as f64;
        (0..=SAMPLES).map(move |k| start + step * k as f64)
    }

    /// Times with their dp/dt.
    fn slopes(&self) -> impl Iterator<Item = (f64, f64)> {
        (self.times_from(self.times[0])).map(|time| (time, self.at(time, lagrange_slopes)))
    }

    /// τ of the line through ln p, from the steepest fall until the pressure is down to `floor`.
    fn time_constant(&self, floor: f64) -> Option<f64> {
        let (start, _) = self.slopes().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let points: Vec<(f64, f64)> = (self.times_from(start))
            .map(|time| (time, self.at(time, lagrange_weights)))
            .take_while(|&(_, pressure)| pressure > floor)
            .collect();
        let middle = 0.5 * (start + points.last()?.0);
        let (mut spread, mut trend) = (0.0, 0.0);
        for (time, pressure) in points {
            spread += (time - middle).powi(2);
            trend += (time - middle) * pressure.ln();
        }
        (trend < 0.0 && spread > 1e-12).then(|| -spread / trend)
    }
}

/// `rows` starts with the state in which the beat began, and has its end-diastole at `diastole`.
pub fn figures(rows: &[Row], cavity: usize, diastole: usize) -> Map<String, Value> {
    let (mut arcs, mut first) = (Vec::new(), 0);
    for steps in rows[1..].chunk_by(|a, b| a.phases[cavity] == b.phases[cavity]) {
        let rows = &rows[first..=first + steps.len()];
        if rows[steps.len()].time > rows[0].time {
            arcs.push(Arc::new(steps[0].phases[cavity], rows, cavity));
        }
        first += steps.len();
    }
    let length = |arc: &Arc| arc.times[arc.times.len() - 1] - arc.times[0];
    let of = |phase: Phase| arcs.iter().filter(move |arc| arc.phase == phase);
    let durations: Map<_, _> = (PHASES.into_iter())
        .map(|(phase, name)| (name.into(), json!(of(phase).map(length).sum::<f64>() + 0.0)))
        .collect();
    let lasting = 1e-3 * arcs.iter().map(length).sum::<f64>();
    let slopes: Vec<f64> = (arcs.iter().filter(|arc| length(arc) > lasting))
        .flat_map(|arc| arc.slopes().map(|(_, slope)| slope))
        .collect();
    let floor = rows[diastole].cavities[cavity].pressure.max(0.0) + MARGIN;
    let relaxation = of(Phase::Relaxation).max_by(|a, b| length(a).total_cmp(&length(b)));
    let figures = [
        (
            "dp_dt_max_kpa_per_ms",
            slopes.iter().copied().reduce(f64::max),
        ),
        (
            "dp_dt_min_kpa_per_ms",
            slopes.iter().copied().reduce(f64::min),
        ),
        (
            "relaxation_constant_ms",
            relaxation.and_then(|arc| arc.time_constant(floor)),
        ),
    ];
    let mut figures: Map<_, _> = (figures.into_iter())
        .filter_map(|(key, value)| Some((key.to_owned(), json!(value?))))
        .collect();
    figures.insert("durations_ms".into(), durations.into());
    figures
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mechanics::Cavity;

    /// A rise of 10 sin²(π t / 120), a plateau, a decay with τ = 40 ms and a rest, in uneven steps.
    #[test]
    fn a_known_pressure_gives_its_slopes_its_time_constant_and_its_phases() {
        let row = |time: f64| {
            let (phase, pressure) = match time {
                ..=60.0 => {
                    let sine = (std::f64::consts::PI * time / 120.0).sin();
                    (Phase::Contraction, 1.0 + 10.0 * sine * sine)
                }
                ..=300.0 => (Phase::Ejection, 11.0),
                ..=400.0 => (Phase::Relaxation, 11.0 * ((300.0 - time) / 40.0).exp()),
                _ => (Phase::Filling, 11.0 * (-2.5f64).exp()),
            };
            // The solver's tolerance, which the step of a microsecond must not amplify.
            let noise = if time == 399.999 { 1e-3 } else { 0.0 };
            Row {
                time,
                phases: vec![phase],
                cavities: vec![Cavity {
                    pressure: pressure + noise,
                    volume: 100.0,
                }],
                ..Row::default()
            }
        };
        let times = [
            0.0, 9.0, 17.0, 26.0, 36.0, 48.0, 60.0, 180.0, 300.0, 308.0, 320.0, 333.0, 345.0,
            360.0, 375.0, 388.0, 399.999, 400.0, 800.0,
        ];
        let found = figures(&times.map(row), 0, 0);
        for (key, exact, slack) in [
            ("dp_dt_max_kpa_per_ms", std::f64::consts::PI / 12.0, 5e-3),
            ("dp_dt_min_kpa_per_ms", -11.0 / 40.0, 5e-3),
            ("relaxation_constant_ms", 40.0, 1e-3),
        ] {
            let ratio = found[key].as_f64().unwrap() / exact;
            assert!((ratio - 1.0).abs() < slack, "{key}: {ratio}");
        }
        let durations = PHASES.map(|(_, name)| found["durations_ms"][name].as_f64().unwrap());
        assert_eq!(durations, [60.0, 240.0, 100.0, 400.0]);
    }
}
