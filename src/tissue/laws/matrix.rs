//! The isotropic term g(I₁ − 3), and Colombo's (2014) two ways to give I₂ a share w of it.

use super::{Exponential, Law};
use crate::math::tensor::Symmetric;
use crate::math::{Lanes, vectorised};
use crate::tissue::{Parameter, Response};

pub struct Matrix {
    pub term: Exponential,
    pub second_invariant: Option<SecondInvariant>,
}

pub enum SecondInvariant {
    /// (1 − w) g(I₁ − 3) + w g(I₂ − 3)
    Additive(Parameter),
    /// g((1 − w)(I₁ − 3) + w (I₂ − 3))
    Vito(Parameter),
}

impl Matrix {
    #[inline(always)]
    pub(super) fn add(&self, point: usize, c: &Symmetric, response: &mut Response) {
        let i1 = c[0] + c[1] + c[2];
        let Some(form) = &self.second_invariant else {
            return response.add(self.term.of(point, i1 - 3.0), [0, 1, 2], [Lanes::ONE; 3]);
        };
        let i2 =
            c[0] * c[1] + c[0] * c[2] + c[1] * c[2] - (c[3] * c[3] + c[4] * c[4] + c[5] * c[5]);
        let mut gradient = [i1 - c[0], i1 - c[1], i1 - c[2], -c[3], -c[4], -c[5]];
        let (slopes, by_i2) = match form {
            SecondInvariant::Additive(weight) => {
                let w = weight.at(point);
                let first = self.term.of(point, i1 - 3.0).times(1.0 - w);
                response.add(first, [0, 1, 2], [Lanes::ONE; 3]);
                let second = self.term.of(point, i2 - 3.0).times(w);
                (second, second.first)
            }
            SecondInvariant::Vito(weight) => {
                let w = weight.at(point);
                for k in 0..3 {
                    gradient[k] = w * gradient[k] + (1.0 - w);
                    gradient[k + 3] *= w;
                }
                let both = self.term.of(point, (1.0 - w) * i1 + w * i2 - 3.0);
                (both, w * both.first)
            }
        };
        response.add(slopes, [0, 1, 2, 3, 4, 5], gradient);
        for k in 0..3 {
            response.add_curvature(k, (k + 1) % 3, by_i2);
            response.add_curvature(k + 3, k + 3, -0.5 * by_i2);
        }
    }
}

impl Law for Matrix {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || self.add(point, c, response),
        );
    }
}
