//! Holzapfel and Ogden (2009): W = g(I₁ − 3) + g(⟨I₄f − 1⟩²) + g(⟨I₄s − 1⟩²) + g(I₈fs²).

use super::{Exponential, Law};
use crate::math::tensor::Symmetric;
use crate::math::{Lanes, vectorised};
use crate::tissue::Response;

pub struct HolzapfelOgden {
    pub matrix: Option<Exponential>,
    pub fibre: Option<Exponential>,
    pub sheet: Option<Exponential>,
    pub shear: Option<Exponential>,
}

impl Law for HolzapfelOgden {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || {
                if let Some(matrix) = &self.matrix {
                    response.add(
                        matrix.of(point, c[0] + c[1] + c[2] - 3.0),
                        [0, 1, 2],
                        [Lanes::ONE; 3],
                    );
                }
                if let Some(fibre) = &self.fibre {
                    response.add(fibre.in_tension(point, c[0] - 1.0), [0], [Lanes::ONE]);
                }
                if let Some(sheet) = &self.sheet {
                    response.add(sheet.in_tension(point, c[1] - 1.0), [1], [Lanes::ONE]);
                }
                if let Some(shear) = &self.shear {
                    response.add(shear.of_square(point, c[3]), [3], [Lanes::splat(0.5)]);
                }
            },
        );
    }
}
