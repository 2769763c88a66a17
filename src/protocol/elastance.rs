//! How the cavities' pressures answer their volumes, while the contraction stands still.

use crate::circulation::Elastance;
use crate::linalg::{Newton, add_scaled};
use crate::mechanics::{Cavity, Equilibrium, State};

/// The size of the change whose effect on the volumes is measured, against the state's.
const PERTURBATION: f64 = 1e-6;

/// ∂p/∂V at the `state` that `newton` has just found. Upsetting each cavity's relation in turn gives
/// changes that keep the wall in balance, whatever those relations are.
pub fn measure(problem: &Equilibrium, newton: &mut Newton, state: &State) -> Option<Elastance> {
    let solid = problem.solid;
    let cavities = solid.cavity_states(state);
    let largest = |x: &[f64]| x.iter().fold(0.0, |most, x| x.abs().max(most));
    let [mut pressures, mut volumes] =
        [0; 2].map(|_| Elastance::zeros(cavities.len(), cavities.len()));
    for column in 0..cavities.len() {
        let change = newton.response(problem, &state.0, column)?;
        let mut perturbed = state.clone();
        let share = PERTURBATION * largest(&state.0) / largest(&change);
        add_scaled(&mut perturbed.0, share, &change);
        for (row, after) in solid.cavity_states(&perturbed).iter().enumerate() {
            pressures[(row, column)] = after.pressure - cavities[row].pressure;
            volumes[(row, column)] = after.volume - cavities[row].volume;
        }
    }
    Some(pressures * volumes.try_inverse()?)
}

/// The passive pressure grows about as this power of the volume, near end-diastole.
const PASSIVE_POWER: i32 = 4;

/// The same over whole beats, roughly, from the cavities `now` and when they were first `filled`.
/// Viscosity, inertia and cross-bridges make a wall's instant answer many times as stiff as that.
/// Its systolic part is the line to no pressure at no volume.
pub fn estimate(now: &[Cavity], filled: &[Cavity]) -> Elastance {
    let own = |(now, filled): (&Cavity, &Cavity)| {
        let passive = filled.pressure * (now.volume / filled.volume).powi(PASSIVE_POWER);
        (now.pressure.max(passive) + f64::from(PASSIVE_POWER - 1) * passive) / now.volume
    };
    let diagonal: Vec<f64> = now.iter().zip(filled).map(own).collect();
    Elastance::from_diagonal(&diagonal.into())
}
