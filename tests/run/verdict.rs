//! A run warns of what its own evidence speaks against.

use super::*;

fn warnings(desk: &Desk, sets: &[&str]) -> String {
    desk.run(sets)["warnings"].to_string()
}

#[track_caller]
fn assert_mentions(warnings: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(warnings.contains(phrase), "no `{phrase}` in {warnings}");
    }
}

#[test]
fn a_sound_heart_of_any_size_gives_no_warning() {
    let desk = Desk::with(HEART);
    assert_eq!(warnings(&desk, &[]), "[]");
    // A mouse's dP/dt is far beyond any human's.
    let mouse = desk.run(&[
        r#"mesh={ kind = "ellipsoid", endo_radii = [1.84, 4.16], epi_radii = [2.56, 4.8], base_height = 1.6, size = 2.4, layers = 2 }"#,
        "protocol.period=120",
        "contraction.twitch.duration=75",
        "circulation.compliance=0.0046",
        "circulation.resistance=35000",
    ]);
    assert!(figure(&mouse, "indicators.dp_dt_max_kpa_per_ms") > 1.0);
    assert_eq!(mouse["warnings"].to_string(), "[]");
}

#[test]
fn a_wall_that_buckles_in_ejection_is_told() {
    let desk = Desk::with(
        r#"mesh = { kind = "ellipsoid", endo_radii = [23.66, 48.18], epi_radii = [33.65, 56.17], base_height = 16.7, size = 30 }
        fibres = { kind = "laplace", helix = { endo = 65.2, epi = -52.5 } }
        material = { kind = "guccione", c = 0.82, b_f = 18, b_t = 5.96, b_fs = 4 }
        contraction = { kind = "active-stress", tension = 84.2, twitch = { kind = "sine-squared", duration = 484 } }
        boundary = [{ surface = "base", fix = "normal" }]
        circulation = { kind = "windkessel", compliance = 11.2, resistance = 136, impedance = 4, preload = 1.37, aortic_opening = 8, mitral_opening = 0.8 }
        protocol = { kind = "beats", period = 800 }"#,
    );
    assert_mentions(
        &warnings(&desk, &[]),
        &["jolts in ejection", "second-piola"],
    );
    let stiffer = r#"material={ kind = "holzapfel-ogden", a = 1.25, b = 7, a_f = 8, b_f = 12 }"#;
    assert_mentions(
        &warnings(&desk, &[stiffer, "contraction.tension=98"]),
        &["jolts in ejection"],
    );
    assert_eq!(warnings(&desk, &["contraction.measure=second-piola"]), "[]");
}

#[test]
fn a_twitch_that_is_far_too_brief_is_absurd() {
    let found = warnings(&Desk::with(HEART), &["contraction.twitch.duration=70"]);
    assert_mentions(
        &found,
        &["no living heart", "dP/dt of the LV", "ejects for only"],
    );
}

#[test]
fn a_heart_on_soft_springs_swings() {
    let soft = r#"boundary=[{ surface = "base", spring = { stiffness = 0.5 } }]"#;
    assert_mentions(
        &warnings(&Desk::with(HEART), &[soft]),
        &["swings in its supports"],
    );
}

#[test]
fn tissue_that_loses_its_volume_is_named_with_its_place() {
    let sponge = r#"region=[{ name = "sponge", where = { height = [0, 0.3] }, material = { bulk_modulus = 5 } }]"#;
    let found = warnings(&Desk::with(HEART), &[sponge]);
    assert_mentions(&found, &["does not keep its volume", "bulk_modulus"]);
    let (_, place) = found.split_once("AHA segment ").unwrap();
    assert!(place[..2].parse::<u8>().unwrap() >= 13, "{found}");
}

#[test]
fn a_cavity_that_is_held_at_a_pressure_counts_in_the_balance_of_work() {
    let desk = Desk::with(HEART);
    let summary = desk.run(&[
        r#"mesh={ kind = "biventricle", size = 40, layers = 1 }"#,
        r#"boundary=[{ surface = "base", fix = "normal" }, { surface = "rv_endo", pressure = 1 }]"#,
        "protocol.period=600",
    ]);
    assert_near(figure(&summary, "evidence.work_imbalance_pct"), 0.0, 0.5);
}

#[test]
fn check_names_the_element_and_warns_of_linear_cells_that_are_too_coarse() {
    let desk = Desk::with(HEART);
    let check = |element: &str| {
        let outcome = desk.call(&[
            "check",
            "scenario.toml",
            "--set",
            &format!("solver.element={element}"),
        ]);
        assert!(outcome.stdout.contains(element), "{}", outcome.stdout);
        outcome.stderr
    };
    assert_eq!(check("p2p1"), "");
    for linear in ["p1p1", "q1p0"] {
        assert_mentions(&check(linear), &["2.0 cells through the wall", "p2p1"]);
    }
}

#[test]
fn a_sprung_base_that_pumps_by_itself_is_told() {
    let summary = Desk::with(HEART).run(&[
        r#"boundary=[{ surface = "base", spring = { stiffness = 0.01 } }, { surface = "epi", spring = { stiffness = 0.1, normal_only = true } }]"#,
    ]);
    assert!(
        summary["warnings"]
            .to_string()
            .contains("come from nowhere"),
        "{summary:#}"
    );
}
