//! Tables with a header, whose cells may be any text.

use std::path::Path;

use super::cells::{Mark, is_comment, parse, split, stated_separator};
use super::{Row, Table};
use crate::error::{Error, Result};
use crate::text;

impl Table {
    /// The header is the row with the most names of labels and keys. What is above it is a title.
    /// Gives a warning too for rows that may be comments or records.
    pub fn read_records(
        path: &Path,
        is_label: impl Fn(&str) -> bool,
        is_key: impl Fn(&str) -> bool,
    ) -> Result<(Self, Vec<String>)> {
        let text = text::read(path)?;
        let stated = text.lines().find_map(stated_separator);
        let is_name = |cell: &&String| is_label(cell) || is_key(cell);
        let names = |row: &Row| row.cells.iter().filter(is_name).count();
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
        let mut warnings = Vec::new();
        if let Some(header) = rows.first().cloned() {
            let is_labelled = !is_key(header.cell(0));
            let (mut numbered, mut skipped) = (Vec::new(), Vec::new());
            rows.retain(|row| {
                let is_whole = is_labelled && row.cells.len() == header.cells.len();
                let after_mark = row.cell(0).strip_prefix('#').unwrap_or("");
                match is_comment(row.cell(0)) && row.line != header.line {
                    false => return true,
                    true if !is_whole => {}
                    true if after_mark.starts_with(|c: char| c.is_ascii_digit()) => {
                        numbered.push(row.line);
                        return true;
                    }
                    true => skipped.push(row.line),
                }
                false
            });
            let mut note = |lines: &[usize], what: &str| {
                let lines: Vec<_> = lines.iter().take(10).map(usize::to_string).collect();
                let lines = (!lines.is_empty()).then(|| lines.join(", "));
                warnings
                    .extend(lines.map(|lines| format!("{}: line {lines}: {what}", path.display())));
            };
            note(
                &skipped,
                "skipped as a comment; to run it, take the mark off its name",
            );
            if numbered.len() + 1 < rows.len() {
                note(
                    &numbered,
                    "a name such as #2 is run as a case; to skip it, put a space after the #",
                );
            }
        }
        if rows.len() < 2 {
            return Err(Error::in_file(
                path,
                "there are no cases\n  help: put the keys in the first row, and a case in each row below",
            ));
        }
        let header = rows.remove(0);
        // Only the first column may lack a name, as the index of pandas or R does.
        let used = |&i: &usize| rows.iter().any(|row| !row.cell(i).is_empty());
        let first = (0..header.cells.len()).find(used);
        let index = first.filter(|&first| header.cells[..=first].iter().all(String::is_empty));
        for row in &mut rows {
            let unnamed = (0..row.cells.len()).find(|&i| {
                header.cell(i).is_empty() && !row.cell(i).is_empty() && Some(i) != index
            });
            if let Some(column) = unnamed {
                let message = format!(
                    "line {}: {:?} is in a column with no name\n  help: name each column, write decimals with a point, and put quotes around a cell with a comma",
                    row.line,
                    row.cell(column)
                );
                return Err(Error::in_file(path, message));
            }
            if !is_total(row)
                && row.cells.len()
                    < header
                        .cells
                        .iter()
                        .rposition(|name| !name.is_empty())
                        .map_or(0, |last| last + 1)
            {
                let message = format!(
                    "line {}: there are fewer cells than the header has names\n  help: complete the row, with empty cells if need be, or start its line with #",
                    row.line
                );
                return Err(Error::in_file(path, message));
            }
        }
        let table = Self {
            path: path.to_owned(),
            headers: vec![header],
            rows,
        };
        Ok((table, warnings))
    }

    /// Whether a column only numbers or names the rows, as pandas and R write it.
    pub fn is_index(&self, column: usize) -> bool {
        let name = self
            .names()
            .get(column)
            .map_or("?", String::as_str)
            .to_lowercase();
        let is_first = (0..column).all(|i| self.rows.iter().all(|row| row.cell(i).is_empty()));
        let is_used = self.rows.iter().any(|row| !row.cell(column).is_empty());
        name == "index"
            || name.starts_with("unnamed: 0")
            || (name.is_empty() && is_first && is_used)
    }

    /// Removes the rows that sum up those above them, with a warning for each.
    pub fn remove_summaries(&mut self, columns: &[usize]) -> Vec<String> {
        let (mut kept, mut warnings) = (Vec::<Row>::new(), Vec::new());
        for row in std::mem::take(&mut self.rows) {
            if kept.is_empty() || !(is_total(&row) || is_statistic(&row, &kept, columns)) {
                kept.push(row);
                continue;
            }
            warnings.push(format!(
                "{}: line {}: skipped, since it sums up the rows above; if it is a case, rename it",
                self.path.display(),
                row.line
            ));
        }
        self.rows = kept;
        warnings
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

/// A row's first filled cell, as it would name a statistic.
fn title(row: &Row) -> String {
    let first = row.cells.iter().find(|cell| !cell.is_empty());
    first.map_or(String::new(), |cell| {
        cell.trim_end_matches([':', '.', ' ']).to_lowercase()
    })
}

/// Whether a row has a name that no case would have.
fn is_total(row: &Row) -> bool {
    const NAMES: &str = "total,totals,subtotal,grand total,sum,summe,gesamt,totaal,totale,somme,suma,\
                         合计,合計,итого,sd,std,stdev,std dev,standard deviation,variance,sem";
    let title = title(row);
    NAMES.split(',').any(|name| name == title)
}

/// Whether a row has the name of a statistic, and that statistic of the rows above as its values.
/// A case may well be called `mean` or `max`.
fn is_statistic(row: &Row, above: &[Row], columns: &[usize]) -> bool {
    let statistic: fn(&[f64]) -> f64 = match &title(row)[..] {
        "mean" | "average" | "avg" | "mittelwert" | "moyenne" => {
            |x| x.iter().sum::<f64>() / x.len() as f64
        }
        "median" => |x| 0.5 * (x[(x.len() - 1) / 2] + x[x.len() / 2]),
        "min" | "minimum" => |x| x[0],
        "max" | "maximum" => |x| x[x.len() - 1],
        "count" | "n" => |x| x.len() as f64,
        _ => return false,
    };
    let matches = |&column: &usize| {
        let number = |row: &Row| Some(parse(row.cell(column))?.0);
        let mut values: Vec<f64> = above.iter().filter_map(number).collect();
        values.sort_by(f64::total_cmp);
        // A spreadsheet saves the digits that it shows.
        let decimals = row
            .cell(column)
            .rsplit_once(['.', ','])
            .map_or(0, |parts| parts.1.len());
        let slack = 0.51 * 0.1f64.powi(decimals.min(9) as i32);
        let value = number(row).filter(|_| !values.is_empty())?;
        Some((value - statistic(&values)).abs() <= slack)
    };
    let verdicts: Vec<bool> = columns.iter().filter_map(matches).collect();
    above.len() > 1 && !verdicts.is_empty() && !verdicts.contains(&false)
}
