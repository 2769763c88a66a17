//! The metamorphic tests on many scenarios: `cargo bench --bench metamorphic -- FIRST_SEED COUNT [SUBJECT]`.
//! It prints each relation that fails, and then the largest change under each.

#[path = "../tests/metamorphic/relations/mod.rs"]
mod relations;

use std::collections::BTreeMap;
use std::process::ExitCode;

use rayon::prelude::*;

use relations::{Subject, trials};

fn main() -> ExitCode {
    let words = std::env::args().skip(1);
    let words: Vec<String> = words.filter(|word| !word.starts_with("--")).collect();
    let number = |index: usize| words.get(index)?.parse::<u64>().ok();
    // A plain `cargo bench` is for the timings, and should not take hours.
    let (Some(first), Some(count)) = (number(0), number(1)) else {
        println!(
            "to try random scenarios: cargo bench --bench metamorphic -- FIRST_SEED COUNT [SUBJECT]"
        );
        return ExitCode::SUCCESS;
    };
    use Subject::*;
    let mut subjects = vec![Beat, Eikonal, Logistic, AlievPanfilov, Ionic];
    subjects.retain(|subject| {
        (words.get(2)).is_none_or(|name| name.eq_ignore_ascii_case(&format!("{subject:?}")))
    });
    let cases =
        (first..first + count).flat_map(|seed| subjects.iter().map(move |&own| (own, seed)));
    let attempt = |(subject, seed)| {
        let trials = trials(subject, seed);
        for trial in trials.iter().filter(|trial| !trial.holds()) {
            println!("{subject:?} {seed}: {trial:?}");
        }
        (subject, trials)
    };
    let outcomes: Vec<_> = cases.par_bridge().map(attempt).collect();

    let mut rows = BTreeMap::<_, (f64, f64, usize)>::new();
    for (subject, trials) in &outcomes {
        for trial in trials {
            let row = rows
                .entry((format!("{subject:?}"), trial.relation))
                .or_default();
            let change = trial.change.as_ref().map_or(0.0, |change| change.0);
            *row = (
                row.0.max(change),
                trial.tolerance,
                row.2 + usize::from(!trial.holds()),
            );
        }
    }
    println!(
        "| subject | relation | largest change | allowed | failures |\n| --- | --- | --- | --- | --- |"
    );
    for ((subject, relation), (change, allowed, failures)) in &rows {
        let [change, allowed] = [change, allowed].map(|share| 100.0 * share);
        println!("| {subject} | {relation} | {change:.2} % | {allowed:.1} % | {failures} |");
    }
    ExitCode::from(u8::from(rows.values().any(|row| row.2 > 0)))
}
