//! From a quadrature point's stress to the terms that an element integrates.

use crate::fem::PointTangent;
use crate::math::Lanes;
use crate::math::tensor::{self, PAIRS, Symmetric, Tensor};
use crate::tissue::Stress;

#[derive(Clone, Copy)]
pub struct QuadraturePoint {
    pub to_cell: Tensor,
    pub volume: Lanes,
}

/// Keeps the symmetric part of a stress's derivatives if `mirror` is 1, and the skew part if it is −1.
#[inline(always)]
pub fn keep_part(stress: &mut Stress, mirror: f64) {
    let whole = stress.response.moduli;
    if mirror < 0.0 {
        *stress = Stress::default();
        stress.response.with_moduli = true;
    }
    for i in 0..6 {
        for j in 0..6 {
            stress.response.moduli[i][j] = 0.5 * (whole[i][j] + mirror * whole[j][i]);
        }
    }
}

impl QuadraturePoint {
    /// `weight` F S Gᵀ, which multiplies a test function's gradient in the reference cell.
    #[inline(always)]
    pub fn flux(&self, f: &Tensor, stress: &Symmetric, weight: Lanes) -> Tensor {
        tensor::product(
            f,
            &tensor::times_transpose(&tensor::scaled(stress, weight), &self.to_cell),
        )
    }

    /// Bᵀ D B + G S Gᵀ, where B turns a gradient in the reference cell into a Green strain.
    #[inline(always)]
    pub fn linearise(&self, f: &Tensor, stress: &Stress, tangent: &mut PointTangent) {
        let (g, moduli) = (&self.to_cell, &stress.response.moduli);
        let mut strains = [[Symmetric::default(); 3]; 3];
        let mut stresses = strains;
        for i in 0..3 {
            for alpha in 0..3 {
                let (f, g) = (f[i], g[alpha]);
                let b = [
                    f[0] * g[0],
                    f[1] * g[1],
                    f[2] * g[2],
                    f[0] * g[1] + f[1] * g[0],
                    f[0] * g[2] + f[2] * g[0],
                    f[1] * g[2] + f[2] * g[1],
                ];
                for k in 0..6 {
                    stresses[i][alpha][k] = sum_of_products(&moduli[k], &b);
                }
                strains[i][alpha] = tensor::scaled(&b, self.volume);
                tangent.gradient_pressure[i][alpha] =
                    sum_of_products(&strains[i][alpha], &stress.by_pressure);
            }
        }
        let geometric = tensor::product(
            g,
            &tensor::times_transpose(&tensor::scaled(&stress.response.stress, self.volume), g),
        );
        for (k, &[i, j]) in PAIRS.iter().enumerate() {
            for alpha in 0..3 {
                for beta in 0..3 {
                    let material = sum_of_products(&strains[i][alpha], &stresses[j][beta]);
                    tangent.gradients[k][alpha][beta] = if i == j {
                        material + geometric[alpha][beta]
                    } else {
                        material
                    };
                }
            }
        }
        tangent.pressures = stress.compliance * self.volume;
        tangent.smoothing = stress.smoothing * self.volume;
    }
}

#[inline(always)]
fn sum_of_products(a: &[Lanes; 6], b: &[Lanes; 6]) -> Lanes {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]) + (a[4] * b[4] + a[5] * b[5])
}
