//! The headlines and the tables, in clinical words.

use serde_json::Value;

use super::Saved;
use crate::output::page::{Content, Headline, Section, Table};
use crate::output::table::{Units, shown};
use crate::results::registry::{self, Line, Prominence};

const ABSENT: &str = "–";
const MOST_BEATS: usize = 200;
/// At each position of the page's switch.
const UNITS: [Units; 2] = [Units::Kilopascals, Units::Clinical];

/// A label and a unit, with the value of each ventricle.
type Abreast = ((String, &'static str), Vec<String>);

/// A summary's most prominent results. Those of its ventricles stand side by side.
fn side_by_side(summary: &Value, units: Units, digits: usize) -> Vec<Abreast> {
    let mut rows = indexmap::IndexMap::<_, Vec<String>>::new();
    let lines = registry::lines(summary, Prominence::Headline);
    let is_of_cavity = |line: &Line| line.heading.ends_with("ventricle");
    let has_cavities = lines.iter().any(is_of_cavity);
    for line in &lines {
        // The left ventricle decides which there are, and beside it the electrics have only one.
        let (is_first, label) = (line.heading == lines[0].heading, line.short_label.clone());
        let is_wanted = is_first || (has_cavities && label == "Duration of activation");
        if let Some((value, unit)) = shown(line, units, digits)
            && (is_wanted || rows.contains_key(&(label.clone(), unit)))
        {
            rows.entry((label, unit)).or_default().push(value);
        }
    }
    rows.into_iter().collect()
}

pub fn headlines(summary: &Value) -> Vec<Headline> {
    let [first, second] = UNITS.map(|units| side_by_side(summary, units, 3));
    let headline = |(((label, unit), values), ((_, other_unit), others)): (Abreast, Abreast)| {
        let label = match values.len() {
            1 => label,
            _ => format!("{label}, LV\u{a0}|\u{a0}RV"),
        };
        Headline {
            second: Some([others.join(" | "), other_unit.to_owned()]),
            ..Headline::new(label, values.join(" | "), unit)
        }
    };
    first.into_iter().zip(second).map(headline).collect()
}

/// A row for each key that any run has, with a cell for each run.
pub fn joined<K: Eq + std::hash::Hash + Clone>(
    runs: Vec<Vec<(K, String)>>,
) -> Vec<(K, Vec<String>)> {
    let (count, mut places, mut rows) = (runs.len(), std::collections::HashMap::new(), Vec::new());
    for (run, cells) in runs.into_iter().enumerate() {
        for (key, cell) in cells {
            let place = *places.entry(key.clone()).or_insert_with(|| {
                rows.push((key, vec![ABSENT.to_owned(); count]));
                rows.len() - 1
            });
            rows[place].1[run] = cell;
        }
    }
    rows
}

pub fn names(runs: &[Saved]) -> impl Iterator<Item = String> {
    runs.iter().map(|run| {
        if run.is_alone {
            String::new()
        } else {
            run.name.clone()
        }
    })
}

pub fn results(runs: &[Saved]) -> Section {
    let [first, second] = UNITS.map(|units| {
        let cells = |run: &Saved| {
            let cell = |line: Line| {
                let (value, unit) = shown(&line, units, 3)?;
                Some(((line.heading, line.short_label, unit), value))
            };
            let lines = registry::lines(&run.summary, Prominence::Report);
            lines.into_iter().filter_map(cell).collect()
        };
        let mut tables = indexmap::IndexMap::<String, Vec<Vec<String>>>::new();
        for ((heading, label, unit), cells) in joined(runs.iter().map(cells).collect()) {
            let row = [vec![label], cells, vec![unit.into()]].concat();
            tables.entry(heading).or_default().push(row);
        }
        let table = |(heading, rows)| Table {
            header: ([heading]
                .into_iter()
                .chain(names(runs))
                .chain([String::new()]))
            .collect(),
            rows,
        };
        Content::Tables(tables.into_iter().map(table).collect())
    });
    Section {
        second: Some(second),
        ..Section::new("Results", first)
    }
}

/// The last beats of a run that is shown alone.
pub fn beats(runs: &[Saved]) -> Section {
    const COLUMNS: usize = 5;
    let beats = runs[0].summary["beats"]
        .as_array()
        .filter(|beats| beats.len() > 1 && runs.len() == 1);
    let beats = beats.map_or(&[][..], |beats| beats);
    let [first, second] = UNITS.map(|units| {
        let columns = |beat| side_by_side(beat, units, 4).into_iter().take(COLUMNS);
        let header = (beats.iter().take(1).flat_map(columns))
            .map(|((label, unit), _)| format!("{label} ({unit})"));
        let row = |index: usize| {
            let cells = columns(&beats[index]).map(|(_, values)| values.join(" | "));
            [(index + 1).to_string()].into_iter().chain(cells).collect()
        };
        let rows = (beats.len().saturating_sub(MOST_BEATS)..beats.len())
            .map(row)
            .collect();
        Content::Tables(vec![Table {
            header: ["Beat".into()].into_iter().chain(header).collect(),
            rows,
        }])
    });
    let has_two = runs[0].summary["cavities"]["rv"]["edv_ml"].is_number();
    Section {
        second: Some(second),
        ..Section::new(if has_two { "Beats, LV | RV" } else { "Beats" }, first)
    }
}
