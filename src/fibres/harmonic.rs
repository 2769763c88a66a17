//! Harmonic fields between a mesh's surfaces.
//!
//! On a mesh of voxels the boundary values are shifted from the smooth surface to the nodes of the
//! steps along the field's own gradient, as in Main and Scovazzi (2018), and gradients are averaged
//! over a few voxels.

use crate::fem::{Laplacian, interpolate, quadrature};
use crate::math::Vec3;
use crate::mesh::anatomy::Staircase;
use crate::mesh::{Face, Mesh, Site};

/// Nodes with a given value, each with the vector to it from the place where that value holds.
pub type Boundary = Vec<(u32, Vec3)>;

pub struct Field {
    values: Vec<f64>,
    /// At the nodes, where the cells' own are noise.
    gradients: Option<Vec<Vec3>>,
}

impl Field {
    /// The value and the gradient.
    pub fn at(&self, mesh: &Mesh, site: Site) -> (f64, Vec3) {
        let (value, own) = interpolate(mesh, &self.values, site);
        let smooth = |gradients: &Vec<Vec3>| {
            let terms = mesh.basis(site);
            terms
                .map(|(node, basis)| gradients[node] * basis.value)
                .sum()
        };
        (value, self.gradients.as_ref().map_or(own, smooth))
    }

    /// The field that makes 1 with two others.
    pub fn remainder(a: &Self, b: &Self) -> Self {
        let values = a.values.iter().zip(&b.values);
        let gradients = a.gradients.as_ref().zip(b.gradients.as_ref());
        Self {
            values: values.map(|(a, b)| 1.0 - a - b).collect(),
            gradients: gradients.map(|(a, b)| a.iter().zip(b).map(|(a, b)| -a - b).collect()),
        }
    }
}

pub struct Harmonics<'a> {
    mesh: &'a Mesh,
    laplacian: Laplacian,
    pub staircase: Option<Staircase>,
    /// How many rounds of averaging reach over a voxel and its neighbours.
    rounds: usize,
}

impl<'a> Harmonics<'a> {
    pub fn new(mesh: &'a Mesh, staircase: Option<Staircase>) -> Self {
        let rounds = staircase.map_or(0.0, |staircase| {
            let cells_a_cube = if mesh.shape.is_tetrahedron() {
                6.0
            } else {
                1.0
            };
            let cube = cells_a_cube * quadrature::volume(mesh) / mesh.cell_count() as f64;
            (2.0 * (staircase.voxel / cube.cbrt()).powi(2)).clamp(1.0, 128.0)
        });
        Self {
            mesh,
            laplacian: Laplacian::new(mesh),
            staircase,
            rounds: rounds.round() as usize,
        }
    }

    pub fn boundary(&self, faces: &[Face]) -> Boundary {
        let exact = |node| (node, Vec3::zeros());
        match self.staircase {
            Some(staircase) => staircase.smooth(self.mesh, faces).offsets,
            None => self.mesh.nodes_of(faces).into_iter().map(exact).collect(),
        }
    }

    /// The field that is 0 on some boundaries and 1 on another, with no flux elsewhere.
    pub fn between(&self, zero: &[&Boundary], one: &Boundary) -> Field {
        let mut field = self.unshifted(zero, one);
        if self.staircase.is_some() {
            // The mean gradient hardly depends on the shifts, so they settle at once.
            for _ in 0..2 {
                let gradients = self.gradients(&field.values);
                field.values = self.solve(zero, one, |node, offset| gradients[node].dot(&offset));
            }
            field.gradients = Some(self.gradients(&field.values));
        }
        field
    }

    /// The same field, averaged so that it is positive in every voxel that it reaches.
    pub fn averaged(&self, zero: &[&Boundary], one: &Boundary) -> Field {
        let mut field = self.unshifted(zero, one);
        field.values = self.average(field.values, 0.0);
        field
    }

    fn unshifted(&self, zero: &[&Boundary], one: &Boundary) -> Field {
        Field {
            values: self.solve(zero, one, |_, _| 0.0),
            gradients: None,
        }
    }

    fn solve(
        &self,
        zero: &[&Boundary],
        one: &Boundary,
        shift: impl Fn(usize, Vec3) -> f64,
    ) -> Vec<f64> {
        let mut given = vec![None; self.mesh.nodes.len()];
        for (boundary, value) in zero.iter().map(|&zero| (zero, 0.0)).chain([(one, 1.0)]) {
            for &(node, offset) in boundary {
                given[node as usize] = Some(value + shift(node as usize, offset));
            }
        }
        self.laplacian.extend(&given)
    }

    fn gradients(&self, values: &[f64]) -> Vec<Vec3> {
        let xi = self.mesh.shape.centre();
        let of_cell = |cell| interpolate(self.mesh, values, Site { cell, xi }).1;
        self.average(self.at_nodes(of_cell, Vec3::zeros()), Vec3::zeros())
    }

    fn average<T: Mean>(&self, mut values: Vec<T>, zero: T) -> Vec<T> {
        for _ in 0..self.rounds {
            let of_cell = |cell| {
                let nodes = self.mesh.cell(cell);
                let sum = (nodes.iter()).fold(zero, |sum, &node| sum + values[node as usize]);
                sum / nodes.len() as f64
            };
            values = self.at_nodes(of_cell, zero);
        }
        values
    }

    /// The mean over each node's cells.
    fn at_nodes<T: Mean>(&self, of_cell: impl Fn(usize) -> T, zero: T) -> Vec<T> {
        let mut sums = vec![(zero, 0.0); self.mesh.nodes.len()];
        for (cell, nodes) in self.mesh.cells().enumerate() {
            let value = of_cell(cell);
            for &node in nodes {
                let (sum, count) = sums[node as usize];
                sums[node as usize] = (sum + value, count + 1.0);
            }
        }
        sums.into_iter().map(|(sum, count)| sum / count).collect()
    }
}

trait Mean: Copy + std::ops::Add<Output = Self> + std::ops::Div<f64, Output = Self> {}
impl Mean for f64 {}
impl Mean for Vec3 {}
