//! A sweep's table of cases, as a spreadsheet or a script has saved it.

use std::path::Path;

use crate::document::{Change, Key, Node, Type};
use crate::error::Result;
use crate::names;
use crate::spec::SCHEMA;
use crate::table::{Role, Table};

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
        let mut table =
            Table::read_records(path, |name| rank(name).is_some() || is_key(heading(name).0))?;
        let headings = table.names().to_vec();
        let roles: Vec<Role> = (0..headings.len())
            .map(|column| role(&table, column))
            .collect();
        let having = |role: Role| -> Vec<usize> {
            (0..roles.len())
                .filter(|&column| roles[column] == role)
                .collect()
        };
        let keyed = having(Role::Key);
        let remarks = having(Role::Remark)
            .into_iter()
            .filter(|&column| !headings[column].is_empty());
        let ignored: Vec<_> = remarks.map(|column| table.title(column)).collect();
        if keyed.is_empty() {
            return Err(node.error(
                "no column of this file names a key of the scenario",
                "head each column with a dotted key, such as mesh.path",
            ));
        }
        let mut warnings = table.keep_cases(&roles)?;
        if !ignored.is_empty() {
            warnings.push(format!(
                "{}: these columns are ignored, since their headings are no dotted keys such as material.a: {}",
                path.display(),
                ignored.join(", ")
            ));
        }

        let mut labels = having(Role::Label);
        labels.sort_by_key(|&column| rank(&headings[column]));
        // An index numbers the rows, which is worth keeping only where nothing names them.
        if labels.is_empty() {
            labels.extend(having(Role::Index).first());
        }
        let label = |(place, &column): (usize, &usize)| {
            let cells = (0..table.height()).map(|row| table.text(row, column).to_owned());
            let heading = match place {
                0 => LABELS[0].to_owned(),
                _ => words(&headings[column]).join("_"),
            };
            (heading, cells.collect())
        };
        let mut cases = Self {
            keys: Vec::new(),
            rows: vec![Vec::new(); table.height()],
            labels: labels.iter().enumerate().map(label).collect(),
            warnings,
        };
        for (&column, cells) in keyed.iter().zip(table.plain_columns(&keyed)?) {
            let name = &headings[column];
            let (key, unit) = heading(name);
            let key = SCHEMA.spelling(key);
            let doubt = match table_named(&key).is_some_and(|ty| !holds_values(&table, column, ty))
            {
                true => " (read as a key of the scenario; if it holds remarks, rename it)",
                false => "",
            };
            let change = |text: &str, line: usize| {
                let origin = format!("{}: line {line}, column {name:?}{doubt}", path.display());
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

fn words(heading: &str) -> Vec<String> {
    let words = heading
        .split([' ', '_', '-', '.', '#'])
        .filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// How good a name for the cases a column of labels gives, such as `name` or `Patient ID`.
fn rank(heading: &str) -> Option<usize> {
    let whole = words(heading).concat();
    let endings = ["case", "patient", "subject"].map(|start| whole.strip_prefix(start));
    let is_label = |end: &&str| ["", "id", "name", "no", "nr", "number", "code"].contains(end);
    let plain = LABELS.iter().position(|label| names::same(label, heading));
    plain.or(endings
        .iter()
        .flatten()
        .any(is_label)
        .then_some(LABELS.len()))
}

fn role(table: &Table, column: usize) -> Role {
    let name = &table.names()[column];
    let key = heading(name).0;
    match table_named(key) {
        _ if rank(name).is_some() => Role::Label,
        _ if table.is_index(column) => Role::Index,
        Some(ty) if holds_values(table, column, ty) => Role::Key,
        // Under the key's own spelling, an unknown word may as well be a misspelt preset.
        Some(Type::Kinds(_)) if key == key.to_lowercase() => Role::Key,
        Some(_) => Role::Remark,
        // A misspelt key must not pass for a remark.
        None if resembles_key(key) => Role::Key,
        None => Role::Remark,
    }
}

/// The type of a top-level key, such as `Region`, that is also an everyday heading.
fn table_named(heading: &str) -> Option<&'static Type> {
    let found = tables()
        .into_iter()
        .find(|table| names::same(heading, table.name));
    found.map(|table| &table.ty)
}

/// Whether any cell of a column looks like a value of this type.
fn holds_values(table: &Table, column: usize, ty: &Type) -> bool {
    (0..table.height()).any(|row| is_value(table.text(row, column), ty))
}

fn is_value(cell: &str, ty: &Type) -> bool {
    match *ty {
        _ if cell.starts_with(['{', '[']) => true,
        Type::Kinds(kinds) => {
            let mut presets = kinds.kinds.iter().flat_map(|kind| kind.presets);
            kinds.find(cell).is_some() || presets.any(|preset| names::same(preset.name, cell))
        }
        Type::Either(types) => types.iter().any(|ty| is_value(cell, ty)),
        Type::Integer(..) => cell.parse::<i64>().is_ok(),
        Type::List(_) | Type::Table(_) | Type::Map(_) => false,
        _ => true,
    }
}

fn tables() -> Vec<&'static Key> {
    let Type::Table(tables) = SCHEMA else {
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
