//! Tissue that differs from place to place.

use super::*;

#[test]
fn two_layers_side_by_side_add_their_forces() {
    let desk = Desk::with(
        r#"mesh = { kind = "box", lengths = [4, 2, 1], size = 0.5 }
        material = { kind = "holzapfel-ogden", a = 10, b = 0 }
        region = [{ name = "stiff", where = { box = [[0, 1, 0], [4, 2, 1]] }, material = { a = 30 } }]
        protocol = "ramp"
        boundary = [
            { surface = "x_min", fix = "normal" }, { surface = "y_min", fix = "normal" },
            { surface = "z_min", fix = "normal" }, { surface = "x_max", displacement = 1 },
        ]"#,
    );
    // The pressure jumps between the layers, which a continuous one can only approach.
    let force = figure(&desk.run(&[]), "reactions.x_max.force_mn.0");
    assert_near(force / (40.0 * (1.25 - 1.25f64.powi(-2))), 1.0, 0.02);
}

#[test]
fn a_region_that_holds_everything_equals_the_same_values_given_directly() {
    let desk = Desk::with(HEART);
    let direct = desk.run(&[
        "material.a=0.9",
        "contraction.shortening=0.2",
        "contraction.twitch.duration=450",
    ]);
    let regional = desk.run(&[r#"region=[
        { name = "first", where = { height = [0, 1] }, material = { a = 0.9 }, contraction = { shortening = 0.1 } },
        { name = "second", where = { depth = [0, 1] }, contraction = { shortening = 0.2, twitch = { duration = 450 } } },
    ]"#]);
    assert_near(
        figure(&regional, "cavities.lv.esv_ml"),
        figure(&direct, "cavities.lv.esv_ml"),
        0.01,
    );
    assert_near(
        figure(&regional, "cavities.lv.ejection_start_ms"),
        figure(&direct, "cavities.lv.ejection_start_ms"),
        0.1,
    );
}

const BLOCK: &str = r#"mesh = { kind = "box", lengths = [1, 1, 1], size = 1 }
    fibres = { kind = "uniform", fibre = [1, 0, 0], sheet_direction = [0, 1, 0] }
    protocol = "ramp"
    boundary = [
        { surface = "x_min", fix = "normal" }, { surface = "y_min", fix = "normal" },
        { surface = "z_min", fix = "normal" }, { surface = "x_max", displacement = 0.1 },
    ]
    material = { kind = "holzapfel-ogden", a = 1, b = 2, a_f = 3, b_f = 4, a_s = 5, b_s = 6, a_fs = 7, b_fs = 8 }"#;
const FORCE: &str = "reactions.x_max.force_mn.0";

#[test]
fn a_preset_means_the_same_in_a_region() {
    let desk = Desk::with(BLOCK);
    for (outer, inner) in [
        ("eriksson-2013-diseased", "eriksson-2013"),
        ("vaverka-2022-compressible", "vaverka-2022"),
        ("colombo-2014-vito", "guan-2021-human"),
    ] {
        let direct = desk.run(&[&format!("material={inner}")]);
        let regional = desk.run(&[
            &format!("material={outer}"),
            &format!("region=[{{ name = 'all', where = {{ box = [[0, 0, 0], [1, 1, 1]] }}, material = '{inner}' }}]"),
        ]);
        assert_near(figure(&regional, FORCE) / figure(&direct, FORCE), 1.0, 1e-6);
    }
}

#[test]
fn a_preset_is_not_overridden_without_a_word() {
    let desk = Desk::with(BLOCK);
    let direct = desk.run(&["material=guan-2021-human", "material.a=2"]);
    assert_eq!(direct["warnings"].to_string(), "[]");
    let flagged = desk.run(&["material.a=2", "material.preset=guan-2021-human"]);
    assert_eq!(figure(&flagged, FORCE), figure(&direct, FORCE));
    assert!(
        flagged["warnings"]
            .to_string()
            .contains("replaces the scenario's `b`, `a_f`")
    );

    let typed = Desk::with(&BLOCK.replace("kind = \"holzapfel-ogden\"", "preset = 'wang-2013'"));
    assert!(
        typed.run(&[])["warnings"]
            .to_string()
            .contains("overrides every value")
    );
}
