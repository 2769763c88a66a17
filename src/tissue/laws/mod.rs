//! Passive strain energies.

mod exponential;
mod fibre_distribution;
mod formula;
mod guccione;
mod holzapfel_ogden;
mod matrix;
mod planar_sheets;
mod pole_zero;

pub use exponential::{Exponential, TAUT};
pub use fibre_distribution::{Family, FibreDistribution};
pub use formula::{Energy, Formula, STRAINS};
pub use guccione::Guccione;
pub use holzapfel_ogden::HolzapfelOgden;
pub use matrix::{Matrix, SecondInvariant};
pub use planar_sheets::PlanarSheets;
pub use pole_zero::PoleZero;

use super::Response;
use crate::math::Mat3;
use crate::math::tensor::Symmetric;

pub trait Law: Send + Sync {
    /// Adds the law's response to the tensor `c`, which it need not know to be isochoric or elastic.
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response);

    /// The part of the energy that has no finite value at `c`, if the law can name one.
    fn undefined_part(&self, _point: usize, _lane: usize, _c: &Mat3) -> Option<String> {
        None
    }
}
