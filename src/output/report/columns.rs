//! A run's CSV files, read back.

use std::path::Path;

use crate::error::{Error, Result};
use crate::table::Table;

const CLOCKS: [&str; 2] = ["time_ms", "progress"];

/// Names and values, with the clock first. An empty cell is NaN.
#[derive(Default)]
pub struct Columns(pub Vec<(String, Vec<f64>)>);

impl Columns {
    pub fn read(path: &Path) -> Result<Self> {
        if let Some(columns) = std::fs::read(path)
            .ok()
            .and_then(|bytes| Self::as_written(&bytes))
        {
            return columns.checked(path);
        }
        // A spreadsheet has saved it again, or it is damaged.
        let table = Table::read(path)?;
        let mut columns = Self::default();
        for (column, name) in table.names().iter().enumerate() {
            let has_digits = |row| {
                table
                    .text(row, column)
                    .starts_with(|c: char| c.is_ascii_digit() || "-−".contains(c))
            };
            // Any other column holds someone's notes.
            if (0..table.height()).any(has_digits) {
                columns.0.push((name.clone(), table.numbers(column)?));
            }
        }
        columns
            .0
            .sort_by_key(|(name, _)| !CLOCKS.contains(&name.as_str()));
        columns.checked(path)
    }

    fn as_written(bytes: &[u8]) -> Option<Self> {
        let mut reader = csv::Reader::from_reader(bytes);
        let names = reader.headers().ok()?.iter();
        let mut columns = Self(names.map(|name| (name.to_owned(), Vec::new())).collect());
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).ok()? {
            for ((_, column), cell) in columns.0.iter_mut().zip(&record) {
                column.push(if cell.is_empty() {
                    f64::NAN
                } else {
                    cell.parse().ok()?
                });
            }
        }
        columns.has_clock().then_some(columns)
    }

    fn has_clock(&self) -> bool {
        self.0.first().is_some_and(|(name, times)| {
            CLOCKS.contains(&name.as_str()) && times.iter().all(|time| time.is_finite())
        })
    }

    fn checked(self, path: &Path) -> Result<Self> {
        let problem = if !self.has_clock() {
            "it has no column of numbers named `time_ms` or `progress`"
        } else if !self.0[0].1.is_sorted() {
            "its rows are not in the order of time"
        } else {
            return Ok(self);
        };
        let message = format!(
            "{problem}\n  help: restore the file as the run wrote it, or run the scenario again"
        );
        Err(Error::in_file(path, message))
    }

    /// A name that looks like a formula was written with an apostrophe.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        let find = |is_it: &dyn Fn(&str) -> bool| self.0.iter().find(|(own, _)| is_it(own));
        let found =
            find(&|own| own == name).or_else(|| find(&|own| own.strip_prefix('\'') == Some(name)));
        found.map(|(_, values)| &values[..])
    }

    pub fn times(&self) -> &[f64] {
        self.0.first().map_or(&[], |(_, times)| times)
    }
}
