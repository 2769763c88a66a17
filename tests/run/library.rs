//! The Rust library, against the command.

use cardiosim::{ErrorKind, Quantity, Scenario, Simulation};

use super::*;

fn coarse(sets: &[(&str, &str)]) -> Scenario {
    let all = [("mesh.size", "60"), ("mesh.layers", "1")]
        .iter()
        .chain(sets);
    all.fold(Scenario::parse(HEART).unwrap(), |scenario, (key, value)| {
        scenario.with(key, value).unwrap()
    })
}

#[test]
fn a_model_gives_the_commands_results_each_time_and_in_any_way() {
    let prestress = r#"{ kind = "unload", pressure = 0.3 }"#;
    let desk = Desk::with(HEART);
    desk.run(&[
        "mesh.size=60",
        "mesh.layers=1",
        &format!("prestress={prestress}"),
    ]);
    let model = coarse(&[("prestress", prestress)]).build().unwrap();

    let whole = model.run_into(desk.path("library")).unwrap();
    assert_eq!(desk.read("library/trace.csv"), desk.read("out/trace.csv"));
    assert!(desk.path("library/fields.pvd").exists() && whole.is_complete());
    let key = "cavities.lv.esv_ml";
    assert_eq!(whole.get(key), Some(figure(&desk.summary("out"), key)));

    let (mut simulation, mut volumes) = (Simulation::new(&model), Vec::new());
    assert_eq!(simulation.volume_ml("lv"), None);
    while simulation.step().unwrap() {
        volumes.extend(simulation.volume_ml("lv"));
    }
    volumes.extend(simulation.volume_ml("lv"));
    assert_eq!(
        (simulation.time(), simulation.volume_ml("rv")),
        (Some(800.0), None)
    );
    assert!(volumes.ends_with(whole.column("lv_volume_ml").unwrap()));
    assert_eq!(simulation.finish().get(key), whole.get(key));
}

#[test]
fn a_wall_that_bursts_still_has_its_earlier_steps() {
    let model = coarse(&[
        ("material", r#"{ kind = "holzapfel-ogden", a = 1, b = 0 }"#),
        ("protocol", r#"{ kind = "ramp", pressure = 2 }"#),
        ("contraction.shortening", "0"),
    ]);
    let model = model.build().unwrap();
    let mut simulation = Simulation::new(&model);
    let error =
        std::iter::repeat_with(|| simulation.step()).find(|going| !matches!(going, Ok(true)));
    assert_eq!(error.unwrap().unwrap_err().kind(), ErrorKind::NoEquilibrium);
    assert!(simulation.step().is_err());
    let results = simulation.finish();
    assert!(!results.is_complete() && results.get("cavities.lv.pressure_kpa") > Some(0.1));
}

fn keys(key: &str, value: &Value, found: &mut Vec<String>) {
    match value {
        Value::Number(_) => found.push(key[1..].to_owned()),
        Value::Array(items) => (0..)
            .zip(items)
            .for_each(|(at, item): (usize, _)| keys(&format!("{key}.{at}"), item, found)),
        Value::Object(table) => table
            .iter()
            .for_each(|(name, item)| keys(&format!("{key}.{name}"), item, found)),
        _ => {}
    }
}

/// A key's ending promises a unit, and the registry must agree with it.
#[test]
fn every_result_has_a_label_and_its_unit() {
    const ENDINGS: [(&str, &str); 12] = [
        ("_kpa_per_ms", "kPa/ms"),
        ("_mm2_per_ms", "mm²/ms"),
        ("_ml_s", "ml/s"),
        ("_l_min", "l/min"),
        ("_ml", "ml"),
        ("_kpa", "kPa"),
        ("_ms", "ms"),
        ("_mm", "mm"),
        ("_pct", "%"),
        ("_deg", "deg"),
        ("_mv", "mV"),
        ("_mj", "mJ"),
    ];
    let wave = r#"{ kind = "monodomain", cell = "aliev-panfilov", diffusivity = [3, 3, 3], size = 6, stimulus = [{ where = { surface = "endo" }, strength = 1, duration = 2 }] }"#;
    let beat = coarse(&[
        ("circulation", r#"{ kind = "closed-loop" }"#),
        ("prestress", r#"{ kind = "prestrain", pressure = 0.3 }"#),
        (
            "probe",
            r#"[{ name = "a.b", at = [27, 0, 0], profile = true }]"#,
        ),
        ("activation", wave),
    ]);
    let cell = "protocol = { kind = 'cell', duration = 400 }
        activation = { kind = 'monodomain', cell = 'mahajan-2008', stimulus = [{ strength = 30, duration = 2 }] }";
    for scenario in [
        beat,
        Scenario::parse(cell).unwrap(),
        Scenario::parse(sweep::SPECIMEN).unwrap(),
    ] {
        let (results, mut found) = (scenario.build().unwrap().run().unwrap(), Vec::new());
        keys(
            "",
            &serde_json::from_str(&results.to_json()).unwrap(),
            &mut found,
        );
        assert!(found.len() > 15);
        for key in found.iter().filter(|key| *key != "format") {
            let quantity = Quantity::of(key).unwrap_or_else(|| panic!("`{key}` has no entry"));
            let promised = key
                .split('.')
                .find_map(|step| ENDINGS.iter().find(|(end, _)| step.ends_with(end)));
            assert!(
                promised.is_none_or(|(_, unit)| *unit == quantity.unit),
                "{key}: {quantity:?}"
            );
            assert!(results.get(key).is_some(), "{key}");
        }
    }
}

#[test]
fn verbose_shows_each_iteration_and_each_attempt() {
    let desk = Desk::with(&HEART.replace("size = 30\nlayers = 2", "size = 60\nlayers = 1"));
    let log = desk
        .call(&["run", "scenario.toml", "--out", "out", "--verbose"])
        .stderr;
    let solver = |key: &str| figure(&desk.summary("out"), &format!("solver.{key}")) as usize;
    assert_eq!(log.matches(": residual ").count(), solver("iterations"));
    assert_eq!(log.matches(": accepted").count(), solver("steps"));
    assert_eq!(
        log.matches("step from ").count(),
        solver("steps") + solver("rejected_steps")
    );
}
