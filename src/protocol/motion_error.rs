//! The error in time of a wall whose motion depends on its past, or that no circuit watches.
//!
//! A step's state is compared with the one that the last velocity and acceleration would give.
//! That gap is a known multiple of the backward difference's local error (Milne's device).

use crate::linalg::add_scaled;
use crate::mechanics::{Earlier, Solid, State};

/// What a timed protocol measures the error of the displacements against.
#[derive(Debug, Clone, Copy)]
pub struct MotionScale {
    /// The local error that is allowed, as a share of the motion.
    pub tolerance: f64,
    /// In mm, what counts as that motion until the wall has moved farther.
    least_motion: f64,
    /// No step is made shorter for its error.
    shortest_step: f64,
}

/// The tolerance of a wall that forgets its errors. One that rings on adds them up, so the
/// tolerance falls with its Reynolds number, by at most the factor.
const TOLERANCE: f64 = 2e-3;
const RINGING: f64 = 40.0;
/// How far the motion may stray from the straight line between two rows of the trace.
const CHORD: f64 = 5e-3;
/// The least motion, as a share of the wall's size, under a stress as large as its stiffness.
const LEAST_MOTION: f64 = 0.03;
/// The shortest step, as a share of the run's pace: for a wall that can jump, and for one that cannot.
const SHORTEST_STEP: [f64; 2] = [5e-4, 1e-5];

impl MotionScale {
    /// For loads that change the stress by about `stress`, over about the time `pace`.
    pub fn new(body: &crate::mechanics::Body, stress: f64, pace: f64) -> Self {
        let length = body.volume.cbrt();
        let inertia = length * (body.density * body.stiffness).sqrt();
        let reynolds = inertia / body.viscosity.max(f64::MIN_POSITIVE);
        let is_dynamic = body.density > 0.0 || body.is_viscous();
        Self {
            tolerance: TOLERANCE / reynolds.clamp(1.0, RINGING),
            least_motion: LEAST_MOTION * length * (stress / body.stiffness).clamp(1e-7, 1.0),
            shortest_step: SHORTEST_STEP[usize::from(is_dynamic)] * pace,
        }
    }

    /// The step that would have had the error allowed, in place of the one that led from the
    /// `earlier` states to this `state`. The wall has moved by `extent` so far.
    pub fn allowed_step(
        self,
        solid: &Solid,
        earlier: &[Earlier],
        state: &State,
        extent: f64,
    ) -> f64 {
        let (last, scale) = (earlier[0], extent.max(self.least_motion));
        let (step, mut gap) = (last.age, state.0.clone());
        add_scaled(&mut gap, -1.0, &last.state.0);
        add_scaled(&mut gap, -step, last.velocity);
        let curved = solid.motion(&gap);
        let by_error = match earlier.get(1) {
            None => (self.tolerance * scale / (0.5 * curved)).sqrt(),
            Some(before) => {
                let span = before.age - step;
                let weight = -(step / span).powi(2);
                add_scaled(&mut gap, weight, &before.state.0);
                add_scaled(&mut gap, -weight, &last.state.0);
                add_scaled(&mut gap, weight * span, last.velocity);
                (self.tolerance * scale / (0.2 * solid.motion(&gap))).cbrt()
            }
        };
        let by_chord = (CHORD * scale / (0.25 * curved)).sqrt();
        (step * by_error.min(by_chord)).max(self.shortest_step)
    }
}
