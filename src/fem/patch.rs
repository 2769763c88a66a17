//! A part of the boundary, in six-node triangles.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::quadrature::TRIANGLE;
use crate::math::Vec3;
use crate::mesh::{Basis, Face, Mesh, Shape};

/// Normals point out of the tissue. Methods take the positions of all nodes, so that one patch
/// serves every deformed state.
#[derive(Debug, Clone)]
pub struct Patch {
    pub triangles: Vec<[usize; 6]>,
}

/// A quadrature point of a triangle.
pub struct SurfacePoint {
    pub shape_functions: [f64; 6],
    /// The normal times the area that the point stands for.
    pub area: Vec3,
}

/// A triangle's shape functions at each quadrature point: those of a tetrahedron on its side z = 0.
static BASES: LazyLock<[[Basis; 6]; 6]> = LazyLock::new(|| {
    TRIANGLE.map(|point| {
        let all: Vec<Basis> = Shape::Tet10
            .basis(Vec3::new(point.shares[1], point.shares[2], 0.0))
            .collect();
        [0, 1, 2, 4, 5, 6].map(|node| all[node])
    })
});

/// ∫ N_a (∂₁N_b ∂₂N_c − ∂₂N_b ∂₁N_c) over the reference triangle.
static TRIPLE_PRODUCTS: LazyLock<[[[f64; 6]; 6]; 6]> = LazyLock::new(|| {
    let integral = |a: usize, b: usize, c: usize| {
        let terms = BASES.iter().zip(&TRIANGLE);
        terms
            .map(|(n, point)| {
                point.weight * n[a].value * n[b].gradient.xy().perp(&n[c].gradient.xy())
            })
            .sum()
    };
    std::array::from_fn(|a| std::array::from_fn(|b| std::array::from_fn(|c| integral(a, b, c))))
});

/// The vector areas A_a = ∫ N_a n da of one triangle's nodes, with their derivatives.
pub struct NodalAreas {
    pub areas: [Vec3; 6],
    /// A move dx of node b changes A_a by dx × `levers[a][b]`.
    pub levers: [[Vec3; 6]; 6],
}

impl NodalAreas {
    pub fn new(triangle: &[usize; 6], positions: &[Vec3]) -> Self {
        let x = triangle.map(|node| positions[node] - positions[triangle[0]]);
        let levers = TRIPLE_PRODUCTS.each_ref().map(|row| {
            row.each_ref()
                .map(|t| (1..6).map(|c| x[c] * t[c]).sum::<Vec3>())
        });
        let areas = levers
            .each_ref()
            .map(|row| (1..6).map(|b| x[b].cross(&row[b])).sum::<Vec3>() / 2.0);
        Self { areas, levers }
    }
}

impl Patch {
    /// Faces of a ten-node mesh, with its nodes renumbered by `number`.
    pub fn new(mesh: &Mesh, faces: &[Face], number: impl Fn(u32) -> u32) -> Self {
        let triangle = |&face: &Face| {
            let mut nodes = [0; 6];
            nodes
                .iter_mut()
                .zip(mesh.face_nodes(face))
                .for_each(|(slot, node)| *slot = number(node) as usize);
            nodes
        };
        Self {
            triangles: faces.iter().map(triangle).collect(),
        }
    }

    /// The sorted nodes.
    pub fn nodes(&self) -> Vec<usize> {
        let mut nodes = self.triangles.concat();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    pub fn points(triangle: &[usize; 6], positions: &[Vec3]) -> impl Iterator<Item = SurfacePoint> {
        BASES
            .iter()
            .zip(&TRIANGLE)
            .map(|(bases, point)| SurfacePoint {
                shape_functions: bases.map(|basis| basis.value),
                area: cross_of_tangents(triangle, positions, bases) * point.weight,
            })
    }

    /// The unit normal at each node of a triangle.
    pub fn node_normals(triangle: &[usize; 6], positions: &[Vec3]) -> [Vec3; 6] {
        let nodes = [0, 1, 2, 4, 5, 6];
        nodes.map(|at| {
            let all: Vec<Basis> = Shape::Tet10.basis(Shape::Tet10.node_position(at)).collect();
            cross_of_tangents(triangle, positions, &nodes.map(|node| all[node])).normalize()
        })
    }

    /// The normal times the area, at every quadrature point.
    pub fn vector_areas(&self, positions: &[Vec3]) -> impl Iterator<Item = Vec3> {
        self.triangles
            .iter()
            .flat_map(|triangle| Self::points(triangle, positions))
            .map(|point| point.area)
    }

    pub fn area(&self, positions: &[Vec3]) -> f64 {
        self.vector_areas(positions).map(|area| area.norm()).sum()
    }

    /// The edges that belong to one triangle only, each as its start, middle and end.
    pub fn rim(&self) -> Vec<[usize; 3]> {
        let mut edges = BTreeMap::new();
        for triangle in &self.triangles {
            for k in 0..3 {
                let edge = [triangle[k], triangle[3 + k], triangle[(k + 1) % 3]];
                if edges.remove(&edge[1]).is_none() {
                    edges.insert(edge[1], edge);
                }
            }
        }
        edges.into_values().collect()
    }
}

fn cross_of_tangents(triangle: &[usize; 6], positions: &[Vec3], bases: &[Basis; 6]) -> Vec3 {
    let tangent = |axis: usize| {
        (0..6)
            .map(|a| positions[triangle[a]] * bases[a].gradient[axis])
            .sum::<Vec3>()
    };
    tangent(0).cross(&tangent(1))
}
