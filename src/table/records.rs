//! Tables with a header, whose cells may be any text.

use std::ops::RangeInclusive;
use std::path::Path;

use super::cells::{Mark, is_comment, parse, split, stated_separator};
use super::summaries::{self, Note, Role};
use super::{Row, Table};
use crate::error::{Error, Result};
use crate::text;

impl Table {
    /// The header is the row with the most names of labels and keys. What is above it is a title.
    /// The rows may be anything until [`Self::keep_cases`] has sifted them.
    pub fn read_records(path: &Path, is_name: impl Fn(&str) -> bool) -> Result<Self> {
        let text = text::read(path)?;
        let stated = text.lines().find_map(stated_separator);
        let names = |row: &Row| row.cells.iter().filter(|cell| is_name(cell)).count();
        let reading = |separator: u8| {
            let mut rows = split(&text, separator);
            // NumPy writes the header as a comment, and people head an index with `#`.
            let uncommented = |row: &Row| {
                let mut row = row.clone();
                row.cells[0] = row.cells[0].trim_start_matches(['#', ' ']).into();
                row
            };
            let is_plain = |i: &usize| !is_comment(rows[*i].cell(0));
            let score = |i: &usize| {
                let count = names(&uncommented(&rows[*i]));
                (count > 0 && is_plain(i), count, is_plain(i))
            };
            let best = (0..rows.len()).rev().max_by_key(score);
            let mut rows = rows.split_off(best.unwrap_or(0));
            if let Some(header) = rows.first_mut() {
                *header = uncommented(header);
            }
            rows
        };
        // A single column reads best with no separator, since its commas may be decimal marks.
        let separators = stated.map_or(b",|;\t".to_vec(), |separator| vec![separator]);
        let score = |rows: &Vec<Row>| {
            rows.first()
                .map(|header| (names(header), header.cells.len()))
        };
        let mut rows = separators
            .into_iter()
            .map(reading)
            .max_by_key(score)
            .unwrap_or_default();
        if rows.len() < 2 {
            return Err(no_cases(path));
        }
        Ok(Self {
            path: path.to_owned(),
            headers: vec![rows.remove(0)],
            rows,
        })
    }

    /// Removes comments, rows that only hold remarks, and summaries. Warns of each row that may
    /// have been meant otherwise. `roles` has one for each name of the header.
    pub fn keep_cases(&mut self, roles: &[Role]) -> Result<Vec<String>> {
        let last = roles.iter().rposition(|&role| role != Role::Remark);
        let needed = last.map_or(0, |last| last + 1);
        let mut notes = self.remove_comments(roles[0], needed..=roles.len());
        for row in &self.rows {
            let is_named = |&i: &usize| {
                roles.get(i) == Some(&Role::Index) || !self.headers[0].cell(i).is_empty()
            };
            let mut filled = (0..row.cells.len()).filter(|&i| !row.cell(i).is_empty());
            if let Some(column) = filled.find(|i| !is_named(i)) {
                let message = format!(
                    "line {}: {:?} is in a column with no name\n  help: name each column, write decimals with a point, and put quotes around a cell with a comma",
                    row.line,
                    row.cell(column)
                );
                return Err(Error::in_file(&self.path, message));
            }
        }
        let is_remark = |row: &mut Row| {
            let mut cells = row.cells.iter().zip(roles);
            cells.all(|(cell, &role)| cell.is_empty() || role == Role::Remark)
        };
        let remarks = self.rows.extract_if(.., is_remark);
        notes.extend(remarks.map(|row| (row.line, "skipped, since it has no name and no values")));
        notes.extend(summaries::remove(&mut self.rows, roles));
        if let Some(row) = self.rows.iter().find(|row| row.cells.len() < needed) {
            let message = format!(
                "line {}: there are fewer cells than the header has names\n  help: complete the row, with empty cells if need be, or start its line with #",
                row.line
            );
            return Err(Error::in_file(&self.path, message));
        }
        if self.rows.is_empty() {
            return Err(no_cases(&self.path));
        }
        notes.sort_unstable();
        let warning =
            |&(line, what): &Note| format!("{}: line {line}: {what}", self.path.display());
        Ok(notes.iter().map(warning).collect())
    }

    /// A row with a mark at its start may be a case if it is `whole`, and the `first` column holds no key.
    fn remove_comments(&mut self, first: Role, whole: RangeInclusive<usize>) -> Vec<Note> {
        let (mut notes, mut numbered) = (Vec::new(), Vec::new());
        self.rows.retain(|row| {
            if !is_comment(row.cell(0)) {
                return true;
            }
            let after_mark = row.cell(0).strip_prefix('#').unwrap_or("");
            match first {
                _ if !whole.contains(&row.cells.len()) => false,
                Role::Key => false,
                _ if row.filled() == 1 && first == Role::Remark => false,
                Role::Remark => {
                    notes.push((row.line, "run as a case, since its mark is in a column of remarks; to skip it, delete it"));
                    true
                }
                _ if after_mark.starts_with(|c: char| c.is_ascii_digit()) => {
                    numbered.push((row.line, "a name such as #2 is run as a case; to skip it, put a space after the #"));
                    true
                }
                _ => {
                    notes.push((row.line, "skipped as a comment; to run it, take the mark off its name"));
                    false
                }
            }
        });
        if numbered.len() < self.rows.len() {
            notes.extend(numbered);
        }
        notes
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    /// The cells of these columns, with those that are numbers spelt as in TOML.
    pub fn plain_columns(&self, columns: &[usize]) -> Result<Vec<Vec<String>>> {
        let cells = self.rows.iter().flat_map(|row| &row.cells);
        let marks: Vec<Mark> = cells.filter_map(|cell| Some(parse(cell)?.1)).collect();
        let [points, commas] = ['.', ','].map(|mark| marks.contains(&Mark::Decimal(mark)));
        let plain = |row: usize, column: usize| match parse(self.text(row, column)) {
            Some((_, Mark::Either(mark)))
                if (mark == ',' && (points || !commas)) || (mark == '.' && commas && !points) =>
            {
                Err(self.error(
                    row,
                    column,
                    "may have a decimal mark or a thousands separator",
                    "write all decimals with a point, and thousands with no separator",
                ))
            }
            Some((value, _)) if value.abs() < 1e15 => Ok(value.to_string()),
            Some((value, _)) => Ok(format!("{value:e}")),
            None => Ok(self.text(row, column).to_owned()),
        };
        let column = |&column: &usize| (0..self.height()).map(|row| plain(row, column)).collect();
        columns.iter().map(column).collect()
    }
}

fn no_cases(path: &Path) -> Error {
    Error::in_file(
        path,
        "there are no cases\n  help: put the keys in the first row, and a case in each row below",
    )
}
