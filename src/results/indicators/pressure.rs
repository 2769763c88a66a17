//! How fast a cavity's pressure rises and falls in one timed beat, and how long its phases last.

use serde::Serialize;

use crate::circulation::Phase;
use crate::linalg::dot;
use crate::math::{bisect, lagrange_slopes, lagrange_weights};
use crate::results::Row;

#[derive(Serialize)]
pub struct PressureFigures {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dp_dt_max_kpa_per_ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dp_dt_min_kpa_per_ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    relaxation_constant_ms: Option<f64>,
    pub durations_ms: Durations,
}

#[derive(Serialize)]
pub struct Durations {
    isovolumic_contraction: f64,
    pub ejection: f64,
    isovolumic_relaxation: f64,
    filling: f64,
}

/// The fit of the relaxation ends this far above the end-diastolic pressure: 5 mmHg.
const MARGIN: f64 = 0.6666;
const SAMPLES: usize = 200;
const SAMPLES_IN_STEP: usize = 8;
/// The steepest fall lies in the middle of those that are within this share of it.
const DIP: f64 = 0.05;
/// The degree of the polynomials through the rows.
const DEGREE: usize = 4;

/// The pressure between two kinks, where it is smooth.
struct Arc {
    times: Vec<f64>,
    pressures: Vec<f64>,
}

impl Arc {
    /// A step that is far shorter than its neighbour would turn the solver's tolerance into a slope,
    /// so it is joined to that one.
    fn new(rows: &[Row], cavity: usize) -> Self {
        let mut kept: Vec<&Row> = Vec::new();
        for row in rows {
            if let [.., before, last] = kept[..] {
                let steps = [last.time - before.time, row.time - last.time];
                if steps[0].min(steps[1]) < 0.1 * steps[0].max(steps[1]) {
                    kept.pop();
                }
            }
            kept.push(row);
        }
        Self {
            times: kept.iter().map(|row| row.time).collect(),
            pressures: kept
                .iter()
                .map(|row| row.cavities[cavity].pressure)
                .collect(),
        }
    }

    fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }

    fn divided_difference(&self, first: usize, last: usize) -> f64 {
        if first == last {
            return self.pressures[first];
        }
        (self.divided_difference(first + 1, last) - self.divided_difference(first, last - 1))
            / (self.times[last] - self.times[first])
    }

    /// Applies `weights` to the rows around a time. They are added on both sides in turn, unless one
    /// side is much smoother, so that a kink makes no overshoot (Harten et al. 1987; Shu 1990).
    fn at(&self, time: f64, weights: fn(&[f64], f64) -> Vec<f64>) -> f64 {
        let end = self.times.len() - 1;
        let next = self.times.partition_point(|&t| t < time).clamp(1, end);
        let (mut first, mut last) = (next - 1, next);
        while last - first < DEGREE.min(end) {
            let bias = if next - first > last + 1 - next {
                2.0
            } else {
                0.5
            };
            let goes_left = last == end
                || (first > 0
                    && bias * self.divided_difference(first - 1, last).abs()
                        < self.divided_difference(first, last + 1).abs());
            (first, last) = if goes_left {
                (first - 1, last)
            } else {
                (first, last + 1)
            };
        }
        dot(
            &weights(&self.times[first..=last], time),
            &self.pressures[first..=last],
        )
    }

    /// dp/dt at many times within each step. A smooth curve's slope strays from the step's mean by
    /// less than that differs from its neighbours', so more is a polynomial's overshoot.
    fn slopes(&self) -> impl Iterator<Item = f64> {
        let last = self.times.len() - 2;
        (0..=last).flat_map(move |step| {
            let mean = |step: usize| self.divided_difference(step, step + 1);
            let neighbours = [step.saturating_sub(1), (step + 1).min(last)];
            let leeway = neighbours.map(|other| (mean(other) - mean(step)).abs());
            let (leeway, own) = (leeway[0].max(leeway[1]), mean(step));
            let times = evenly([self.times[step], self.times[step + 1]], SAMPLES_IN_STEP);
            times.map(move |time| {
                (self.at(time, lagrange_slopes).min(own + leeway)).max(own - leeway)
            })
        })
    }
}

fn evenly([from, to]: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |k| from + (to - from) * k as f64 / count as f64)
}

/// The arcs of a beat, which end where any valve moves and at the contraction's `corners`.
fn arcs(rows: &[Row], cavity: usize, corners: &[f64]) -> Vec<Arc> {
    let (start, period) = (rows[0].time, rows[rows.len() - 1].time - rows[0].time);
    let is_corner = |time: f64| {
        let next = corners.partition_point(|corner| start + corner < time - 1e-6 * period);
        (corners.get(next)).is_some_and(|corner| start + corner < time + 1e-6 * period)
    };
    let (mut arcs, mut first) = (Vec::new(), 0);
    for steps in rows[1..].chunk_by(|a, b| a.phases == b.phases && !is_corner(a.time)) {
        let rows = &rows[first..=first + steps.len()];
        // The solver's tolerance would swamp the slope of a shorter one.
        if rows[steps.len()].time - rows[0].time > 5e-4 * period {
            arcs.push(Arc::new(rows, cavity));
        }
        first += steps.len();
    }
    arcs
}

/// The phases of a beat, each with its start and its end. A valve that shuts and opens again only
/// pauses its ejection or its filling.
fn spans(rows: &[Row], cavity: usize) -> Vec<(Phase, [f64; 2])> {
    let mut spans: Vec<(Phase, [f64; 2])> = Vec::new();
    for [before, row] in rows.array_windows() {
        let phase = row.phases[cavity];
        if let [.., (open, _), (Phase::Contraction | Phase::Relaxation, _)] = spans[..]
            && open == phase
            && matches!(phase, Phase::Ejection | Phase::Filling)
        {
            spans.pop();
        }
        match spans.last_mut() {
            Some((last, [_, end])) if *last == phase => *end = row.time,
            _ => spans.push((phase, [before.time, row.time])),
        }
    }
    spans
}

/// The time of the steepest fall among `slopes` at even times. That minimum is flat, so the least
/// error would move it far. The centroid of the dip around it stays put.
fn steepest_fall(slopes: &[(f64, f64)]) -> Option<f64> {
    let brim = (1.0 - DIP) * slopes.iter().map(|(_, slope)| *slope).reduce(f64::min)?;
    let depth = |slope: f64| (brim - slope).max(0.0);
    let area: f64 = slopes.iter().map(|&(_, slope)| depth(slope)).sum();
    let moment: f64 = slopes
        .iter()
        .map(|&(time, slope)| time * depth(slope))
        .sum();
    (area > 0.0).then(|| moment / area)
}

/// τ of the line through ln p, from the steepest fall within a `span` until the pressure is down to `floor`.
fn time_constant(arcs: &[Arc], span: [f64; 2], floor: f64) -> Option<f64> {
    let is_within = |arc: &&Arc| span[0] <= arc.span()[0] && arc.span()[1] <= span[1];
    let arcs: Vec<&Arc> = arcs.iter().filter(is_within).collect();
    let last = arcs.len().checked_sub(1)?;
    let at = |time: f64, weights| {
        let arc = arcs.partition_point(|arc| arc.span()[1] < time);
        arcs[arc.min(last)].at(time, weights)
    };
    let slopes = evenly(span, SAMPLES).map(|time| (time, at(time, lagrange_slopes)));
    let start = steepest_fall(&slopes.collect::<Vec<_>>())?;
    let pressure = |time: f64| at(time, lagrange_weights);
    let end = bisect(start, span[1], |time| floor - pressure(time));
    let (mut spread, mut trend) = (0.0, 0.0);
    for time in evenly([start, end], SAMPLES) {
        let offset = time - 0.5 * (start + end);
        spread += offset * offset;
        trend += offset * pressure(time).ln();
    }
    (trend < 0.0 && spread > 1e-12).then(|| -spread / trend)
}

/// `rows` starts with the state in which the beat began, and has its end-diastole at `diastole`.
pub fn figures(rows: &[Row], cavity: usize, diastole: usize, corners: &[f64]) -> PressureFigures {
    let (arcs, spans) = (arcs(rows, cavity, corners), spans(rows, cavity));
    let length = |[start, end]: [f64; 2]| end - start;
    let of = |phase: Phase| {
        spans
            .iter()
            .filter(move |span| span.0 == phase)
            .map(|span| span.1)
    };
    let duration = |phase: Phase| of(phase).map(length).sum::<f64>() + 0.0;
    let slopes: Vec<f64> = arcs.iter().flat_map(Arc::slopes).collect();
    let floor = rows[diastole].cavities[cavity].pressure.max(0.0) + MARGIN;
    let relaxation = of(Phase::Relaxation).max_by(|&a, &b| length(a).total_cmp(&length(b)));
    PressureFigures {
        dp_dt_max_kpa_per_ms: slopes.iter().copied().reduce(f64::max),
        dp_dt_min_kpa_per_ms: slopes.iter().copied().reduce(f64::min),
        relaxation_constant_ms: relaxation.and_then(|span| time_constant(&arcs, span, floor)),
        durations_ms: Durations {
            isovolumic_contraction: duration(Phase::Contraction),
            ejection: duration(Phase::Ejection),
            isovolumic_relaxation: duration(Phase::Relaxation),
            filling: duration(Phase::Filling),
        },
    }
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
        let found = figures(&times.map(row), 0, 0, &[]);
        for (figure, exact, slack) in [
            (
                found.dp_dt_max_kpa_per_ms,
                std::f64::consts::PI / 12.0,
                5e-3,
            ),
            (found.dp_dt_min_kpa_per_ms, -11.0 / 40.0, 5e-3),
            (found.relaxation_constant_ms, 40.0, 1e-3),
        ] {
            let ratio = figure.unwrap() / exact;
            assert!((ratio - 1.0).abs() < slack, "{exact}: {ratio}");
        }
        let own = found.durations_ms;
        let durations = [
            own.isovolumic_contraction,
            own.ejection,
            own.isovolumic_relaxation,
            own.filling,
        ];
        assert_eq!(durations, [60.0, 240.0, 100.0, 400.0]);
    }
}
