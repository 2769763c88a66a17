//! Stiffens the Jacobian when no share of Newton's step helps, as Levenberg and Marquardt do.
//! Each whole step then eases that again.
//!
//! Only the Jacobian is damped, so the solution is the same.

/// Damping starts at this share of the typical stress, and rises or falls by the factor.
const FIRST_SHARE: f64 = 3e-3;
const FACTOR: f64 = 4.0;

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

    pub fn lower(&mut self) {
        let is_spent = self.0 <= FIRST_SHARE / 3.0;
        self.0 = if is_spent { 0.0 } else { self.0 / FACTOR };
    }
}
