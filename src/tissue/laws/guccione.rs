//! Guccione, Costa and McCulloch (1995): W = c/2 (exp Q − 1), with
//! Q = b_f E_ff² + b_t (E_ss² + E_nn² + 2 E_sn²) + 2 b_fs (E_fs² + E_fn²).

use super::Law;
use crate::math::tensor::{self, Symmetric};
use crate::math::vectorised;
use crate::tissue::response::Slopes;
use crate::tissue::{Parameter, Response};

pub struct Guccione {
    pub c: Parameter,
    pub b_f: Parameter,
    pub b_t: Parameter,
    pub b_fs: Parameter,
}

impl Law for Guccione {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || {
                let (b_f, b_t, b_fs) =
                    (self.b_f.at(point), self.b_t.at(point), self.b_fs.at(point));
                let b = [b_f, b_t, b_t, b_fs, b_fs, b_t];
                let green = tensor::green_strain(c);
                let mut gradient = green;
                for k in 0..6 {
                    gradient[k] *= b[k];
                }
                let slope = 0.5 * self.c.at(point) * tensor::contract(&gradient, &green).exp();
                response.add(
                    Slopes {
                        first: slope,
                        second: slope,
                    },
                    [0, 1, 2, 3, 4, 5],
                    gradient,
                );
                for k in 0..6 {
                    response.add_curvature(k, k, slope * b[k] * if k < 3 { 0.5 } else { 0.25 });
                }
            },
        );
    }
}
