//! Passive strain energies, each in one file with its keys.

mod fibre_distribution;
mod formula;
mod guccione;
mod holzapfel_ogden;
mod matrix;
mod planar_sheets;
mod pole_zero;

use super::variant::Variant;
use super::{Response, Spread, Symmetry};
use crate::math::tensor::Symmetric;
use crate::math::{Mat3, vectorised};

/// The kinds of `[material]`, in the order of the reference.
pub const LAWS: &[Variant<Passive>] = &[
    holzapfel_ogden::KIND,
    planar_sheets::KIND,
    guccione::KIND,
    pole_zero::KIND,
    fibre_distribution::KIND,
    formula::KIND,
];

pub trait Law: Send + Sync {
    /// Adds the law's response to the tensor `c`, which it need not know to be isochoric or elastic.
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response);

    /// The part of the energy that has no finite value at `c`, if the law can name one.
    fn undefined_part(&self, _point: usize, _lane: usize, _c: &Mat3) -> Option<String> {
        None
    }
}

/// A law, with what the rest of the model needs to know of it.
pub struct Passive {
    pub law: Box<dyn Law>,
    /// With `split = "matrix"`, the terms that are left out of `law` because they stay isochoric.
    pub matrix: Option<Box<dyn Law>>,
    pub symmetry: Symmetry,
    /// How the fibres' dispersion shares out a tension.
    pub spread: Spread,
}

impl Passive {
    /// `kernel` does what [`Law::respond`] promises. It must be `#[inline(always)]`, so that it is
    /// compiled for each width of vectors.
    fn new(
        symmetry: Symmetry,
        kernel: impl Fn(usize, &Symmetric, &mut Response) + Send + Sync + 'static,
    ) -> Self {
        Self::of(law(kernel), symmetry)
    }

    fn of(law: Box<dyn Law>, symmetry: Symmetry) -> Self {
        Self {
            law,
            matrix: None,
            symmetry,
            spread: Spread::Aligned,
        }
    }
}

fn law(kernel: impl Fn(usize, &Symmetric, &mut Response) + Send + Sync + 'static) -> Box<dyn Law> {
    Box::new(kernel)
}

impl<F: Fn(usize, &Symmetric, &mut Response) + Send + Sync> Law for F {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || (*self)(point, c, response),
        );
    }
}
