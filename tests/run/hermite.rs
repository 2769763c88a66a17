//! Tricubic Hermite elements.

use super::elements::tube;
use super::*;

const HERMITE: &str = "solver.element=hermite";

#[test]
fn an_inflated_tube_converges_at_fourth_order() {
    let errors = [1, 2, 4].map(|layers| {
        let summary = tube().run(&[
            HERMITE,
            "solver.tolerance=1e-10",
            "mesh.height=2",
            &format!("mesh.size={}", 16.0 / f64::from(layers)),
            &format!("mesh.layers={layers}"),
        ]);
        assert_eq!(summary["warnings"], serde_json::json!([]));
        (figure(&summary, "cavities.lv.volume_ml") / (0.338 * std::f64::consts::PI) - 1.0).abs()
    });
    let is_fourth = |pair: &[f64]| (pair[0] / pair[1]).log2() > 3.7;
    assert!(
        errors[2] < 1e-4 && errors.windows(2).all(is_fourth),
        "{errors:?}"
    );
}

#[test]
fn a_stretched_box_is_exact_in_its_displacement_and_its_reaction() {
    let desk = Desk::with(
        r#"material = { kind = "holzapfel-ogden", a = 10, b = 0 }
        mesh = { kind = "box", lengths = [3, 2, 1], size = 1 }
        protocol = "ramp"
        solver = { element = "hermite", tolerance = 1e-10 }
        probe = [{ name = "inside", at = [1.3, 0.7, 0.6] }]
        boundary = [
            { surface = "x_min", fix = "normal" }, { surface = "y_min", fix = "normal" },
            { surface = "z_min", fix = "normal" }, { surface = "x_max", displacement = 1.5 },
        ]"#,
    );
    let (summary, stretch) = (desk.run(&[]), 1.5f64);
    let exact = [1.3 * stretch, 0.7 / stretch.sqrt(), 0.6 / stretch.sqrt()];
    for (actual, exact) in vector(&summary, "probes.inside.position_mm")
        .into_iter()
        .zip(exact)
    {
        assert_near(actual, exact, 1e-9);
    }
    let force = 2.0 * 10.0 * (stretch - stretch.powi(-2));
    assert_near(figure(&summary, "reactions.x_max.force_mn.0"), force, 1e-7);
}

/// The ranges are those of the participants in Land et al. (2015), and of refined solutions.
#[test]
fn a_collapsed_apex_moves_as_in_the_benchmark_and_as_with_quadratic_cells() {
    for (problem, apices) in [
        ("inflation", [-26.62, -28.29]),
        ("contraction", [-12.33, -15.47]),
    ] {
        let root = env!("CARGO_MANIFEST_DIR");
        let text = std::fs::read_to_string(format!("{root}/examples/land-2015/{problem}.toml"));
        let desk = Desk::with(&text.unwrap());
        let (cubic, quadratic) = (desk.run(&[HERMITE]), desk.run(&[]));
        for (name, z) in ["inner apex", "outer apex"].into_iter().zip(apices) {
            assert_near(
                figure(&cubic, &format!("probes.{name}.position_mm.2")),
                z,
                0.15,
            );
        }
        let volume = |summary| figure(summary, "cavities.lv.volume_ml");
        assert_near(volume(&cubic) / volume(&quadratic), 1.0, 0.005);
    }
}

#[test]
fn every_fibre_rule_the_electrics_and_the_files_serve_them() {
    let desk = Desk::with(HEART);
    let filling = [
        r#"protocol={ kind = "ramp", pressure = 1 }"#,
        "contraction.shortening=0.1",
    ];
    let volume = |sets: &[&str]| {
        figure(
            &desk.run(&[&filling, sets].concat()),
            "cavities.lv.volume_ml",
        )
    };
    for rule in [
        "fibres.kind=analytic",
        "fibres.kind=laplace",
        "fibres.kind=distance",
    ] {
        assert_near(
            volume(&[HERMITE, rule]) / volume(&[rule, "mesh.size=18", "mesh.layers=3"]),
            1.0,
            0.02,
        );
    }
    let wave = r#"activation={ kind = "eikonal", velocity = [1, 1, 1], size = 8, stimulus = [{ where = { surface = "endo" } }] }"#;
    let prestress = r#"prestress={ kind = "unload", pressure = 0.3 }"#;
    let summary = desk.run(&[HERMITE, wave, prestress, "mesh.layers=1"]);
    assert!(figure(&summary, "cavities.lv.stroke_volume_ml") > 20.0);
    desk.ok(&["mesh", "info", "out/unloaded.vtu"]);

    desk.ok(&[
        "mesh",
        "build",
        "scenario.toml",
        "--out",
        "cells.vtu",
        "--set",
        HERMITE,
    ]);
    assert!(
        desk.ok(&["mesh", "info", "cells.vtu"])
            .contains("hexahedra of 8 nodes")
    );
    let refused = desk.attempt(&[HERMITE, r#"mesh={ kind = "file", path = "cells.vtu" }"#]);
    assert!(refused.code == 2 && refused.stderr.contains("one regular grid"));
}
