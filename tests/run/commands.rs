//! The commands, and what they do to the user's files.

use super::*;

const RAMP: &str = r#"protocol={ kind = "ramp", pressure = 1 }"#;

#[test]
fn the_default_scenario_is_a_physiological_human_beat() {
    let desk = Desk::new();
    desk.ok(&["init"]);
    assert!(
        desk.ok(&["run", "scenario.toml"])
            .contains("LV ejection fraction")
    );
    let summary = desk.summary("results/scenario");
    assert_near(figure(&summary, "cavities.lv.edv_ml"), 135.0, 25.0);
    assert_near(
        figure(&summary, "cavities.lv.ejection_fraction_pct"),
        57.5,
        7.5,
    );
    assert_near(
        7.50062 * figure(&summary, "cavities.lv.peak_pressure_kpa"),
        122.5,
        12.5,
    );
    assert_eq!(summary["warnings"], serde_json::json!([]));
    assert_eq!(
        desk.read("results/scenario/fields.pvd")
            .matches("<DataSet")
            .count(),
        41
    );
    assert!(
        desk.read("results/scenario/report.html")
            .contains("Pressure–volume loop")
    );
}

#[test]
fn every_config_is_a_template_that_checks_without_warnings() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap() {
        let desk = Desk::new();
        desk.ok(&[
            "init",
            entry.unwrap().path().file_stem().unwrap().to_str().unwrap(),
        ]);
        let outcome = desk.call(&["check", "scenario.toml"]);
        assert_eq!((outcome.code, outcome.stderr.as_str()), (0, ""));
    }
}

#[test]
fn init_and_mesh_build_replace_nothing() {
    let desk = Desk::with(HEART);
    desk.write("mesh.vtu", "mine");
    assert_eq!(desk.call(&["init"]).code, 2);
    assert_eq!(desk.call(&["mesh", "build", "scenario.toml"]).code, 2);
    assert_eq!(
        (
            desk.read("scenario.toml").as_str(),
            desk.read("mesh.vtu").as_str()
        ),
        (HEART, "mine")
    );
}

#[test]
fn mesh_info_gives_the_exact_volumes_of_a_half_ellipsoid() {
    let desk = Desk::with(&HEART.replace("base_height = 20\nsize = 30", "size = 4"));
    let info = desk.ok(&["mesh", "info", "scenario.toml"]);
    // ⅔ π 23² 52 = 57.61 ml, and ⅔ π 32² 60 = 128.68 ml.
    assert!(
        info.contains("cavity of 57.61 ml") && info.contains("71.07 ml"),
        "{info}"
    );
}

#[test]
fn the_resolved_scenario_and_any_thread_count_give_the_same_numbers() {
    let desk = Desk::with(HEART);
    desk.ok(&[
        "run",
        "scenario.toml",
        "--out",
        "one",
        "--threads",
        "1",
        "--set",
        "circulation.preload=9 mmHg",
        "--set",
        "mesh.size=16",
    ]);
    desk.ok(&[
        "run",
        "one/resolved.toml",
        "--out",
        "three",
        "--threads",
        "3",
        "--set",
        "output.fields=[]",
    ]);
    assert_eq!(desk.read("one/trace.csv"), desk.read("three/trace.csv"));
    assert_eq!(desk.summary("three")["warnings"], serde_json::json!([]));
}

#[test]
fn a_resolved_scenario_of_any_protocol_gives_no_new_warning() {
    for template in ["specimen", "cell", "strip"] {
        let desk = Desk::new();
        desk.ok(&["init", template]);
        desk.ok(&["run", "scenario.toml", "--out", "first"]);
        desk.ok(&["run", "first/resolved.toml", "--out", "second"]);
        assert_eq!(desk.summary("second")["warnings"], serde_json::json!([]));
        assert_eq!(desk.read("first/trace.csv"), desk.read("second/trace.csv"));
    }
}

#[test]
fn a_run_replaces_only_what_an_earlier_run_wrote() {
    let desk = Desk::with(HEART);
    desk.ok(&["run", "scenario.toml", "--out", "out", "--set", RAMP]);
    desk.write("out/notes.txt", "mine");
    desk.write("out/fields/mine.vtu", "mine");
    desk.run(&[RAMP]);
    assert!(
        !desk.path("out/fields.pvd").exists() && !desk.path("out/fields/frame_0000.vtu").exists()
    );
    assert_eq!(
        desk.read("out/notes.txt") + &desk.read("out/fields/mine.vtu"),
        "minemine"
    );

    let resolved = desk.read("out/resolved.toml");
    assert_eq!(
        desk.call(&["run", "out/resolved.toml", "--out", "out"])
            .code,
        2
    );
    assert_eq!(desk.read("out/resolved.toml"), resolved);

    desk.write("thesis/report.html", "mine");
    assert_eq!(
        desk.call(&["run", "scenario.toml", "--out", "thesis"]).code,
        2
    );
    assert_eq!(desk.read("thesis/report.html"), "mine");
}

#[test]
fn names_stay_text() {
    let desk = Desk::with(HEART);
    desk.run(&[
        RAMP,
        r#"probe=[{ name = '=<i>1,"é"', at = [27, 0, 0] }]"#,
        "title=<script>",
    ]);
    let report = desk.read("out/report.html");
    assert!(!report.contains("<script>") && !report.contains("<i>1"));
    assert_eq!(desk.column(r#"'=<i>1,"é"_x_mm"#)[0], 27.0);
}

#[cfg(unix)]
#[test]
fn a_signal_stops_a_run_that_holds_its_folder() {
    use std::io::{BufRead, BufReader};

    let desk = Desk::with(HEART);
    let arguments = [
        "run",
        "scenario.toml",
        "--out",
        "out",
        "--set",
        "protocol.count=5000",
        "--set",
        "output.fields=[]",
    ];
    let mut child = desk
        .command(&arguments)
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("ejection")));
    let second = desk.attempt(&[]);
    Command::new("sh")
        .args(["-c", &format!("kill {}", child.id())])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(second.code == 2 && second.stderr.contains("another run"));
    assert_eq!(desk.summary("out")["status"], "interrupted");
}
