//! Motion, strains and stresses, against exact solutions and under a rigid motion of the mesh.

use super::*;

const NEO_HOOKEAN: &str = r#"material = { kind = "holzapfel-ogden", a = 10, b = 0 }"#;
const TUBE: &str = r#"mesh = { kind = "tube", endo_radius = 10, epi_radius = 20, height = 10, size = 3.4, layers = 3 }"#;
const SLIDING: &str =
    r#"boundary = [{ surface = "base", fix = "normal" }, { surface = "bottom", fix = "normal" }]"#;

/// Every number under a value, by its dotted key.
fn numbers(key: &str, value: &Value) -> Vec<(String, Option<f64>)> {
    let below = |(name, item): (String, &Value)| numbers(&format!("{key}.{name}"), item);
    match value {
        Value::Object(entries) => (entries.iter())
            .flat_map(|(name, item)| below((name.clone(), item)))
            .collect(),
        Value::Array(items) => (items.iter().enumerate())
            .flat_map(|(index, item)| below((index.to_string(), item)))
            .collect(),
        Value::String(_) => Vec::new(),
        _ => vec![(key.to_owned(), value.as_f64())],
    }
}

#[test]
fn a_stretched_box_has_its_strains_and_stresses_in_every_element() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "box", lengths = [3, 2, 2], size = 1 }}
        fibres = {{ kind = "uniform", fibre = [3, 4, 0], sheet_direction = [-4, 3, 0] }}
        protocol = "ramp"
        solver = {{ tolerance = 1e-10 }}
        probe = [{{ name = "p", at = [1.3, 0.7, 1] }}]
        boundary = [
            {{ surface = "x_min", fix = "normal" }}, {{ surface = "y_min", fix = "normal" }},
            {{ surface = "z_min", fix = "normal" }}, {{ surface = "x_max", displacement = 1.5 }},
        ]"#
    ));
    let (along, across) = (2.25, 1.0 / 1.5);
    let (i4f, stress) = (0.36 * along + 0.64 * across, 10.0 * (along - across));
    for element in ["p2p1", "p1p1", "q1p0", "hermite"] {
        let summary = desk.run(&[&format!("solver.element={element}")]);
        for (key, exact) in [
            ("strain.xx", (along - 1.0) / 2.0),
            ("strain.first_principal", (along - 1.0) / 2.0),
            ("strain.third_principal", (across - 1.0) / 2.0),
            ("strain.fibre", (i4f - 1.0) / 2.0),
            ("strain.fs", 0.48 * (across - along) / 2.0),
            ("stress_kpa.xx", stress),
            ("stress_kpa.fibre", stress * 0.36 * along / i4f),
            ("stress_kpa.normal", 0.0),
        ] {
            for owner in ["indicators", "probes.p"] {
                assert_near(figure(&summary, &format!("{owner}.{key}")), exact, 1e-7);
            }
        }
        for (column, exact) in [
            ("p_i1", along + 2.0 * across),
            ("p_i2", 2.0 * along * across + across * across),
            ("p_i4f", i4f),
            ("p_i8fs", 0.48 * (across - along)),
            ("p_j", 1.0),
        ] {
            assert_near(*desk.column(column).last().unwrap(), exact, 1e-7);
        }
        let keys: Vec<_> = summary["indicators"].as_object().unwrap().keys().collect();
        assert_eq!(keys, ["reference", "strain", "stress_kpa"]);
    }
    let line = desk.attempt(&["probe.0.profile=true"]);
    assert!(line.code == 2 && line.stderr.contains("crosses a wall"));
    let section = desk.attempt(&["output.sections.apex=0.2"]);
    assert!(section.code == 2 && section.stderr.contains("around a cavity"));
}

/// Rivlin's solution in plane strain, in which r² − R² is the same throughout.
#[test]
fn an_inflated_tube_has_its_thinning_and_its_profiles() {
    let radius = |given: f64| (given * given + 69.0).sqrt();
    let stretch = |given: f64| radius(given) / given;
    let radial_stress = |given: f64| {
        let (here, outer) = (stretch(given), stretch(20.0));
        -10.0 * ((here / outer).ln() + (outer.powi(-2) - here.powi(-2)) / 2.0)
    };
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        {TUBE}
        {SLIDING}
        protocol = {{ kind = "ramp", pressure = {} }}
        probe = [{{ name = "p", at = {{ height = 0.4, angle = 50, depth = 0.5 }}, profile = true }}]"#,
        -radial_stress(10.0)
    ));
    let thickening = 10.0 * (radius(20.0) - radius(10.0)) - 100.0;
    for sets in [&[][..], &["solver.element=hermite", "mesh.size=6"]] {
        let summary = desk.run(sets);
        let found = |key: &str| figure(&summary, &format!("indicators.{key}"));
        let (sin, cos) = 50f64.to_radians().sin_cos();
        let exact = [radius(15.0) * cos, radius(15.0) * sin, 4.0];
        for (actual, exact) in vector(&summary, "probes.p.position_mm")
            .into_iter()
            .zip(exact)
        {
            assert_near(actual, exact, 5e-3);
        }
        assert_near(found("wall_thickening_pct.base"), thickening, 0.02);
        assert_near(found("wall_thickening_pct.apex"), thickening, 0.02);
        assert_near(found("height_to_radius.final"), 10.0 / radius(20.0), 1e-4);
        for key in ["long_axis_shortening_pct", "twist_deg", "apical_rocking_mm"] {
            assert_near(found(key), 0.0, 0.03);
        }
        // The mean of (λ² − 1)/2 = 69 / (2 R²) over the ring.
        assert_near(found("strain.circumferential"), 0.23 * 2f64.ln(), 2e-4);
        for owner in ["indicators", "probes.p"] {
            for k in 0..=10 {
                let at =
                    |name: &str| figure(&summary, &format!("{owner}.profiles.final.{name}.{k}"));
                let given = 10.0 + 10.0 * at("depth");
                let square = stretch(given).powi(2);
                let hoop = radial_stress(given) + 10.0 * (square - 1.0 / square);
                assert_near(at("circumferential_strain"), (square - 1.0) / 2.0, 8e-3);
                assert_near(at("radial_strain"), (1.0 / square - 1.0) / 2.0, 8e-3);
                assert_near(at("radial_stress_kpa"), radial_stress(given), 0.35);
                assert_near(at("circumferential_stress_kpa"), hoop, 0.35);
            }
        }
        assert!(summary["indicators"].get("segments").is_none());
        assert!(summary["indicators"]["strain"].get("fibre").is_none());
    }

    // The inflated tube as the mesh: its strains from the unloaded state are the same.
    let summary = desk.run(&[
        "mesh.endo_radius=13",
        &format!("mesh.epi_radius={}", radius(20.0)),
        &format!(
            r#"prestress={{ kind = "unload", pressure = {}, tolerance = 1e-3 }}"#,
            -radial_stress(10.0)
        ),
    ]);
    let found = |key: &str| figure(&summary, &format!("indicators.{key}"));
    assert_near(found("wall_thickening_pct.base"), thickening, 0.03);
    assert_near(found("strain.circumferential"), 0.23 * 2f64.ln(), 3e-4);
}

/// A stretch of P = 1.1 along the axis of a tube whose length is held is all residual.
#[test]
fn each_reference_has_its_own_strain() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        {SLIDING}
        mesh = {{ kind = "tube", endo_radius = 10, epi_radius = 20, height = 10, size = 7 }}
        fibres = {{ kind = "uniform", fibre = [0, 0, 1] }}
        prestress = {{ kind = "residual-strain", fibre = 1.1 }}
        protocol = {{ kind = "ramp", pressure = 1 }}"#
    ));
    let strains = |reference: &str| {
        let summary = desk.run(&[&format!("output.reference={reference}")]);
        ["longitudinal", "circumferential"]
            .map(|axis| figure(&summary, &format!("indicators.strain.{axis}")))
    };
    let (unloaded, free) = (strains("unloaded"), strains("stress-free"));
    assert_near(unloaded[0], 0.0, 1e-4);
    assert_near(free[0], 0.105, 1e-4);
    assert_near(1.1 * (1.0 + 2.0 * free[1]), 1.0 + 2.0 * unloaded[1], 1e-4);
    assert!(unloaded[1] > 0.02);
}

/// Far from its ends, a twisted tube's shear is its radius times its turn in a unit of length.
#[test]
fn a_tube_that_its_fibres_twist_has_the_torsion_of_its_shear() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "tube", endo_radius = 10, epi_radius = 13, height = 60, size = 7, layers = 1 }}
        fibres = {{ kind = "analytic", helix = {{ endo = -45, epi = -45 }} }}
        contraction = {{ kind = "active-strain", shortening = 0.1 }}
        protocol = "ramp"
        output = {{ sections = {{ base = 0.75, apex = 0.25 }} }}
        probe = [{{ name = "low", at = [13, 0, 15] }}, {{ name = "high", at = [13, 0, 45] }}]"#
    ));
    let summary = desk.run(&[]);
    let found = |key: &str| figure(&summary, &format!("indicators.{key}"));
    let [low, high] = ["low", "high"].map(|name| {
        let [x, y, _] = vector(&summary, &format!("probes.{name}.position_mm"));
        -y.atan2(x).to_degrees()
    });
    // A left-handed helix, as at the epicardium, turns the apex anticlockwise as seen from it.
    assert!(low > 10.0);
    assert_near(found("rotation_deg.apex"), low, 0.1);
    assert_near(found("twist_deg"), low - high, 0.1);
    let [c, l, shear] = ["circumferential", "longitudinal", "cl"]
        .map(|axis| found(&format!("profiles.final.{axis}_strain.10")));
    let sine = 2.0 * shear / ((1.0 + 2.0 * c) * (1.0 + 2.0 * l)).sqrt();
    assert_near(
        found("torsion_deg") / sine.asin().tan().to_degrees(),
        1.0,
        0.01,
    );
}

#[test]
fn a_beat_has_the_same_indicators_wherever_its_mesh_lies() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 40\nlayers = 1"));
    let run = |map: &dyn Fn([f64; 3]) -> [f64; 3]| {
        desk.move_mesh(map);
        let (origin, tip) = (map([0.0; 3]), map([1.0, 0.0, 0.0]));
        let septum = [0, 1, 2].map(|k| tip[k] - origin[k]);
        desk.run(&[
            &format!(r#"mesh={{ kind = "file", path = "moved.msh", septum = {septum:?} }}"#),
            r#"region=[{ name = "scar", where = { segments = [5, 6, 11, 12, 16] }, contraction = { shortening = 0.02 } }]"#,
            "circulation.aortic_opening=6",
            "solver.tolerance=1e-7",
        ])
    };
    // A shear takes the mesh's symmetry away, which would put points on the segments' borders.
    let skewed = |[x, y, z]: [f64; 3]| [x, y + 0.03 * x, z + 0.02 * x];
    let upright = run(&skewed);
    let turned = run(&|point| {
        let [x, y, z] = skewed(point);
        let rows = [[1.0, 2.0, 2.0], [2.0, 1.0, -2.0], [-2.0, 2.0, -1.0]];
        rows.map(|[a, b, c]| 100.0 + (a * x + b * y + c * z) / 3.0)
    });
    let [one, other] = [&upright, &turned].map(|summary| numbers("", &summary["indicators"]));
    assert!(one.len() > 1000 && one.len() == other.len());
    for ((key, one), (_, other)) in one.into_iter().zip(other) {
        let (one, other) = (one.expect(&key), other.expect(&key));
        assert!(
            (one - other).abs() < 2e-3 * (1.0 + one.abs()),
            "{key}: {one}, {other}"
        );
    }

    let found = |key: &str| figure(&turned, &format!("indicators.{key}"));
    assert!(found("segments.fibre_strain.10") > found("segments.fibre_strain.7") + 0.05);
    assert!(found("twist_deg") > 1.0 && found("apical_rocking_mm") > 1.0);
    let phases = numbers("", &turned["indicators"]["durations_ms"]);
    assert_near(phases.iter().filter_map(|phase| phase.1).sum(), 800.0, 1e-9);
    let volumes = desk.column("lv_volume_ml");
    let esv = figure(&turned, "cavities.lv.esv_ml");
    let systole = volumes.iter().position(|&volume| volume == esv).unwrap();
    let twists = desk.column("twist_deg");
    assert_eq!([twists[0], twists[systole]], [0.0, found("twist_deg")]);
    // The beat ends at the preload that it began with.
    assert_near(twists[twists.len() - 1], 0.0, 1e-3);
}

/// The front leaves the base at 1 mm/ms, and the wall's axes come from no rule of the fibres.
#[test]
fn two_ventricles_have_their_segments_activated_in_turn() {
    let desk = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "biventricle", size = 40, layers = 1 }}
        fibres = {{ kind = "uniform", fibre = [0, 0, 1] }}
        contraction = {{ kind = "active-strain", shortening = 0.1, twitch = {{ kind = "sine-squared", duration = 400 }} }}
        boundary = [{{ surface = "base", fix = "all" }}]
        circulation = {{ kind = "closed-loop" }}
        protocol = {{ kind = "beats", period = 600 }}
        activation = {{ kind = "eikonal", velocity = [1, 1, 1], size = 5, stimulus = [{{ where = {{ surface = "base" }} }}] }}"#
    ));
    let summary = desk.run(&["material.a=40"]);
    let found = |key: &str| figure(&summary, &format!("indicators.{key}"));
    // The cavity is 75 mm long, and the basal and middle segments are thirds of it.
    for segment in 0..12 {
        let exact = if segment < 6 { 12.5 } else { 37.5 };
        assert_near(
            found(&format!("segments.activation_ms.{segment}")),
            exact,
            2.5,
        );
    }
    // In the middle ring the wall runs along the axis, and so along these fibres.
    for segment in 6..12 {
        let [fibre, along] = ["fibre", "longitudinal"]
            .map(|axis| found(&format!("segments.{axis}_strain.{segment}")));
        assert_near(fibre, along, 0.01);
    }
    assert!(found("rv.dp_dt_max_kpa_per_ms") > 0.0);
}

#[test]
fn a_sweep_tabulates_the_single_numbers_and_no_array() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    desk.write(
        "sweep.toml",
        r#"scenario = "scenario.toml"
        set = { probe = [{ name = "p", at = [27, 0, 0], profile = true }] }
        vary = { "output.reference" = ["unloaded"] }"#,
    );
    desk.ok(&["sweep", "sweep.toml", "--out", "out"]);
    let table = desk.read("out/results.csv");
    let header: Vec<_> = table.lines().next().unwrap().split(',').collect();
    assert!(header.contains(&"indicators.wall_thickening_pct.base"));
    assert!(header.contains(&"probes.p.strain.fibre"));
    assert!(header.len() < 200, "{header:?}");
}

#[test]
fn a_ventricle_along_x_has_segments_without_a_septum() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    desk.move_mesh(|[x, y, z]| [z, x, y]);
    let summary = desk.run(&[
        r#"mesh={ kind = "file", path = "moved.msh" }"#,
        r#"protocol={ kind = "ramp", pressure = 1 }"#,
    ]);
    let strains = numbers("", &summary["indicators"]["segments"]["fibre_strain"]);
    assert!(strains.len() == 17 && strains.iter().all(|one| one.1.unwrap() < -0.1));
}

/// The spokes near the apex cross the wall at a slant. A sliding base makes the hemisphere half of a sphere.
#[test]
fn an_inflated_sphere_thins_alike_at_every_height() {
    let summary = Desk::with(&format!(
        r#"{NEO_HOOKEAN}
        mesh = {{ kind = "ellipsoid", endo_radii = [10, 10], epi_radii = [14, 14], base_height = 0, size = 2.5, layers = 2 }}
        boundary = [{{ surface = "base", fix = "normal" }}]
        protocol = {{ kind = "ramp", pressure = 3 }}
        probe = [{{ name = "pole", at = [0, 0, -10] }}]"#
    ))
    .run(&[]);
    let inner = -figure(&summary, "probes.pole.position_mm.2");
    let outer = (inner.powi(3) + 14f64.powi(3) - 1e3).cbrt();
    for section in ["base", "apex"] {
        let found = figure(
            &summary,
            &format!("indicators.wall_thickening_pct.{section}"),
        );
        assert_near(found, 25.0 * (outer - inner) - 100.0, 0.1);
    }
    assert!(inner > 11.0 && summary["probes"]["pole"]["stress_kpa"].is_null());
}

#[test]
fn a_leaking_ventricle_is_measured_as_its_outflow_valve_shuts() {
    let desk = Desk::with(include_str!("../../configs/valve-disease.toml"));
    let summary = desk.run(&["mesh.size=40", "mesh.layers=1", "protocol.count=1"]);
    let shut = desk
        .column("lv_phase")
        .iter()
        .rposition(|&phase| phase == 2.0)
        .unwrap();
    assert!(desk.column("lv_volume_ml")[shut] > figure(&summary, "cavities.lv.esv_ml"));
    assert_near(
        figure(&summary, "indicators.twist_deg"),
        desk.column("twist_deg")[shut],
        1e-3,
    );
}
