//! Passive strain energies.

mod exponential;
mod guccione;
mod holzapfel_ogden;

pub use exponential::Exponential;
pub use guccione::Guccione;
pub use holzapfel_ogden::HolzapfelOgden;

use super::Response;
use crate::math::tensor::Symmetric;

pub trait Law: Send + Sync {
    /// Adds the law's response to the tensor `c`, which it need not know to be isochoric or elastic.
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response);
}
