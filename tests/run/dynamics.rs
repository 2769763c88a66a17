//! Inertia, viscosity and the `timed` protocol, against exact solutions.

use std::f64::consts::PI;

use super::*;

/// A rod of 20 mm in a sleeve, held at one end. Its modulus is K + 4μ/3, and so its waves run at 2 mm/ms.
const ROD: &str = r#"
mesh = { kind = "box", lengths = [20, 2, 2], size = 2, layers = 1 }
material = { kind = "formula", energy = "0.75*(I1 - 3)", bulk_modulus = 2, density = "1000 kg/m^3" }
boundary = [
  { surface = "x_min", fix = "normal" }, { surface = "x_max", pressure = -0.0004 },
  { surface = "y_min", fix = "normal" }, { surface = "y_max", fix = "normal" },
  { surface = "z_min", fix = "normal" }, { surface = "z_max", fix = "normal" },
]
protocol = { kind = "timed", duration = 100, boundary_level = "level.csv" }
probe = [{ name = "end", at = [20, 1, 1] }]
"#;
const MODULUS: f64 = 4.0;
/// The end's displacement under the full load, at rest.
const STATIC: f64 = 20.0 * 0.0004 / MODULUS;

/// The rod, whose load rises over `rise` along a `shape` from 0 to 1.
fn rod(rise: f64, rows: usize, shape: fn(f64) -> f64) -> Desk {
    let desk = Desk::with(ROD);
    let row = |k: usize| k as f64 / rows as f64;
    let rows = (0..=rows).map(|k| format!("{},{}\n", rise * row(k), shape(row(k))));
    desk.write(
        "level.csv",
        &format!("{}1000,1\n", rows.collect::<String>()),
    );
    desk
}

/// The greatest error of the end's displacement, as a share of the static one.
fn error(desk: &Desk, exact: impl Fn(f64) -> f64) -> f64 {
    let rows = desk
        .column("time_ms")
        .into_iter()
        .zip(desk.column("end_x_mm"));
    let errors = rows.map(|(time, place)| ((place - 20.0) / STATIC - exact(time)).abs());
    errors.fold(0.0, f64::max)
}

/// The sum of the rod's modes, under a load that rises as half a cosine for 30 ms.
fn vibration(time: f64) -> f64 {
    let pace = PI / 30.0;
    let mode = |n: i32| {
        let odd = f64::from(2 * n + 1);
        let own = odd * PI * MODULUS.sqrt() / 40.0;
        let from_rest = |t: f64| {
            let forced = own * own * (pace * t).cos() - pace * pace * (own * t).cos();
            0.5 * (1.0 - forced / (own * own - pace * pace))
        };
        8.0 / (odd * PI).powi(2) * (from_rest(time) + from_rest((time - 30.0).max(0.0)))
    };
    (0..5000).map(mode).sum()
}

fn half_cosine(share: f64) -> f64 {
    0.5 - 0.5 * (PI * share).cos()
}

#[test]
fn a_rod_vibrates_as_its_modes_say_with_each_element() {
    let desk = rod(30.0, 600, half_cosine);
    for (element, size) in [
        ("p2p1", 2.0),
        ("hermite", 4.0),
        ("q1p0", 0.7),
        ("p1p1", 0.7),
    ] {
        let sets = [
            format!("solver.element={element}"),
            format!("mesh.size={size}"),
        ];
        let summary = desk.run(&[&sets[0], &sets[1]]);
        let error = error(&desk, vibration);
        assert!(error < 0.025, "{element}: {error}");
        assert!(figure(&summary, "evidence.work_imbalance_pct").abs() < 1.0);
        assert!(figure(&summary, "evidence.peak_kinetic_energy_mj") > 0.0);
    }
}

#[test]
fn the_error_falls_as_the_square_of_the_step() {
    let desk = rod(30.0, 1200, half_cosine);
    // All are shorter than the error asks for, so the steps are even.
    let ends = [0.05, 0.025, 0.0125].map(|step| {
        let step = format!("protocol.time_step={step}");
        let sets = [
            &step,
            "protocol.duration=45",
            "solver.tolerance=1e-8",
            "mesh.size=5",
        ];
        figure(&desk.run(&sets), "probes.end.displacement_mm.0")
    });
    let order = ((ends[0] - ends[1]) / (ends[1] - ends[2])).log2();
    assert_near(order, 2.0, 0.15);
}

#[test]
fn a_viscous_rod_creeps_and_loses_what_it_should() {
    let (desk, rise, lag) = (rod(10.0, 1, |share| share), 10.0, 80.0 / MODULUS);
    let summary = desk.run(&[
        "material.density=0",
        "material.viscosity=80",
        "protocol.duration=200",
    ]);
    let ramp = |t: f64| (t + lag * (-t / lag).exp_m1()) / rise;
    let error = error(&desk, |time| ramp(time) - ramp((time - rise).max(0.0)));
    assert!(error < 0.01, "{error}");
    // Of the work that a sudden load would lose, in mJ.
    let sudden = 0.5 * 0.0004 * 4.0 * STATIC * 1e-3;
    let loss = sudden * 2.0 * lag * ramp(rise) / rise;
    assert_near(
        figure(&summary, "evidence.viscous_loss_mj") / loss,
        1.0,
        0.03,
    );
}

#[test]
fn a_pulse_that_is_far_shorter_than_a_step_is_not_missed() {
    let desk = Desk::with(ROD);
    let pulse = |t: f64| (-((t - 61.3) / 0.5).powi(2)).exp();
    let rows = (0..=5000).map(|k| f64::from(k) / 50.0);
    desk.write(
        "level.csv",
        &rows
            .map(|t| format!("{t},{:.9}\n", pulse(t)))
            .collect::<String>(),
    );
    desk.run(&["material.density=0"]);
    let farthest = desk.column("end_x_mm").into_iter().fold(0.0, f64::max);
    assert_near((farthest - 20.0) / STATIC, 1.0, 0.02);
}

#[test]
fn a_moved_surface_does_the_work_that_the_tissue_takes_up() {
    let desk = rod(30.0, 60, half_cosine);
    let moved = r#"boundary.1={ surface = "x_max", displacement = 1 }"#;
    let summary = desk.run(&[moved, "material.viscosity=40"]);
    assert!(figure(&summary, "evidence.support_work_mj") > 0.0);
    assert!(figure(&summary, "evidence.work_imbalance_pct").abs() < 0.5);
    assert_eq!(summary["warnings"], serde_json::json!([]));
}

#[test]
fn a_cavity_follows_its_table_to_the_state_of_a_ramp() {
    let desk = Desk::with(HEART.split("[contraction]").next().unwrap());
    desk.write("p.csv", "time (s),pressure (mmHg)\n0,2\n0.1,15\n0.2,9\n");
    let held = r#"boundary=[{ surface = "base", fix = "normal" }]"#;
    let ramp = desk.run(&[held, r#"protocol={ kind = "ramp", pressure = "9 mmHg" }"#]);
    let timed = desk.run(&[
        held,
        r#"protocol={ kind = "timed", duration = 300, pressure = "p.csv" }"#,
    ]);
    let volume = |summary| figure(summary, "cavities.lv.volume_ml");
    assert_near(volume(&timed) / volume(&ramp), 1.0, 1e-3);
    assert_near(
        figure(&timed, "cavities.lv.peak_pressure_kpa"),
        15.0 / 7.500_616,
        1e-6,
    );
    assert_near(desk.column("lv_pressure_kpa")[0], 2.0 / 7.500_616, 1e-6);
    assert_eq!(timed["warnings"], serde_json::json!([]));
}

#[test]
fn mistakes_with_a_clock_are_named() {
    let desk = rod(30.0, 3, half_cosine);
    desk.write("seconds.csv", "0,0\n0.1,1\n");
    for (set, code, phrases) in [
        ("material.density=1060", 2, ["material.density", "kg/m^3"]),
        ("material.viscosity=-1", 2, ["material.viscosity", "Pa"]),
        ("protocol=ramp", 0, ["material.density", "`timed`"]),
        (
            "protocol.boundary_level=seconds.csv",
            2,
            ["seconds.csv", "time (s)"],
        ),
        ("protocol.pressure=3", 2, ["protocol.pressure", "endo"]),
        (
            r#"protocol={ kind = "timed", duration = 5 }"#,
            0,
            ["protocol.duration", "no change"],
        ),
    ] {
        let outcome = desk.attempt(&[set]);
        assert_eq!(outcome.code, code, "{set}: {}", outcome.stderr);
        let is_told = phrases.iter().all(|phrase| outcome.stderr.contains(phrase));
        assert!(is_told, "{set}: {}", outcome.stderr);
    }
}
