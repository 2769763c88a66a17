//! Measures what a sweep adds to its members: `cargo bench --bench studies -- [members|specimens]`.

mod common;

use std::path::Path;
use std::process::Command;

fn cardiosim(folder: &Path, arguments: &[&str]) -> (f64, Option<f64>) {
    common::watch(
        Command::new(env!("CARGO_BIN_EXE_cardiosim"))
            .current_dir(folder)
            .args(arguments)
            .arg("--quiet"),
    )
}

/// A scratch folder with `scenario.toml`, and a `sweep.toml` of it.
fn desk(scenario: &str, sweep: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).expect("room for a file")
    };
    write("scenario.toml", scenario);
    write(
        "sweep.toml",
        &format!("scenario = \"scenario.toml\"\n{sweep}"),
    );
    folder
}

fn members() {
    let values: Vec<f64> = (0..64).map(|i| 0.18 + 0.001 * f64::from(i)).collect();
    let desk = desk(
        &include_str!("../configs/human.toml")
            .replace("[mesh]\n", "[mesh]\nsize = 40\nlayers = 1\n"),
        &format!("vary.contraction.shortening = {values:?}"),
    );
    let single = |value: &f64| {
        let set = format!("--set=contraction.shortening={value}");
        cardiosim(
            desk.path(),
            &[
                "run",
                "scenario.toml",
                "--threads=1",
                "--set=output.fields=[]",
                &set,
            ],
        )
        .0
    };
    let in_a_row: f64 = values.iter().map(single).sum();
    let [swept, again] =
        [(); 2].map(|()| cardiosim(desk.path(), &["sweep", "sweep.toml", "--jobs=2"]).0);
    println!(
        "64 coarse beats: {in_a_row:.1} s in a row, {swept:.1} s on two jobs, {:.2} of the time; {again:.2} s when all are done",
        swept / in_a_row
    );
}

fn specimens() {
    for count in [1000, 3000, 10_000, 30_000] {
        let sample = format!(
            "[sample]\nkind = \"latin-hypercube\"\ncount = {count}\nranges = {{ material.a = [0.1, 1], material.a_f = [5, 30] }}"
        );
        let desk = desk(include_str!("../configs/specimen.toml"), &sample);
        let (seconds, megabytes) = cardiosim(desk.path(), &["sweep", "sweep.toml", "--jobs=2"]);
        println!(
            "{count} specimens: {seconds:.1} s, {:.1} MB",
            megabytes.unwrap_or(f64::NAN)
        );
    }
}

fn main() {
    let filter = common::filter();
    for (name, group) in [("members", members as fn()), ("specimens", specimens)] {
        if name.contains(&filter) {
            group();
        }
    }
}
