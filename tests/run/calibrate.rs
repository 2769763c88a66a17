//! Calibrations, against patients whose values are known.

use serde_json::Value;

use super::sweep::{SPECIMEN, STRESS};
use super::{Desk, HEART, assert_near, figure};

fn calibrate(desk: &Desk, text: &str) -> Value {
    desk.plan(text);
    desk.ok(&["calibrate", "study.toml", "--out", "found"]);
    desk.summary("found")
}

fn value(summary: &Value, name: &str) -> f64 {
    summary["parameters"][name]["value"].as_f64().unwrap()
}

#[test]
fn recovers_stiffness_contractility_and_resistance_in_40_beats() {
    let desk = Desk::with(HEART);
    let coarse = "[set]\nmesh.size = 60\nmesh.layers = 1\n";
    let patient = desk.run(&[
        "mesh.size=60",
        "mesh.layers=1",
        "material.a=0.8",
        "material.a_f=24",
        "contraction.shortening=0.25",
        "circulation.resistance=85",
    ]);
    let keys = ["edv_ml", "esv_ml", "peak_pressure_kpa", "ejection_end_ms"]
        .map(|name| format!("cavities.lv.{name}"));
    let measured: String = keys
        .iter()
        .map(|key| format!("{key} = {}\n", figure(&patient, key)))
        .collect();
    let found = calibrate(
        &desk,
        &format!(
            "{coarse}[find]\nstiffness = {{ multiplies = [\"material.a\", \"material.a_f\"], between = [0.25, 4] }}\n\
         contraction.shortening = [0.1, 0.3]\ncirculation.resistance = [40, \"3 mmHg*s/ml\"]\n[match]\n{measured}"
        ),
    );
    for (name, truth) in [
        ("stiffness", 1.6),
        ("contraction.shortening", 0.25),
        ("circulation.resistance", 85.0),
    ] {
        assert_near(value(&found, name), truth, 0.02 * truth);
    }
    assert!(figure(&found, "search.beats") <= 40.0, "{found:#}");
    desk.ok(&[
        "run",
        "found/scenario.toml",
        "--out",
        "again",
        "--set",
        "output.fields=[]",
    ]);
    assert_eq!(
        found["targets"][&keys[1]]["model"],
        figure(&desk.summary("again"), &keys[1])
    );
}

#[test]
fn a_slope_is_matched_and_shown_in_the_units_that_were_typed() {
    let desk = Desk::with(HEART);
    desk.plan(
        "[set]\nmesh.size = 60\nmesh.layers = 1\n[find]\ncontraction.twitch.duration = ['0.3 s', '0.7 s']
        [match]\nindicators.dp_dt_max_kpa_per_ms = '2500 mmHg/s'",
    );
    let shown = desk.ok(&["calibrate", "study.toml", "--out", "found"]);
    let found = desk.summary("found");
    let slope = &found["targets"]["indicators.dp_dt_max_kpa_per_ms"];
    assert_near(figure(slope, "measured"), 2.5 * 0.133_322, 1e-5);
    assert_near(figure(slope, "model"), 2.5 * 0.133_322, 0.005);
    let words = |start: &str| -> Vec<&str> {
        let line = shown.lines().find(|line| line.starts_with(start));
        line.unwrap().split_whitespace().collect()
    };
    assert_eq!([1, 4].map(|at| words("indicators")[at]), ["2500", "mmHg/s"]);
    let seconds: f64 = words("contraction")[1].parse().unwrap();
    assert_near(
        1e3 * seconds,
        value(&found, "contraction.twitch.duration"),
        0.1,
    );
    assert_eq!(words("contraction")[2], "s");
}

#[test]
fn a_measured_curve_in_its_own_units_gives_the_law() {
    let desk = Desk::with(SPECIMEN);
    let stress = |shear: f64| 700.0 * shear * (6.0 * shear * shear).exp();
    let rows: String = (1..=5)
        .map(|i| format!("{},{}\n", 0.1 * f64::from(i), stress(0.1 * f64::from(i))))
        .collect();
    desk.write("curve.csv", &format!("shear,stress (Pa)\n{rows}"));
    let found = calibrate(
        &desk,
        "[set]\nprotocol.test.0.amount = 0.5\nprotocol.steps = 10\n[find]\nmaterial.a = [0.1, 10]\nmaterial.b = [0, 20]\n\
        [[trace]]\npath = \"curve.csv\"\nof = \"t_stress_fs_kpa\"\nagainst = \"t_shear\"",
    );
    assert_near(value(&found, "material.a"), 0.7, 2e-3);
    assert_near(value(&found, "material.b"), 6.0, 2e-2);
    assert_eq!(found["warnings"], Value::Array(Vec::new()));
}

#[test]
fn tells_how_sure_it_is() {
    let desk = Desk::with(SPECIMEN);
    let with = |find: &str| {
        calibrate(
            &desk,
            &format!(
                "[find]\n{find}\n[match]\n{STRESS} = {{ value = \"500 Pa\", within = \"2 %\" }}"
            ),
        )
    };
    let alone = with("material.a = { between = [0.1, 10], scale = \"linear\" }");
    for (end, expected) in [(0, 2.5 - 1.96 * 0.05), (1, 2.5 + 1.96 * 0.05)] {
        assert_near(
            alone["parameters"]["material.a"]["interval_95"][end]
                .as_f64()
                .unwrap(),
            expected,
            2e-3,
        );
    }
    desk.ok(&[
        "calibrate",
        "study.toml",
        "--out",
        "found",
        "--set",
        &format!("match.\"{STRESS}\"=1"),
    ]);
    assert_near(value(&desk.summary("found"), "material.a"), 5.0, 2e-3);
    let twins = with("material.a = [0.1, 10]\nprotocol.test.0.amount = [0.1, 0.5]");
    assert!(
        twins["warnings"][0]
            .as_str()
            .unwrap()
            .contains("cannot be told apart")
    );
    let bounded = with("material.a = [0.1, 2]");
    assert_eq!(bounded["parameters"]["material.a"]["status"], "at-bound");
    assert!(bounded["warnings"][1].as_str().unwrap().contains("misses"));
}

#[test]
fn the_klotz_curve_sets_the_filling_of_a_beating_scenario() {
    let desk = Desk::with(HEART);
    calibrate(
        &desk,
        "[set]\nmesh.size = 60\nmesh.layers = 1\n[find]\nmaterial.a = [0.02, 5]\nmaterial.b = [1, 30]\n[klotz]\nvolume = 140\npressure = \"10 mmHg\"",
    );
    desk.ok(&[
        "run",
        "found/scenario.toml",
        "--out",
        "again",
        "--set",
        "circulation.preload=10 mmHg",
        "--set",
        "output.fields=[]",
    ]);
    assert_near(
        figure(&desk.summary("again"), "cavities.lv.edv_ml"),
        140.0,
        1.4,
    );
}

#[test]
fn refuses_what_it_cannot_seek_or_match() {
    let desk = Desk::with(SPECIMEN);
    desk.write("late.csv", "x,y\n0.5,1\n2.5,2\n");
    let (find, target) = (
        "[find]\nmaterial.a = [0.1, 10]\n",
        format!("[match]\n{STRESS} = 1\n"),
    );
    for (text, words) in [
        (find.to_owned(), &["nothing to match"][..]),
        (
            format!("{find}[match]\nstress_kpa.fs = 1"),
            &[STRESS, "study.toml:5"],
        ),
        (format!("{find}[match]\n{STRESS} = \"1 ml\""), &["pressure"]),
        (format!("{find}[match]\n{STRESS} = 0"), &["within"]),
        (
            format!("{target}[find]\nmaterial.a = [-1, 1]"),
            &["material.a", "study.toml:5"],
        ),
        (
            format!("{target}[find]\nprotocol.steps = [1, 9]"),
            &["whole number"],
        ),
        (
            format!("{target}[find]\nmaterial.a = {{ between = [1, 2], start = 3 }}"),
            &["outside"],
        ),
        (
            format!("{find}[[trace]]\npath = \"late.csv\"\nof = \"t_shear\""),
            &["2.5", "from 0 to 1"],
        ),
    ] {
        desk.refuses("calibrate", &text, words);
    }
}
