//! Land's tension, against its equations written out again.

use super::*;

const MUSCLE: &str = r#"
material = { kind = "holzapfel-ogden", a = 0.5, b = 8, a_f = 15, b_f = 12 }
contraction = { kind = "active-stress", tension = 120, measure = "first-piola", twitch = "land" }
"#;

fn twitch(duration: f64, hold: &str) -> String {
    let test = format!(r#"{{ name = "t", kind = "twitch", duration = {duration}, {hold} }}"#);
    format!(r#"protocol={{ kind = "specimen", test = [{test}] }}"#)
}

fn overlap(stretch: f64) -> f64 {
    (1.0 + 2.3 * (stretch.min(1.2) + stretch.min(0.87) - 1.87)).max(0.0)
}

/// The steady share of troponin with calcium, and of sites that are not blocked.
fn steady(calcium: f64, stretch: f64) -> (f64, f64) {
    let troponin = 1.0 / (1.0 + ((0.805 - 2.4 * (stretch.min(1.2) - 1.0)) / calcium).powi(2));
    let blocking = 0.35f64.powi(5) * troponin.powf(-2.5).min(100.0) / troponin.powf(2.5);
    (troponin, 1.0 / (1.0 + blocking))
}

/// The tension in each ms, by Euler's method in steps of a microsecond.
fn tensions(
    calcium: impl Fn(f64) -> f64,
    stretch: impl Fn(f64) -> f64,
    duration: usize,
) -> Vec<f64> {
    let (mut troponin, free) = steady(calcium(0.0), stretch(0.0));
    let (mut b, mut w, mut s, mut zw, mut zs) =
        (1.0 - free, 0.375 * free, 0.25 * free, 0.0f64, 0.0f64);
    let (mut all, dt) = (Vec::new(), 1e-3);
    for step in 0..=1000 * duration {
        let (time, u) = (step as f64 * dt, 1.0 - b - w - s);
        let length = stretch(time);
        if step % 1000 == 0 {
            all.push(overlap(length) * 480.0 * ((1.0 + zs) * s + zw * w));
        }
        let bound = (calcium(time) / (0.805 - 2.4 * (length.min(1.2) - 1.0))).powi(2);
        let block = 0.35f64.powi(5) / 0.375 * troponin.powf(-2.5).min(100.0);
        b += dt * (block * u - troponin.powf(2.5) * b);
        troponin += dt * 0.1 * (bound * (1.0 - troponin) - troponin);
        s += dt * (0.012 * w - (0.018 + 0.0085 * zs.max(-1.0 - zs).max(0.0)) * s);
        w += dt * (0.182 * u - (0.182 + 0.615 * zw.abs()) * w);
        let pull = 10.0 * (stretch(time + dt) - length);
        zw += pull - dt * 2.23 * 0.182 * zw;
        zs += pull - dt * 2.23 * 0.018 * zs;
    }
    all
}

fn largest_gap(ours: &[f64], theirs: &[f64]) -> f64 {
    assert_eq!(ours.len(), theirs.len());
    (ours.iter().zip(theirs)).fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

#[test]
fn a_constant_calcium_gives_the_exact_curve_of_force() {
    let desk = Desk::with(MUSCLE);
    for stretch in [0.8, 1.0, 1.1, 1.25] {
        for calcium in [0.15, 0.4, 0.6, 5.0] {
            let set = format!("contraction.twitch.calcium={calcium}");
            let sets = [
                r#"contraction.twitch={ kind = "land" }"#,
                &set,
                &twitch(50.0, &format!("stretch = {stretch}")),
            ];
            desk.run(&sets);
            let exact = 120.0 * overlap(stretch) * steady(calcium, stretch).1;
            let tensions = desk.column("t_tension_kpa");
            assert!(largest_gap(&tensions, &vec![exact; tensions.len()]) < 1e-8 * exact);
        }
    }
}

#[test]
fn a_twitch_with_steps_of_length_follows_the_equations() {
    let desk = Desk::with(MUSCLE);
    desk.write("ca.csv", "time,calcium (nM)\n0,150\n40,800\n400,150\n");
    desk.write(
        "length.csv",
        "0,1.1\n120,1.1\n122,1.07\n200,1.07\n205,1.12\n",
    );
    let source = r#"contraction.twitch={ kind = "land", calcium = "ca.csv" }"#;
    desk.run(&[source, &twitch(400.0, r#"stretch = "length.csv""#)]);
    let ramp = |t: f64, from: f64, to: f64| ((t - from) / (to - from)).clamp(0.0, 1.0);
    let exact = tensions(
        |t| 0.15 + 0.65 * (ramp(t, 0.0, 40.0) - ramp(t, 40.0, 400.0)),
        |t| 1.1 - 0.03 * ramp(t, 120.0, 122.0) + 0.05 * ramp(t, 200.0, 205.0),
        400,
    );
    let gap = largest_gap(&desk.column("t_tension_kpa"), &exact);
    assert!(gap < 0.1, "{gap}");
}

#[test]
fn a_meshed_block_twitches_as_the_specimen_does_at_any_step() {
    let desk = Desk::with(MUSCLE);
    for viscosity in ["material.viscosity=0", "material.viscosity=300"] {
        desk.run(&[viscosity, &twitch(800.0, "load = 0")]);
        let stretches = desk.column("t_stretch_f");
        for (step, slack) in [
            ("protocol.time_step=400", 6e-3),
            ("protocol.time_step=2", 5e-4),
        ] {
            desk.run(&[
                viscosity,
                r#"mesh={ kind = "box", lengths = [1, 1, 1], size = 1, layers = 1 }"#,
                r#"boundary=[{ surface = "x_min", fix = "normal" }, { surface = "y_min", fix = "normal" }, { surface = "z_min", fix = "normal" }]"#,
                r#"fibres={ kind = "uniform", fibre = [1, 0, 0] }"#,
                r#"probe=[{ name = "end", at = [1, 0, 0] }]"#,
                r#"protocol={ kind = "timed", duration = 800 }"#,
                step,
            ]);
            let at = |time: &f64| {
                let row = ((time / 2.0) as usize).min(stretches.len() - 2);
                stretches[row] + (stretches[row + 1] - stretches[row]) * (time / 2.0 - row as f64)
            };
            let expected: Vec<f64> = desk.column("time_ms").iter().map(at).collect();
            let gap = largest_gap(&desk.column("end_x_mm"), &expected);
            assert!(gap < slack, "{viscosity}, {step}: {gap}");
        }
    }
}

#[test]
fn a_weight_is_borne_throughout_an_isotonic_twitch() {
    let desk = Desk::with(MUSCLE);
    let summary = desk.run(&[&twitch(600.0, "load = 8")]);
    assert!(figure(&summary, "specimens.t.least_stretch") < 0.9);
    let pairs = desk
        .column("t_stress_ff_kpa")
        .into_iter()
        .zip(desk.column("t_stretch_f"));
    pairs.for_each(|(stress, stretch)| assert_near(stress / stretch, 8.0, 1e-6));
}

#[test]
fn shares_put_the_tension_on_each_axis_in_its_own_measure() {
    let desk = Desk::with(MUSCLE);
    let test = r#"protocol={ kind = "specimen", test = [{ name = "t", kind = "biaxial", stretch = [1.1, 1.05] }] }"#;
    let stress = |set: &str| {
        let summary = desk.run(&[test, set]);
        ["ff", "ss"].map(|part| figure(&summary, &format!("specimens.t.stress_kpa.{part}")))
    };
    let (passive, active) = (
        stress("contraction.tension=0"),
        stress("contraction.shares=[0.9, 0.2, 0.4]"),
    );
    let across = 0.4 / (1.1 * 1.05);
    assert_near(active[0] - passive[0], 120.0 * (0.9 * 1.1 - across), 1e-8);
    assert_near(active[1] - passive[1], 120.0 * (0.2 * 1.05 - across), 1e-8);
}

#[test]
fn mistakes_in_the_model_are_named() {
    let desk = Desk::with(MUSCLE);
    desk.write("millimolar.csv", "0,0.0001\n100,0.0008\n500,0.0001\n");
    for (keys, phrases) in [
        (r#"calcium = "millimolar.csv""#, ["millimolar.csv", "in µM"]),
        ("k_uw = 182", ["k_uw", "1/ms"]),
        ("k_ws = 0.5", ["k_ws", "below `k_uw`"]),
        ("ca50 = 0.4", ["ca50", "beta_1"]),
        ("transient = { peak = 0.1 }", ["peak", "µM"]),
        ("transient = { rise_time = 0.135 }", ["transient", "in ms"]),
        (r#"calcium = "cell""#, ["reads the cell", "CSV"]),
    ] {
        let set = format!(r#"contraction.twitch={{ kind = "land", {keys} }}"#);
        let outcome = desk.attempt(&[&set, &twitch(100.0, "stretch = 1")]);
        let is_told = phrases.iter().all(|phrase| outcome.stderr.contains(phrase));
        assert!(outcome.code == 2 && is_told, "{keys}: {}", outcome.stderr);
    }
}
