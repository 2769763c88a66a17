//! Which members a sweep has. Each is worked out from its number, so none needs to be stored.

use super::cases::Cases;
use super::samples::{MOST_RANGES, Samples};
use super::schema::{MOST_MEMBERS, RANGE};
use super::sobol::LEAST_BLOCKS;
use crate::document::{Change, Node};
use crate::error::Result;
use crate::study::variation::{Basis, Knob, Span, entries, overlap, read_bounds};

/// Every row of each factor meets every row of the others. The last changes fastest.
#[derive(Default)]
pub struct Design {
    factors: Vec<Factor>,
    pub keys: Vec<String>,
    /// As in [`Cases`].
    labels: Vec<(String, Vec<String>)>,
    pub warnings: Vec<String>,
}

enum Factor {
    Rows(Vec<Vec<Change>>),
    Sampled(Samples, Vec<(Knob, Span)>),
}

impl Factor {
    fn count(&self) -> usize {
        match self {
            Self::Rows(rows) => rows.len(),
            Self::Sampled(samples, _) => samples.count(),
        }
    }

    fn row(&self, row: usize) -> Vec<Change> {
        let (samples, ranges) = match self {
            Self::Rows(rows) => return rows[row].clone(),
            Self::Sampled(samples, ranges) => (samples, ranges),
        };
        let change = |(dimension, (knob, span)): (usize, &(Knob, Span))| {
            let share = samples.coordinate(row, dimension);
            if !knob.is_whole {
                return knob.at(span.at(share));
            }
            // The bounds are as likely as the whole numbers between them.
            let [low, high] = span.bounds;
            knob.at(Span {
                bounds: [low, high + 1.0],
                ..*span
            }
            .at(share)
            .floor()
            .min(high))
        };
        ranges.iter().enumerate().map(change).collect()
    }
}

impl Design {
    pub fn read(basis: &Basis) -> Result<Self> {
        let (root, mut design) = (basis.document.root(), Self::default());
        if let Some(cases) = root.get("cases") {
            design.add_cases(cases)?;
        }
        let pairs = entries(root.get("pairs"));
        if !pairs.is_empty() {
            design.add_lists(&pairs)?;
        }
        for entry in entries(root.get("vary")) {
            design.add_lists(&[entry])?;
        }
        if let Some(sample) = root.get("sample") {
            design.add_sample(basis, sample)?;
        }
        if design.factors.is_empty() {
            return Err(root.error("nothing varies", "add [vary], [pairs], [sample] or `cases`"));
        }
        if let Some(fixed) = basis.changes.iter().map(Change::key).find(|key| {
            design
                .keys
                .iter()
                .any(|varied| key.len() >= varied.len() && overlap(key, varied))
        }) {
            return Err(root["set"].error(
                format!("`{fixed}` is both set and varied"),
                "keep one of the two",
            ));
        }
        let count: f64 = design
            .factors
            .iter()
            .map(|factor| factor.count() as f64)
            .product();
        if count > MOST_MEMBERS as f64 {
            return Err(root.error(
                format!("this makes {count:.3e} members, and the limit is {MOST_MEMBERS}"),
                "shorten the lists, or let a [sample] cover the ranges",
            ));
        }
        Ok(design)
    }

    /// A key may follow a table that holds it, but must not undo an earlier one.
    fn add_key(&mut self, key: String, place: &Node) -> Result<()> {
        if let Some(other) = self
            .keys
            .iter()
            .find(|other| other.len() >= key.len() && overlap(other, &key))
        {
            return Err(place.error(
                format!("`{key}` would undo `{other}`, which varies too"),
                "vary each key in one place, and a table before its keys",
            ));
        }
        self.keys.push(key);
        Ok(())
    }

    fn add_lists(&mut self, lists: &[(String, &Node)]) -> Result<()> {
        let mut rows: Vec<Vec<Change>> = Vec::new();
        for (key, list) in lists {
            if !list.is_list() || list.items().is_empty() {
                return Err(list.error(
                    "this must be a list of values",
                    "write [first, second], or move a single value to [set]",
                ));
            }
            let count = list.items().len();
            if !rows.is_empty() && rows.len() != count {
                return Err(list.error(
                    format!(
                        "this list has {count} values, and `{}` has {}",
                        lists[0].0,
                        rows.len()
                    ),
                    "paired lists have one length; lists under [vary] make a grid",
                ));
            }
            rows.resize(count, Vec::new());
            for (row, value) in rows.iter_mut().zip(list.items()) {
                row.push(Change::to(key, value)?);
            }
            self.add_key(Change::to(key, list)?.key(), list)?;
        }
        self.factors.push(Factor::Rows(rows));
        Ok(())
    }

    fn add_cases(&mut self, node: &Node) -> Result<()> {
        let cases = Cases::read(node)?;
        for key in cases.keys {
            self.add_key(key, node)?;
        }
        (self.labels, self.warnings) = (cases.labels, cases.warnings);
        self.factors.push(Factor::Rows(cases.rows));
        Ok(())
    }

    fn add_sample(&mut self, basis: &Basis, sample: &Node) -> Result<()> {
        let read = |(key, node): (String, &Node)| Ok((key, node.read_as(&RANGE)?));
        let ranges: Vec<(String, Node)> = sample["ranges"]
            .dotted_entries()
            .into_iter()
            .map(read)
            .collect::<Result<_>>()?;
        if !(1..=MOST_RANGES).contains(&ranges.len()) {
            return Err(sample["ranges"].error(
                format!("a sample takes 1 to {MOST_RANGES} ranges"),
                "write each like \"material.a\" = [0.1, 0.5]",
            ));
        }
        let bounds: Vec<_> = ranges
            .iter()
            .map(|(key, node)| (key.as_str(), node.get("between").unwrap_or(node)))
            .collect();
        let mut spans = Vec::new();
        for ((knob, bounds), (_, node)) in read_bounds(basis, &self.changes(0), &bounds)?
            .into_iter()
            .zip(&ranges)
        {
            self.add_key(knob.key(), node)?;
            spans.push((
                knob,
                Span::new(
                    bounds,
                    node.get("scale").is_some_and(|scale| scale.text() == "log"),
                    node,
                )?,
            ));
        }
        let (count, seed, dimensions) = (
            sample["count"].integer() as usize,
            sample["seed"].integer() as u32,
            spans.len(),
        );
        let samples = match sample.get("indices").map(Node::boolean) {
            None => Samples::latin(count, dimensions, seed),
            Some(false) => Samples::Sobol { count, seed },
            Some(true) if !self.factors.is_empty() => {
                return Err(sample["indices"].error(
                    "indices need the ranges to be all that varies",
                    "move the other keys to [set] or to `ranges`",
                ));
            }
            Some(true) if count < LEAST_BLOCKS => {
                return Err(sample["count"].error(
                    "this is too few for indices",
                    "64 ranks the parameters, and 1024 gives two digits",
                ));
            }
            Some(true) => Samples::Blocks {
                count,
                dimensions,
                seed,
            },
        };
        self.factors.push(Factor::Sampled(samples, spans));
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.factors.iter().map(Factor::count).product()
    }

    pub fn changes(&self, mut member: usize) -> Vec<Change> {
        let row = |factor: &Factor| {
            let row = member % factor.count();
            member /= factor.count();
            factor.row(row)
        };
        let rows: Vec<_> = self.factors.iter().rev().map(row).collect();
        rows.into_iter().rev().flatten().collect()
    }

    pub fn name(&self, member: usize) -> Option<&str> {
        self.labels(member).next()
    }

    /// The cells that label a member's case, with its name first.
    pub fn labels(&self, member: usize) -> impl Iterator<Item = &str> {
        let columns = self.labels.iter();
        columns.map(move |(_, cells)| cells[member * cells.len() / self.count()].as_str())
    }

    pub fn label_headings(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|(heading, _)| heading.as_str())
    }

    /// Whether the members come in the blocks that give Sobol indices.
    pub fn has_indices(&self) -> bool {
        matches!(
            self.factors[..],
            [Factor::Sampled(Samples::Blocks { .. }, _)]
        )
    }
}
