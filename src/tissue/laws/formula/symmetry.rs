//! Which directions a typed energy tells apart.
//!
//! Its names do not say: a sum over all of Green's strains may well be isotropic. So the energy is
//! compared before and after a turn of the tissue, at strains from small to very large.

use nalgebra::Rotation3;

use super::{Formula, voigt};
use crate::math::{LANES, Mat3, Vec3};

/// The logarithms of the stretches that are tried along each axis.
const STRAINS: [f64; 6] = [0.03, -0.1, 0.2, -0.4, 0.5, 1.0];

impl Formula {
    /// Whether the energy stays the same when the tissue is turned about the axis f, s or n.
    pub fn is_symmetric_about(&self, axis: usize) -> bool {
        // The angles are arbitrary. The tilt gives each strain all three shears.
        let tilt = Rotation3::new(Vec3::new(0.23, -0.17, 0.11)).into_inner();
        let turn = Rotation3::new(Vec3::ith(axis, 1.1)).into_inner();
        let is_unchanged = |strain: f64, along: usize| {
            let logarithms = Vec3::from_fn(|k, _| [1.0, -0.3, -0.7][(k + 3 - along) % 3] * strain);
            let stretched = Mat3::from_diagonal(&logarithms.map(|x| (2.0 * x).exp()));
            let strains = [tilt, turn * tilt].map(|r| voigt(&(r * stretched * r.transpose())));
            (0..self.points()).all(|point| {
                let [before, after] = strains.map(|e| self.outputs(&self.stress, point, e)[0].0);
                (0..LANES).all(|lane| agree(before[lane], after[lane]))
            })
        };
        (STRAINS.iter()).all(|&strain| (0..3).all(|along| is_unchanged(strain, along)))
    }
}

fn agree(a: f64, b: f64) -> bool {
    match [a, b].map(f64::is_finite) {
        [true, true] => (a - b).abs() <= 1e-9 * a.abs(),
        [first, second] => first == second,
    }
}
