//! The linear elements, and springs.

use super::*;

/// Rivlin's tube in plane strain, whose inner radius grows by 30 %.
pub fn tube() -> Desk {
    let inner = 1.3f64;
    let outer = (1.0 + (inner * inner - 1.0) / 4.0).sqrt();
    let pressure = 10.0 * ((inner / outer).ln() + (outer.powi(-2) - inner.powi(-2)) / 2.0);
    Desk::with(&format!(
        r#"material = {{ kind = "holzapfel-ogden", a = 10, b = 0 }}
        mesh = {{ kind = "tube", endo_radius = 10, epi_radius = 20, height = 5 }}
        protocol = {{ kind = "ramp", pressure = {pressure} }}
        boundary = [{{ surface = "base", fix = "normal" }}, {{ surface = "bottom", fix = "normal" }}]"#
    ))
}

#[test]
fn linear_elements_converge_at_second_order_without_locking() {
    for (element, finest) in [("q1p0", 5e-3), ("p1p1", 1e-2)] {
        let errors = [2, 4, 8].map(|layers| {
            let summary = tube().run(&[
                &format!("solver.element={element}"),
                &format!("mesh.size={}", 10.0 / f64::from(layers)),
                &format!("mesh.layers={layers}"),
            ]);
            assert_eq!(summary["warnings"] == serde_json::json!([]), layers > 2);
            (figure(&summary, "cavities.lv.volume_ml") / (0.845 * std::f64::consts::PI) - 1.0).abs()
        });
        let order = (errors[1] / errors[2]).log2();
        assert!(errors[2] < finest && order > 1.7, "{element}: {errors:?}");
    }
}

#[test]
fn linear_tetrahedra_twist_as_quadratic_ones_do() {
    let desk = Desk::with(HEART);
    let run = |sets: &[&str]| {
        let ramp = [
            r#"protocol={ kind = "ramp", pressure = 14 }"#,
            "material=wang-2013",
        ];
        desk.run(&[&ramp, sets].concat())
    };
    let linear = run(&["solver.element=p1p1", "mesh.size=4", "mesh.layers=5"]);
    let quadratic = run(&["mesh.layers=3"]);
    for (key, slack) in [
        ("indicators.twist_deg", 0.08),
        ("cavities.lv.volume_ml", 0.02),
    ] {
        assert_near(figure(&linear, key) / figure(&quadratic, key), 1.0, slack);
    }
    assert!(figure(&linear, "evidence.j_min") > 0.6);
}

/// Its matrix is so soft that only the barrier holds single points.
#[test]
fn a_coarse_pair_of_ventricles_keeps_its_volume_at_every_point() {
    for element in ["p1p1", "p2p1"] {
        let summary = Desk::with(HEART).run(&[
            r#"mesh={ kind = "biventricle", size = 25, layers = 2 }"#,
            r#"material={ kind = "holzapfel-ogden", a = 0.05, b = 5, a_f = 18, b_f = 16 }"#,
            r#"protocol={ kind = "pv-loop", preload = 1.4, afterload = 12 }"#,
            &format!("solver.element={element}"),
        ]);
        let range = ["j_min", "j_max"].map(|key| figure(&summary, &format!("evidence.{key}")));
        assert!(range[0] > 0.45 && range[1] < 2.2, "{element}: {range:?}");
    }
}

#[test]
fn hexahedra_from_a_file_serve_every_element_and_the_electrics() {
    let desk = Desk::with(HEART);
    let fine = ["solver.element=q1p0", "mesh.size=14", "mesh.layers=2"];
    let mut build = vec!["mesh", "build", "scenario.toml", "--out", "bricks.vtu"];
    build.extend(fine.iter().flat_map(|set| ["--set", set]));
    desk.ok(&build);
    let filling = r#"protocol={ kind = "ramp", pressure = 1 }"#;
    let volume = |sets: &[&str]| {
        let sets = [&[filling, "contraction.shortening=0"], sets].concat();
        figure(&desk.run(&sets), "cavities.lv.volume_ml")
    };
    let file = r#"mesh={ kind = "file", path = "bricks.vtu" }"#;
    let bricks = volume(&[file]);
    assert!(desk.read("out/resolved.toml").contains("q1p0"));
    assert_near(
        bricks / volume(&[&fine[..], &["fibres.kind=laplace"]].concat()),
        1.0,
        0.01,
    );
    assert_near(volume(&[file, "solver.element=p2p1"]) / bricks, 1.0, 0.06);

    let wave = r#"activation={ kind = "eikonal", velocity = [1, 1, 1], size = 8, stimulus = [{ where = { surface = "endo" } }] }"#;
    let summary = desk.run(&[file, wave]);
    assert_near(figure(&summary, "activation.last_ms"), 9.0, 1.5);
    assert!(figure(&summary, "cavities.lv.stroke_volume_ml") > 20.0);
}

/// A spring k at radius b adds k (r − b) b / r to the pressure that the outer surface bears.
#[test]
fn radial_springs_bear_their_share_of_the_pressure() {
    let (inner, outer) = (1.3f64, (1.0 + 0.69 / 4.0f64).sqrt());
    let wall = 10.0 * ((inner / outer).ln() + (outer.powi(-2) - inner.powi(-2)) / 2.0);
    let pressure = wall + 2.0 * 20.0 * (outer - 1.0) / outer;
    let summary = tube().run(&[
        &format!("protocol.pressure={pressure}"),
        r#"boundary=[{ surface = "base", fix = "normal" }, { surface = "bottom", fix = "normal" }, { surface = "epi", spring = { stiffness = 2, radial_only = true } }]"#,
    ]);
    let volume = figure(&summary, "cavities.lv.volume_ml");
    assert_near(volume / (0.845 * std::f64::consts::PI), 1.0, 2e-3);
}

#[test]
fn a_pericardium_acts_where_it_is_graded_and_its_damping_delays_ejection() {
    let desk = Desk::with(&HEART.replace("layers = 2", "layers = 1"));
    let run = |spring: &str| {
        desk.run(&[&format!(
            r#"boundary=[{{ surface = "base", fix = "all" }}, {{ surface = "epi", spring = {{ normal_only = true, {spring} }} }}]"#
        )])
    };
    let [free, graded, uniform, damped] = [
        "stiffness = 0",
        "stiffness = { apex = 0.2, base = 0, heights = [0.3, 0.7] }",
        "stiffness = 0.2",
        "stiffness = 0, damping = 60",
    ]
    .map(run);
    let lv = |summary: &Value, key: &str| figure(summary, &format!("cavities.lv.{key}"));
    assert!(lv(&free, "edv_ml") > lv(&graded, "edv_ml"));
    assert!(lv(&graded, "edv_ml") > lv(&uniform, "edv_ml"));
    assert_near(lv(&damped, "edv_ml"), lv(&free, "edv_ml"), 1e-6);
    assert!(lv(&damped, "ejection_end_ms") > lv(&free, "ejection_end_ms") + 2.0);
}
