//! Tables of one quantity over time, among other columns.

use super::Table;
use super::cells::parse;
use crate::error::{Error, Result};

const TIME: [&str; 5] = ["time", "t", "ms", "zeit", "temps"];

pub struct TimeCourse {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    /// Tells of the columns that are left out, but for an index.
    pub warning: Option<String>,
}

impl Table {
    /// Two columns of numbers are the time and the value. Of more, their headings must tell,
    /// the value's by starting with one of the words in `quantity`.
    pub fn time_course(&self, quantity: &[&str]) -> Result<TimeCourse> {
        let is_numeric = |&column: &usize| {
            let numbers = (0..self.height()).filter_map(|row| parse(self.text(row, column)));
            2 * numbers.count() > self.height()
        };
        let has_word = |column: usize, words: &[&str]| {
            let first = |heading: &str| {
                let mut words = heading.split(|c: char| !c.is_alphabetic());
                words
                    .find(|word| !word.is_empty())
                    .unwrap_or("")
                    .to_lowercase()
            };
            self.headings(column)
                .any(|heading| words.contains(&&*first(heading)))
        };
        let mut columns: Vec<usize> = (0..self.width()).collect();
        if columns.len() > 2 {
            columns.retain(|&column| !self.is_index(column));
        }
        let all = columns.clone();
        if columns.len() > 2 {
            columns.retain(is_numeric);
        }
        let only = |words: &[&str]| {
            let mut named = columns.iter().filter(|&&column| has_word(column, words));
            named.next().copied().filter(|_| named.next().is_none())
        };
        let chosen = match (&columns[..], only(&TIME), only(quantity)) {
            (_, Some(time), Some(value)) => [time, value],
            (&[value, second], Some(time), _) if second == time => [time, value],
            (&[time, value], ..) => [time, value],
            _ => {
                return Err(Error::in_file(
                    &self.path,
                    format!(
                        "two columns of numbers are needed, and this file has {}\n  help: keep only the time in ms and the {1}, or head them `time` and `{1}`",
                        columns.len(),
                        quantity[0]
                    ),
                ));
            }
        };
        let name = |&column: &usize| match self.names().get(column).filter(|name| !name.is_empty())
        {
            Some(name) => format!("{name:?}"),
            None => (column + 1).to_string(),
        };
        let ignored: Vec<_> = all
            .iter()
            .filter(|i| !chosen.contains(i))
            .map(name)
            .collect();
        Ok(TimeCourse {
            times: self.numbers(chosen[0])?,
            values: self.numbers(chosen[1])?,
            warning: (!ignored.is_empty()).then(|| {
                format!(
                    "{}: these columns are ignored: {}",
                    self.path.display(),
                    ignored.join(", ")
                )
            }),
        })
    }
}
