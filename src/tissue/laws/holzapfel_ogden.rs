//! Holzapfel and Ogden (2009): W = g(I₁ − 3) + g(⟨I₄f − 1⟩²) + g(⟨I₄s − 1⟩²) + g(I₈fs²).

use super::{Exponential, Law, Matrix};
use crate::math::tensor::Symmetric;
use crate::math::{Lanes, vectorised};
use crate::tissue::Response;
use crate::tissue::dispersion::Dispersion;

pub struct HolzapfelOgden {
    pub matrix: Option<Matrix>,
    pub fibre: Option<(Exponential, Dispersion)>,
    pub sheet: Option<(Exponential, Dispersion)>,
    pub shear: Option<Exponential>,
}

impl Law for HolzapfelOgden {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || {
                if let Some(matrix) = &self.matrix {
                    matrix.add(point, c, response);
                }
                if let Some((fibre, dispersion)) = &self.fibre {
                    dispersion.add(fibre, 0, point, c, response);
                }
                if let Some((sheet, dispersion)) = &self.sheet {
                    dispersion.add(sheet, 1, point, c, response);
                }
                if let Some(shear) = &self.shear {
                    response.add(shear.of_square(point, c[3]), [3], [Lanes::splat(0.5)]);
                }
            },
        );
    }
}
