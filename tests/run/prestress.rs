//! Meshes that are not free of stress.

use super::*;

#[test]
fn a_search_that_buckles_the_wall_is_soon_given_up() {
    let desk = Desk::with(HEART);
    let outcome = desk.attempt(&[
        r#"mesh={ kind = "biventricle", size = 40, layers = 1 }"#,
        r#"material={ kind = "holzapfel-ogden", a = 0.1, b = 5, a_f = 3, b_f = 8 }"#,
        r#"prestress={ kind = "unload", pressure = { lv = 2, rv = 4 } }"#,
    ]);
    assert!(
        outcome.code == 3 && outcome.stderr.contains("prestrain"),
        "{}",
        outcome.stderr
    );
    assert!(figure(&desk.summary("out"), "solver.iterations") < 1000.0);
    let lines: Vec<&str> = outcome.stderr.lines().collect();
    assert!(
        lines.windows(2).all(|pair| pair[0] != pair[1]),
        "{lines:#?}"
    );
}

const TUBE: &str = r#"
material = { kind = "holzapfel-ogden", a = 10, b = 0 }
mesh = { kind = "tube", endo_radius = 13, epi_radius = 21.6564078, height = 10, size = 7, layers = 2 }
boundary = [{ surface = "base", fix = "normal" }, { surface = "bottom", fix = "normal" }]
"#;

/// Rivlin's tube, of radii 10 and 20 mm when it is free.
#[test]
fn both_methods_find_the_free_tube_from_the_inflated_one() {
    let (inner, outer) = (1.3f64, 21.656_407_8 / 20.0f64);
    let pressure = 10.0 * ((inner / outer).ln() + (outer.powi(-2) - inner.powi(-2)) / 2.0);
    // Strains at the points need not fit together, so they leave a little residual stress.
    for (kind, slack) in [("unload", 1e-3), ("prestrain", 5e-3)] {
        let desk = Desk::with(&format!(
            r#"{TUBE}
            prestress = {{ kind = "{kind}", pressure = {pressure}, tolerance = 0.002 }}
            protocol = {{ kind = "ramp", pressure = {pressure} }}"#
        ));
        let summary = desk.run(&[]);
        let volume = |key: &str| figure(&summary, &format!("cavities.lv.{key}_ml"));
        assert_near(volume("unloaded_volume") / std::f64::consts::PI, 1.0, slack);
        assert_near(volume("volume"), volume("reference_volume"), 0.003);
        assert!(figure(&summary, "prestress.distance_mm") <= 0.002);
        assert_near(desk.column("lv_pressure_kpa")[0], pressure, 1e-6);
    }
}

#[test]
fn the_unloaded_mesh_beats_as_the_prestressed_one_does() {
    let desk = Desk::with(HEART);
    let sprung = r#"boundary=[{ surface = "base", fix = "all" }, { surface = "epi", spring = { stiffness = 0.05, normal_only = true } }]"#;
    let prestress = r#"prestress={ kind = "unload", pressure = 1, tolerance = 0.02 }"#;
    let first = desk.run(&[sprung, prestress]);
    std::fs::rename(desk.path("out/unloaded.vtu"), desk.path("free.vtu")).unwrap();
    let second = desk.run(&[
        sprung,
        r#"mesh={ kind = "file", path = "free.vtu" }"#,
        r#"fibres={ kind = "file", fibre = "fibre", sheet = "sheet" }"#,
    ]);
    let volume = |summary: &Value, key: &str| figure(summary, &format!("cavities.lv.{key}_ml"));
    assert_near(
        volume(&second, "reference_volume"),
        volume(&first, "unloaded_volume"),
        0.01,
    );
    assert!(volume(&first, "unloaded_volume") < 0.9 * volume(&first, "reference_volume"));
    for key in ["edv", "esv"] {
        assert_near(volume(&second, key) / volume(&first, key), 1.0, 0.02);
    }
}

#[test]
fn springs_alone_hold_a_prestrained_wall_in_place() {
    let desk = Desk::with(HEART);
    let run = |boundary: &str| {
        let summary = desk.run(&[
            boundary,
            r#"prestress={ kind = "prestrain", pressure = 1, tolerance = 0.02 }"#,
            r#"protocol={ kind = "ramp", pressure = 1 }"#,
            r#"contraction={ kind = "active-stress", tension = 0 }"#,
        ]);
        assert!(figure(&summary, "prestress.distance_mm") <= 0.02);
        let volume = |key: &str| figure(&summary, &format!("cavities.lv.{key}_ml"));
        assert_near(volume("volume") / volume("reference_volume"), 1.0, 3e-3);
        assert!(volume("unloaded_volume") < 0.95 * volume("volume"));
    };
    // Slack springs would let it sink by millimetres.
    run(r#"boundary=[{ surface = "base", spring = { stiffness = 0.2 } }]"#);
    run(r#"boundary=[{ surface = "base", spring = { stiffness = 0.2, normal_only = true } }]"#);
    run(
        r#"boundary=[{ surface = "base", spring = { stiffness = 0.05 } }, { surface = "epi", spring = { stiffness = 0.1, normal_only = true } }]"#,
    );
}

#[test]
fn a_free_block_sheds_a_uniform_residual_strain() {
    let desk = Desk::with(
        r#"material = "wang-2013"
        mesh = { kind = "box", lengths = [2, 2, 2], size = 2 }
        fibres = { kind = "uniform", fibre = [1, 0, 0], sheet_direction = [0, 1, 0] }
        prestress = { kind = "residual-strain", fibre = 1.25, sheet = 0.9 }
        protocol = "ramp"
        solver = { tolerance = 1e-9 }
        probe = [{ name = "corner", at = [2, 2, 2] }]"#,
    );
    let corner = vector(&desk.run(&[]), "probes.corner.position_mm");
    for (actual, stretch) in corner.into_iter().zip([1.25, 0.9, 1.0 / (1.25 * 0.9)]) {
        assert_near(actual, 1.0 + 1.0 / stretch, 1e-6);
    }
}

#[test]
fn a_wall_that_no_prestress_can_hold_stops_with_advice() {
    let desk = Desk::with(&format!(
        r#"{TUBE}
        prestress = {{ kind = "unload", pressure = 1e4 }}
        protocol = "ramp""#
    ));
    let outcome = desk.attempt(&["mesh.size=14", "mesh.layers=1"]);
    assert_eq!(outcome.code, 3, "{}", outcome.stderr);
    assert!(outcome.stderr.contains("prestress.pressure"));
    assert_eq!(desk.summary("out")["status"], "not-converged");
}
