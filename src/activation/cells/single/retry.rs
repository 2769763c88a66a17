//! Tries again after a blow-up, since a state may be stiff only long after a model's trial beat.

use super::Cell;
use crate::activation::cells::{BlowUp, CellModel, CellState, UPSTROKE_DURATION};

const MOST_RETRIES: usize = 8;

/// Is shown the cell before each step, with that step's length.
pub(in crate::activation::cells) type Watch<'a> = &'a mut dyn FnMut(&Cell, f64);

/// Repeats `attempt` for as long as the model learns from the steps before its blow-up.
pub(in crate::activation::cells) fn retrying<T>(
    model: &dyn CellModel,
    attempt: impl Fn(Watch) -> Result<T, BlowUp>,
) -> Result<T, BlowUp> {
    let mut retries = 0..MOST_RETRIES;
    loop {
        let mut left = 0_usize;
        let result = attempt(&mut |cell, _| left += usize::from(cell.is_finite()));
        if result.is_ok() || retries.next().is_none() {
            return result;
        }
        // An instability may grow for any number of steps, so the samples thin out backwards.
        let mut samples = Vec::new();
        let _ = attempt(&mut |cell, dt| {
            if cell.is_finite() {
                if left <= 32 || left.is_power_of_two() {
                    samples.push((cell.state(), dt));
                }
                left = left.saturating_sub(1);
            }
        });
        // The last states are wild, and would make everything look stiff.
        if !samples.iter().any(|(state, dt)| model.learn(state, *dt)) {
            return result;
        }
    }
}

/// Takes one cell through some beats and a rest, in the steps of a tissue, which cannot try again.
pub fn rehearse(model: &dyn CellModel, start: &CellState) {
    const BEATS: usize = 5;
    const PERIOD_MS: usize = 1000;
    const STRENGTH: f64 = 60.0;
    /// A model that needs very short steps is followed for less long.
    const MOST_STEPS: usize = 200_000;
    let limits = model.step_limits();
    let lengths = [limits.upstroke, limits.quiet];
    // A blow-up that no stiffness explains is for the run to report, if it meets it.
    let _ = retrying(model, |watch| {
        let steppers = lengths.map(|dt| model.undivided_stepper(dt));
        let (mut cell, mut steps) = (Cell::new(start), 0);
        for ms in 0..2 * BEATS * PERIOD_MS {
            let since = ms - (ms / PERIOD_MS).min(BEATS - 1) * PERIOD_MS;
            let kind = usize::from(since as f64 > UPSTROKE_DURATION);
            for _ in 0..(1.0 / lengths[kind]).round() as usize {
                watch(&cell, lengths[kind]);
                cell.step(&*steppers[kind], if since == 0 { STRENGTH } else { 0.0 });
                steps += 1;
            }
            cell.check(model.state_names(), ms as f64)?;
            if steps > MOST_STEPS {
                break;
            }
        }
        Ok(())
    });
}
