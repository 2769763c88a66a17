//! The stress that a tension makes: S = T A, where A depends on the measure and the dispersion.

use super::{Parameter, Response, Strain};
use crate::math::Lanes;
use crate::math::tensor::{self, Symmetric};

/// The stress whose fibre component is the tension.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Cauchy,
    FirstPiola,
    SecondPiola,
}

/// What takes the place of f⊗f.
#[derive(Debug, Clone)]
pub enum Spread {
    Aligned,
    /// [κ I + (1 − 3κ) f⊗f] / (1 − 2κ): Eriksson et al. (2013), eq. 17.
    Kappa(Parameter),
    /// Σ H_a a⊗a over f, s and n: Guan et al. (2021), eq. 11.
    Axes([Parameter; 3]),
    /// The same, but a first Piola tension is measured against each axis's own stretch.
    Shares([Parameter; 3]),
}

impl Spread {
    /// Adds the stress of `tension`, whose derivative with respect to I₄f is `slope`.
    #[inline(always)]
    pub(super) fn add(
        &self,
        measure: Measure,
        strain: &Strain,
        mut tension: Lanes,
        mut slope: Lanes,
        response: &mut Response,
    ) {
        let (point, c) = (strain.point, &strain.c);
        let by_axis = measure == Measure::FirstPiola && matches!(self, Self::Shares(_));
        if measure == Measure::FirstPiola && !by_axis {
            let inverse = 1.0 / c[0];
            let factor = inverse.sqrt();
            slope = factor * (slope - 0.5 * tension * inverse);
            tension *= factor;
        }
        let cauchy = measure == Measure::Cauchy;
        let mut shape = Symmetric::default();
        let axes = match self {
            Self::Aligned => {
                shape[0] = Lanes::ONE;
                1
            }
            Self::Kappa(kappa) => {
                let across = kappa.at(point) / (1.0 - 2.0 * kappa.at(point));
                shape[0] = 1.0 - across;
                1
            }
            Self::Axes(shares) | Self::Shares(shares) => {
                for k in 0..3 {
                    shape[k] = shares[k].at(point);
                }
                3
            }
        };
        let across = 1.0 - shape[0];
        for k in 0..3 {
            // The deformed unit axis, squared, pulls back to a⊗a / I₄a.
            if cauchy && k < axes {
                let inverse = 1.0 / c[k];
                shape[k] *= inverse;
                response.add_curvature(k, k, -0.5 * tension * shape[k] * inverse);
            } else if by_axis {
                let inverse = 1.0 / c[k];
                shape[k] *= inverse.sqrt();
                response.add_curvature(k, k, -0.25 * tension * shape[k] * inverse);
            }
            response.stress[k] += tension * shape[k];
        }
        if let Self::Kappa(_) = self {
            if cauchy {
                let j = strain.volume_ratio;
                let inverse = tensor::scaled(&tensor::adjugate(c), 1.0 / (j * j));
                response.add_spherical(&inverse, tension * across, Lanes::ZERO);
                for k in 0..6 {
                    shape[k] += across * inverse[k];
                }
            } else {
                for k in 0..3 {
                    response.stress[k] += tension * across;
                    shape[k] += across;
                }
            }
        }
        if response.with_moduli {
            for k in 0..6 {
                response.moduli[k][0] += 2.0 * slope * shape[k];
            }
        }
    }
}
