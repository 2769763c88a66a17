//! The healthy heart and its figures, on coarse meshes.

use std::f64::consts::PI;

use super::*;

const COARSE: [&str; 2] = ["mesh.size=30", "mesh.layers=2"];

fn template(name: &str) -> Desk {
    let desk = Desk::new();
    desk.ok(&["init", name]);
    desk
}

fn run(desk: &Desk, sets: &[&str]) -> Value {
    desk.run(&[&COARSE, sets].concat())
}

#[test]
fn a_healthy_ventricle_has_normal_figures_and_its_energy_adds_up() {
    let summary = run(&template("healthy-lv"), &[]);
    for (key, low, high) in [
        ("cavities.lv.ejection_fraction_pct", 54.0, 70.0),
        ("indicators.durations_ms.ejection", 248.0, 336.0),
        ("indicators.relaxation_constant_ms", 30.0, 45.0),
        ("indicators.twist_deg", 8.0, 18.0),
        ("clinical.gls_pct", -24.8, -16.0),
        ("clinical.apex_motion_mm", 0.0, 4.0),
        ("clinical.e_over_a", 1.0, 2.0),
        ("evidence.work_imbalance_pct", -0.5, 0.5),
    ] {
        let value = figure(&summary, key);
        assert!((low..high).contains(&value), "{key}: {value}");
    }
    let work = |name: &str| figure(&summary, &format!("evidence.{name}_mj"));
    // The base bears the pressure on the valves, so the open end does no work of its own.
    assert!(work("opening_work").abs() < 0.05 * work("stroke_work"));
    let segments = (0..17).map(|k| figure(&summary, &format!("clinical.segments.work_mj.{k}")));
    let net = work("tissue_work") - work("viscous_loss");
    assert_near(segments.sum::<f64>() / net, 1.0, 0.01);
    assert_eq!(summary["warnings"], serde_json::json!([]));
}

#[test]
fn a_fuller_ventricle_ejects_more_and_a_pericardium_suits_any_size() {
    let desk = template("healthy-lv");
    let [empty, full] =
        ["6", "14"].map(|preload| run(&desk, &[&format!("circulation.preload.lv={preload} mmHg")]));
    let gain = |key: &str| {
        figure(&full, &format!("cavities.lv.{key}")) - figure(&empty, &format!("cavities.lv.{key}"))
    };
    assert!(gain("edv_ml") > 10.0 && gain("stroke_volume_ml") > 0.5 * gain("edv_ml"));

    let similar = |scale: f64| {
        let [a, b, c, d, base, size] =
            [22.5, 52.0, 32.0, 60.0, 20.0, 30.0].map(|length| length * scale);
        let mesh = format!(
            r#"mesh={{ kind = "ellipsoid", endo_radii = [{a}, {b}], epi_radii = [{c}, {d}], base_height = {base}, size = {size}, layers = 2 }}"#
        );
        let sets = [
            &mesh,
            r#"protocol={ kind = "pv-loop", preload = 1.2, afterload = 10 }"#,
            "contraction.tension=45",
        ];
        figure(&desk.run(&sets), "cavities.lv.ejection_fraction_pct")
    };
    assert_near(similar(0.125), similar(1.0), 0.01);
}

#[test]
fn a_higher_afterload_leaves_more_blood_as_a_normal_elastance_does() {
    let desk = template("healthy-lv");
    let [low, high] = [80, 120].map(|pressure| {
        let set = format!("circulation.systemic_arteries.pressure={pressure} mmHg");
        run(&desk, &[&set])
    });
    let gain = |key: &str| figure(&high, key) - figure(&low, key);
    let mmhg_per_ml = 7.5 * gain("cavities.lv.peak_pressure_kpa") / gain("cavities.lv.esv_ml");
    assert!((1.2..6.0).contains(&mmhg_per_ml), "{mmhg_per_ml}");
}

#[test]
fn a_pericardium_leaves_a_prestressed_mesh_where_it_is() {
    let desk = template("healthy-lv");
    for kind in ["unload", "prestrain"] {
        let prestress = format!(r#"prestress={{ kind = "{kind}", pressure = "9 mmHg" }}"#);
        let summary = run(&desk, &[&prestress, "circulation.preload.lv=9 mmHg"]);
        let meshed = figure(&summary, "cavities.lv.reference_volume_ml");
        assert_near(desk.column("lv_volume_ml")[0] / meshed, 1.0, 0.01);
        assert!(
            figure(&summary, "clinical.mapse_mm")
                > 3.0 * figure(&summary, "clinical.apex_motion_mm")
        );
    }
}

#[test]
fn a_block_lowers_the_steepest_rise_and_pacing_gives_some_back() {
    let steepest = |name: &str| {
        let coarse = ["mesh.size=25", "mesh.layers=2", "activation.size=3"];
        let summary = template(name).run(&coarse[..if name == "healthy" { 2 } else { 3 }]);
        let dispersion = figure(&summary, "clinical.mechanical_dispersion_ms");
        (
            figure(&summary, "indicators.dp_dt_max_kpa_per_ms"),
            dispersion,
        )
    };
    let [healthy, blocked, paced] = ["healthy", "left-block", "left-block-paced"].map(steepest);
    assert!(blocked.0 < 0.9 * healthy.0, "{blocked:?} {healthy:?}");
    assert!(
        (1.05..1.2).contains(&(paced.0 / blocked.0)),
        "{paced:?} {blocked:?}"
    );
}

/// A thick hemisphere whose base slides stays one, so its strains follow from its volume.
#[test]
fn the_strains_of_a_hemisphere_are_exact() {
    let desk = Desk::with(HEART);
    let summary = desk.run(&[
        r#"mesh={ kind = "ellipsoid", endo_radii = [30, 30], epi_radii = [38, 38], size = 12, layers = 2 }"#,
        r#"material={ kind = "holzapfel-ogden", a = 8, b = 4 }"#,
        r#"contraction={ kind = "active-stress", tension = 50, shares = [1, 0, 1], measure = "second-piola", twitch = { kind = "sine-squared", duration = 500 } }"#,
    ]);
    let radii = |key: &str, depth: f64| {
        let cube = figure(&summary, &format!("cavities.lv.{key}_ml")) * 1500.0 / PI;
        (cube + (30.0 + 8.0 * depth).powi(3) - 30f64.powi(3)).cbrt()
    };
    let [before, after] = ["edv", "esv"].map(|key| [0.0, 0.5, 1.0].map(|depth| radii(key, depth)));
    let shortening = 100.0 * (after[1] / before[1] - 1.0);
    assert!(shortening < -5.0, "{shortening}");
    let clinical = |key: &str| figure(&summary, &format!("clinical.{key}"));
    assert_near(clinical("gls_pct"), shortening, 0.2);
    assert_near(clinical("gcs_pct"), shortening, 0.2);
    assert_near(clinical("segments.peak_strain_pct.8"), shortening, 0.3);
    assert_near(
        clinical("grs_pct"),
        100.0 * ((after[2] - after[0]) / (before[2] - before[0]) - 1.0),
        0.5,
    );
    assert_near(clinical("apex_motion_mm"), before[2] - after[2], 0.1);
    assert_near(clinical("mapse_mm"), 0.0, 1e-6);
}

#[test]
fn the_atria_lead_the_first_activation_by_their_delay() {
    let desk = Desk::with(HEART);
    let wave = r#"activation={ kind = "eikonal", velocity = [2, 2, 2], size = 5, stimulus = [{ where = { surface = "endo" }, start = 30 }] }"#;
    let flow = |circulation: &str| {
        desk.run(&[
            wave,
            &format!(r#"circulation={{ kind = "closed-loop", {circulation} }}"#),
        ]);
        desk.column("mitral_flow_ml_s")
    };
    let onsets = "la = { onset = -90 }, ra = { onset = -90 }, rv = { onset = 30 }";
    assert_eq!(flow("av_delay = 120"), flow(onsets));
    let both = format!(r#"circulation={{ kind = "closed-loop", av_delay = 120, {onsets} }}"#);
    assert!(desk.attempt(&[&both]).stderr.contains("`av_delay` already"));
}

#[test]
fn a_built_mesh_carries_its_anatomy() {
    let desk = Desk::with(&format!(
        "{HEART}[[region]]\nname = 'scar'\nwhere = {{ segments = [7] }}\ncontraction = {{ shortening = 0 }}"
    ));
    desk.ok(&["mesh", "build", "scenario.toml"]);
    let described = desk.ok(&["mesh", "info", "mesh.vtu"]);
    for name in ["segment", "depth", "height", "angle", "wall", "region"] {
        assert!(described.contains(name), "{described}");
    }
    // The depth of the file grades a value as the rule's own does.
    let file = r#"mesh={ kind = "file", path = "mesh.vtu", septum = [1, 0, 0] }"#;
    let esv = |delay: &str| {
        let sets = [file, "region=[]", &format!("contraction.delay={delay}")];
        figure(&desk.run(&sets), "cavities.lv.ejection_start_ms")
    };
    let array = r#"{ array = "depth", between = [0, 60] }"#;
    assert_near(
        esv(&format!("{{ endo = {array}, epi = {array} }}")),
        esv("{ endo = 0, epi = 60 }"),
        3.0,
    );
}
