//! The line search along a Newton step.

use super::{Direction, Iterate, Newton, Problem};
use crate::linalg::{SLOTS, add_scaled, dot, weighted_norm};

/// A step is extended if the energy's slope at its end is still this share of that at its start,
/// to at most this multiple.
const STEEP: f64 = 0.5;
const LONGEST_STEP: f64 = 64.0;

impl Newton {
    /// A step's displacements alone, and the energy's second derivative along them.
    fn motion(
        &self,
        problem: &impl Problem,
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
        problem: &impl Problem,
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

    /// Finds a state along the direction, with its share of the step and of the residual.
    ///
    /// A state serves if the residual has fallen, or if the energy's slope is still gentle enough
    /// for the energy to have fallen. That slope is the work of the forces on the motion, with the
    /// multipliers at their new values, so it needs no energy and suits follower loads too.
    pub(super) fn search(
        &mut self,
        problem: &impl Problem,
        now: &Iterate,
        direction: &Direction,
        take_any: bool,
    ) -> Option<(Iterate, f64, f64)> {
        let (mut length, mut along) = (1.0, None);
        while length > 0.02 {
            let mut x = now.x.clone();
            add_scaled(&mut x, length, &direction.step);
            let Some(trial) = self.evaluate(problem, x) else {
                length *= 0.4;
                continue;
            };
            let reduction = weighted_norm(&trial.residual, &direction.weights) / direction.residual;
            if take_any || reduction < 1.0 - 0.5 * length {
                return Some((trial, length, reduction));
            }
            let (ref motion, curvature) =
                *along.get_or_insert_with(|| self.motion(problem, now, direction));
            // The work on the motion of the change of the multipliers.
            let multiplier_work = dot(motion, &direction.right) - curvature;
            let slope = dot(motion, &trial.residual) + (1.0 - length) * multiplier_work;
            if direction.assembled && length == 1.0 && curvature > 0.0 && slope < -STEEP * curvature
            {
                let (trial, length) = self.extend(problem, now, direction, motion, trial);
                return Some((trial, length, reduction));
            }
            if curvature > 0.0 && slope < curvature {
                return Some((trial, length, reduction));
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
