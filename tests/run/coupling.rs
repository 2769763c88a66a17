//! Beats that the electrical wave drives, and tensions that feel the stretch.

use super::*;

const EVERYWHERE: &str = "where = { height = [0, 1] }";

fn ejection_start(summary: &Value) -> f64 {
    figure(summary, "cavities.lv.ejection_start_ms")
}

#[test]
fn an_activation_time_acts_as_a_delay_in_every_beat() {
    let desk = Desk::with(HEART);
    let delayed = desk.run(&["contraction.delay={ endo = 42, epi = 42 }"]);
    let activation = format!(
        r#"activation={{ kind = "eikonal", velocity = [1, 1, 1], size = 8, stimulus = [{{ {EVERYWHERE}, start = 30 }}] }}"#
    );
    let driven = desk.run(&[
        &activation,
        "contraction.delay={ endo = 12, epi = 12 }",
        "protocol.count=2",
    ]);
    assert_near(
        figure(&driven, "beats.0.cavities.lv.ejection_start_ms"),
        ejection_start(&delayed),
        0.2,
    );
    assert_near(ejection_start(&driven), ejection_start(&delayed), 0.2);
    assert_near(
        figure(&driven, "cavities.lv.esv_ml"),
        figure(&delayed, "cavities.lv.esv_ml"),
        0.03,
    );
}

#[test]
fn a_block_slows_and_weakens_the_beat_and_pacing_mends_it() {
    let [normal, blocked, paced] =
        ["sinus-rhythm", "bundle-branch-block", "resynchronised"].map(|template| {
            let desk = Desk::new();
            desk.ok(&["init", template]);
            desk.run(&["mesh.size=20", "mesh.layers=2", "activation.size=1.5"])
        });
    let last = |summary: &Value| figure(summary, "activation.last_ms");
    assert!(last(&blocked) > last(&normal) + 20.0 && last(&paced) < last(&blocked) - 10.0);
    assert!(ejection_start(&blocked) > ejection_start(&normal) + 10.0);
    assert!(
        figure(&blocked, "cavities.lv.ejection_fraction_pct")
            < figure(&normal, "cavities.lv.ejection_fraction_pct")
    );
}

#[test]
fn cross_bridges_read_the_cell_as_they_would_its_table() {
    let desk = Desk::with(HEART);
    let pulse = "strength = 52, start = 10, duration = 1";
    let electrics = r#"kind = "monodomain", cell = "ten-tusscher-2006""#;
    let timed = r#"protocol={ kind = "timed", duration = 400, pressure = 1.2 }"#;
    let one = format!("activation={{ {electrics}, stimulus = [{{ {pulse} }}] }}");
    desk.run(&[&one, r#"protocol={ kind = "cell", duration = 420 }"#]);
    let rows = desk
        .column("time_ms")
        .into_iter()
        .zip(desk.column("calcium_um"));
    desk.write(
        "ca.csv",
        &rows
            .map(|(time, ca)| format!("{time},{ca}\n"))
            .collect::<String>(),
    );
    let land = |calcium: &str| {
        format!(
            r#"contraction={{ kind = "active-stress", tension = 10, twitch = {{ kind = "land", calcium = "{calcium}" }} }}"#
        )
    };
    let all = format!(
        "activation={{ {electrics}, diffusivity = [1, 1, 1], size = 15, stimulus = [{{ {pulse}, where = {{ height = [0, 1] }} }}] }}"
    );
    let volumes = |sets: &[&str]| {
        desk.run(&[&[timed], sets].concat());
        let all = desk.column("lv_volume_ml");
        [all[0], all.iter().copied().fold(f64::MAX, f64::min)]
    };
    let (table, cells) = (volumes(&[&land("ca.csv")]), volumes(&[&land("cell"), &all]));
    assert!(table[1] < 0.9 * table[0]);
    assert_near(cells[0] / table[0], 1.0, 1e-4);
    assert_near(cells[1] / table[1], 1.0, 0.01);
}

/// With all cells stimulated alike, the wall gets the single cell's calcium, as if from a table.
#[test]
fn the_calcium_tension_reads_the_cell() {
    let desk = Desk::with(HEART);
    let pulse = "strength = 52, start = 10, duration = 1";
    let electrics = r#"kind = "monodomain", cell = "ten-tusscher-2006""#;
    desk.run(&[
        &format!("activation={{ {electrics}, stimulus = [{{ {pulse} }}] }}"),
        r#"protocol={ kind = "cell", duration = 790 }"#,
    ]);
    let rows = desk
        .column("time_ms")
        .into_iter()
        .zip(desk.column("calcium_um"));
    desk.write(
        "calcium.csv",
        &rows
            .map(|(time, calcium)| format!("{time},{calcium}\n"))
            .collect::<String>(),
    );
    let contraction = |calcium: &str| {
        format!(
            r#"contraction={{ kind = "active-stress", tension = 90, measure = "second-piola", twitch = {{ kind = "calcium", calcium = "{calcium}", hill = 3 }} }}"#
        )
    };
    let tabled = desk.run(&[&contraction("calcium.csv")]);
    let activation = format!(
        "activation={{ {electrics}, diffusivity = [1, 1, 1], size = 12, stimulus = [{{ {EVERYWHERE}, {pulse} }}] }}"
    );
    let driven = desk.run(&[&contraction("cell"), &activation]);
    assert!(figure(&tabled, "cavities.lv.stroke_volume_ml") > 10.0);
    assert_near(ejection_start(&driven), ejection_start(&tabled), 1.0);
    assert_near(
        figure(&driven, "cavities.lv.esv_ml"),
        figure(&tabled, "cavities.lv.esv_ml"),
        1.0,
    );
}

/// On the plateau, 100 mV above rest, the tension is the gain times that.
#[test]
fn the_voltage_tension_reads_the_cell_in_every_beat() {
    let desk = Desk::with(HEART);
    let shut = "circulation.aortic_opening=90";
    let stress = r#"kind = "active-stress", measure = "second-piola""#;
    let twitch = desk.run(&[shut, &format!(r#"contraction={{ {stress}, tension = 30, twitch = {{ kind = "sine-squared", duration = 400 }} }}"#)]);
    let voltage =
        format!(r#"contraction={{ {stress}, twitch = {{ kind = "voltage", gain = 0.3 }} }}"#);
    let activation = format!(
        r#"activation={{ kind = "monodomain", cell = "aliev-panfilov", diffusivity = [1, 1, 1], size = 12, stimulus = [{{ {EVERYWHERE}, strength = 0.3, duration = 1 }}] }}"#
    );
    let driven = desk.run(&[shut, &voltage, &activation, "protocol.count=2"]);
    for beat in 0..2 {
        assert_near(
            figure(
                &driven,
                &format!("beats.{beat}.cavities.lv.peak_pressure_kpa"),
            ) / figure(&twitch, "cavities.lv.peak_pressure_kpa"),
            1.0,
            0.03,
        );
    }
    assert_near(figure(&driven, "cavities.lv.pressure_kpa"), 1.4, 0.02);
    assert_eq!(desk.attempt(&[&voltage]).code, 2);
}

#[test]
fn a_cell_that_rests_higher_has_no_voltage_tension_at_rest() {
    let activation = r#"activation={ kind = "monodomain", cell = { kind = "ten-tusscher-2006", set.K_o = 8 }, diffusivity = [1, 1, 1], size = 30 }"#;
    let summary = Desk::with(HEART).run(&[
        r#"contraction={ kind = "active-stress", twitch = { kind = "voltage", gain = 0.3 } }"#,
        activation,
        "protocol.period=200",
    ]);
    assert_near(figure(&summary, "cavities.lv.peak_pressure_kpa"), 1.4, 0.05);
}

#[test]
fn a_fuller_ventricle_ejects_more_with_a_tension_that_feels_the_stretch() {
    let desk = Desk::with(HEART);
    let contraction =
        r#"contraction={ kind = "active-stress", tension = 170, twitch = "elastance" }"#;
    let stroke = |preload: &str| {
        figure(
            &desk.run(&[contraction, preload, "circulation.mitral_opening=0.4"]),
            "cavities.lv.stroke_volume_ml",
        )
    };
    assert!(stroke("circulation.preload=2") > stroke("circulation.preload=0.6") + 5.0);
}
