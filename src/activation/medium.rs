//! How the tissue conducts, and the element matrices that follow.

use super::Grid;
use crate::fem::quadrature::TETRAHEDRON;
use crate::fibres::Fibres;
use crate::math::{Mat3, Vec3};
use crate::mesh::Shape;

pub struct Medium {
    pub grid: Grid,
    /// Nothing if the tissue is isotropic.
    pub fibres: Option<Fibres>,
    /// For each kind of tissue, its diffusivities or squared speeds along f, s and n.
    pub principal: Vec<Vec3>,
    /// The kind of each element.
    pub kinds: Vec<u8>,
}

/// One element's matrices, row by row.
pub struct Matrices {
    pub mass: [f64; 100],
    pub stiffness: [f64; 100],
}

impl Matrices {
    pub const ZERO: Self = Self {
        mass: [0.0; 100],
        stiffness: [0.0; 100],
    };
}

impl Medium {
    /// The tensor at the centre of the `index`th element of a cell, which has these `points`.
    pub fn tensor(&self, cell: usize, index: usize, points: &[usize]) -> Mat3 {
        let kind = self.kinds[cell * self.grid.elements().len() + index];
        let principal = self.principal[usize::from(kind)];
        let diagonal = Mat3::from_diagonal(&principal);
        match &self.fibres {
            Some(fibres) if principal.min() < principal.max() => {
                let frame = fibres.frame(self.grid.centre(cell, &points[..4]));
                frame * diagonal * frame.transpose()
            }
            _ => diagonal,
        }
    }

    /// Fills in an element's matrices. A linear element has the share `consistent` of the
    /// consistent mass, and the rest lumped; a quadratic one has no lumped mass that is positive.
    pub fn integrate(
        &self,
        cell: usize,
        points: &[usize],
        tensor: &Mat3,
        consistent: f64,
        out: &mut Matrices,
    ) {
        let nodes = self.grid.nodes_in(cell);
        let at = |node: usize| self.grid.nodes[nodes[points[node]] as usize];
        // A mass that joins nodes would carry a little of the wave into an insulator.
        let insulates = tensor.trace() == 0.0;
        if self.grid.shape == Shape::Tet4 {
            let [a, b, c] = [1, 2, 3].map(|corner| at(corner) - at(0));
            let areas = [b.cross(&c), c.cross(&a), a.cross(&b)];
            let areas = [
                -(areas[0] + areas[1] + areas[2]),
                areas[0],
                areas[1],
                areas[2],
            ];
            let volume = a.dot(&areas[1]).abs() / 6.0;
            let joint = if insulates {
                0.0
            } else {
                consistent * volume / 20.0
            };
            for i in 0..4 {
                let flux = tensor * areas[i] / (36.0 * volume);
                for j in 0..4 {
                    out.stiffness[4 * i + j] = flux.dot(&areas[j]);
                    out.mass[4 * i + j] = if i == j {
                        volume / 4.0 - 3.0 * joint
                    } else {
                        joint
                    };
                }
            }
            return;
        }
        *out = Matrices::ZERO;
        for point in &TETRAHEDRON {
            let (mut values, mut gradients, mut jacobian) =
                ([0.0; 10], [Vec3::zeros(); 10], Mat3::zeros());
            for (node, basis) in Shape::Tet10.basis(point.xi()).enumerate() {
                (values[node], gradients[node]) = (basis.value, basis.gradient);
                jacobian += at(node) * basis.gradient.transpose();
            }
            let volume = point.weight * jacobian.determinant().abs();
            let inverse = jacobian.try_inverse().unwrap_or_default();
            let pulled_back = inverse * tensor * inverse.transpose() * volume;
            for i in 0..10 {
                if insulates {
                    out.mass[11 * i] += volume / 10.0;
                    continue;
                }
                let flux = pulled_back * gradients[i];
                for j in 0..10 {
                    out.stiffness[10 * i + j] += flux.dot(&gradients[j]);
                    out.mass[10 * i + j] += volume * values[i] * values[j];
                }
            }
        }
    }
}
