//! Fibres that scatter about their mean direction.

mod bundles;
mod density;
mod keys;
mod moments;
mod octant;

pub use density::{Algorithm, Discrete};
pub use keys::{DISPERSION, check_use, families, tension_symmetry};

use super::exponential::Exponential;
use super::{Parameter, Response};
use crate::math::Lanes;
use crate::math::tensor::Symmetric;

pub enum Dispersion {
    Aligned,
    /// Eriksson et al. (2013): I₄ becomes κ I₁ + (1 − 3κ) I₄.
    Kappa(Parameter),
    /// Guan et al. (2021). It is always about the fibre's axis.
    Discrete(Box<Discrete>),
}

impl Dispersion {
    /// Adds g(⟨I₄ − 1⟩²) for the family whose mean direction is `axis`.
    #[inline(always)]
    pub(super) fn add(
        &self,
        term: &Exponential,
        axis: usize,
        point: usize,
        c: &Symmetric,
        response: &mut Response,
    ) {
        match self {
            Self::Aligned => {
                response.add(term.in_tension(point, c[axis] - 1.0), [axis], [Lanes::ONE])
            }
            Self::Kappa(kappa) => {
                let kappa = kappa.at(point);
                let mut structure = [kappa; 3];
                structure[axis] = 1.0 - 2.0 * kappa;
                let strain =
                    kappa * (c[0] + c[1] + c[2] - 3.0) + (1.0 - 3.0 * kappa) * (c[axis] - 1.0);
                response.add(term.in_tension(point, strain), [0, 1, 2], structure);
            }
            Self::Discrete(discrete) => discrete.add(term, point, c, response),
        }
    }
}
