//! Exact solutions, invariance, and a published benchmark.

use super::*;

const NEO_HOOKEAN: &str = r#"material = { kind = "holzapfel-ogden", a = 10, b = 0 }"#;

#[test]
fn curved_cells_pass_the_patch_test() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "box", lengths = [3, 2, 2], size = 1 }}
        protocol = "ramp"
        solver = {{ tolerance = 1e-10 }}
        probe = [{{ name = "inside", at = [1.3, 0.7, 1.1] }}]
        boundary = [
            {{ surface = "x_min", fix = "normal" }}, {{ surface = "y_min", fix = "normal" }},
            {{ surface = "z_min", fix = "normal" }}, {{ surface = "x_max", displacement = 1.5 }},
        ]"#
    ));
    desk.move_mesh(|[x, y, z]| {
        let bulge = x * (3.0 - x) * y * (2.0 - y) * z * (2.0 - z) / 12.0;
        [x + bulge, y - 0.6 * bulge, z + 0.8 * bulge]
    });
    let summary = desk.run(&[r#"mesh={ kind = "file", path = "moved.msh" }"#]);
    let stretch = 1.5f64;
    let exact = [1.3 * stretch, 0.7 / stretch.sqrt(), 1.1 / stretch.sqrt()];
    for (actual, exact) in vector(&summary, "probes.inside.position_mm")
        .into_iter()
        .zip(exact)
    {
        assert_near(actual, exact, 1e-9);
    }
    let force = 4.0 * 10.0 * (stretch - stretch.powi(-2));
    assert_near(figure(&summary, "reactions.x_max.force_mn.0"), force, 1e-7);
    assert_near(figure(&summary, "reactions.x_min.force_mn.0"), -force, 1e-7);
    assert_near(figure(&summary, "reactions.y_min.force_mn.1"), 0.0, 1e-7);
}

/// Rivlin's solution in plane strain: p = μ (ln(λ_a/λ_b) + (λ_b⁻² − λ_a⁻²)/2).
#[test]
fn an_inflated_thick_tube_converges_at_fourth_order() {
    let inner = 1.3f64;
    let outer = (1.0 + (inner * inner - 1.0) / 4.0).sqrt();
    let pressure = 10.0 * ((inner / outer).ln() + (outer.powi(-2) - inner.powi(-2)) / 2.0);
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "tube", endo_radius = 10, epi_radius = 20, height = 10 }}
        protocol = {{ kind = "ramp", pressure = {pressure} }}
        solver = {{ tolerance = 1e-9 }}
        boundary = [{{ surface = "base", fix = "normal" }}, {{ surface = "bottom", fix = "normal" }}]"#
    ));
    let errors = [1, 2, 4].map(|layers| {
        let summary = desk.run(&[
            &format!("mesh.size={}", 10.0 / f64::from(layers)),
            &format!("mesh.layers={layers}"),
        ]);
        assert_eq!(summary["warnings"], serde_json::json!([]));
        (figure(&summary, "cavities.lv.volume_ml") / (std::f64::consts::PI * inner * inner) - 1.0)
            .abs()
    });
    assert!(
        errors[2] < 1e-4
            && errors
                .windows(2)
                .all(|pair| (pair[0] / pair[1]).log2() > 3.3),
        "{errors:?}"
    );
}

#[test]
fn a_spring_and_a_bulk_modulus_give_their_closed_forms() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "box", lengths = [1, 1, 1], size = 1 }}
        protocol = "ramp"
        solver = {{ tolerance = 1e-9 }}
        probe = [{{ name = "corner", at = [1, 1, 1] }}]"#
    ));
    let each = |sides: &[&str], condition: &str| {
        sides
            .iter()
            .map(|side| format!(r#"{{ surface = "{side}", {condition} }},"#))
            .collect::<String>()
    };
    let squeezed = format!(
        "boundary=[{}{}]",
        each(&["x_min", "y_min", "z_min"], r#"fix = "normal""#),
        each(&["x_max", "y_max", "z_max"], "pressure = 20")
    );
    let ratio = |energy: &str| {
        figure(
            &desk.run(&[&squeezed, "material.bulk_modulus=100", energy]),
            "probes.corner.position_mm.0",
        )
        .powi(3)
    };
    assert_near(
        100.0 * (ratio("material.volumetric=quadratic") - 1.0),
        -20.0,
        1e-6,
    );
    let j = ratio("material.volumetric=logarithmic");
    assert_near(100.0 * j.ln() / j, -20.0, 1e-6);

    // Between sliding walls the block cannot deform, so it sinks into its spring by p / k.
    let walls = each(&["x_min", "x_max", "y_min", "y_max"], r#"fix = "normal""#);
    for normal_only in [true, false] {
        let spring = each(
            &["z_min"],
            &format!("spring = {{ stiffness = 8, normal_only = {normal_only} }}"),
        );
        let summary = desk.run(&[&format!(
            "boundary=[{walls}{spring}{}]",
            each(&["z_max"], "pressure = 2")
        )]);
        assert_near(figure(&summary, "probes.corner.position_mm.2"), 0.75, 1e-8);
    }
}

/// In a free cube the active Cauchy stress T λⁿ balances μ (λ² − 1/λ).
#[test]
fn a_free_cube_contracts_as_each_measure_says() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "box", lengths = [2, 2, 2], size = 2 }}
        fibres = {{ kind = "uniform", fibre = [1, 0, 0] }}
        protocol = "ramp"
        solver = {{ tolerance = 1e-9 }}
        probe = [{{ name = "corner", at = [2, 2, 2] }}]"#
    ));
    // The zero-mean constraints keep the centre in place.
    let stretch = |contraction: &str| {
        figure(
            &desk.run(&[&format!("contraction={{ {contraction} }}")]),
            "probes.corner.position_mm.0",
        ) - 1.0
    };
    for (measure, power) in [("cauchy", 0), ("first-piola", 1), ("second-piola", 2)] {
        let stretch = stretch(&format!(
            r#"kind = "active-stress", tension = 6, measure = "{measure}""#
        ));
        assert_near(
            6.0 * stretch.powi(power) + 10.0 * (stretch * stretch - 1.0 / stretch),
            0.0,
            1e-7,
        );
    }
    assert_near(
        stretch(r#"kind = "active-strain", shortening = 0.2"#),
        0.8,
        1e-8,
    );
}

#[test]
fn a_rigid_motion_of_the_mesh_changes_nothing() {
    let desk = Desk::with(HEART);
    let turn = nalgebra::Rotation3::from_euler_angles(0.7, -1.1, 2.3);
    let results = |map: &dyn Fn([f64; 3]) -> [f64; 3], rule: &str| {
        desk.move_mesh(map);
        let probe = format!(
            r#"probe=[{{ name = "wall", at = {:?} }}]"#,
            map([19.0, 19.0, -8.0])
        );
        let protocol = r#"protocol={ kind = "ramp", pressure = 8 }"#;
        let summary = desk.run(&[
            r#"mesh={ kind = "file", path = "moved.msh" }"#,
            protocol,
            "solver.tolerance=1e-9",
            rule,
            &probe,
        ]);
        (
            figure(&summary, "cavities.lv.volume_ml"),
            vector(&summary, "probes.wall.position_mm"),
        )
    };
    let motion = |point: [f64; 3]| {
        (turn * nalgebra::Vector3::from(point) + nalgebra::Vector3::new(900.0, -300.0, 40.0)).into()
    };
    for rule in ["fibres.kind=laplace", "fibres.kind=distance"] {
        let ((volume, point), (moved_volume, moved_point)) =
            (results(&|point| point, rule), results(&motion, rule));
        assert_near(moved_volume, volume, 1e-6);
        (0..3).for_each(|axis| assert_near(moved_point[axis], motion(point)[axis], 1e-6));
    }
}

#[test]
fn a_mouse_beats_like_a_scaled_human() {
    let desk = Desk::with(HEART);
    let human = desk.run(&[]);
    let mouse = desk.run(&[
        r#"mesh={ kind = "ellipsoid", endo_radii = [2.3, 5.2], epi_radii = [3.2, 6], base_height = 2, size = 3, layers = 2 }"#,
        "protocol.period=80",
        "contraction.twitch.duration=50",
        "circulation.compliance=0.009",
        "circulation.resistance=12000",
    ]);
    assert_near(
        1e3 * figure(&mouse, "cavities.lv.esv_ml"),
        figure(&human, "cavities.lv.esv_ml"),
        0.02,
    );
    assert_near(
        figure(&mouse, "solver.iterations") / figure(&human, "solver.iterations"),
        1.0,
        0.1,
    );
}

/// Land et al. (2015), problem 1: 22 of 23 participants put the tip between 4.147 and 4.189 mm.
#[test]
fn a_follower_pressure_bends_the_benchmark_beam() {
    let desk = Desk::with(include_str!("../../examples/land-2015/beam.toml"));
    assert_near(
        figure(&desk.run(&[]), "probes.tip.position_mm.2"),
        4.168,
        0.021,
    );
}

/// Bending is a million times softer than stretching, so a small residual says little about it.
#[test]
fn a_slender_beam_is_as_accurate_as_the_tolerance_says() {
    let desk = Desk::with(include_str!("../../examples/land-2015/beam.toml"));
    for element in ["solver.element=p2p1", "solver.element=hermite"] {
        let [usual, tight] = ["solver.tolerance=1e-4", "solver.tolerance=1e-7"].map(|tolerance| {
            let summary = desk.run(&["mesh.size=0.5", element, tolerance]);
            figure(&summary, "probes.tip.position_mm.2")
        });
        assert_near(usual, tight, 3e-3);
    }
}
