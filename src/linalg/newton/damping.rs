//! Stiffens the Jacobian while Newton's steps are too bold, as Levenberg and Marquardt do.
//!
//! Only the Jacobian is damped, so the solution is the same.

/// Damping starts at this share of the typical stress, and rises or falls by the factor.
const FIRST_SHARE: f64 = 3e-3;
const FACTOR: f64 = 4.0;
/// A line search that cuts a step to less than this share calls for more damping.
const DEEP_CUT: f64 = 0.3;

#[derive(Default)]
pub struct Damping(f64);

impl Damping {
    /// The modulus, as a share of the typical stress.
    pub fn share(&self) -> f64 {
        self.0
    }

    pub fn raise(&mut self) {
        self.0 = (FACTOR * self.0).max(FIRST_SHARE);
    }

    /// Follows the iteration with this `number`, whose step of `length` multiplied the residual by `reduction`.
    pub fn adapt(&mut self, length: f64, reduction: f64, number: usize) {
        // While the residual grows the wall is unstable, and less damping would mostly fail.
        let is_unstable = reduction > 1.0 && !number.is_multiple_of(4);
        if length < DEEP_CUT {
            self.raise();
        } else if length == 1.0 && !is_unstable {
            let is_spent = self.0 <= FIRST_SHARE / 3.0;
            self.0 = if is_spent { 0.0 } else { self.0 / FACTOR };
        }
    }
}
