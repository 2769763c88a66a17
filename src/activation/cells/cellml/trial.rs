//! Finds the steps that a model of unknown stiffness can take, by trying them on a beat.

use super::scheme::Scheme;
use super::step::Step;
use crate::activation::cells::single::Cell;
use crate::activation::cells::{CellState, StepLimits, UPSTROKE_DURATION};

/// Every step here divides a millisecond.
const LONGEST: f64 = 0.05;
const QUIET: [f64; 3] = [0.5, 0.25, 0.125];
const HALVINGS: usize = 7;
/// The instructions after which the search gives up halving: some seconds' worth.
const BUDGET: f64 = 5e8;

const BEAT_MS: usize = 500;
/// For the first millisecond.
const STIMULUS: f64 = 60.0;
/// The mean difference of two beats that agree. A shift of the APD by 1 % makes about 0.5 mV.
const TOLERANCE_MV: f64 = 0.25;

struct Trial<'a> {
    scheme: &'a Scheme,
    start: &'a CellState,
    names: &'a [String],
    spent: f64,
}

pub fn step_limits(scheme: &Scheme, start: &CellState, names: &[String]) -> StepLimits {
    let mut trial = Trial {
        scheme,
        start,
        names,
        spent: 0.0,
    };
    // A step passes if its half gives the same beat. Its double must survive, as a margin.
    let mut upstroke = LONGEST;
    let mut double_survives = trial.beat(2.0 * upstroke, 2.0 * upstroke).is_some();
    let mut beat = trial.beat(upstroke, upstroke);
    for _ in 0..HALVINGS {
        let finer = trial.beat(0.5 * upstroke, 0.5 * upstroke);
        if double_survives && agree(&beat, &finer, TOLERANCE_MV) {
            let mut passes =
                |&dt: &f64| agree(&trial.beat(upstroke, dt), &beat, 2.0 * TOLERANCE_MV);
            let quiet = QUIET.into_iter().find(&mut passes).unwrap_or(upstroke);
            return StepLimits { upstroke, quiet };
        }
        (upstroke, double_survives, beat) = (0.5 * upstroke, beat.is_some(), finer);
        if trial.spent > BUDGET {
            break;
        }
    }
    let quiet = upstroke;
    StepLimits { upstroke, quiet }
}

impl Trial<'_> {
    /// The potential at each millisecond, unless the cell blows up.
    fn beat(&mut self, early: f64, late: f64) -> Option<Vec<f64>> {
        let first = Step::new(self.scheme, early);
        let second = (late != early).then(|| Step::new(self.scheme, late));
        let mut cell = Cell::new(self.start);
        let mut samples = Vec::new();
        for ms in 0..BEAT_MS {
            let (stepper, dt) = match &second {
                Some(second) if ms as f64 > UPSTROKE_DURATION => (second, late),
                _ => (&first, early),
            };
            // The trickle keeps a cell off an exact equilibrium, where any step looks stable.
            let trickle = 1e-3 * (ms % 2) as f64;
            for _ in 0..(1.0 / dt).round() as usize {
                cell.step(stepper, if ms == 0 { STIMULUS } else { trickle });
            }
            self.spent += stepper.cost() as f64 / dt;
            cell.check(self.names, ms as f64).ok()?;
            samples.push(cell.potential());
        }
        Some(samples)
    }
}

fn agree(a: &Option<Vec<f64>>, b: &Option<Vec<f64>>, tolerance: f64) -> bool {
    let (Some(a), Some(b)) = (a, b) else {
        return false;
    };
    let difference: f64 = a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum();
    difference <= tolerance * BEAT_MS as f64
}
