use super::files::*;
use super::*;

#[test]
fn units_are_converted_in_every_version() {
    for version in ["1.0", "1.1", "2.0"] {
        let model = load(&leaky(version)).unwrap();
        assert_eq!(model.state_names(), ["membrane.q", "gate.y", "gate.c"]);
        assert_near(model.resting_potential(), -80.0, 1e-12);

        // The file's stimulus is off, and exponential steps are exact however stiff the gate.
        let rest = after(&model, 20, 0.5, 0.0);
        assert_near(rest.potential, -80.0, 1e-10);
        assert_near(rest.states[1], (-1f64).exp(), 1e-6);
        let calcium = model.calcium(&rest.batch()).unwrap();
        assert_near(calcium.0[0], 0.25 * (-0.5f64).exp(), 1e-12);

        // 3 mV/ms for 10 ms on 200 pF is 6 pC.
        let charged = after(&model, 10_000, 0.001, 3.0);
        assert_near(charged.potential, -50.0 - 30.0 * (-1f64).exp(), 1e-3);
        assert_near(charged.states[0], 6e-12, 1e-20);
    }
}

#[test]
fn a_file_is_built_with_the_users_changes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("leaky.cellml");
    std::fs::write(&path, leaky("1.1")).unwrap();
    let roles = Roles::default();
    let mut spec = CellSpec::new(CellKind::Cellml { path, roles });
    spec.set = entries(&[("membrane.E", -0.07), ("g", 1e-8)]);
    spec.scale = entries(&[("G", 4.0)]);
    spec.initial = entries(&[("V", -20.0), ("gate.c", 100.0)]);
    let model = spec.build().unwrap();
    let trace = simulate(&*model, model.initial(), &[], 5.0, 0.001).unwrap();
    assert_near(trace.end.potential, -70.0 + 50.0 * (-1f64).exp(), 0.01);
    assert_near(trace.calcium[0], 0.05, 1e-12);

    spec.scale = entries(&[("gg", 2.0)]);
    let message = spec.build().err().unwrap().to_string();
    assert!(message.contains("did you mean `g`? This cell has membrane.E, membrane.C"));
}

#[test]
fn roles_come_from_the_user_then_metadata_then_names() {
    let text = simple(
        "V:mV:1 a:mV:2 b:mV:3",
        "(eq (rate V) 0) (eq (rate a) 0) (eq (rate b) 0)",
    );
    assert_eq!(load(&text).unwrap().resting_potential(), 1.0);
    let metadata = "<r:RDF xmlns:r='r' xmlns:b='b'><r:Description r:about='#x'>\
                    <b:is r:resource='oxford-metadata#membrane_voltage'/></r:Description></r:RDF>";
    let text = text.replace("name='a'", "name='a' id='x'");
    let text = text.replace("</model>", &format!("{metadata}</model>"));
    assert_eq!(load(&text).unwrap().resting_potential(), 2.0);
    let roles = Roles {
        potential: Some("cell.b".into()),
        ..Roles::default()
    };
    let model = load_with(&text, &roles, &CellSpec::new(EPI)).unwrap();
    assert_eq!(model.resting_potential(), 3.0);
    assert!(model.calcium(&model.initial().batch()).is_none());
    // With no stimulus current, the stimulus acts on the potential alone.
    assert_near(after(&model, 4, 0.5, 2.0).potential, 7.0, 1e-12);
}

#[test]
fn a_name_in_two_components_must_be_qualified() {
    let body =
        component("a", "t:ms V:mV:0 g:one:1", "(eq (rate V) g)") + &component("b", "g:one:2", "");
    let mut spec = CellSpec::new(EPI);
    spec.scale = entries(&[("g", 2.0)]);
    let error = load_with(&model("2.0", &body), &Roles::default(), &spec).err();
    assert!(error.unwrap().to_string().ends_with("one of a.g, b.g"));
}

#[test]
fn removable_singularities_are_mended() {
    // Each is 10 (c² − 3) at V = 0. In the last, only a sum cancels the pole.
    let e = "(exp (divide V 10))";
    for flux in [
        format!("(divide (times V (minus (times c c {e}) 3)) (minus {e} 1))"),
        format!("(times (minus (times c c) 3) (divide V (minus {e} 1)))"),
        format!("(divide (minus (times V c c {e}) (times V 3)) (minus {e} 1))"),
    ] {
        for v in [0.0, 1e-12, -1e-5] {
            let equations = format!("(eq (rate V) 0) (eq (rate c) {flux})");
            let model = load(&simple(&format!("V:mV:{v} c:one:2"), &equations)).unwrap();
            assert_near(after(&model, 1, 1.0, 0.0).states[0], 12.0, 1e-3);
        }
    }
}

#[test]
fn a_markov_chain_keeps_its_probability() {
    let text = simple(
        "V:mV:0 a:one:1 b:one:0 flux:one",
        "(eq (rate V) 0) (eq flux (minus (times 3 a) b))
         (eq (rate a) (minus flux)) (eq (rate b) (minus (rate a)))",
    );
    let end = after(&load(&text).unwrap(), 100, 0.1, 0.0);
    assert_near(end.states[0], 0.25, 1e-9);
    assert_near(end.states[1], 0.75, 1e-9);
}

#[test]
fn a_stiff_potential_is_stable_at_any_step() {
    for rate in [30, 3000] {
        let equation = format!("(eq (rate V) (times -{rate} (plus V 80)))");
        let stiff = load(&simple("V:mV:-60", &equation)).unwrap();
        for stepper in [stiff.stepper(1.0), stiff.quiet_stepper(1.0)] {
            let mut v = [Lanes::splat(-60.0)];
            stepper.step(&mut v, &mut [], None);
            assert_near(v[0].0[0], -80.0, 1e-4);
        }
    }
    let limits = load(&leaky("2.0")).unwrap().step_limits();
    assert_eq!((limits.upstroke, limits.quiet), (0.05, 0.5));
}

#[test]
fn lanes_are_independent() {
    let text = simple(
        "V:mV:-80 y:one:0.5 c:one:1",
        "(eq (rate V) (times y (ln c) (power c 1.3) (tanh V)))
         (eq (rate y) (minus (exp (divide V 90)) y))
         (eq (rate c) (times 0.01 (minus (plus V 90) (times c c))))",
    );
    assert_lanes_are_independent(&load(&text).unwrap());
}

#[test]
fn a_long_chain_of_definitions_needs_no_stack() {
    let variables: String = (1..=10_000).map(|k| format!(" x{k}:one")).collect();
    let link = |k| format!("(eq x{k} (plus x{} 1))", k - 1);
    let equations = (1..=10_000).map(link).collect::<String>() + "(eq (rate V) x10000)";
    let model = load(&simple(&format!("V:mV:0 x0:one:0{variables}"), &equations)).unwrap();
    assert_eq!(after(&model, 1, 1.0, 0.0).potential, 10_000.0);
}

#[test]
fn a_current_that_depends_on_a_state_is_no_stimulus() {
    let text = simple(
        "V:mV:-50 i_st:one drive:one I_app:one:7",
        "(eq (rate V) (minus I_app (plus i_st (plus V 80)))) (eq i_st drive) (eq drive (plus V 20))",
    );
    for (stimulus, chosen, rest, warnings) in [
        (None, "cell.I_app", -50.0, 0),
        (Some("None"), "none", -46.5, 0),
        (Some("i_st"), "cell.i_st", -73.0, 1),
    ] {
        let roles = Roles {
            stimulus: stimulus.map(String::from),
            ..Roles::default()
        };
        let model = load_with(&text, &roles, &CellSpec::new(EPI)).unwrap();
        assert_eq!(model.choices()[2].variable, chosen);
        assert_eq!(model.warnings().len(), warnings);
        assert_near(after(&model, 1000, 0.05, 0.0).potential, rest, 1e-9);
    }
}

#[test]
fn a_switch_follows_the_runs_clock_and_waits_during_prepacing() {
    let switched = |on: u8| {
        let variables = format!("t:second V:mV:-80 E:mV on:one:{on}");
        let equations = "(eq (rate V) (times 100 (minus E V)))
            (eq E (piecewise (piece -60 (and (gt on 0) (gt t 0.03))) (otherwise -80)))";
        load(&model("1.1", &component("cell", &variables, equations))).unwrap()
    };
    assert!(switched(0).clock().is_none() && switched(0).warnings().is_empty());
    let model = switched(1);
    assert!(model.warnings()[0].contains("`cell.E` depends on time"));
    let pulses = Stimulus {
        period: 200.0,
        count: 2,
        ..pulse()
    };
    let start = prepace(&model, &pulses, 0.0).unwrap().state;
    assert_near(start.potential, -80.0, 1e-5);
    let trace = simulate(&model, &start, &[], 40.0, FINE_STEP).unwrap();
    assert_near(trace.end.potential, -60.0 - 20.0 * (-1f64).exp(), 0.01);
}

#[test]
fn a_depolarised_cell_is_measured_or_called_so() {
    let follow = |rest: f64, stimuli: &[Stimulus]| {
        let equation = format!("(eq (rate V) (times 0.02 (minus {rest} V)))");
        let model = load(&simple(&format!("V:mV:{rest}"), &equation)).unwrap();
        let trace = simulate(&model, model.initial(), stimuli, 300.0, 0.01).unwrap();
        let measured = measure(&trace);
        (measured, caveat(&trace, &measured, true).unwrap())
    };
    let (measured, warning) = follow(-30.0, &[pulse()]);
    let upstroke = 10.0 - 50.0 * (1.0 - 30.0 / 2600.0f64).ln();
    let apd = 11.0 + 50.0 * 10f64.ln() - upstroke;
    assert_near(measured.apd90_ms.unwrap(), apd, 0.05);
    assert!(warning.contains("depolarised to -30.0 mV"), "{warning}");
    for (rest, stimuli, expected) in [
        (10.0, &[pulse()][..], "starts depolarised"),
        (-10.0, &[], "starts depolarised"),
        (-80.0, &[pulse()], "never fires"),
    ] {
        assert!(follow(rest, stimuli).1.contains(expected), "{rest}");
    }
}
