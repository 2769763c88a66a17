use super::*;

fn train(period: f64, count: usize) -> Stimulus {
    Stimulus {
        period,
        count,
        ..pulse()
    }
}

fn run(stimuli: &[Stimulus], duration: f64) -> Result<Trace, BlowUp> {
    let model = CellSpec::new(EPI).build().unwrap();
    simulate(&*model, model.initial(), stimuli, duration, 0.05)
}

#[test]
fn a_train_delivers_its_charge_with_any_step() {
    for dt in [0.03, 0.7, 45.0] {
        let mean = |k| train(20.0, 3).mean(f64::from(k) * dt, f64::from(k + 1) * dt);
        assert_near((0..5000).map(mean).sum::<f64>() * dt, 3.0 * 52.0, 1e-6);
    }
}

#[test]
fn the_last_pulse_that_fired_is_measured() {
    let refractory = Stimulus::once(52.0, 600.0, 1.0);
    let weak = Stimulus::once(2.0, 1000.0, 1.0);
    let trace = run(&[train(500.0, 2), refractory, weak], 1100.0).unwrap();
    assert_eq!(trace.onsets.len(), 4);
    assert_eq!(trace.calcium.len(), trace.time.len());
    let measured: ActionPotential = measure(&trace);
    assert_near(measured.activation_ms.unwrap(), 511.0, 0.3);
    assert_near(measured.apd90_ms.unwrap(), 285.0, 25.0);
}

#[test]
fn what_did_not_happen_is_not_measured() {
    let weak = measure(&run(&[Stimulus::once(5.0, 10.0, 1.0)], 50.0).unwrap());
    assert_eq!((weak.activation_ms, weak.apd90_ms), (None, None));
    assert_near(weak.peak_mv, -81.0, 1.0);
    let cut_short = measure(&run(&[pulse()], 100.0).unwrap());
    assert!(cut_short.activation_ms.is_some() && cut_short.apd50_ms.is_none());
    assert_near(measure(&run(&[], 5.0).unwrap()).rest_mv, -85.23, 0.0);
}

#[test]
fn a_blow_up_has_a_time_and_a_state() {
    let error = run(&[Stimulus::once(-1e7, 10.0, 5.0)], 50.0).unwrap_err();
    assert_near(error.time, 10.5, 0.5);
    assert!(error.to_string().contains("no longer finite"));
}

#[test]
fn pacing_approaches_a_limit_cycle() {
    let model = CellSpec::new(EPI).build().unwrap();
    let early = prepace(&*model, &train(600.0, 3), 1e-3).unwrap();
    assert!(early.beats == 3 && early.change > 1e-3);
    let paced = prepace(&*model, &train(600.0, 500), 1e-3).unwrap();
    assert!(paced.fired && paced.beats < 500 && paced.change <= 1e-3);
    let again = [Stimulus::once(52.0, 0.0, 1.0)];
    let trace = simulate(&*model, &paced.state, &again, 600.0, 0.025).unwrap();
    for (after, before) in trace.end.states.iter().zip(&paced.state.states) {
        assert_near(*after, *before, 0.02 * before);
    }
}
