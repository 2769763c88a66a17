//! The resolutions of a scenario, and how each is refined.

use std::f64::consts::SQRT_2;

use crate::document::{Change, Node};
use crate::model::Model;
use crate::scenario::Built;

const STRETCH: &str = "activation.stretch";

/// One kind of refinement, with all else as the scenario has it.
pub struct Ladder {
    pub name: &'static str,
    pub is_mesh: bool,
    /// By how much each level is finer than the last.
    ratio: f64,
    /// The keys that it changes, with their values in the scenario.
    settings: Vec<(&'static str, f64)>,
    /// The result that counts its cells or steps, where the settings only suggest their size.
    counter: Option<&'static str>,
    /// A default that stating the settings would switch off.
    kept: Option<Change>,
}

impl Ladder {
    pub fn all(
        Built {
            model, document, ..
        }: &Built,
    ) -> Vec<Self> {
        let value = |key: &str| document.get(key).and_then(Node::as_number);
        let stated = |keys: &[&'static str]| {
            keys.iter()
                .filter_map(|&key| Some((key, value(key)?)))
                .collect::<Vec<_>>()
        };
        let ladder = |name, is_mesh, ratio, settings, counter| Self {
            name,
            is_mesh,
            ratio,
            settings,
            counter,
            kept: document
                .get(STRETCH)
                .and_then(|node| Change::to(STRETCH, node).ok()),
        };
        let is_file = document
            .get("mesh")
            .is_some_and(|mesh| mesh.kind() == "file");
        // A file's cells can only be split, and a generated mesh can grow more gently.
        let ratio = if is_file { 2.0 } else { SQRT_2 };
        let electrics = |counter| {
            [
                ladder(
                    "electrical mesh",
                    true,
                    ratio,
                    stated(&["activation.size", "activation.layers"]),
                    counter,
                ),
                ladder(
                    "electrical step",
                    false,
                    2.0,
                    stated(&["activation.time_step"]),
                    None,
                ),
            ]
        };
        let mut all = Vec::new();
        match model {
            Model::Mechanics(model) => {
                let settings = match is_file {
                    true => vec![("mesh.refine", value("mesh.refine").unwrap_or(0.0))],
                    false => stated(&["mesh.size", "mesh.layers"]),
                };
                all.push(ladder("mesh", true, ratio, settings, Some("mesh.elements")));
                all.push(ladder(
                    "time step",
                    false,
                    2.0,
                    stated(&["protocol.time_step"]),
                    None,
                ));
                all.extend(model.excitation.iter().flat_map(|_| electrics(None)));
            }
            Model::Activation(_) => all.extend(electrics(Some("mesh.unknowns"))),
            Model::Cell(cell) => {
                let step = cell.step.unwrap_or(cell.membrane.default_step());
                all.push(ladder(
                    "time step",
                    false,
                    2.0,
                    vec![("activation.time_step", step)],
                    None,
                ));
            }
            Model::Specimens(_) => {}
        }
        all.retain(|ladder| !ladder.settings.is_empty());
        all
    }

    /// Splitting makes eight times the cells, which is seldom affordable twice.
    pub fn default_levels(&self) -> usize {
        if self.is_mesh && self.ratio == 2.0 {
            2
        } else {
            3
        }
    }

    pub fn settings(&self, level: usize) -> Vec<(&'static str, f64)> {
        let finer = self.ratio.powi(level as i32);
        let refined = |&(key, value): &(&'static str, f64)| match key.rsplit('.').next() {
            Some("refine") => (key, value + level as f64),
            Some("layers") => (key, (value * finer).round()),
            _ => (key, value / finer),
        };
        self.settings.iter().map(refined).collect()
    }

    pub fn changes(&self, level: usize) -> impl Iterator<Item = Change> {
        self.settings(level)
            .into_iter()
            .map(|(key, value)| Change::built_in(key, value))
            .chain(self.kept.clone())
    }

    /// The size of a level's cells or steps, in some unit of this ladder's own.
    pub fn spacing(&self, level: usize, figure: impl Fn(&str) -> Option<f64>) -> f64 {
        self.counter
            .and_then(figure)
            .map_or(self.ratio.powi(-(level as i32)), |count| 1.0 / count.cbrt())
    }
}
