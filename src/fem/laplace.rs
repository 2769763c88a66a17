//! Scalar fields on a mesh's own nodes: Laplace's equation, and interpolation.

use nalgebra_sparse::CsrMatrix;

use super::quadrature;
use crate::linalg::{self, Graph};
use crate::math::{Mat3, Vec3};
use crate::mesh::{Mesh, Site};

pub struct Laplacian {
    matrix: CsrMatrix<f64>,
}

/// Turns a gradient in the reference cell into one in space.
fn to_space(mesh: &Mesh, site: Site) -> Mat3 {
    mesh.jacobian(site)
        .try_inverse()
        .unwrap_or_default()
        .transpose()
}

impl Laplacian {
    pub fn new(mesh: &Mesh) -> Self {
        let size = mesh.shape.nodes();
        let mut matrix = Graph::new(mesh.nodes.len(), &mesh.connectivity, size).zero_matrix();
        let (mut local, mut gradients) = (vec![0.0; size * size], Vec::new());
        for (cell, nodes) in mesh.cells().enumerate() {
            local.fill(0.0);
            for (site, volume) in quadrature::cell_points(mesh, cell) {
                let to_space = to_space(mesh, site);
                gradients.clear();
                gradients.extend(
                    mesh.shape
                        .basis(site.xi)
                        .map(|basis| to_space * basis.gradient),
                );
                for (row, a) in local.chunks_mut(size).zip(&gradients) {
                    row.iter_mut()
                        .zip(&gradients)
                        .for_each(|(entry, b)| *entry += volume * a.dot(b));
                }
            }
            for (&node, values) in nodes.iter().zip(local.chunks(size)) {
                let mut row = matrix.row_mut(node as usize);
                let (columns, entries) = row.cols_and_values_mut();
                for (&other, value) in nodes.iter().zip(values) {
                    entries[columns.partition_point(|&column| column < other as usize)] += value;
                }
            }
        }
        Self { matrix }
    }

    /// The harmonic field that has the `given` values, with no flux elsewhere.
    pub fn extend(&self, given: &[Option<f64>]) -> Vec<f64> {
        linalg::extend(&self.matrix, given)
    }
}

/// A nodal field's value and gradient.
pub fn interpolate(mesh: &Mesh, field: &[f64], site: Site) -> (f64, Vec3) {
    let add = |(value, gradient): (f64, Vec3), (node, basis): (usize, crate::mesh::Basis)| {
        (
            value + field[node] * basis.value,
            gradient + basis.gradient * field[node],
        )
    };
    let (value, gradient) = mesh.basis(site).fold((0.0, Vec3::zeros()), add);
    (value, to_space(mesh, site) * gradient)
}
