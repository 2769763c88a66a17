//! Sums over directions M of a slope times M⊗M, and of a curvature times M⊗M⊗M⊗M.
//!
//! The first has six distinct components and the second fifteen.

use crate::math::Lanes;
use crate::math::tensor::Symmetric;
use crate::tissue::Response;

/// The fourth moments, as pairs of components of M⊗M: six that no mirror changes, then three for
/// each shear component, which change sign as it does.
pub const FOURTH: [[usize; 2]; 15] = [
    [0, 0],
    [1, 1],
    [2, 2],
    [0, 1],
    [0, 2],
    [1, 2],
    [0, 3],
    [1, 3],
    [2, 3],
    [0, 4],
    [1, 4],
    [2, 4],
    [0, 5],
    [1, 5],
    [2, 5],
];

/// Where [`FOURTH`] keeps each entry of the moduli.
const ENTRY: [[usize; 6]; 6] = [
    [0, 3, 4, 6, 9, 12],
    [3, 1, 5, 7, 10, 13],
    [4, 5, 2, 8, 11, 14],
    [6, 7, 8, 3, 12, 10],
    [9, 10, 11, 12, 4, 8],
    [12, 13, 14, 10, 8, 5],
];

#[derive(Default)]
pub struct Moments {
    pub second: Symmetric,
    pub fourth: [Lanes; 15],
}

impl Moments {
    /// Adds the sums of ∂W/∂I₄ and ∂²W/∂I₄², each times `scale`.
    #[inline(always)]
    pub fn add_to(&self, response: &mut Response, scale: Lanes) {
        for i in 0..6 {
            response.stress[i] += 2.0 * scale * self.second[i];
        }
        if response.with_moduli {
            for i in 0..6 {
                for j in 0..6 {
                    response.moduli[i][j] += 4.0 * scale * self.fourth[ENTRY[i][j]];
                }
            }
        }
    }
}
