//! Functions of a symmetric 3 × 3 matrix, in closed form.

use std::f64::consts::TAU;

use super::Mat3;

/// In rising order (Smith 1961). Two that nearly agree are right to about 10⁻⁸ of the largest.
fn eigenvalues(matrix: &Mat3) -> [f64; 3] {
    let mean = matrix.trace() / 3.0;
    let deviator = matrix - Mat3::identity() * mean;
    let spread = (deviator.norm_squared() / 6.0).sqrt();
    if spread <= 1e-14 * mean.abs() {
        return [mean; 3];
    }
    let cosine = ((deviator / spread).determinant() / 2.0).clamp(-1.0, 1.0);
    let angle = cosine.acos() / 3.0;
    let [least, most] = [angle + TAU / 3.0, angle].map(|angle| mean + 2.0 * spread * angle.cos());
    [least, 3.0 * mean - least - most, most]
}

/// Of a matrix that has no negative one.
pub fn least_eigenvalue(matrix: &Mat3) -> f64 {
    eigenvalues(matrix)[0].max(0.0)
}

pub fn greatest_eigenvalue(matrix: &Mat3) -> f64 {
    eigenvalues(matrix)[2]
}

/// The symmetric root of a positive definite matrix (Hoger and Carlson 1984).
pub fn square_root(matrix: &Mat3) -> Mat3 {
    let values = eigenvalues(matrix);
    let [a, b, c] = values.map(|value| value.max(1e-12 * values[2]).sqrt());
    let (sum, pairs, product) = (a + b + c, a * b + b * c + c * a, a * b * c);
    (matrix * (sum * sum - pairs) - matrix * matrix + Mat3::identity() * (sum * product))
        / (sum * pairs - product)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Vec3;

    #[test]
    fn a_turned_diagonal_matrix_keeps_its_eigenvalues_and_its_root() {
        let turn = nalgebra::Rotation3::new(Vec3::new(0.3, -1.1, 0.7)).into_inner();
        let turned = |values: Vec3| turn * Mat3::from_diagonal(&values) * turn.transpose();
        for roots in [[3.0, 2.0, 0.5], [3.0, 0.2, 0.2], [2.0; 3], [1.0, 1.0, 0.1]] {
            let (roots, matrix) = (Vec3::from(roots), turned(roots.map(|x| x * x).into()));
            assert!((least_eigenvalue(&matrix) - roots.min().powi(2)).abs() < 1e-6);
            assert!((greatest_eigenvalue(&matrix) - roots.max().powi(2)).abs() < 1e-6);
            assert!((square_root(&matrix) - turned(roots)).norm() < 1e-6);
        }
    }
}
