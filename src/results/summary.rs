//! A finished or broken-off run, and its figures under the keys of `summary.json`.

use serde_json::{Map, Value, json};

use super::{Beat, CAVITIES, Probe, Row, Trace, circulation};
use crate::circulation::Phase;
use crate::linalg::Statistics;

/// The version of the summary's layout. Keys may be added without a new one.
const FORMAT: u32 = 1;

#[derive(Debug, Clone, PartialEq, Default)]
pub enum Status {
    #[default]
    Ok,
    NotConverged(String),
    Interrupted,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Timing {
    pub steps: usize,
    pub rejections: usize,
    pub work: Statistics,
    pub setup_seconds: f64,
    pub total_seconds: f64,
}

/// The size of the mesh as given, and of the problem on it.
#[derive(Debug, Clone, Copy)]
pub struct MeshSize {
    pub nodes: usize,
    pub elements: usize,
    pub unknowns: usize,
    /// In ml.
    pub wall_volume: f64,
}

/// What a prestress found. Volumes are those of each cavity, in ml.
#[derive(Debug, Clone)]
pub struct Preloading {
    /// In the mesh as given.
    pub reference_volumes: Vec<f64>,
    /// None if the wall collapses on the way there.
    pub unloaded_volumes: Vec<f64>,
    pub distance: f64,
    pub iterations: usize,
}

#[derive(Default)]
pub struct Run {
    pub status: Status,
    pub warnings: Vec<String>,
    pub mesh: Option<MeshSize>,
    pub probes: Vec<Probe>,
    pub prestress: Option<Preloading>,
    pub trace: Trace,
    pub indicators: super::indicators::Findings,
    pub specimens: Vec<crate::protocol::specimen::Curve>,
    pub timing: Timing,
    pub electrics: Option<super::Electrics>,
}

/// Whether a cavity has valves in this beat, and not just a pressure that is held.
fn pumps(rows: &[Row], cavity: usize) -> bool {
    rows[rows.len() - 1].phases[cavity] != Phase::Loading
}

impl Run {
    pub(super) fn cavities(&self) -> std::ops::Range<usize> {
        0..self.trace.rows.first().map_or(0, |row| row.cavities.len())
    }

    /// What the valves failed to do in the last beat of a complete run.
    pub fn valve_warnings(&self) -> Vec<String> {
        let Some(rows) = self.trace.beats().last() else {
            return Vec::new();
        };
        let warning = |cavity: usize| {
            let (beat, name) = (Beat::measure(rows, cavity), CAVITIES[cavity].to_uppercase());
            if beat.ejection_start.is_none() {
                Some(format!(
                    "the outflow valve of the {name} never opens, so {}: its pressure peaks at {:.2} kPa. \
                     Strengthen the contraction, or lower the pressure that opens the valve",
                    if beat.stroke_volume() > 0.0 {
                        "its stroke only leaks back"
                    } else {
                        "the stroke volume is 0"
                    },
                    beat.peak_pressure
                ))
            } else {
                let pressure = rows[rows.len() - 1].cavities[cavity].pressure;
                (!beat.refilled).then(|| format!(
                    "the inflow valve of the {name} never opens, so it does not refill: its pressure ends at {pressure:.2} kPa. \
                     Lengthen the period, or raise the pressure that opens the valve"
                ))
            }
        };
        let pumping = self.cavities().filter(|&cavity| pumps(rows, cavity));
        pumping.filter_map(warning).collect()
    }

    fn beat_figures(&self, rows: &[Row], cavity: usize) -> Map<String, Value> {
        if !pumps(rows, cavity) {
            return Map::new();
        }
        let beat = Beat::measure(rows, cavity);
        let timed = |time: Option<f64>| time.filter(|_| self.trace.timed);
        let figures = [
            ("edv_ml", Some(beat.end_diastolic_volume)),
            ("esv_ml", Some(beat.end_systolic_volume)),
            ("stroke_volume_ml", Some(beat.stroke_volume())),
            ("ejection_fraction_pct", Some(beat.ejection_fraction())),
            ("peak_pressure_kpa", Some(beat.peak_pressure)),
            ("stroke_work_mj", Some(beat.stroke_work)),
            ("ejection_start_ms", timed(beat.ejection_start)),
            ("ejection_end_ms", timed(beat.ejection_end)),
        ];
        figures
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), json!(value?))))
            .collect()
    }

    fn cavity_figures(&self, cavity: usize) -> Map<String, Value> {
        let states = || self.trace.rows.iter().map(|row| row.cavities[cavity]);
        let (first, last) = (
            self.trace.rows[0].cavities[cavity],
            self.trace.rows[self.trace.rows.len() - 1].cavities[cavity],
        );
        let (reference, unloaded) = match &self.prestress {
            Some(found) => (
                found.reference_volumes[cavity],
                found.unloaded_volumes.get(cavity),
            ),
            None => (first.volume, Some(&first.volume)),
        };
        let figures = [
            ("reference_volume_ml", reference),
            ("unloaded_volume_ml", unloaded.copied().unwrap_or(f64::NAN)),
            ("volume_ml", last.volume),
            ("pressure_kpa", last.pressure),
            (
                "peak_pressure_kpa",
                states()
                    .map(|state| state.pressure)
                    .fold(f64::MIN, f64::max),
            ),
        ];
        let mut figures: Map<_, _> = figures
            .into_iter()
            .filter(|(_, value)| !value.is_nan())
            .map(|(key, value)| (key.to_owned(), json!(value)))
            .collect();
        if let Some(rows) = self.trace.beats().last() {
            figures.extend(self.beat_figures(rows, cavity));
        }
        figures
    }

    fn by_cavity(&self, figures: impl Fn(usize) -> Map<String, Value>) -> Value {
        self.cavities()
            .map(|cavity| (CAVITIES[cavity], Value::from(figures(cavity))))
            .collect()
    }

    pub fn summary(&self) -> Value {
        let beat =
            |rows| json!({ "cavities": self.by_cavity(|cavity| self.beat_figures(rows, cavity)) });
        let positions = self.trace.rows.last().map_or(&[][..], |row| &row.probes);
        let probes = self.probes.iter().zip(positions).map(|(probe, position)| {
            let mut figures = json!({ "position_mm": position.as_slice(), "displacement_mm": (position - probe.at).as_slice() });
            if let Some(fibre) = probe.fibre {
                figures["fibre"] = json!(fibre.as_slice());
            }
            (probe.name.as_str(), figures)
        });
        let Timing {
            steps,
            rejections,
            work,
            setup_seconds,
            total_seconds,
        } = self.timing;
        let mut summary = json!({
            "status": match self.status {
                Status::Ok => "ok",
                Status::NotConverged(_) => "not-converged",
                Status::Interrupted => "interrupted",
            },
            "format": FORMAT,
            "version": env!("CARGO_PKG_VERSION"),
            "warnings": self.warnings,
            "mesh": self.mesh.map(|MeshSize { nodes, elements, unknowns, wall_volume }| {
                json!({ "nodes": nodes, "elements": elements, "unknowns": unknowns, "wall_volume_ml": wall_volume })
            }),
            "cavities": self.by_cavity(|cavity| self.cavity_figures(cavity)),
            "beats": self.trace.beats().map(beat).collect::<Value>(),
            "probes": probes.collect::<Value>(),
            "specimens": super::specimen::summary(&self.specimens),
            "solver": {
                "steps": steps,
                "rejected_steps": rejections,
                "iterations": work.iterations,
        "assemblies": work.tangents.count,
                "residuals": work.residuals.count,
                "factorisations": work.factorisations.count,
                "krylov_iterations": work.solves.count,
                "factor_entries": work.factor_entries,
                "factor_operations": work.factor_operations,
                "seconds": {
                    "setup": setup_seconds,
                    "residual": work.residuals.seconds,
                    "assembly": work.tangents.seconds,
                    "factorisation": work.factorisations.seconds,
                    "krylov": work.solves.seconds,
                    "substitution": work.substitutions.seconds,
                    "total": total_seconds,
                },
            },
        });
        if let Some(row) = self
            .trace
            .rows
            .last()
            .filter(|row| !row.reactions.is_empty())
        {
            let reactions = self.trace.grips.iter().zip(&row.reactions);
            summary["reactions"] = reactions
                .map(|(grip, force)| {
                    (
                        grip.surface.as_str(),
                        json!({ "force_mn": force.as_slice() }),
                    )
                })
                .collect();
        }
        if let Some(evidence) = self.trace.evidence() {
            summary["evidence"] = evidence;
        }
        if let Some(found) = &self.prestress {
            summary["prestress"] =
                json!({ "distance_mm": found.distance, "iterations": found.iterations });
        }
        if let Some([volume, drift]) = circulation::blood_volume(&self.trace.rows) {
            // Part of a beat has no cardiac output and no mean pressures.
            let unfinished = usize::from(self.status != Status::Ok);
            let finished = self.trace.beats().count().saturating_sub(unfinished);
            let beats = self.trace.beats().zip(&self.trace.tallies).take(finished);
            for (index, figures) in beats.map(circulation::figures).enumerate() {
                summary["circulation"] = json!(figures);
                summary["beats"][index]["circulation"] = json!(figures);
            }
            summary["circulation"]["blood_volume_ml"] = json!(volume);
            summary["circulation"]["blood_volume_drift_pct"] = json!(drift);
        }
        for (probe, figures) in self.probes.iter().zip(&self.indicators.probes) {
            for (key, value) in figures {
                summary["probes"][&probe.name][key] = value.clone();
            }
        }
        if !self.indicators.figures.is_empty() {
            summary["indicators"] = self.indicators.figures.clone().into();
        }
        if let Some(electrics) = &self.electrics {
            electrics.summarise(&mut summary);
        }
        if let Status::NotConverged(reason) = &self.status {
            summary["error"] = json!(reason);
        }
        summary
    }
}
