//! Nash and Hunter (2000), eq. 16: W = Σ k E² / (a − E)^b over ff, ss, nn, fs, fn and sn.
//!
//! An axial strain keeps its sign, so compression has no pole. A shear enters once, as |E|.

use super::Law;
use crate::math::tensor::{self, Symmetric};
use crate::math::{Lanes, vectorised};
use crate::tissue::response::Slopes;
use crate::tissue::{Parameter, Response};

pub struct PoleZero {
    pub k: [Parameter; 6],
    pub poles: [Parameter; 6],
    pub curvatures: [Parameter; 6],
}

impl PoleZero {
    /// The pole of the shear between two axes with these poles, by eq. 30.
    pub fn shear_pole([first, second]: [f64; 2]) -> f64 {
        let a = first.min(second);
        2.0 * a / (1.0 + 2.0 * a).sqrt()
    }

    /// The derivatives of k E² / (`pole` − E)^b.
    #[inline(always)]
    pub(super) fn slopes(k: Lanes, pole: Lanes, b: Lanes, e: Lanes) -> Slopes {
        let gap = pole - e;
        // Beyond the pole the formula is finite again, and Newton's method could settle there.
        let size = gap.if_positive(k * (-b * gap.ln()).exp(), Lanes::splat(f64::NAN));
        let ratio = e / gap;
        Slopes {
            first: size * e * (2.0 + b * ratio),
            second: size * (2.0 + b * ratio * (4.0 + (b + 1.0) * ratio)),
        }
    }
}

impl Law for PoleZero {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        vectorised(
            #[inline(always)]
            || {
                let green = tensor::green_strain(c);
                for i in 0..6 {
                    let (e, gradient) = if i < 3 {
                        (green[i], Lanes::splat(0.5))
                    } else {
                        let sign = green[i].if_positive(Lanes::ONE, -Lanes::ONE);
                        (sign * green[i], 0.25 * sign)
                    };
                    let (pole, curvature) = (self.poles[i].at(point), self.curvatures[i].at(point));
                    let slopes = Self::slopes(self.k[i].at(point), pole, curvature, e);
                    response.add(slopes, [i], [gradient]);
                }
            },
        );
    }
}
