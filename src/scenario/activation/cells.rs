//! `activation.cell`, and the timing of its stimuli.

use crate::activation::cells::{
    self, CellError, CellKind, CellSpec, Choice, Layer, Roles, Stimulus,
};
use crate::activation::{Membrane, Reaction};
use crate::error::Result;
use crate::names;
use crate::scenario::Scenario;
use crate::scenario::document::Node;

impl Scenario {
    /// The cell at `node`, pre-paced if it asks for that.
    pub(super) fn membrane(&mut self, node: &Node) -> Result<Membrane> {
        let number = |key: &str| node[key].number();
        let text = |key: &str| node.get(key).map(|name| name.text().to_owned());
        let kind = match node.kind() {
            "logistic" => {
                return simple(
                    node,
                    Reaction::Logistic {
                        rate: number("rate"),
                    },
                    &["v"],
                );
            }
            "aliev-panfilov" => {
                let [k, a, epsilon, time_scale] = ["k", "a", "epsilon", "time_scale"].map(number);
                let mu = ["mu1", "mu2"].map(number);
                return simple(
                    node,
                    Reaction::AlievPanfilov {
                        k,
                        a,
                        epsilon,
                        mu,
                        time_scale,
                    },
                    &["v", "w"],
                );
            }
            "ten-tusscher-2006" => CellKind::TenTusscher2006(match node["layer"].text() {
                "endo" => Layer::Endo,
                "mid" => Layer::Mid,
                _ => Layer::Epi,
            }),
            "mahajan-2008" => CellKind::Mahajan2008,
            _ => CellKind::Cellml {
                path: node["path"].path().to_owned(),
                roles: Roles {
                    potential: text("potential"),
                    calcium: text("calcium"),
                    stimulus: text("stimulus"),
                },
            },
        };
        let by_name = |key: &str| {
            let entries = node.get(key).into_iter().flat_map(Node::entries);
            entries
                .map(|(name, value)| (name.to_owned(), value.number()))
                .collect()
        };
        let spec = CellSpec {
            set: by_name("set"),
            scale: by_name("scale"),
            initial: by_name("initial"),
            ..CellSpec::new(kind)
        };
        let model = spec.build().map_err(|error| match &error {
            CellError::File(_) => error.into(),
            CellError::Name { key, name, .. } | CellError::Value { key, name, .. } => {
                let table = node.get(key).unwrap_or(node);
                table.get(name).unwrap_or(table).error(&error, "")
            }
        })?;
        if let Some(path) = node.get("path") {
            let warnings = model.warnings().iter();
            (self.warnings).extend(warnings.map(|warning| path.warning(warning)));
            self.note_choices(node, path, model.choices());
        }
        let rehearses = node.get("path").is_some() && !self.is_plan;
        let membrane = |start| {
            if rehearses {
                cells::rehearse(&*model, &start);
            }
            Membrane::Ionic(model.clone(), start)
        };
        let Some(pacing) = node.get("prepace") else {
            return Ok(membrane(model.initial().clone()));
        };
        let mut pulses = train(pacing)?;
        if self.is_plan {
            pulses.count = 1;
        }
        let paced = cells::prepace(&*model, &pulses, pacing["tolerance"].number());
        let paced = paced.map_err(|blow_up| pacing.error(blow_up, ""))?;
        if paced.state.potential >= cells::EXCITABLE_MV {
            self.warnings.push(pacing.warning(format!(
                "the cell has not repolarised when pacing ends, and starts from {:.1} mV; lengthen `period`, or check `set` and `scale`",
                paced.state.potential
            )));
        } else if !paced.fired {
            self.warnings.push(pacing.warning(
                "the last pulse did not fire the cell; raise `strength`, or lengthen `period`",
            ));
        } else if !self.is_plan
            && paced.change > pacing["tolerance"].number()
            && pacing["tolerance"].number() > 0.0
        {
            self.warnings.push(pacing.warning(format!(
                "after {} beats a state still changes by {:.1e} of its size in each; raise `count`, or lengthen `period` if the beats alternate",
                paced.beats, paced.change
            )));
        }
        Ok(membrane(paced.state))
    }

    /// Notes the roles for the table that names the file, which may be a region's.
    fn note_choices(&mut self, cell: &Node, path: &Node, choices: &[Choice]) {
        let table = path.key().trim_end_matches("path");
        for choice in choices {
            let key = format!("{table}{}", choice.key);
            let is_own = cell.get(choice.key).is_none_or(|given| given.key() == key);
            if is_own && !self.cell_variables.iter().any(|noted| noted.0 == key) {
                self.cell_variables.push((key, choice.clone()));
            }
        }
    }

    /// The variable of a CellML file that has each role, by the role's dotted key.
    pub fn cell_variables(&self) -> &[(String, Choice)] {
        &self.cell_variables
    }

    /// Refuses a time step that a cell cannot take, and warns of one that distorts it.
    pub(super) fn check_step(&mut self, step: &Node, membrane: &Membrane) -> Result<()> {
        let usual = membrane.default_step();
        let advice = format!("use about {} ms", rounded(usual));
        if step.number() > 20.0 * usual {
            return Err(step.error("this step is too long for the cell's upstroke", advice));
        }
        if step.number() > 4.0 * usual {
            self.warnings.push(step.warning(format!(
                "this step is long enough to distort the upstroke; {advice}"
            )));
        }
        Ok(())
    }
}

/// A default to two significant figures.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

fn simple(node: &Node, reaction: Reaction, states: &[&str]) -> Result<Membrane> {
    let mut start = [0.0; 2];
    for (name, value) in node.get("initial").into_iter().flat_map(Node::entries) {
        let Some(index) = states.iter().position(|state| names::same(state, name)) else {
            return Err(value.error(
                "this cell has no such state",
                format!("it has {}", states.join(" and ")),
            ));
        };
        if !(0.0..=10.0).contains(&value.number()) {
            return Err(value.error(
                "this cell's states have no unit, and rest at 0",
                "give a value from 0 to 10",
            ));
        }
        start[index] = value.number();
    }
    Ok(Membrane::Simple(reaction, start))
}

/// The pulses of a stimulus, or of pre-pacing.
pub fn train(node: &Node) -> Result<Stimulus> {
    let start = node.get("start").map_or(0.0, Node::number);
    let once = Stimulus::once(node["strength"].number(), start, node["duration"].number());
    let count = node["count"].integer() as usize;
    match node.get("period") {
        None if count == 1 => Ok(once),
        None => {
            Err(node["count"].error("a train needs the time between its pulses", "add `period`"))
        }
        Some(period) if count == 1 && !node["count"].is_given() => {
            Err(period.error("a train needs the number of its pulses", "add `count`"))
        }
        Some(period) if period.number() <= once.duration => Err(period.error(
            "these pulses would run into each other",
            "make `period` longer than `duration`",
        )),
        Some(period) => Ok(Stimulus {
            period: period.number(),
            count,
            ..once
        }),
    }
}
