//! Fits a law to measured curves, and its dispersion to measured angles.

mod angles;
mod data;
mod files;
mod law;
mod parameters;
mod report;
mod schema;
#[cfg(test)]
mod tests;
mod von_mises;

pub use files::FILES;
pub use schema::SCHEMA;

use std::path::{Path, PathBuf};

use crate::document::{Document, Node};
use crate::error::Result;
use crate::model::passive_tissue;
use angles::Angles;
use law::{Fitted, LawFit};

/// A value, and how far to trust it.
#[derive(Debug, Clone)]
struct Estimate {
    key: String,
    unit: &'static str,
    value: f64,
    /// At 95 % confidence.
    interval: Option<[f64; 2]>,
    bounds: Option<[f64; 2]>,
    verdict: Verdict,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Fitted,
    /// Its interval reaches further than its own size.
    Uncertain,
    AtBound,
    NotIdentifiable,
    Held,
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Self::Fitted => "fitted",
            Self::Uncertain => "uncertain",
            Self::AtBound => "at-bound",
            Self::NotIdentifiable => "not-identifiable",
            Self::Held => "held",
        }
    }
}

/// A fit file with its data, all checked. The angles are fitted already, since the law's
/// parameters depend on them.
pub struct Study {
    document: Document,
    title: String,
    warnings: Vec<String>,
    angles: Vec<Angles>,
    /// The material's numbers before any curve is fitted.
    starts: Vec<parameters::Parameter>,
    law: Option<LawFit>,
    /// The files that it reads.
    pub inputs: Vec<PathBuf>,
}

pub struct Outcome<'a> {
    study: &'a Study,
    estimates: Vec<Estimate>,
    fitted: Option<Fitted>,
    pub warnings: Vec<String>,
}

impl Study {
    pub fn load(path: &Path, sets: &[String]) -> Result<Self> {
        let document = Document::load(path, sets, &schema::SCHEMA)?;
        let root = document.root();
        let list = |key| root.get(key).map_or(&[][..], Node::items);
        let (data, mut warnings) = (list("data"), Vec::new());
        if data.is_empty() && list("angles").is_empty() {
            return Err(root.error(
                "there is nothing to fit",
                "add a [[data]] or an [[angles]] table",
            ));
        }
        if data.is_empty() && root["fit"].is_given() {
            warnings.push(root["fit"].warning("has no effect, since there is no [[data]]"));
        }
        let mut angles: Vec<Angles> = Vec::new();
        for node in list("angles") {
            let new = Angles::fit(node, &mut warnings)?;
            if let Some(other) = angles
                .iter()
                .find(|other| other.parameter == new.parameter || other.kind() != new.kind())
            {
                return Err(node["parameter"].error(
                    format!("this does not go with the `{}` before it", other.parameter),
                    "fit `fibre` and `sheet`, or `in_plane` and `out_of_plane`, each at most once",
                ));
            }
            angles.push(new);
        }

        let curves = data::read(data, &mut warnings)?;
        let points = curves.iter().flat_map(|curve| &curve.points);
        let stress = points
            .map(|point| point.stress.abs())
            .reduce(f64::max)
            .unwrap_or(1.0);
        if stress < 1e-9 {
            return Err(root["data"].error(
                "no stress is above 1e-9 kPa",
                "check `stress.column` and `stress.unit`",
            ));
        }
        let mut starts = Vec::new();
        if let Some(material) = root.get("material") {
            passive_tissue(material)?;
            let measured: Vec<_> = angles
                .iter()
                .map(Angles::estimate)
                .map(|found| (found.key, found.value))
                .collect();
            starts = parameters::read(&document, stress, &measured, &mut warnings)?;
        } else if !data.is_empty() {
            return Err(root["data"].error(
                "curves need a law to fit",
                "add a [material] table, with start values or a preset",
            ));
        }
        let law = (!data.is_empty())
            .then(|| LawFit::new(root, starts.clone(), curves))
            .transpose()?;
        let files = data
            .iter()
            .chain(list("angles"))
            .map(|node| node["path"].path());
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self {
            title: root.get("title").map_or(&*name, Node::text).to_owned(),
            inputs: files.chain([path]).map(Path::to_owned).collect(),
            document,
            warnings,
            angles,
            starts,
            law,
        })
    }

    pub fn solve(&self) -> Result<Outcome<'_>> {
        let fitted = self.law.as_ref().map(LawFit::solve).transpose()?;
        let held = |parameter: &parameters::Parameter| Estimate {
            key: parameter.key.clone(),
            unit: parameter.unit,
            value: parameter.start,
            interval: None,
            bounds: None,
            verdict: Verdict::Held,
        };
        let mut estimates = match &fitted {
            Some(fitted) => fitted.estimates.clone(),
            None => self.starts.iter().map(held).collect(),
        };
        for measured in self.angles.iter().map(Angles::estimate) {
            match estimates
                .iter_mut()
                .find(|estimate| estimate.key == measured.key)
            {
                Some(estimate) => *estimate = measured,
                None => estimates.push(measured),
            }
        }

        let mut warnings = self.warnings.clone();
        for (verdict, problem, cure) in [
            (
                Verdict::AtBound,
                "at a bound",
                "the data ask for a value beyond it, or have no use for this term",
            ),
            (
                Verdict::NotIdentifiable,
                "not identifiable",
                "other values fit as well; hold some, or add other tests",
            ),
        ] {
            let flagged = estimates
                .iter()
                .filter(|estimate| estimate.verdict == verdict);
            let keys: Vec<&str> = flagged.map(|estimate| estimate.key.as_str()).collect();
            if !keys.is_empty() {
                warnings.push(format!("{problem}: {} ({cure})", keys.join(", ")));
            }
        }
        if let Some(fitted) = &fitted {
            if !fitted.converged {
                warnings.push("the best search was still improving when it stopped; hold some parameters, or start from its result".into());
            } else if fitted.starts > 1 && fitted.agreeing == 1 {
                warnings.push("only one start reached the best fit, so there may be a better one; raise `fit.starts`".into());
            }
            if fitted.starts > 0 && fitted.overall.r_squared.is_some_and(|value| value < 0.5) {
                warnings.push("the law explains less than half of the data's variance; check the columns and their measures".into());
            }
        }
        Ok(Outcome {
            study: self,
            estimates,
            fitted,
            warnings,
        })
    }
}
