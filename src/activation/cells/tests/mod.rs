mod built_in;
mod cellml;
mod files;
mod imports;
mod mathml;
mod refusals;
mod single;
mod stiff;

use super::*;
use crate::math::LANES;

const EPI: CellKind = CellKind::TenTusscher2006(Layer::Epi);

fn entries(list: &[(&str, f64)]) -> Vec<(String, f64)> {
    list.iter().map(|&(name, x)| (name.into(), x)).collect()
}

fn pulse() -> Stimulus {
    Stimulus::once(52.0, 10.0, 1.0)
}

fn beat(model: &dyn CellModel, dt: f64) -> ActionPotential {
    measure(&simulate(model, model.initial(), &[pulse()], 600.0, dt).unwrap())
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

/// A cell gives the same bits in any lane of any batch, even beside cells that are not finite.
fn assert_lanes_are_independent(model: &dyn CellModel) {
    const BATCHES: usize = 11;
    let stepper = model.stepper(0.05);
    let strength = |cell: usize| match cell % 13 {
        1 => f64::NAN,
        2 => 1e200,
        3 => -1e5,
        _ => cell as f64,
    };
    let run = |stimulus: &[Lanes]| {
        let mut v = vec![Lanes::splat(model.initial().potential); stimulus.len()];
        let mut states = model.initial().batch().repeat(stimulus.len());
        for step in 0..60 {
            stepper.step(&mut v, &mut states, (step < 20).then_some(stimulus));
        }
        v
    };
    let batch = |batch| Lanes::from_fn(|lane| strength(batch * LANES + lane));
    let together = run(&(0..BATCHES).map(batch).collect::<Vec<_>>());
    for cell in [0, 4, 37, 63, 70, 87] {
        let alone = run(&[Lanes::splat(strength(cell))]);
        assert_eq!(together[cell / LANES].0[cell % LANES], alone[0].0[0]);
    }
    assert!(together[0].0[1].is_nan());
}
