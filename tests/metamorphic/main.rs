//! Random scenarios, each changed in ways that must leave its results alone, or nearly so.
//! `cargo bench --bench metamorphic` tries many more.

mod relations;

use relations::{Subject, trials};

fn holds(subject: Subject, seed: u64) {
    let trials = trials(subject, seed);
    for trial in &trials {
        assert!(trial.holds(), "{} fails among {trials:#?}", trial.relation);
    }
    assert!(trials.len() >= 7);
}

#[test]
fn a_beat_keeps_its_figures() {
    holds(Subject::Beat, 1);
}

#[test]
fn an_eikonal_front_keeps_its_times() {
    holds(Subject::Eikonal, 1);
}

#[test]
fn a_logistic_front_keeps_its_times() {
    holds(Subject::Logistic, 1);
}

#[test]
fn an_excitable_front_keeps_its_times() {
    holds(Subject::AlievPanfilov, 1);
}

#[test]
fn an_ionic_front_keeps_its_times() {
    holds(Subject::Ionic, 1);
}
