//! `[find]`: the values that a calibration seeks.

use super::schema::UNKNOWN;
use crate::document::{Change, Node};
use crate::error::Result;
use crate::study::figures::brief;
use crate::study::variation::{Basis, Knob, Span, entries, overlap, read_bounds};
use crate::units::{self, Dimension, NONE, TypedUnit};

pub struct Unknown {
    pub name: String,
    pub unit: &'static str,
    /// That of its bounds, as typed.
    pub typed_unit: TypedUnit,
    pub span: Span,
    pub start: f64,
    /// Each key that it sets, with what its value is multiplied by for that key.
    knobs: Vec<(Knob, f64)>,
}

impl Unknown {
    pub fn changes(&self, share: f64) -> impl Iterator<Item = Change> {
        let value = self.span.at(share);
        self.knobs
            .iter()
            .map(move |(knob, factor)| knob.at(factor * value))
    }

    /// The share to move by for a slope: far above the solver's tolerance, and at most 3 % of the value.
    pub fn nudge(&self) -> f64 {
        let [low, high] = self.span.bounds;
        if self.span.is_log {
            (0.03 / (high.ln() - low.ln())).min(0.1)
        } else {
            0.02
        }
    }
}

/// A number, or text with a unit.
pub fn quantity(node: &Node, dimension: Dimension) -> Result<f64> {
    match (node.as_number(), node.as_text()) {
        (Some(number), _) if !dimension.needs_unit => Ok(number),
        (_, Some(text)) => units::parse(text, dimension)
            .map_err(|mistake| node.error(mistake.message, mistake.help)),
        _ => Err(node.error(
            format!("this must be {}", dimension.name),
            dimension.advice(),
        )),
    }
}

pub fn read(basis: &Basis, warnings: &mut Vec<String>) -> Result<Vec<Unknown>> {
    let table = &basis.document.root()["find"];
    let typed = entries(Some(table))
        .into_iter()
        .map(|(name, node)| Ok((name, node.read_as(&UNKNOWN)?)));
    let typed: Vec<(String, Node)> = typed.collect::<Result<_>>()?;
    if typed.is_empty() {
        return Err(table.error(
            "there is nothing to find",
            "add a key with its bounds, such as \"material.a\" = [0.05, 2]",
        ));
    }
    let direct = typed
        .iter()
        .filter(|(_, node)| node.get("multiplies").is_none());
    let direct: Vec<_> = direct
        .map(|(key, node)| (key.as_str(), node.get("between").unwrap_or(node)))
        .collect();
    let bounded = read_bounds(basis, &[], &direct)?;
    // The scenario may be complete only with the keys that are sought.
    let lowest: Vec<Change> = bounded
        .iter()
        .map(|(knob, bounds)| knob.at(bounds[0]))
        .collect();
    let (complete, stated) = (basis.scenario_with(&lowest)?, basis.scenario_with(&[]).ok());
    let (mut bounded, mut unknowns) = (bounded.into_iter(), Vec::<Unknown>::new());
    for (name, node) in &typed {
        let (knobs, bounds, dimension, present) = match node.get("multiplies") {
            None => {
                let (knob, bounds) = bounded.next().expect("each has its bounds");
                let present = stated
                    .as_ref()
                    .and_then(|scenario| scenario.document.get(&knob.key())?.as_number());
                let dimension = knob.dimension;
                (vec![(knob, 1.0)], bounds, dimension, present)
            }
            Some(keys) => {
                let knob = |key: &Node| Knob::read(&Change::to(key.text(), key)?, &complete, key);
                let knobs: Vec<_> = keys.items().iter().map(knob).collect::<Result<_>>()?;
                if knobs.iter().all(|knob| knob.1 == 0.0) {
                    return Err(keys.error(
                        "there is nothing here that a factor changes",
                        "list keys whose values are not 0",
                    ));
                }
                let [low, high] = [0, 1].map(|end| quantity(&node["between"].items()[end], NONE));
                (knobs, [low?, high?], NONE, Some(1.0))
            }
        };
        for (place, (knob, _)) in knobs.iter().enumerate() {
            let mut earlier = unknowns
                .iter()
                .flat_map(|unknown| &unknown.knobs)
                .chain(&knobs[..place]);
            if earlier.any(|(other, _)| overlap(&other.key(), &knob.key())) {
                return Err(node.error(
                    format!("`{}` is sought twice", knob.key()),
                    "keep one of the two",
                ));
            }
            if knob.is_whole {
                return Err(node.error(
                    format!(
                        "`{}` is a whole number, which has no slope to follow",
                        knob.key()
                    ),
                    "try its values with `cardiosim sweep`",
                ));
            }
        }
        let is_log = node
            .get("scale")
            .map_or(bounds[0] > 0.0, |scale| scale.text() == "log");
        let span = Span::new(bounds, is_log, node)?;
        let inside = |value: &f64| (bounds[0]..=bounds[1]).contains(value);
        let start = match node.get("start") {
            Some(start) => Some(quantity(start, dimension)?)
                .filter(inside)
                .ok_or_else(|| {
                    start.error("this lies outside the bounds", "move it, or widen them")
                })?,
            None => present.filter(inside).unwrap_or(span.at(0.5)),
        };
        if let Some(value) = present.filter(|value| !inside(value) && node.get("start").is_none()) {
            warnings.push(node.warning(format!(
                "the scenario's {} lies outside these bounds, so the search starts from {}",
                brief(value),
                brief(start)
            )));
        }
        let ends = Some(node.get("between").unwrap_or(node)).filter(|ends| ends.is_list());
        let typed = ends.and_then(|ends| ends.items().iter().find_map(Node::as_text));
        unknowns.push(Unknown {
            typed_unit: TypedUnit::of(typed, dimension),
            name: name.clone(),
            unit: dimension.unit,
            span,
            start,
            knobs,
        });
    }
    Ok(unknowns)
}
