//! What is measured from the electrics: of a tissue, or of one cell.

use serde_json::{Value, json};

use super::Probe;
use crate::activation::cells::{self, ActionPotential};
use crate::activation::monodomain::{Effort, Misses};
use crate::activation::{Grid, History, Onset, Plane, Point, Times, Wave};

/// The names of the electrics' fields that `output.fields` may list.
pub const WAVE_FIELDS: &[&str] = &[
    "potential",
    "calcium",
    "activation_time",
    "repolarisation_time",
];

pub enum Electrics {
    Tissue(Box<Spread>),
    Cell(cells::Trace, ActionPotential),
}

/// How a wave has spread so far.
pub struct Spread {
    pub history: History,
    /// The share of the volume that has been activated, at each time of the history.
    pub fractions: Vec<f64>,
    /// The earliest and the latest of the nodes' first activations.
    pub span: Option<[f64; 2]>,
    pub probes: Vec<(Probe, Times)>,
    pub electrodes: Vec<String>,
    pub cuts: Vec<Cut>,
    pub warnings: Vec<String>,
    repolarisation: Option<[f64; 2]>,
    fraction: f64,
    /// The electrical mesh and what it conducts with, under the summary's keys.
    setting: Value,
    effort: Effort,
}

/// Triangles in a plane, with the times at their corners.
pub struct Cut {
    pub name: &'static str,
    pub triangles: Vec<[([f64; 2], Times); 3]>,
}

impl Spread {
    /// `probes` are those whose points the wave was started with.
    pub fn measure(wave: &Wave, probes: &[Probe]) -> Self {
        let (activation, grid) = (wave.activation, &wave.activation.grid);
        let (history, volumes) = (wave.history.clone(), grid.volumes());
        let mut gains = vec![0.0; history.time.len() + 1];
        let (mut missed, mut span, mut repolarisation) = (None, None, None);
        let widen = |span: Option<[f64; 2]>, time: f64| {
            Some(span.map_or([time; 2], |[first, last]| [first.min(time), last.max(time)]))
        };
        let mut missed_volume = 0.0;
        for (node, &volume) in volumes.iter().enumerate() {
            let times = wave.times(&Point::node(node));
            if let Some(time) = times.first {
                gains[history.time.partition_point(|&row| row < time)] += f64::from(volume);
                span = widen(span, time);
            } else {
                missed_volume += f64::from(volume);
                missed = missed.or(Some(node));
            }
            repolarisation = times
                .repolarisation
                .map_or(repolarisation, |time| widen(repolarisation, time));
        }
        let reached: f64 = gains.iter().sum();
        let total = reached + missed_volume;
        let running = gains[..history.time.len()].iter().scan(0.0, |sum, gain| {
            *sum += gain;
            Some(*sum / total)
        });
        let sites: Vec<_> = probes.iter().map(|probe| probe.site).collect();
        let times = activation
            .locate(&sites)
            .into_iter()
            .map(|point| wave.times(&point));
        let cut = |plane: &Plane| {
            let triangles = grid.cut(plane).into_iter();
            let timed =
                triangles.map(|corners| corners.map(|(at, point)| (at, wave.times(&point))));
            Cut {
                name: plane.name,
                triangles: timed.collect(),
            }
        };
        let mut warnings = stimulus_warnings(wave);
        warnings.extend(missed.map(|node| missed_warning(wave, grid, node, missed_volume / total)));
        let mut setting = json!({ "nodes": grid.nodes.len(), "elements": grid.element_count(), "size_mm": activation.size });
        if let Some(diffusivity) = activation.diffusivity {
            setting["diffusivity_mm2_per_ms"] = json!(diffusivity);
        }
        Self {
            fractions: running.collect(),
            history,
            span,
            probes: probes.iter().cloned().zip(times).collect(),
            electrodes: activation
                .electrodes
                .iter()
                .map(|electrode| electrode.name.clone())
                .collect(),
            cuts: activation.planes.iter().map(cut).collect(),
            warnings,
            repolarisation,
            fraction: reached / total,
            setting,
            effort: wave.effort(),
        }
    }

    /// The earliest and the latest repolarisation.
    pub fn repolarisation(&self) -> Option<[f64; 2]> {
        self.repolarisation
    }
}

fn stimulus_warnings(wave: &Wave) -> Vec<String> {
    let activation = wave.activation;
    let cure = if activation.diffusivity.is_some() {
        "raise its `strength` or `duration`, widen it, or move its `start` to when the tissue there is at rest"
    } else {
        "another front is there first, so give it an earlier `start`"
    };
    let warning = |(onset, misses): (&Onset, &Misses)| {
        let name = &onset.name;
        if onset.start >= wave.time() && onset.start > 0.0 {
            let start = onset.start;
            Some(format!(
                "`{name}` starts at {start} ms, when the run is over; lengthen the run"
            ))
        } else if !wave.fired_since(&onset.footprint.nodes, onset.start) {
            Some(format!("`{name}` captures no tissue; {cure}"))
        } else {
            let cure = match activation.repolarises() || misses.first == onset.start {
                true => cure,
                false => "the `logistic` cell fires only once, so use `aliev-panfilov` for a train",
            };
            (misses.count > 0).then(|| {
                format!(
                    "`{name}` captures no tissue with {} of its pulses, first at {} ms; {cure}",
                    misses.count, misses.first
                )
            })
        }
    };
    (activation.stimuli.iter().zip(&wave.misses))
        .filter_map(warning)
        .collect()
}

fn missed_warning(wave: &Wave, grid: &Grid, node: usize, share: f64) -> String {
    let cure = if wave.activation.stimuli.is_empty() && wave.activation.diffusivity.is_some() {
        "Add an [[activation.stimulus]]"
    } else if wave.activation.stimuli.is_empty() && wave.front_has_finished() {
        "A negative time in `activation.times` means never"
    } else if wave.front_has_finished() {
        "No front is left. Unless that tissue is meant to block it, use a stronger or wider stimulus, or a smaller `activation.size`"
    } else {
        "The front is still under way, so lengthen the run"
    };
    format!(
        "{:.2} % of the tissue is not activated by {:.0} ms, as at {:.1?} mm. {cure}",
        100.0 * share,
        wave.time(),
        grid.nodes[node].as_slice()
    )
}

impl Electrics {
    /// Adds its figures to a run's summary. A time that never came is null.
    pub fn summarise(&self, summary: &mut Value) {
        let spread = match self {
            Self::Tissue(spread) => spread,
            Self::Cell(trace, potential) => {
                summary["cell"] = json!({
                    "rest_mv": potential.rest_mv,
                    "peak_mv": potential.peak_mv,
                    "activation_ms": potential.activation_ms,
                    "apd50_ms": potential.apd50_ms,
                    "apd90_ms": potential.apd90_ms,
                });
                if let Some(peak) = trace.calcium.iter().copied().reduce(f64::max) {
                    summary["cell"]["peak_calcium_um"] = json!(peak);
                }
                return;
            }
        };
        let [first, last] = [0, 1].map(|end| spread.span.map(|span| span[end]));
        summary["activation"] = json!({
            "first_ms": first,
            "last_ms": last,
            "duration_ms": spread.span.map(|[first, last]| last - first),
            "activated_fraction": spread.fraction,
            "first_repolarisation_ms": spread.repolarisation.map(|[first, _]| first),
            "last_repolarisation_ms": spread.repolarisation.map(|[_, last]| last),
        });
        for (key, value) in spread.setting.as_object().into_iter().flatten() {
            summary["activation"][key] = value.clone();
        }
        for (probe, times) in &spread.probes {
            let figures = &mut summary["probes"][&probe.name];
            if figures.is_null() {
                figures["position_mm"] = json!(probe.at.as_slice());
                if let Some(fibre) = probe.fibre {
                    figures["fibre"] = json!(fibre.as_slice());
                }
            }
            figures["activation_ms"] = json!(times.first);
            figures["repolarisation_ms"] = json!(times.repolarisation);
        }
        let (solver, effort) = (&mut summary["solver"], spread.effort);
        solver["electrical_steps"] = json!(effort.steps);
        solver["cell_steps"] = json!(effort.cell_steps);
        solver["reaction_iterations"] = json!(effort.newton_iterations);
        solver["diffusion_iterations"] = json!(effort.krylov_iterations);
        solver["seconds"]["cells"] = json!(effort.cell_seconds);
        solver["seconds"]["diffusion"] = json!(effort.diffusion_seconds);
    }
}
