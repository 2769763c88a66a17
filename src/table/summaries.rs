//! The rows of a table of cases that sum up the others.

use super::Row;
use super::cells::parse;

/// A line, and what became of it.
pub(super) type Note = (usize, &'static str);

/// What a column is to a table of cases.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Label,
    /// It numbers the rows.
    Index,
    Key,
    Remark,
}

#[derive(Clone, Copy, PartialEq)]
enum Summary {
    /// No case has such a name.
    Total,
    Sum,
    Mean,
    Median,
    Least,
    Most,
    Count,
    Variance,
    Deviation,
    StandardError,
}

use Summary::*;

const NAMES: [(Summary, &str); 10] = [
    (
        Total,
        "total,totals,subtotal,grand total,summe,gesamt,totaal,totale,合计,合計,итого",
    ),
    (Sum, "sum,somme,suma"),
    (Mean, "mean,average,avg,mittelwert,moyenne"),
    (Median, "median"),
    (Least, "min,minimum"),
    (Most, "max,maximum"),
    (Count, "count,n"),
    (Variance, "variance"),
    (Deviation, "sd,std,stdev,std dev,standard deviation"),
    (StandardError, "sem,standard error"),
];

impl Summary {
    /// That which a cell such as `Total (n=2)` names.
    fn named(cell: &str) -> Option<Self> {
        let cell = cell.to_lowercase();
        let title = cell.split(['(', '[', ':', '=']).next()?.trim_end();
        let title = title
            .strip_suffix(" n")
            .unwrap_or(title)
            .trim_end_matches([',', '.', ' ']);
        let is_named = |own: &&(Self, &str)| own.1.split(',').any(|name| name == title);
        Some(NAMES.iter().find(is_named)?.0)
    }

    /// That which a row's labels name. Where it has none, its first word may stand in any column.
    fn of(row: &Row, roles: &[Role]) -> Option<Self> {
        let cells = || {
            row.cells
                .iter()
                .zip(roles)
                .filter(|cell| !cell.0.is_empty())
        };
        let is_word = |cell: &(&String, &Role)| parse(cell.0).is_none();
        let is_labelled = cells().any(|cell| *cell.1 == Role::Label);
        let labels = cells().filter(|cell| matches!(cell.1, Role::Label | Role::Index));
        let other = cells().find(is_word).filter(|_| !is_labelled);
        labels.chain(other).find_map(|cell| Self::named(cell.0))
    }

    fn is_spread(self) -> bool {
        matches!(self, Variance | Deviation | StandardError)
    }

    /// Of sorted values. A spread has two, as of a sample and as of a population.
    fn figures(self, x: &[f64]) -> [f64; 2] {
        let (count, sum) = (x.len() as f64, x.iter().sum::<f64>());
        let squares: f64 = x.iter().map(|x| (x - sum / count).powi(2)).sum();
        [(count - 1.0).max(1.0), count].map(|freedom| match self {
            Total | Sum => sum,
            Mean => sum / count,
            Median => 0.5 * (x[(x.len() - 1) / 2] + x[x.len() / 2]),
            Least => x[0],
            Most => x[x.len() - 1],
            Count => count,
            Variance => squares / freedom,
            Deviation => (squares / freedom).sqrt(),
            StandardError => (squares / freedom / count).sqrt(),
        })
    }

    /// Whether a row's values are this figure of the rows `above`, unless it has none to compare.
    fn fits(self, row: &Row, above: &[Row], roles: &[Role]) -> Option<bool> {
        let matches = |column: usize| {
            let number = |row: &Row| Some(parse(row.cell(column))?.0);
            let mut values: Vec<f64> = above.iter().filter_map(number).collect();
            values.sort_by(f64::total_cmp);
            let value = number(row).filter(|_| !values.is_empty())?;
            // A spreadsheet saves the digits that it shows.
            let decimals = row
                .cell(column)
                .rsplit_once(['.', ','])
                .map_or(0, |parts| parts.1.len());
            let mut slack = 0.51 * 0.1f64.powi(decimals.min(9) as i32);
            if self.is_spread() {
                // Rounded to one digit, a spread would match many a patient.
                slack = slack.min(0.1 * value.abs() + 1e-12);
            }
            Some(
                self.figures(&values)
                    .iter()
                    .any(|figure| (value - figure).abs() <= slack),
            )
        };
        let keys = (0..roles.len()).filter(|&column| roles[column] == Role::Key);
        keys.filter_map(matches)
            .reduce(|a, b| a && b)
            .map(|fits| fits && above.len() > 1)
    }
}

/// Whether a row begins with a word such as `Total`.
pub fn is_total(row: &Row) -> bool {
    Summary::named(row.cell(0)) == Some(Total)
}

/// Removes the summaries. A case may well be called `Max`, `SD` or `Sem`, so the values decide.
pub fn remove(rows: &mut Vec<Row>, roles: &[Role]) -> Vec<Note> {
    let named: Vec<_> = rows.iter().map(|row| Summary::of(row, roles)).collect();
    let last_case = named.iter().rposition(Option::is_none);
    let (mut notes, mut group) = (Vec::new(), 0);
    let mut follows_summary = false;
    for (at, (row, summary)) in std::mem::take(rows).into_iter().zip(named).enumerate() {
        let is_last = last_case.is_some_and(|last| at > last);
        let is_doubtful = |summary: Summary| is_last && (summary == Sum || summary.is_spread());
        let is_summary = summary.is_some_and(|summary| {
            let fits = [0, group].map(|first| summary.fits(&row, &rows[first..], roles));
            summary == Total
                || fits.contains(&Some(true))
                || is_doubtful(summary) && (summary == Sum || follows_summary || fits[0].is_none())
        });
        if is_summary {
            notes.push((
                row.line,
                "skipped, since it sums up the other rows; if it is a case, rename it",
            ));
        } else {
            if summary.is_some_and(is_doubtful) {
                notes.push((row.line, "run as a case, since its values are not that figure of the rows above; if it is no case, delete it"));
            }
            if follows_summary {
                group = rows.len();
            }
            rows.push(row);
        }
        follows_summary = is_summary;
    }
    notes
}
