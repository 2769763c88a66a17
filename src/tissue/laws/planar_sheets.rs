//! Vaverka (2022), eq. 5.33: W = g(I₁ − 3) + g(⟨I₄f − 1⟩²) + g(⟨K − 1⟩²), where
//! K = I₄f I₄s − I₈fs² is the squared stretch of a sheet's area.

use super::{Exponential, Law, Matrix};
use crate::math::tensor::Symmetric;
use crate::math::{Lanes, vectorised};
use crate::tissue::Response;

pub struct PlanarSheets {
    pub matrix: Option<Matrix>,
    pub fibre: Option<Exponential>,
    pub area: Option<Exponential>,
}

impl Law for PlanarSheets {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || {
                if let Some(matrix) = &self.matrix {
                    matrix.add(point, c, response);
                }
                if let Some(fibre) = &self.fibre {
                    response.add(fibre.in_tension(point, c[0] - 1.0), [0], [Lanes::ONE]);
                }
                if let Some(area) = &self.area {
                    let slopes = area.in_tension(point, c[0] * c[1] - c[3] * c[3] - 1.0);
                    response.add(slopes, [0, 1, 3], [c[1], c[0], -c[3]]);
                    response.add_curvature(0, 1, slopes.first);
                    response.add_curvature(3, 3, -0.5 * slopes.first);
                }
            },
        );
    }
}
