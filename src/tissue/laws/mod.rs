//! Passive strain energies.

mod exponential;
mod fibre_distribution;
mod guccione;
mod holzapfel_ogden;
mod matrix;
mod planar_sheets;
mod pole_zero;

pub use exponential::{Exponential, TAUT};
pub use fibre_distribution::{Family, FibreDistribution};
pub use guccione::Guccione;
pub use holzapfel_ogden::HolzapfelOgden;
pub use matrix::{Matrix, SecondInvariant};
pub use planar_sheets::PlanarSheets;
pub use pole_zero::PoleZero;

use super::Response;
use crate::math::tensor::Symmetric;

pub trait Law: Send + Sync {
    /// Adds the law's response to the tensor `c`, which it need not know to be isochoric or elastic.
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response);
}
