//! What a column's heading tells, and rows that are no data although they hold numbers.

use super::{Table, summaries};
use crate::units::{self, Dimension};

/// A heading without the unit in brackets that it may end in, and that unit.
fn bracketed(heading: &str) -> Option<(&str, &str)> {
    let inside = heading.strip_suffix([')', ']'])?;
    let (name, unit) = inside.rsplit_once(['(', '['])?;
    Some((name.trim(), unit.trim()))
}

impl Table {
    /// Whether a column only numbers or names the rows, as pandas and R write it.
    pub fn is_index(&self, column: usize) -> bool {
        let name = self.names().get(column);
        let name = name.map_or("?", String::as_str).to_lowercase();
        let is_first = (0..column).all(|i| self.rows.iter().all(|row| row.cell(i).is_empty()));
        let is_used = self.rows.iter().any(|row| !row.cell(column).is_empty());
        name == "index"
            || name.starts_with("unnamed: 0")
            || (name.is_empty() && is_first && is_used)
    }

    /// Whether a column is an index, or has a heading such as `id` or `Node No.`.
    pub fn is_counter(&self, column: usize) -> bool {
        const ITEMS: [&str; 7] = ["", "row", "sample", "node", "point", "cell", "element"];
        const NUMBERS: [&str; 8] = ["", "#", "id", "idx", "index", "no", "nr", "number"];
        let mut name = self
            .names()
            .get(column)
            .map_or(String::new(), |name| name.to_lowercase());
        name.retain(|c| c.is_alphanumeric() || c == '#');
        let mut endings = ITEMS.iter().filter_map(|item| name.strip_prefix(item));
        self.is_index(column) || !name.is_empty() && endings.any(|end| NUMBERS.contains(&end))
    }

    /// How a message calls a column.
    pub fn title(&self, column: usize) -> String {
        match self.names().get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("{name:?}"),
            None => (column + 1).to_string(),
        }
    }

    /// The unit of a column headed as in `time (s)`, `time_s` or `time / s`, or with `s` below.
    pub(super) fn unit(&self, column: usize, dimension: Dimension) -> Option<String> {
        let of_heading = |heading: &str| {
            let inside = bracketed(heading).map_or("", |parts| parts.1);
            let rest = heading
                .split_once(['_', ' ', '/'])
                .map_or("", |parts| parts.1);
            let first = inside.split([' ', ',']).next()?;
            let last = heading.rsplit(['_', ' ', '/']).next()?;
            let symbol = |word: &str| match &*word.to_lowercase() {
                "millisecond" | "milliseconds" => "ms".to_owned(),
                "microsecond" | "microseconds" => "us".to_owned(),
                // In a heading in capitals, S is no siemens.
                "s" => "s".to_owned(),
                "percent" => "%".to_owned(),
                _ => word.to_owned(),
            };
            let is_unit = |word: &String| {
                word.starts_with(|c: char| c.is_alphabetic() || c == '%')
                    && units::factor(word, dimension).is_ok()
            };
            [inside, first, heading, rest, last]
                .into_iter()
                .map(symbol)
                .find(is_unit)
        };
        // The names come first, since a title above them may end in anything.
        let name = self.names().get(column).map(String::as_str);
        let below = self
            .headings(column)
            .skip_while(|heading| Some(*heading) != name);
        below.filter_map(of_heading).next()
    }

    /// What the brackets at the end of a column's name hold.
    pub(super) fn in_brackets(&self, column: usize) -> Option<&str> {
        let (name, inside) = bracketed(self.names().get(column)?)?;
        (!name.is_empty()).then_some(inside)
    }

    /// Drops a first row `0,1,2`, which pandas writes above nameless columns.
    pub fn drop_numbered_header(&mut self) {
        if self.headers.is_empty() && self.height() > 1 && self.rows[0].counts_from(0) {
            self.rows.remove(0);
        }
    }

    /// Drops a last row called `Total`, and says so.
    pub fn drop_total(&mut self) -> Option<String> {
        let has_others = self.height() > 1;
        let row = self
            .rows
            .pop_if(|row| has_others && summaries::is_total(row))?;
        Some(format!(
            "line {}: skipped, since it sums up the other rows",
            row.line
        ))
    }

    /// Drops a first row that counts the rows, and perhaps the columns, of those below.
    pub fn drop_count(&mut self) {
        let cells = self.rows[0].cells.iter().filter(|cell| !cell.is_empty());
        let counts: Result<Vec<usize>, _> = cells
            .flat_map(|cell| cell.split([',', ' ']))
            .map(str::parse)
            .collect();
        let is_count = match counts.as_deref() {
            Ok(&[_]) => self.width() > 1 && !self.text(0, 0).is_empty() && self.headers.is_empty(),
            Ok(&[_, width]) => {
                self.width() > 2 && (width == self.width() || width == self.width() - 1)
            }
            _ => false,
        };
        if is_count && self.height() > 1 {
            self.rows.remove(0);
        }
    }
}
