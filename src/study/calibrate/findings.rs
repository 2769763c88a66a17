//! What a calibration has found, and its files.

use serde_json::{Value, json};

use super::certainty::Certainty;
use super::search::Solution;
use super::targets::{Source, Target};
use super::{Calibration, Trial};
use crate::error::Result;
use crate::output::{Folder, trace};
use crate::results::registry::dimension;
use crate::study::figures::as_text;

pub const FILES: &[&str] = &[
    "scenario.toml",
    "misfit.csv",
    "trials.csv",
    "summary.json",
    "report.html",
];

/// A target that is off by more standard errors than this is not matched.
const TOLERATED: f64 = 2.0;

pub struct Findings<'a> {
    pub(super) calibration: &'a Calibration,
    pub(super) history: Vec<Trial>,
    pub(super) best: usize,
    pub(super) estimates: Vec<Estimate>,
    pub(super) certainty: Option<Certainty>,
    converged: bool,
    pub warnings: Vec<String>,
}

pub(super) struct Estimate {
    pub value: f64,
    /// At 95 % confidence, within the bounds.
    pub interval: Option<[f64; 2]>,
    pub status: &'static str,
}

/// How the best trial meets one target.
pub(super) struct Match<'a> {
    pub target: &'a Target,
    pub modelled: &'a [f64],
    pub rms_error: f64,
    /// In standard errors.
    pub misfit: f64,
}

impl<'a> Findings<'a> {
    pub(super) fn new(
        calibration: &'a Calibration,
        solution: Solution,
        history: Vec<Trial>,
    ) -> Self {
        let Solution {
            at,
            residuals,
            jacobian,
            converged,
        } = solution;
        let certainty = jacobian.and_then(|jacobian| {
            Certainty::of(
                &jacobian,
                residuals.norm_squared(),
                calibration.measurements(),
            )
        });
        let (unknowns, mut warnings) = (&calibration.unknowns, calibration.warnings.clone());
        let twins = certainty
            .as_ref()
            .map_or(&[][..], |certainty| &certainty.twins);
        for &[i, j] in twins {
            warnings.push(format!(
                "`{}` and `{}` cannot be told apart: a change of one makes up for the other. Hold one, or match another result",
                unknowns[i].name, unknowns[j].name
            ));
        }
        let mut estimates = Vec::new();
        for (i, unknown) in unknowns.iter().enumerate() {
            let (name, half_width) = (
                &unknown.name,
                certainty
                    .as_ref()
                    .and_then(|certainty| certainty.half_widths[i]),
            );
            let status = if at[i] <= 0.0 || at[i] >= 1.0 {
                warnings.push(format!(
                    "`{name}` is at a bound; the measurements may ask for a value beyond it"
                ));
                "at-bound"
            } else if certainty.is_none() {
                "unfinished"
            } else if half_width.is_none() {
                if !twins.as_flattened().contains(&i) {
                    warnings.push(format!("the measurements do not determine `{name}`: others of its values fit as well. Hold it, or match another result"));
                }
                "not-identifiable"
            } else {
                "fitted"
            };
            let interval = half_width
                .map(|width| [-width, width].map(|offset| unknown.span.at(at[i] + offset)));
            estimates.push(Estimate {
                value: unknown.span.at(at[i]),
                interval,
                status,
            });
        }
        if !converged || certainty.is_none() {
            warnings.push("the trials ran out before the search ended; raise `trials` and run this again, which repeats none".into());
        }
        let best = history
            .iter()
            .position(|trial| trial.at == at && trial.modelled.is_ok())
            .expect("the solution was tried");
        warnings.extend(
            history[best]
                .warnings
                .iter()
                .map(|warning| format!("in the fitted run: {warning}")),
        );
        let mut findings = Self {
            calibration,
            history,
            best,
            estimates,
            certainty,
            converged,
            warnings,
        };
        let missed: Vec<String> = findings
            .matches()
            .filter(|found| found.misfit > TOLERATED)
            .map(|found| format!("`{}`", found.target.name))
            .collect();
        if !missed.is_empty() {
            findings.warnings.push(format!(
                "the fit misses {} by more than {TOLERATED} standard errors; widen the bounds, seek more values, or check the units",
                missed.join(", ")
            ));
        }
        findings
    }

    pub(super) fn matches(&self) -> impl Iterator<Item = Match<'_>> {
        let modelled = self.history[self.best].modelled.iter().flatten();
        self.calibration
            .targets
            .iter()
            .zip(modelled)
            .map(|(target, modelled)| {
                let errors = || {
                    target
                        .points
                        .iter()
                        .zip(modelled)
                        .map(|(point, value)| (value - point.value, point.error))
                };
                Match {
                    rms_error: (errors().map(|(off, _)| off * off).sum::<f64>()
                        / modelled.len() as f64)
                        .sqrt(),
                    misfit: (errors()
                        .map(|(off, error)| (off / error).powi(2))
                        .sum::<f64>()
                        / target.measurements() as f64)
                        .sqrt(),
                    target,
                    modelled,
                }
            })
    }

    pub(super) fn misfit(&self) -> f64 {
        self.calibration
            .misfit(&self.history[self.best])
            .unwrap_or(f64::NAN)
    }

    pub fn trials(&self) -> usize {
        self.history.len()
    }

    pub(super) fn beats(&self) -> usize {
        self.history.iter().map(|trial| trial.beats).sum()
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        let scenario = self
            .calibration
            .scenario(&self.history[self.best].at)?
            .document
            .stated(folder.path());
        folder.write("scenario.toml", scenario.as_bytes())?;
        folder.write("misfit.csv", &self.misfit_csv())?;
        folder.write("trials.csv", &self.trials_csv())?;
        folder.write("report.html", self.page(&scenario).render().as_bytes())?;
        folder.write("summary.json", format!("{:#}\n", self.summary()).as_bytes())
    }

    fn misfit_csv(&self) -> Vec<u8> {
        let rows = self.matches().flat_map(
            |Match {
                 target, modelled, ..
             }| {
                target.points.iter().zip(modelled).map(|(point, &value)| {
                    let x = matches!(target.source, Source::Curve { .. })
                        .then(|| trace::number(point.x));
                    let numbers = [point.value, value, point.error].map(trace::number);
                    [as_text(&target.name), x.unwrap_or_default()]
                        .into_iter()
                        .chain(numbers)
                        .collect()
                })
            },
        );
        trace::table(
            ["target", "x", "measured", "model", "standard_error"]
                .map(String::from)
                .into(),
            rows,
        )
    }

    fn trials_csv(&self) -> Vec<u8> {
        let unknowns = &self.calibration.unknowns;
        let header = unknowns
            .iter()
            .map(|unknown| unknown.name.as_str())
            .chain(["misfit", "beats", "reason", "folder"]);
        let rows = self.history.iter().map(|trial| {
            let values = unknowns
                .iter()
                .zip(&trial.at)
                .map(|(unknown, &share)| trace::number(unknown.span.at(share)));
            let reason = trial
                .modelled
                .as_ref()
                .err()
                .map(|error| as_text(error.to_string().lines().next().unwrap_or("")));
            let rest = [
                self.calibration.misfit(trial).map(trace::number),
                Some(trial.beats.to_string()),
                reason,
                trial.run.map(|run| format!("members/{run}")),
            ];
            values.chain(rest.map(Option::unwrap_or_default)).collect()
        });
        trace::table(header.map(String::from).collect(), rows)
    }

    fn summary(&self) -> Value {
        let unknowns = &self.calibration.unknowns;
        let parameters = unknowns.iter().zip(&self.estimates).map(|(unknown, estimate)| {
            let figures = json!({ "value": estimate.value, "unit": unknown.unit, "status": estimate.status, "interval_95": estimate.interval, "bounds": unknown.span.bounds, "start": unknown.start });
            (&unknown.name, figures)
        });
        let targets = self.matches().map(|found| {
            let mut figures = json!({ "misfit": found.misfit, "rms_error": found.rms_error, "unit": found.unit() });
            if let Source::Figure = found.target.source {
                figures["measured"] = json!(found.target.points[0].value);
                figures["model"] = json!(found.modelled[0]);
            }
            (&found.target.name, figures)
        });
        let correlations = self.certainty.as_ref().map(|certainty| {
            certainty
                .correlations
                .row_iter()
                .map(|row| row.iter().copied().collect::<Value>())
                .collect::<Value>()
        });
        json!({
            "status": if self.converged { "ok" } else { "unfinished" },
            "format": 1,
            "version": env!("CARGO_PKG_VERSION"),
            "warnings": self.warnings,
            "misfit": self.misfit(),
            "parameters": parameters.collect::<Value>(),
            "correlations": correlations,
            "targets": targets.collect::<Value>(),
            "search": {
                "trials": self.trials(),
                "failed_trials": self.history.iter().filter(|trial| trial.modelled.is_err()).count(),
                "beats": self.beats(),
                "best_folder": self.history[self.best].run.map(|run| format!("members/{run}")),
            },
        })
    }
}

impl Match<'_> {
    pub fn unit(&self) -> &'static str {
        match &self.target.source {
            Source::Figure => dimension(&self.target.name).unit,
            Source::Curve { of, .. } => dimension(of).unit,
        }
    }
}
