//! Guan et al. (2021): the fibre term averaged over the directions
//! M = cos Θ f + sin Θ (cos Φ n + sin Φ s), with the density ρ ∝ exp(b₁ cos 2Θ + b₂ cos 2Φ).

mod eigenspace;

use rayon::prelude::*;

use super::bundles::{self, Orbit};
use super::octant;
use crate::fem::quadrature::gauss;
use crate::math::tensor::Symmetric;
use crate::math::{Lanes, Vec3, vectorised};
use crate::tissue::exponential::Exponential;
use crate::tissue::{Parameter, Response};

/// Guan's three algorithms, in his order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    /// Fixed bundles, whose stretch comes from C.
    Bundles,
    /// A quadrature over the stretched directions alone, about the eigenvectors of C.
    Integral,
    /// Fixed bundles, whose stretch comes from the eigenvalues of C.
    Hybrid,
}

pub struct Discrete {
    algorithm: Algorithm,
    pub(super) orbits: Vec<Orbit>,
    /// b₁ and b₂.
    pub(super) concentrations: [Parameter; 2],
    /// The integral of the unscaled density over the hemisphere.
    pub(super) total: Parameter,
    /// The rule for the polar angle of [`Algorithm::Integral`], and the sine and cosine of each azimuth.
    pub(super) polar_rule: Vec<[f64; 2]>,
    pub(super) azimuths: Vec<(f64, f64)>,
    /// The diagonal of the structure tensor ∫ ρ M⊗M, along f, s and n.
    pub structure: [Parameter; 3],
}

/// cos 2Θ and cos 2Φ, from a unit vector's squared components.
#[inline(always)]
pub(super) fn cosines([f, s, n]: [Lanes; 3]) -> [Lanes; 2] {
    [2.0 * f - 1.0, (n - s) / (n + s + f64::MIN_POSITIVE)]
}

impl Discrete {
    /// `bundles` must be a multiple of four, and at least 20.
    pub fn new(concentrations: [Parameter; 2], bundles: usize, algorithm: Algorithm) -> Self {
        let triangles = octant::triangles(bundles / 4);
        // Large triangles need many nodes to resolve a narrow density.
        let rule = gauss(6 + (100.0 / (bundles as f64).sqrt()) as usize);
        let nodes: Vec<_> = triangles
            .iter()
            .map(|triangle| octant::quadrature(triangle, &rule))
            .collect();
        let at = |point: usize| integrals(&nodes, concentrations.each_ref().map(|b| b.at(point)));
        let mut values: Vec<Parameter> = match concentrations.iter().find_map(Parameter::points) {
            None => at(0).iter().map(|value| value.0[0].into()).collect(),
            Some(points) => {
                let rows: Vec<_> = (0..points).into_par_iter().map(at).collect();
                let column =
                    |k| Parameter::Varying(rows.iter().map(|row: &Vec<Lanes>| row[k]).collect());
                (0..nodes.len() + 4).map(column).collect()
            }
        };
        let weights = values.split_off(4);
        let orbit = |(corners, weight): (&octant::Triangle, _)| {
            Orbit::new(corners.iter().sum::<Vec3>().normalize(), weight)
        };
        let order = (bundles as f64).sqrt().ceil() as usize;
        let azimuth = |k| (std::f64::consts::FRAC_PI_2 * (k as f64 + 0.5) / order as f64).sin_cos();
        Self {
            algorithm,
            orbits: triangles.iter().zip(weights).map(orbit).collect(),
            concentrations,
            total: values[3].clone(),
            polar_rule: gauss(order),
            azimuths: (0..4 * order).map(azimuth).collect(),
            structure: std::array::from_fn(|k| values[k].clone()),
        }
    }

    /// The memory that concentrations which vary over so many points take, while they are set up.
    pub fn bytes(bundles: usize, points: usize) -> f64 {
        2.0 * (bundles / 4 + 4) as f64 * (points * size_of::<Lanes>()) as f64
    }

    pub(super) fn add(
        &self,
        term: &Exponential,
        point: usize,
        c: &Symmetric,
        response: &mut Response,
    ) {
        match self.algorithm {
            Algorithm::Bundles => bundles::add(&self.orbits, term, point, c, response),
            Algorithm::Integral => eigenspace::add_integral(self, term, point, c, response),
            Algorithm::Hybrid => eigenspace::add_bundles(&self.orbits, term, point, c, response),
        }
    }
}

/// The structure tensor's diagonal, the unscaled total, and then each triangle's weight.
fn integrals(triangles: &[Vec<(Vec3, f64)>], [b1, b2]: [Lanes; 2]) -> Vec<Lanes> {
    let mut sums = vec![Lanes::ZERO; 4 + triangles.len()];
    vectorised(
        #[inline(always)]
        || {
            for (index, nodes) in triangles.iter().enumerate() {
                for (m, solid_angle) in nodes {
                    let squares = [
                        Lanes::splat(m.x * m.x),
                        Lanes::splat(m.y * m.y),
                        Lanes::splat(m.z * m.z),
                    ];
                    let [polar, azimuthal] = cosines(squares);
                    let mass = (b1 * polar + b2 * azimuthal).exp() * *solid_angle;
                    sums[4 + index] += mass;
                    for k in 0..3 {
                        sums[k] += 4.0 * mass * squares[k];
                    }
                }
            }
        },
    );
    let total = sums[0] + sums[1] + sums[2];
    sums.iter_mut().for_each(|sum| *sum = *sum / total);
    sums[3] = total;
    sums
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, PI};

    use super::*;

    fn discrete(concentrations: [f64; 2], bundles: usize) -> Discrete {
        Discrete::new(concentrations.map(Into::into), bundles, Algorithm::Bundles)
    }

    #[test]
    fn the_weights_integrate_the_density() {
        // The density separates, so that sums over each angle give its integrals.
        let integral = |f: &dyn Fn(f64) -> f64| {
            (0..20_000)
                .map(|k| f((f64::from(k) + 0.5) * FRAC_PI_2 / 2e4) * FRAC_PI_2 / 2e4)
                .sum::<f64>()
        };
        for [b1, b2] in [
            [0.0, 0.0],
            [2.0, 2.0],
            [8.0, 8.0],
            [0.0, -4.0],
            [30.0, 30.0],
        ] {
            let polar = |x: f64| (b1 * f64::cos(2.0 * x)).exp() * x.sin();
            let azimuthal = |x: f64| (b2 * f64::cos(2.0 * x)).exp();
            let along_f = integral(&|x| polar(x) * x.cos().powi(2)) / integral(&polar);
            let along_n = (1.0 - along_f) * integral(&|x| azimuthal(x) * x.cos().powi(2))
                / integral(&azimuthal);
            for bundles in [40, 80, 160, 640] {
                let discrete = discrete([b1, b2], bundles);
                let lane = |value: &Parameter| value.at(0).0[0];
                let sum: f64 = discrete
                    .orbits
                    .iter()
                    .map(|orbit| 4.0 * lane(&orbit.weight))
                    .sum();
                assert!((sum - 1.0).abs() < 1e-12);
                let total = 4.0 * integral(&polar) * integral(&azimuthal);
                assert!(
                    (lane(&discrete.total) / total - 1.0).abs() < 2e-3,
                    "{b1} {bundles}"
                );
                assert!(
                    (lane(&discrete.structure[0]) - along_f).abs() < 1e-4,
                    "{b1} {bundles}"
                );
                assert!(
                    (lane(&discrete.structure[2]) - along_n).abs() < 1e-4,
                    "{b1} {bundles}"
                );
            }
        }
        assert!((discrete([0.0; 2], 40).total.at(0).0[0] - 2.0 * PI).abs() < 1e-9);
    }
}
