use super::*;

fn build(kind: CellKind) -> std::sync::Arc<dyn CellModel> {
    CellSpec::new(kind).build().unwrap()
}

fn apd90(spec: &CellSpec) -> f64 {
    beat(&*spec.build().unwrap(), 0.05).apd90_ms.unwrap()
}

/// The figures are those of the models' CellML files under an adaptive solver.
#[test]
fn action_potentials_match_the_reference() {
    for (kind, [rest, peak, apd50, apd90]) in [
        (EPI, [-85.25, 37.38, 262.9, 291.5]),
        (CellKind::Mahajan2008, [-87.19, 36.43, 143.0, 186.6]),
    ] {
        let measured = beat(&*build(kind), FINE_STEP);
        assert_near(measured.rest_mv, rest, 0.02);
        assert_near(measured.peak_mv, peak, 0.3);
        assert_near(measured.apd50_ms.unwrap(), apd50, 0.2);
        assert_near(measured.apd90_ms.unwrap(), apd90, 0.2);
    }
}

#[test]
fn the_mid_wall_is_longest_and_the_endocardium_has_no_notch() {
    let spec = |layer| CellSpec::new(CellKind::TenTusscher2006(layer));
    let [endo, mid, epi] = [Layer::Endo, Layer::Mid, Layer::Epi].map(|l| apd90(&spec(l)));
    assert!(mid > epi + 60.0, "{mid} {epi}");
    assert_near(endo, epi, 15.0);
    let notch = |layer| {
        let model = spec(layer).build().unwrap();
        let trace = simulate(&*model, model.initial(), &[pulse()], 18.0, 0.05).unwrap();
        trace.end.potential
    };
    let (endo, epi) = (notch(Layer::Endo), notch(Layer::Epi));
    assert!(endo > epi + 5.0, "{endo} {epi}");
}

#[test]
fn drugs_change_the_duration() {
    for (kind, potassium) in [(EPI, "G-KR"), (CellKind::Mahajan2008, "g_Ks")] {
        let mut spec = CellSpec::new(kind);
        let control = apd90(&spec);
        spec.scale = entries(&[(potassium, 0.5)]);
        assert!(apd90(&spec) > control + 8.0);
        spec.scale = entries(&[("g_CaL", 0.5)]);
        assert!(apd90(&spec) < control - 8.0);
    }
}

#[test]
fn errors_fall_with_the_step() {
    for kind in [EPI, CellKind::Mahajan2008] {
        let model = build(kind);
        let [a, b, c] = [0.05, 0.025, 0.0125].map(|dt| beat(&*model, dt).apd50_ms.unwrap());
        assert_near((a - b) / (b - c), 2.0, 0.4);
        assert_near(b, c, 0.005 * c);
    }
}

#[test]
fn long_steps_follow_the_plateau_and_survive_an_upstroke() {
    for kind in [EPI, CellKind::Mahajan2008] {
        let model = build(kind);
        let (short, long) = (model.stepper(0.5), model.quiet_stepper(0.5));
        let repolarisation = |quiet_from: f64| {
            let mut v = [Lanes::splat(model.initial().potential)];
            let mut states = model.initial().batch();
            let mut last = 0.0;
            for time in (0..1000).map(|step| 0.5 * f64::from(step)) {
                let stepper = if time < quiet_from { &short } else { &long };
                let stimulus = [Lanes::splat(pulse().mean(time, time + 0.5))];
                stepper.step(&mut v, &mut states, Some(&stimulus));
                assert!(v[0].0[0] < 90.0);
                last = if v[0].0[0] > -70.0 { time } else { last };
            }
            last
        };
        let reference = repolarisation(f64::INFINITY);
        assert_near(repolarisation(11.0 + UPSTROKE_DURATION), reference, 0.5);
        assert_near(repolarisation(0.0), reference, 3.0);
    }
}

#[test]
fn lanes_are_independent() {
    assert_lanes_are_independent(&*build(EPI));
    assert_lanes_are_independent(&*build(CellKind::Mahajan2008));
}

#[test]
fn calcium_is_in_micromolar() {
    for (kind, rest) in [(EPI, 0.126), (CellKind::Mahajan2008, 0.2568)] {
        let model = build(kind);
        let calcium = model.calcium(&model.initial().batch()).unwrap();
        assert_near(calcium.0[0], rest, 1e-4);
    }
}

#[test]
fn states_are_set_by_name() {
    let mut spec = CellSpec::new(EPI);
    spec.initial = entries(&[("v", -80.0), ("na-i", 10.0)]);
    let model = spec.build().unwrap();
    let sodium = model.state_names().iter().position(|name| name == "Na_i");
    assert_eq!(model.initial().states[sodium.unwrap()], 10.0);
    assert_eq!(model.initial().potential, -80.0);
    assert_eq!(model.resting_potential(), -85.23);
}

#[test]
fn wrong_entries_are_named() {
    let message = |change: fn(&mut CellSpec)| {
        let mut spec = CellSpec::new(EPI);
        change(&mut spec);
        spec.build().err().unwrap().to_string()
    };
    let unknown = message(|spec| spec.scale = entries(&[("gKr", 0.5)]));
    assert!(unknown.starts_with("`gKr` in `scale` is unknown; did you mean `g_Kr`?"));
    assert!(unknown.contains("g_Na, g_CaL"));
    assert!(message(|spec| spec.initial = entries(&[("Cai", 1.0)])).contains("`Ca_i`?"));
    assert!(message(|spec| spec.scale = entries(&[("g_Kr", -1.0)])).contains("negative"));
    assert!(message(|spec| spec.initial = entries(&[("K_i", -1.0)])).contains("negative"));
    assert!(message(|spec| spec.set = entries(&[("K_o", f64::NAN)])).contains("finite"));
}
