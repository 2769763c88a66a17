//! The integrals over one element of the electrical mesh.

use super::Grid;
use crate::fem::quadrature::TETRAHEDRON;
use crate::math::{Mat3, Vec3};
use crate::mesh::Shape;

/// A linear element.
pub struct Simplex {
    pub volume: f64,
    /// Of the four basis functions.
    pub gradients: [Vec3; 4],
}

impl Simplex {
    /// The element of `cell` that has these `points`.
    pub fn new(grid: &Grid, cell: usize, points: &[usize]) -> Self {
        let at = grid.corners(cell, points);
        let [a, b, c] = [1, 2, 3].map(|corner| at[corner] - at[0]);
        let determinant = a.dot(&b.cross(&c));
        let [x, y, z] = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|area| area / determinant);
        Self {
            volume: determinant.abs() / 6.0,
            gradients: [-(x + y + z), x, y, z],
        }
    }
}

/// Gives `add` parts of the mass and the stiffness between each two nodes of an element.
pub fn integrate(
    grid: &Grid,
    cell: usize,
    points: &[usize],
    tensor: &Mat3,
    mut add: impl FnMut(usize, usize, [f64; 2]),
) {
    if grid.shape == Shape::Tet4 {
        let Simplex { volume, gradients } = Simplex::new(grid, cell, points);
        for (i, j) in (0..16).map(|at| (at / 4, at % 4)) {
            let mass = if i == j { 0.1 } else { 0.05 };
            let stiffness = gradients[i].dot(&(tensor * gradients[j]));
            add(i, j, [volume * mass, volume * stiffness]);
        }
        return;
    }
    for point in &TETRAHEDRON {
        let (mut values, mut gradients, mut jacobian) =
            ([0.0; 10], [Vec3::zeros(); 10], Mat3::zeros());
        for (node, basis) in Shape::Tet10.basis(point.xi()).enumerate() {
            (values[node], gradients[node]) = (basis.value, basis.gradient);
            let position = grid.nodes[grid.nodes_in(cell)[points[node]] as usize];
            jacobian += position * basis.gradient.transpose();
        }
        let volume = point.weight * jacobian.determinant().abs();
        let inverse = jacobian.try_inverse().unwrap_or_default();
        let pulled_back = inverse * tensor * inverse.transpose() * volume;
        for i in 0..10 {
            let flux = pulled_back * gradients[i];
            for j in 0..10 {
                let mass = volume * values[i] * values[j];
                add(i, j, [mass, flux.dot(&gradients[j])]);
            }
        }
    }
}
