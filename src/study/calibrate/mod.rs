//! Finds the values of a scenario that give measured results.

mod certainty;
mod findings;
mod klotz;
mod report;
mod schema;
mod search;
mod targets;
mod unknowns;

pub use findings::{FILES, Findings};
pub use schema::SCHEMA;

use std::path::Path;

use nalgebra::DVector;

use super::members::{Host, Identities, Identity, Member, Status, Store};
use super::variation::Basis;
use crate::document::{Change, Node};
use crate::error::{Error, Result};
use crate::output::page::format_number;
use crate::scenario::Scenario;
use crate::spec::Protocol;
use search::Search;
use targets::{Source, Target};
use unknowns::Unknown;

/// A calibration file with its data, all checked.
pub struct Calibration {
    basis: Basis,
    unknowns: Vec<Unknown>,
    targets: Vec<Target>,
    identities: Identities,
    /// The memory that a trial takes.
    bytes: f64,
    warnings: Vec<String>,
}

struct Trial {
    /// Each unknown's share of the way between its bounds.
    at: Vec<f64>,
    /// Each target's values in the model, or why there are none.
    modelled: Result<Vec<Vec<f64>>>,
    beats: usize,
    /// Its first run with a folder.
    run: Option<Identity>,
    warnings: Vec<String>,
}

impl Calibration {
    pub fn load(path: &Path, sets: &[String]) -> Result<Self> {
        let (mut basis, mut warnings) = (Basis::load(path, sets, &SCHEMA)?, Vec::new());
        let traces = basis.document.get("trace").map_or(&[][..], Node::items);
        basis
            .inputs
            .extend(traces.iter().map(|trace| trace["path"].path().to_owned()));
        let unknowns = unknowns::read(&basis, &mut warnings)?;
        let mut calibration = Self {
            basis,
            unknowns,
            targets: Vec::new(),
            identities: Identities::default(),
            bytes: 0.0,
            warnings,
        };
        let start = calibration.start();
        let clock = match *calibration.scenario(&start)?.spec.protocol {
            Protocol::Specimen(ref specimens) if specimens.share_a_clock() => "time_ms",
            Protocol::Ramp(_) | Protocol::PvLoop(_) | Protocol::Specimen(_) => "progress",
            Protocol::Beats(_)
            | Protocol::Timed(_)
            | Protocol::Activation { .. }
            | Protocol::Cell { .. } => "time_ms",
        };
        let root = calibration.basis.document.root();
        calibration.targets = targets::read(root, clock, root.get("klotz").map(klotz::target))?;
        for (_, member) in calibration.members(&start, None)? {
            calibration.bytes = calibration.bytes.max(member.validate()?);
        }
        Ok(calibration)
    }

    /// The files that the results must not replace.
    pub fn inputs(&self) -> Vec<&Path> {
        self.basis
            .inputs
            .iter()
            .map(|path| path.as_path())
            .collect()
    }

    fn start(&self) -> Vec<f64> {
        self.unknowns
            .iter()
            .map(|unknown| unknown.span.share(unknown.start))
            .collect()
    }

    fn scenario(&self, at: &[f64]) -> Result<Scenario> {
        let changes: Vec<Change> = self
            .unknowns
            .iter()
            .zip(at)
            .flat_map(|(unknown, &share)| unknown.changes(share))
            .collect();
        self.basis.scenario_with(&changes)
    }

    /// The runs that the targets need, each with whether it is the passive filling.
    /// A closed loop starts from the run in the folder `from`, if its steady beat does not depend on that.
    fn members(&self, at: &[f64], from: Option<&Path>) -> Result<Vec<(bool, Member)>> {
        let (scenario, mut scenarios) = (self.scenario(at)?, Vec::new());
        if let Some(node) = self.basis.document.get("klotz") {
            scenarios.push((true, scenario.with(&klotz::filling(node, &scenario))?));
        }
        if !self.targets.iter().all(Target::is_filling) {
            let settles = ["protocol.until_steady", "circulation.blood_volume"]
                .iter()
                .all(|key| scenario.document.get(key).is_some());
            let from = from.and_then(Path::to_str).filter(|_| settles);
            let start = from.map(|folder| Change::built_in("start.from", folder));
            scenarios.insert(0, (false, scenario.with(start.as_slice())?));
        }
        let member = |(is_filling, scenario)| {
            Ok((
                is_filling,
                Member::new(scenario, Some(false), &self.identities)?,
            ))
        };
        scenarios.into_iter().map(member).collect()
    }

    /// Fails only for what no other values could mend.
    fn trial(
        &self,
        (at, from): (&[f64], Option<&Path>),
        threads: usize,
        store: &Store,
        host: &Host,
    ) -> Result<Trial> {
        let mut trial = Trial {
            at: at.to_vec(),
            modelled: Ok(Vec::new()),
            beats: 0,
            run: None,
            warnings: Vec::new(),
        };
        let mut modelled = vec![Vec::new(); self.targets.len()];
        let failed = |trial: Trial, error: Error| {
            Ok(Trial {
                modelled: Err(error),
                ..trial
            })
        };
        let members = match self.members(at, from) {
            Ok(members) => members,
            Err(error) => return failed(trial, error),
        };
        for (is_filling, member) in members {
            let outcome = match member.run(&self.basis.title, threads, store, host) {
                Err(error @ Error::Input(_)) => return failed(trial, error),
                other => other?,
            };
            trial.run = trial
                .run
                .or((!member.is_light()).then_some(member.identity));
            trial.beats += outcome.beats;
            if outcome.status != Status::Ok {
                let error = match outcome.status {
                    Status::NotConverged => Error::NoEquilibrium(outcome.reason),
                    _ => Error::System(outcome.reason),
                };
                return failed(trial, error);
            }
            let served = || {
                self.targets
                    .iter()
                    .enumerate()
                    .filter(|(_, target)| target.is_filling() == is_filling)
            };
            let has_curves =
                served().any(|(_, target)| matches!(target.source, Source::Curve { .. }));
            let trace = has_curves.then(|| member.trace(store)).flatten();
            for (index, target) in served() {
                match target.modelled(&outcome, trace.as_ref()) {
                    Ok(values) => modelled[index] = values,
                    Err(error) => return failed(trial, error),
                }
            }
            if !is_filling {
                trial.warnings = outcome.warnings;
            }
        }
        Ok(Trial {
            modelled: Ok(modelled),
            ..trial
        })
    }

    /// In standard errors.
    fn residuals(&self, trial: &Trial) -> Option<DVector<f64>> {
        let pairs = self
            .targets
            .iter()
            .flat_map(|target| &target.points)
            .zip(trial.modelled.as_ref().ok()?.iter().flatten());
        Some(DVector::from_vec(
            pairs
                .map(|(point, value)| (value - point.value) / point.error)
                .collect(),
        ))
    }

    /// The root of the mean square of the residuals, with each measurement counted once.
    fn misfit(&self, trial: &Trial) -> Option<f64> {
        Some((self.residuals(trial)?.norm_squared() / self.measurements() as f64).sqrt())
    }

    fn measurements(&self) -> usize {
        self.targets.iter().map(Target::measurements).sum()
    }

    pub fn solve(&self, store: &Store, host: &Host) -> Result<Findings<'_>> {
        let budget = self.basis.document.root()["trials"].integer() as usize;
        let mut history: Vec<Trial> = Vec::new();
        let mut trials = |points: &[Vec<f64>]| {
            let best = (history.iter())
                .filter_map(|trial| Some((self.misfit(trial)?, trial.run)))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let from = best.and_then(|(_, run)| Some(store.folder(run?)));
            let detail = best.map_or(String::new(), |(best, _)| {
                format!(", least misfit {}", format_number(best, 3))
            });
            (host.progress)(
                history.len() as f64 / budget as f64,
                &format!("trial {}", history.len() + 1),
                &detail,
            );
            let threads = host.threads_each(points.len());
            let new = host.each(
                points.len(),
                |_| self.bytes,
                |index| self.trial((&points[index], from.as_deref()), threads, store, host),
            )?;
            // The start has passed validation, so bad input there lies in the targets.
            if let Some(Err(error @ Error::Input(_))) = new
                .first()
                .filter(|_| history.is_empty())
                .map(|trial| &trial.modelled)
            {
                return Err(error.clone());
            }
            let residuals = new.iter().map(|trial| self.residuals(trial)).collect();
            history.extend(new);
            Ok(residuals)
        };
        let nudges = self.unknowns.iter().map(Unknown::nudge).collect();
        match (Search {
            trials: &mut trials,
            nudges,
            budget,
        })
        .run(self.start())?
        {
            Some(solution) => Ok(Findings::new(self, solution, history)),
            None if history
                .iter()
                .all(|trial| matches!(trial.modelled, Err(Error::System(_)))) =>
            {
                Err(Error::System(format!(
                    "every trial crashed. The first: {}",
                    history[0]
                        .modelled
                        .as_ref()
                        .err()
                        .map_or(String::new(), Error::to_string)
                )))
            }
            None => Err(Error::NoEquilibrium(format!(
                "none of {} starts gave the results to match. The first: {}\n  help: give [find] a `start` at which the scenario runs",
                history.len(),
                history[0]
                    .modelled
                    .as_ref()
                    .err()
                    .map_or(String::new(), Error::to_string)
            ))),
        }
    }
}
