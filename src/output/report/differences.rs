//! How the runs' scenarios differ.

use super::Saved;
use super::tables::{joined, names};
use crate::output::page::Section;

/// The longest name that is made of a run's values.
const LONGEST_NAME: usize = 40;

fn leaves(key: String, value: &toml::Value, found: &mut Vec<(String, String)>) {
    match value {
        toml::Value::Table(table) => table
            .iter()
            .for_each(|(name, value)| leaves(format!("{key}.{name}"), value, found)),
        toml::Value::Array(items) if items.iter().any(toml::Value::is_table) => {
            (0..items.len())
                .for_each(|index| leaves(format!("{key}.{index}"), &items[index], found));
        }
        toml::Value::Float(number) => {
            let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(*number);
            found.push((key, rounded.to_string()));
        }
        toml::Value::String(text) => found.push((key, text.clone())),
        _ => found.push((key, value.to_string())),
    }
}

/// Each key whose value is not the same in all runs, with its value in each.
fn rows(runs: &[Saved]) -> Vec<(String, Vec<String>)> {
    let settings = |run: &Saved| {
        let mut found = Vec::new();
        run.settings
            .iter()
            .for_each(|(key, value)| leaves(key.clone(), value, &mut found));
        found
    };
    let mut rows = joined(runs.iter().map(settings).collect());
    rows.retain(|(key, cells)| key != "title" && cells.iter().any(|cell| *cell != cells[0]));
    rows
}

pub fn section(runs: &[Saved]) -> Section {
    let header = ["Key".to_owned()].into_iter().chain(names(runs));
    let rows = rows(runs)
        .into_iter()
        .map(|(key, cells)| [vec![key], cells].concat());
    Section::table("How the scenarios differ", header, rows.collect())
        .note("Numbers are in mm, ms, kPa, ml, mV and degrees, or their products.")
}

/// A study's members lie in folders named by a hash, and have titles such as `a.b = 1, c = 2`. They
/// are named after those values and sorted by them.
pub fn name_members(runs: &mut [Saved]) {
    let name = |run: &Saved| {
        let is_hash = run.name.len() == 16 && run.name.chars().all(|c| c.is_ascii_hexdigit());
        let changes: Vec<_> = run
            .title
            .split(", ")
            .map(|change| change.split_once(" = "))
            .collect::<Option<_>>()?;
        let name = match changes[..] {
            [(key, value)] => format!("{} {value}", key.rsplit('.').next()?),
            _ => changes
                .iter()
                .map(|change| change.1)
                .collect::<Vec<_>>()
                .join(" / "),
        };
        (is_hash && name.len() <= LONGEST_NAME).then_some(name)
    };
    let Some(names) = runs.iter().map(name).collect::<Option<Vec<_>>>() else {
        return;
    };
    runs.iter_mut()
        .zip(names)
        .for_each(|(run, name)| run.name = name);
    let order = |run: &Saved| -> Vec<_> {
        run.name
            .split(' ')
            .map(|word| {
                (
                    word.parse::<f64>().ok().filter(|number| number.is_finite()),
                    word.to_owned(),
                )
            })
            .collect()
    };
    runs.sort_by(|a, b| {
        order(a)
            .partial_cmp(&order(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
}
