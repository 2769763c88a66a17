//! The plots of homogeneous tests.

use super::Saved;
use crate::output::page::{Plot, Series, Style};
use crate::protocol::specimen::{AXES, COMPONENTS};

const STRESS: &str = "Cauchy stress (kPa)";

fn largest(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.0, |largest, value| value.abs().max(largest))
}

fn line(name: &str, colour: usize, x: &[f64], y: &[f64]) -> Series {
    Series::new(Style::Line, name, x.iter().zip(y).map(|(&x, &y)| [x, y])).colour(colour)
}

/// A run's shear tests share a plot, since their order is what one looks for.
pub fn plots(run: &Saved) -> Vec<Plot> {
    let mut shear = Plot::new("Simple shear", "Amount of shear", STRESS).including_zero();
    let mut plots = Vec::new();
    for name in run.summary["specimens"]
        .as_object()
        .into_iter()
        .flat_map(|tests| tests.keys())
    {
        let column = |what: String| run.trace.get(&format!("{name}_{what}"));
        let stresses =
            COMPONENTS.map(|part| column(format!("stress_{part}_kpa")).unwrap_or_default());
        let stretches =
            [0, 1, 2].map(|i| column(format!("stretch_{}", AXES[i])).unwrap_or_default());
        if run.summary["specimens"][name]["time_to_peak_ms"].is_number() {
            let times = column("time_ms".into()).unwrap_or(run.trace.times());
            let over_time =
                |what: &str, axis: &str| Plot::new(format!("{name}: {what}"), "Time (ms)", axis);
            let mut stress = over_time("twitch", "Stress (kPa)").including_zero();
            let tension = column("tension_kpa".into());
            stress
                .series
                .extend(tension.map(|own| line("active tension", 0, times, own)));
            plots.push(stress.with(line("Cauchy stress along f", 1, times, stresses[0])));
            if stretches[0].windows(2).any(|pair| pair[0] != pair[1]) {
                plots.push(over_time("length", "Fibre stretch").with(line(
                    "",
                    0,
                    times,
                    stretches[0],
                )));
            }
            continue;
        }
        if let Some(amounts) = column("shear".into()) {
            let sheared = stresses[3..]
                .iter()
                .max_by(|a, b| largest(a).total_cmp(&largest(b)));
            shear
                .series
                .extend(sheared.map(|stress| line(name, shear.series.len(), amounts, stress)));
            continue;
        }
        // An unloaded face bears only the round-off of the pressure.
        let noise = (1e-6 * stresses.into_iter().map(largest).fold(0.0, f64::max)).max(1e-7);
        let loaded: Vec<usize> = (0..3).filter(|&i| largest(stresses[i]) > noise).collect();
        if !loaded.is_empty() {
            let mut plot = Plot::new(format!("{name}: stress"), "Stretch", STRESS).including_zero();
            plot.series.extend(
                loaded
                    .iter()
                    .map(|&i| line(COMPONENTS[i], i, stretches[i], stresses[i])),
            );
            plots.push(plot);
        }
        if loaded.len() < 2 {
            let mut plot = Plot::new(format!("{name}: stretches"), "Share of the load", "Stretch");
            plot.series
                .extend((0..3).map(|i| line(AXES[i], i, run.trace.times(), stretches[i])));
            plots.push(plot);
        }
    }
    if !shear.series.is_empty() {
        plots.insert(0, shear);
    }
    plots
}
