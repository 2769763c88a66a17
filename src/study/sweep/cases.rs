//! A sweep's table of cases, as a spreadsheet or a script has saved it.

use std::path::Path;

use crate::error::Result;
use crate::names;
use crate::scenario::Scenario;
use crate::scenario::document::{Change, Key, Node, Type};
use crate::table::Table;

/// The headings of columns that only label the cases, with the best for a name first.
const LABELS: [&str; 4] = ["name", "case", "patient", "id"];

pub struct Cases {
    pub keys: Vec<String>,
    pub rows: Vec<Vec<Change>>,
    /// Each column of labels under its heading in the results. The first is `name`.
    pub labels: Vec<(String, Vec<String>)>,
    pub warnings: Vec<String>,
}

impl Cases {
    pub fn read(node: &Node) -> Result<Self> {
        let path = node.path();
        let rank = |name: &str| LABELS.iter().position(|label| names::same(label, name));
        let (mut table, mut warnings) = Table::read_records(
            path,
            |name| rank(name).is_some(),
            |name| is_key(heading(name).0),
        )?;
        let headings = table.names().to_vec();
        let (mut labels, mut keyed, mut ignored) = (Vec::new(), Vec::new(), Vec::new());
        for (column, name) in headings.iter().enumerate() {
            match rank(name) {
                Some(rank) => labels.push((rank, column)),
                None if table.is_index(column) => labels.push((LABELS.len(), column)),
                None if name.is_empty() => {}
                // A misspelt key must not pass for a remark.
                None if resembles_key(heading(name).0) => keyed.push(column),
                None => ignored.push(format!("{name:?}")),
            }
        }
        if keyed.is_empty() {
            return Err(node.error(
                "no column of this file names a key of the scenario",
                "head each column with a dotted key, such as mesh.path",
            ));
        }
        if !ignored.is_empty() {
            warnings.push(format!(
                "{}: these columns are ignored, since their headings are no dotted keys such as material.a: {}",
                path.display(),
                ignored.join(", ")
            ));
        }
        warnings.extend(table.remove_summaries(&keyed));

        labels.sort_unstable();
        // An index numbers the rows, which is worth keeping only where nothing names them.
        let is_wanted =
            |&(place, &(rank, _)): &(usize, &(usize, usize))| place == 0 || rank < LABELS.len();
        let label = |(place, &(rank, column)): (usize, &(usize, usize))| {
            let cells = (0..table.height()).map(|row| table.text(row, column).to_owned());
            (
                LABELS[if place == 0 { 0 } else { rank }].to_owned(),
                cells.collect(),
            )
        };
        let mut cases = Self {
            keys: Vec::new(),
            rows: vec![Vec::new(); table.height()],
            labels: labels
                .iter()
                .enumerate()
                .filter(is_wanted)
                .map(label)
                .collect(),
            warnings,
        };
        for (&column, cells) in keyed.iter().zip(table.plain_columns(&keyed)?) {
            let name = &headings[column];
            let (key, unit) = heading(name);
            let key = Scenario::schema().spelling(key);
            let change = |text: &str, line: usize| {
                let origin = format!("{}: line {line}, column {name:?}", path.display());
                Change::parse(&key, text, origin, path.parent().unwrap_or(Path::new("")))
            };
            cases.keys.push(change("0", 1)?.key());
            for (row, text) in cells.iter().enumerate().filter(|cell| !cell.1.is_empty()) {
                cases.rows[row].push(match !unit.is_empty() && text.parse::<f64>().is_ok() {
                    true => change(&format!("{text} {unit}"), table.line(row))?,
                    false => change(text, table.line(row))?,
                });
            }
        }
        Ok(cases)
    }
}

fn tables() -> Vec<&'static Key> {
    let Type::Table(tables) = *Scenario::schema() else {
        unreachable!("a scenario is a table")
    };
    Key::flatten(tables)
}

fn is_one_word(key: &str) -> bool {
    !key.contains([',', ';', '|', '\t', ' '])
}

/// Whether it starts with a table of the scenario.
fn is_key(key: &str) -> bool {
    let first = key.split(['.', '[']).next().unwrap_or(key);
    is_one_word(key) && tables().iter().any(|table| names::same(first, table.name))
}

/// Whether it is a key, or has a table's name with a slip in it, or `_` or a space for its dot.
fn resembles_key(key: &str) -> bool {
    let key = key.to_lowercase();
    let (first, rest) = key.split_once(['.', '_', ' ']).unwrap_or((&key, ""));
    let is_dotted = key[first.len()..].starts_with('.');
    let resembles = |table: &&Key| match is_dotted {
        true => strsim::damerau_levenshtein(first, table.name) <= 1 + table.name.len() / 4,
        false => first == table.name && table.ty.has_key(rest),
    };
    is_key(&key) || tables().iter().any(resembles)
}

/// The key and the unit of a heading such as `circulation.preload (mmHg)`.
fn heading(name: &str) -> (&str, &str) {
    let bracketed = |open: char, close: char| name.strip_suffix(close)?.split_once(open);
    let is_unit = |(_, inside): &(&str, &str)| inside.parse::<usize>().is_err();
    let (key, unit) = bracketed('(', ')')
        .or(bracketed('[', ']').filter(is_unit))
        .unwrap_or((name, ""));
    (key.trim(), unit.trim())
}
