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
