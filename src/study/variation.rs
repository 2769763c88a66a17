//! What the files of sweeps and calibrations share: the scenario, fixed changes, and ranges.

use std::path::{Path, PathBuf};

use crate::document::Type::{Any, Choice, Integer, Map, Text, Tuple};
use crate::document::{Change, Document, Key, Node, Type};
use crate::error::Result;
use crate::scenario::Scenario;
use crate::units::{Dimension, NONE};

pub const COMMON_KEYS: Key = Key::group(&[
    Key::default(
        "format",
        Integer(1, 1),
        "1",
        "The version of this file's format.",
    ),
    Key::optional(
        "title",
        Text,
        "The report's heading. The default is the file's name.",
    ),
    Key::required("scenario", Type::Path, "The scenario to start from."),
    Key::optional(
        "set",
        Map(&Any),
        "Dotted keys of the scenario, each with a value for all runs.",
    ),
]);

pub const BOUNDS: Type = Tuple(&Any, 2);
pub const SCALE: Type = Choice(&["linear", "log"]);

/// A study's file, and the scenario that it names.
pub struct Basis {
    pub document: Document,
    pub title: String,
    pub scenario: Scenario,
    /// From `[set]`. They are made together with each run's own, which they may need to be valid.
    pub changes: Vec<Change>,
    /// The files that the results must not replace.
    pub inputs: Vec<PathBuf>,
}

impl Basis {
    pub fn load(path: &Path, sets: &[String], schema: &'static Type) -> Result<Self> {
        let document = Document::load(path, sets, schema)?;
        let root = document.root();
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let changes = entries(root.get("set"))
            .into_iter()
            .map(|(key, value)| Change::to(&key, value));
        Ok(Self {
            title: root.get("title").map_or(&*name, Node::text).to_owned(),
            scenario: Scenario::load(root["scenario"].path(), &[])?,
            changes: changes.collect::<Result<_>>()?,
            inputs: vec![path.to_owned(), root["scenario"].path().to_owned()],
            document,
        })
    }

    pub fn scenario_with(&self, changes: &[Change]) -> Result<Scenario> {
        self.scenario.with(&[&self.changes, changes].concat())
    }
}

/// The dotted keys and the values of a table that may be absent.
pub fn entries(table: Option<&Node>) -> Vec<(String, &Node)> {
    table.map_or(Vec::new(), Node::dotted_entries)
}

/// Whether a change of one key would undo a change of the other.
pub fn overlap(a: &str, b: &str) -> bool {
    let inside = |inner: &str, outer: &str| {
        inner
            .strip_prefix(outer)
            .is_some_and(|rest| rest.starts_with('.'))
    };
    a == b || inside(a, b) || inside(b, a)
}

/// A number of the scenario that can take any value.
#[derive(Clone)]
pub struct Knob {
    change: Change,
    pub dimension: Dimension,
    pub is_whole: bool,
}

impl Knob {
    /// The key of `change` in `scenario`, with its value there. Messages point at `place`.
    pub fn read(change: &Change, scenario: &Scenario, place: &Node) -> Result<(Self, f64)> {
        let (key, document) = (change.key(), &scenario.document);
        let node = document.get(&key);
        let value = node.and_then(Node::as_number).ok_or_else(|| {
            place.error(
                format!("the scenario has no single number at `{key}`"),
                "name one item of a list by its place, as in \"mesh.endo_radii.0\"",
            )
        })?;
        let knob = Self {
            change: change.clone(),
            dimension: document.number_type(&key).map_or(NONE, |found| found.0),
            is_whole: node.and_then(Node::as_integer).is_some(),
        };
        Ok((knob, value))
    }

    pub fn key(&self) -> String {
        self.change.key()
    }

    pub fn at(&self, value: f64) -> Change {
        self.change.with_number(
            value,
            self.dimension.needs_unit.then_some(self.dimension.unit),
        )
    }
}

/// The values between two bounds, spread evenly or by their logarithm.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub bounds: [f64; 2],
    pub is_log: bool,
}

impl Span {
    pub fn new(bounds: [f64; 2], is_log: bool, place: &Node) -> Result<Self> {
        if bounds[0] >= bounds[1] || !(bounds[1] - bounds[0]).is_finite() {
            return Err(place.error(
                "the first bound must be below the second",
                "write [lowest, highest]",
            ));
        }
        if is_log && bounds[0] <= 0.0 {
            return Err(place.error(
                "a logarithmic scale needs bounds above 0",
                "raise the lower bound, or use scale = \"linear\"",
            ));
        }
        Ok(Self { bounds, is_log })
    }

    /// The value that lies `share` of the way up.
    pub fn at(&self, share: f64) -> f64 {
        let [low, high] = self.bounds;
        let value = match self.is_log {
            true => low * (share * (high.ln() - low.ln())).exp(),
            false => low + share * (high - low),
        };
        if share >= 1.0 {
            high
        } else {
            value.clamp(low, high)
        }
    }

    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.bounds;
        match self.is_log {
            true => (value.ln() - low.ln()) / (high.ln() - low.ln()),
            false => (value - low) / (high - low),
        }
    }
}

/// The knob and the bounds of each key with its list of two. The scenario judges all the lower
/// bounds together and then all the upper, since a key may be valid only beside another.
pub fn read_bounds(
    basis: &Basis,
    others: &[Change],
    ranges: &[(&str, &Node)],
) -> Result<Vec<(Knob, [f64; 2])>> {
    let end = |end: usize| -> Result<Vec<(Knob, f64)>> {
        let changes = ranges
            .iter()
            .map(|(key, bounds)| Change::to(key, &bounds.items()[end]));
        let changes: Vec<Change> = changes.collect::<Result<_>>()?;
        let scenario = basis.scenario_with(&[others, &changes].concat())?;
        let read = |(change, (_, bounds)): (&Change, &(&str, &Node))| {
            Knob::read(change, &scenario, bounds)
        };
        changes.iter().zip(ranges).map(read).collect()
    };
    let both = end(0)?.into_iter().zip(end(1)?);
    Ok(both
        .map(|((knob, low), (_, high))| (knob, [low, high]))
        .collect())
}
