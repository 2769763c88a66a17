//! The numbers of `[material]`: which of them vary, and between what bounds.

use std::ops::Bound;

use crate::document::{Document, Node, Range};
use crate::error::Result;
use crate::names;
use crate::units::{self, NONE, PRESSURE};

/// The default upper bound of a stiffness, over the largest stress in the data.
const STIFFEST: f64 = 1e3;
/// The default bound of a plain number whose range is open, such as an exponent.
const LARGEST: f64 = 200.0;
/// What the keys of a formula's parameters start with.
const IN_FORMULA: &str = "parameters.";
/// Random starts of a formula's parameter lie within this factor of the user's start.
const SCATTER: f64 = 30.0;

#[derive(Debug, Clone)]
pub struct Parameter {
    /// The dotted key within `[material]`.
    pub key: String,
    pub unit: &'static str,
    pub start: f64,
    pub free: bool,
    pub bounds: [f64; 2],
    /// Where random starts are drawn.
    pub likely: [f64; 2],
    /// The search moves in asinh(value / `scale`): by factors above it, and able to reach 0.
    scale: f64,
}

impl Parameter {
    pub fn coordinate(&self, value: f64) -> f64 {
        (value / self.scale).asinh()
    }

    pub fn value(&self, coordinate: f64) -> f64 {
        match self.bounds {
            [low, _] if coordinate <= self.coordinate(low) => low,
            [_, high] if coordinate >= self.coordinate(high) => high,
            [low, high] => (self.scale * coordinate.sinh()).clamp(low, high),
        }
    }

    /// The derivative of the value with respect to the coordinate.
    pub fn rate(&self, value: f64) -> f64 {
        self.scale.hypot(value)
    }

    pub fn is_in_formula(&self) -> bool {
        self.key.starts_with(IN_FORMULA)
    }

    fn new(key: String, start: f64, unit: &'static str, mut range: Range, stress: f64) -> Self {
        let (scale, reach, likely) = match unit == PRESSURE.unit {
            // Only its start tells the size and the sign that a formula's parameter should have.
            _ if key.starts_with(IN_FORMULA) && start != 0.0 => {
                let mut likely = [start / SCATTER, start * SCATTER];
                if start > 0.0 {
                    range.low = Bound::Excluded(0.0);
                } else {
                    range.high = Bound::Excluded(0.0);
                    likely.reverse();
                }
                (1e-2 * start.abs(), LARGEST.max(STIFFEST * stress), likely)
            }
            true => (1e-4 * stress, STIFFEST * stress, [1e-3 * stress, stress]),
            false => (1.0, LARGEST, [0.0, 50.0]),
        };
        let reach = reach.max(10.0 * start.abs());
        let end = |bound, open: f64, inward: f64| match bound {
            Bound::Included(value) => value,
            Bound::Excluded(value) => value + inward * 1e-4 * scale,
            Bound::Unbounded => open,
        };
        let bounds = [
            end(range.low, -reach, 1.0).min(start),
            end(range.high, reach, -1.0).max(start),
        ];
        Self {
            free: key != "bulk_modulus",
            key,
            unit,
            start,
            bounds,
            likely,
            scale,
        }
    }
}

/// Every number of the material, in order. `stress` is the largest in the data, and `measured`
/// holds the values that angles have settled.
pub fn read(
    document: &Document,
    stress: f64,
    measured: &[(String, f64)],
    warnings: &mut Vec<String>,
) -> Result<Vec<Parameter>> {
    let (material, fit) = (&document.root()["material"], &document.root()["fit"]);
    let (mut all, mut ranges) = (Vec::new(), Vec::new());
    for (key, node) in material.real_numbers() {
        let (dimension, range) = document
            .number_type(&format!("material.{key}"))
            .expect("the schema has passed this number");
        all.push(Parameter::new(
            key,
            node.number(),
            dimension.unit,
            range,
            stress,
        ));
        // A zero that the user did not type stands for a part that is absent.
        let last = all.len() - 1;
        all[last].free &= node.is_given() || node.number() != 0.0;
        ranges.push(range);
    }

    let mut bounded = Vec::new();
    for (name, node) in fit.get("bounds").into_iter().flat_map(Node::entries) {
        if node.is_table() {
            bounded.extend(
                node.entries()
                    .map(|(inner, node)| (format!("{name}.{inner}"), node)),
            );
        } else {
            bounded.push((name.to_owned(), node));
        }
    }
    for (name, node) in &bounded {
        for index in named(&all, name, node)? {
            let (parameter, [low, high]) = (&mut all[index], node.numbers());
            // The schema cannot know which key a bound is for, so it lets any be a pressure.
            let is_pressure = |end: &Node| {
                end.typed_text()
                    .is_some_and(|text| units::parse(&text, NONE).is_err())
            };
            if parameter.unit.is_empty() && node.items().iter().any(is_pressure) {
                return Err(node.error(
                    format!("`{}` has no unit", parameter.key),
                    "write plain numbers",
                ));
            }
            if low >= high {
                return Err(node.error(
                    "the lower bound must be below the upper",
                    "to fix a value, list its key in `fit.hold`",
                ));
            }
            if !(ranges[index].contains(low) && ranges[index].contains(high)) {
                let message = format!("`{}` must be {}", parameter.key, ranges[index].describe());
                return Err(node.error(message, "choose bounds in that range"));
            }
            (parameter.bounds, parameter.free) = ([low, high], true);
        }
    }

    let (list, listed_are_free) = match (fit.get("hold"), fit.get("free")) {
        (Some(_), Some(free)) => {
            return Err(free.error("`hold` and `free` exclude each other", "remove one"));
        }
        (Some(hold), None) if hold.is_list() => (hold.items(), false),
        (Some(_), None) => (&[][..], true),
        (None, Some(free)) => (free.items(), true),
        (None, None) => (&[][..], false),
    };
    all.iter_mut()
        .for_each(|parameter| parameter.free &= !listed_are_free);
    for (key, value) in measured {
        let index = all.iter().position(|parameter| parameter.key == *key);
        let Some(index) = index else {
            return Err(material.error(
                format!("[[angles]] finds `{key}`, which this material lacks"),
                "give it a `dispersion` with that key, of any value",
            ));
        };
        if !ranges[index].contains(*value) {
            let message = format!(
                "the angles give `{key}` = {value:.4}, but it must be {}",
                ranges[index].describe()
            );
            return Err(material.error(
                message,
                "check the angles' unit; fibres so well aligned need no dispersion",
            ));
        }
        (all[index].start, all[index].free) = (*value, false);
    }
    for node in list {
        for index in named(&all, node.text(), node)? {
            if listed_are_free && measured.iter().any(|(key, _)| *key == all[index].key) {
                return Err(node.error("[[angles]] settles this value", "remove it from `free`"));
            }
            all[index].free = listed_are_free;
        }
    }

    for (name, node) in &bounded {
        let indices = named(&all, name, node)?;
        if indices.iter().all(|&index| !all[index].free) {
            warnings.push(node.warning("has no effect, since this value is held"));
        }
    }
    for parameter in all.iter_mut().filter(|parameter| parameter.free) {
        let [low, high] = parameter.bounds;
        // Bounds override a preset's value as a start, and need no other.
        parameter.start = parameter.start.clamp(low, high);
        let likely = [parameter.likely[0].max(low), parameter.likely[1].min(high)];
        parameter.likely = if likely[0] < likely[1] {
            likely
        } else {
            [low, high]
        };
    }
    Ok(all)
}

/// The parameter with this key, or those below it.
fn named(all: &[Parameter], name: &str, node: &Node) -> Result<Vec<usize>> {
    let name = name.strip_prefix("material.").unwrap_or(name);
    // The names in a formula may differ by letter case alone, and need no prefix.
    let is_exact = |parameter: &Parameter| {
        parameter.key == name || parameter.key.strip_prefix(IN_FORMULA) == Some(name)
    };
    if let Some(index) = all.iter().position(is_exact) {
        return Ok(vec![index]);
    }
    let matches = |&index: &usize| {
        let key = &all[index].key;
        names::same(key, name)
            || key
                .match_indices('.')
                .any(|(at, _)| names::same(&key[..at], name))
    };
    let found: Vec<usize> = (0..all.len()).filter(matches).collect();
    if found.is_empty() {
        let keys: Vec<&str> = all.iter().map(|parameter| parameter.key.as_str()).collect();
        return Err(node.error(
            format!("[material] has no number {name:?} to fit"),
            format!("its numbers are {}", keys.join(", ")),
        ));
    }
    Ok(found)
}
