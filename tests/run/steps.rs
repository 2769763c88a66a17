//! The error in time, valves that move more than once, and frames between steps.

use super::*;

const SHOULDER: &str = "time,fraction\n0,0\n100,0.6\n130,0.61\n250,1\n450,0\n";
const TABLE: &str = r#"contraction.twitch={ kind = "table", path = "twitch.csv" }"#;
const WAVE: &str = r#"activation={ kind = "eikonal", velocity = [0.7, 0.4, 0.3], size = 8, stimulus = [{ where = { surface = "endo", height = [0, 0.4] } }] }"#;

fn coarse(table: &str) -> Desk {
    let desk = Desk::with(&HEART.replace("layers = 2", "layers = 1"));
    desk.write("twitch.csv", table);
    desk
}

/// Each number within a table, under its dotted key.
fn numbers(value: &Value, key: &str) -> Vec<(String, f64)> {
    let inner = value.as_object().into_iter().flatten();
    let inner = inner.flat_map(|(name, value)| numbers(value, &format!("{key}.{name}")));
    let own = value.as_f64().map(|number| (key.to_owned(), number));
    inner.chain(own).collect()
}

fn agrees_with_short_steps(desk: &Desk, sets: &[&str]) {
    let default = desk.run(sets);
    let fine = desk.run(&[sets, &["protocol.time_step=1.5", "solver.tolerance=1e-6"]].concat());
    let keys = [
        "cavities",
        "circulation.valves",
        "circulation.compartments",
        "indicators.durations_ms",
        "indicators.dp_dt_max_kpa_per_ms",
        "indicators.dp_dt_min_kpa_per_ms",
        "indicators.relaxation_constant_ms",
        "indicators.twist_deg",
        "indicators.stress_kpa.fibre",
    ];
    let table = |key: &str| {
        Some(numbers(
            fine.pointer(&format!("/{}", key.replace('.', "/")))?,
            key,
        ))
    };
    let all: Vec<_> = keys.into_iter().filter_map(table).flatten().collect();
    assert!(all.len() > 15);
    for (key, exact) in all {
        let found = figure(&default, &key);
        assert!(
            (found - exact).abs() <= 0.015 * exact.abs(),
            "{key}: {found} for {exact}"
        );
    }
}

#[test]
fn a_beat_that_a_wave_drives_agrees_with_short_steps() {
    agrees_with_short_steps(&coarse(""), &[WAVE, "circulation.impedance=4"]);
}

#[test]
fn a_closed_loop_agrees_with_short_steps() {
    let narrow = r#"circulation={ kind = "closed-loop", aortic = { area = "1.5 cm^2" } }"#;
    agrees_with_short_steps(&coarse(""), &[narrow]);
}

#[test]
fn a_table_agrees_with_short_steps_and_they_land_on_its_rows() {
    let desk = coarse(SHOULDER);
    let sets = [
        TABLE,
        "circulation.impedance=4",
        "contraction.delay={ endo = 7, epi = 7 }",
    ];
    agrees_with_short_steps(&desk, &sets);
    let times = desk.column("time_ms");
    for row in [7.0, 107.0, 137.0, 257.0, 457.0] {
        assert!(times.iter().any(|time| (time - row).abs() < 1e-6), "{row}");
    }
}

/// While the valve is shut the arteries drain as exp(−t / RC), and it opens where it meets them again.
#[test]
fn the_outflow_valve_opens_again_at_the_arterial_pressure() {
    let desk = coarse("time,fraction\n0,0\n150,0.75\n200,0.7\n300,1\n450,0\n");
    let summary = desk.run(&[TABLE]);
    let [time, pressure, phase] =
        ["time_ms", "lv_pressure_kpa", "lv_phase"].map(|name| desk.column(name));
    let moves: Vec<usize> = (1..phase.len() - 1)
        .filter(|&k| phase[k] != phase[k + 1])
        .collect();
    let phases: Vec<f64> = moves.iter().map(|&k| phase[k + 1]).collect();
    assert_eq!(phases, [2.0, 3.0, 2.0, 3.0, 4.0]);
    let (shut, again) = (moves[1], moves[2]);
    let decay = ((time[shut] - time[again]) / (9.0 * 120.0)).exp();
    assert_near(pressure[again] / pressure[shut], decay, 4e-3);

    let lv = |summary: &Value, key: &str| figure(summary, &format!("cavities.lv.{key}"));
    assert_near(
        figure(&summary, "indicators.durations_ms.ejection"),
        lv(&summary, "ejection_end_ms") - lv(&summary, "ejection_start_ms"),
        1e-9,
    );
    // Both twitches reach the same level, against much the same pressure.
    assert_near(
        lv(&summary, "esv_ml") / lv(&desk.run(&[]), "esv_ml"),
        1.0,
        0.02,
    );
}

#[test]
fn a_twitch_during_filling_shuts_the_inlet_and_ejects() {
    let desk = coarse("time,fraction\n0,0\n120,1\n260,0\n450,0\n540,1\n680,0\n");
    desk.run(&[TABLE]);
    let mut phases = desk.column("lv_phase");
    phases.dedup();
    assert_eq!(phases[1..], [1.0, 2.0, 3.0, 4.0, 1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn frames_change_no_result_and_show_the_state_at_their_time() {
    let desk = coarse("");
    let run = |out: &str, set: &str| {
        desk.ok(&["run", "scenario.toml", "--out", out, "--set", set]);
        desk.read(&format!("{out}/trace.csv"))
    };
    assert!(run("many", "output.every=37") == run("none", "output.fields=[]"));
    assert!(run("few", "output.every=185") == desk.read("none/trace.csv"));
    let index = desk.read("many/fields.pvd");
    let times = index.split("timestep=\"").skip(1);
    let times = times.map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
    let due = (0..22).map(|frame| 37.0 * f64::from(frame)).chain([800.0]);
    assert_eq!(Vec::from_iter(times), Vec::from_iter(due));
    let frame = |out: &str, number: usize| {
        let files = std::fs::read_dir(desk.path(out).join("fields")).unwrap();
        let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
        paths.sort();
        std::fs::read(&paths[number]).unwrap()
    };
    assert!(frame("many", 5) == frame("few", 1) && frame("many", 4) != frame("few", 1));
}
