//! The line search along a Newton step.

use super::{Direction, Iterate, Newton, Problem};
use crate::linalg::{SLOTS, add_scaled, dot, weighted_norm};

/// A step is extended if the energy's slope at its end is still this share of that at its start,
/// to at most this multiple.
const STEEP: f64 = 0.5;
const LONGEST_STEP: f64 = 64.0;

/// The state that a line search has found.
pub struct Found {
    pub iterate: Iterate,
    /// The share of the Newton step that leads to it.
    pub length: f64,
    /// The residual after at most one whole step, over that before it.
    pub reduction: f64,
}

impl Newton {
    /// A step's displacements alone, and the energy's second derivative along them.
    fn motion(
        &self,
        problem: &dyn Problem,
        now: &Iterate,
        direction: &Direction,
    ) -> (Vec<f64>, f64) {
        let mut motion = direction.step.clone();
        motion[self.jacobian.interior()..].fill(0.0);
        (motion.iter_mut().skip(3).step_by(SLOTS)).for_each(|pressure| *pressure = 0.0);
        let mut image = vec![0.0; motion.len()];
        if direction.assembled {
            self.jacobian.apply(&motion, &mut image);
        } else {
            now.slope(problem, &motion, &mut image);
        }
        let curvature = dot(&motion, &image);
        (motion, curvature)
    }

    /// Doubles a step for as long as the energy falls. A damped step out of an unstable state is
    /// far too short, and the nearer the state was to stability, the shorter.
    fn extend(
        &mut self,
        problem: &dyn Problem,
        now: &Iterate,
        direction: &Direction,
        motion: &[f64],
        mut best: Iterate,
    ) -> (Iterate, f64) {
        let mut length = 1.0;
        while length < LONGEST_STEP {
            let mut x = now.x.clone();
            add_scaled(&mut x, 2.0 * length, &direction.step);
            match self.evaluate(problem, x) {
                Some(trial) if dot(motion, &trial.residual) < 0.0 => {
                    (best, length) = (trial, 2.0 * length)
                }
                _ => break,
            }
        }
        (best, length)
    }

    /// Finds a state along the direction. With `take_any`, the first possible one serves.
    ///
    /// A state serves if the residual has fallen, or if the energy's slope is still gentle enough
    /// for the energy to have fallen. That slope is the work of the forces on the motion, with the
    /// multipliers at their new values, so it needs no energy and suits follower loads too.
    pub(super) fn line_search(
        &mut self,
        problem: &dyn Problem,
        now: &Iterate,
        direction: &Direction,
        take_any: bool,
    ) -> Option<Found> {
        let (mut length, mut along) = (1.0, None);
        while length > 0.02 {
            let mut x = now.x.clone();
            add_scaled(&mut x, length, &direction.step);
            let Some(trial) = self.evaluate(problem, x) else {
                length *= 0.4;
                continue;
            };
            let reduction = weighted_norm(&trial.residual, &direction.weights) / direction.residual;
            let found = |iterate, length| {
                Some(Found {
                    iterate,
                    length,
                    reduction,
                })
            };
            if take_any || reduction < 1.0 - 0.5 * length {
                return found(trial, length);
            }
            let (ref motion, curvature) =
                *along.get_or_insert_with(|| self.motion(problem, now, direction));
            // The work on the motion of the change of the multipliers.
            let multiplier_work = dot(motion, &direction.right) - curvature;
            let slope = dot(motion, &trial.residual) + (1.0 - length) * multiplier_work;
            if direction.assembled && length == 1.0 && curvature > 0.0 && slope < -STEEP * curvature
            {
                let (trial, length) = self.extend(problem, now, direction, motion, trial);
                return found(trial, length);
            }
            if curvature > 0.0 && slope < curvature {
                return found(trial, length);
            }
            if curvature <= 0.0 || curvature.is_nan() {
                break;
            }
            // Once the tissue stiffens, the slope grows about as the cube of the length.
            length *= (curvature / (curvature + slope)).cbrt().clamp(0.2, 0.7);
        }
        None
    }
}
