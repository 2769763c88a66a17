//! The viscous stress S = η dE/dt.

use super::Response;
use crate::math::Lanes;
use crate::math::tensor::{self, Symmetric};

/// A backward difference of the Green strain: dE/dt = `rate` E + `history`. Unlike one of the
/// displacements, it is exactly zero in any rigid motion, and its tangent is symmetric.
#[derive(Clone, Copy)]
pub struct StrainRate<'a> {
    pub rate: f64,
    pub history: &'a Symmetric,
}

impl StrainRate<'_> {
    #[inline(always)]
    pub fn add_stress(self, viscosity: Lanes, c: &Symmetric, response: &mut Response) {
        let strain = tensor::green_strain(c);
        for k in 0..6 {
            response.stress[k] += viscosity * (self.rate * strain[k] + self.history[k]);
            if response.with_moduli {
                // A shear stands twice in the tensor.
                response.moduli[k][k] += viscosity * (if k < 3 { 1.0 } else { 0.5 } * self.rate);
            }
        }
    }
}
