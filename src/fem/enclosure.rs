//! The space inside a surface, with each opening closed by a fan to the mean position of its rim.

use super::patch::{NodalAreas, Patch};
use crate::math::Vec3;

#[derive(Debug, Clone)]
pub struct Enclosure {
    pub wall: Patch,
    openings: Vec<Opening>,
}

#[derive(Debug, Clone)]
struct Opening {
    edges: Vec<[usize; 3]>,
    /// Each node's share of the rim's first length, so that the mean does not depend on the mesh.
    shares: Vec<(usize, f64)>,
}

/// ½ ∫ x × dx along a quadratic edge is the sum of these multiples of its nodes' cross products.
const EDGE_AREA: [(usize, usize, f64); 3] =
    [(0, 1, 2.0 / 3.0), (1, 2, 2.0 / 3.0), (2, 0, 1.0 / 6.0)];

impl Opening {
    fn new(edges: Vec<[usize; 3]>, positions: &[Vec3]) -> Self {
        let length = |edge: &[usize; 3]| (positions[edge[2]] - positions[edge[0]]).norm();
        let total: f64 = edges.iter().map(length).sum();
        let simpson = |edge: &[usize; 3]| {
            [(0, 1.0), (1, 4.0), (2, 1.0)].map(|(k, w)| (edge[k], w * length(edge) / (6.0 * total)))
        };
        Self {
            shares: edges.iter().flat_map(simpson).collect(),
            edges,
        }
    }

    fn centre(&self, positions: &[Vec3]) -> Vec3 {
        self.shares
            .iter()
            .map(|&(node, share)| positions[node] * share)
            .sum()
    }

    fn cross_products(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.edges
            .iter()
            .flat_map(|edge| EDGE_AREA.map(|(a, b, weight)| (edge[a], edge[b], weight)))
    }

    /// The vector area of the fan, pointing out of the enclosure.
    fn area(&self, positions: &[Vec3], origin: Vec3) -> Vec3 {
        self.cross_products()
            .map(|(a, b, weight)| (positions[a] - origin).cross(&(positions[b] - origin)) * weight)
            .sum()
    }
}

impl Enclosure {
    /// `wall` faces the enclosed space.
    pub fn new(wall: Patch, positions: &[Vec3]) -> Self {
        let (mut rest, mut openings) = (wall.rim(), Vec::new());
        while let Some(first) = rest.pop() {
            let mut edges = vec![first];
            while let Some(next) = rest
                .iter()
                .position(|edge| edge[0] == edges[edges.len() - 1][2])
            {
                edges.push(rest.swap_remove(next));
            }
            openings.push(Opening::new(edges, positions));
        }
        Self { wall, openings }
    }

    /// In mm³. It is negative if the surface faces away from what it surrounds.
    pub fn volume(&self, positions: &[Vec3]) -> f64 {
        self.volume_and_gradient(positions, |_, _| {})
    }

    /// Gives the volume, and reports each term of its derivative with respect to a node's position.
    pub fn volume_and_gradient(&self, positions: &[Vec3], mut add: impl FnMut(usize, Vec3)) -> f64 {
        // By the divergence theorem, 3 V = ∮ (x − origin) · n da for any origin.
        let origin = positions[self.wall.triangles[0][0]];
        let mut volume = 0.0;
        for triangle in &self.wall.triangles {
            let NodalAreas { areas, levers } = NodalAreas::new(triangle, positions);
            let x = triangle.map(|node| positions[node] - origin);
            for b in 0..6 {
                volume -= x[b].dot(&areas[b]);
                add(
                    triangle[b],
                    (areas[b] + (0..6).map(|a| levers[a][b].cross(&x[a])).sum::<Vec3>()) / -3.0,
                );
            }
        }
        for opening in &self.openings {
            let (centre, area) = (
                opening.centre(positions) - origin,
                opening.area(positions, origin),
            );
            volume += centre.dot(&area);
            for &(node, share) in &opening.shares {
                add(node, area * (share / 3.0));
            }
            for (a, b, weight) in opening.cross_products() {
                add(a, (positions[b] - origin).cross(&centre) * (weight / 3.0));
                add(b, centre.cross(&(positions[a] - origin)) * (weight / 3.0));
            }
        }
        volume / 3.0
    }

    /// The centroid of the enclosed space, as a sum of cones from a point inside it.
    pub fn centroid(&self, positions: &[Vec3]) -> Vec3 {
        let origin = positions[self.wall.triangles[0][0]];
        let (mut moment, mut volume) = (Vec3::zeros(), 0.0);
        let mut cone = |middle: Vec3, area: Vec3| {
            let part = (middle - origin).dot(&area) / 3.0;
            moment += (middle - origin) * (0.75 * part);
            volume += part;
        };
        for triangle in &self.wall.triangles {
            for point in Patch::points(triangle, positions) {
                cone(
                    (0..6)
                        .map(|a| positions[triangle[a]] * point.shape_functions[a])
                        .sum(),
                    -point.area,
                );
            }
        }
        for opening in &self.openings {
            let centre = opening.centre(positions);
            for pair in opening.edges.iter().flat_map(|edge| edge.windows(2)) {
                let (a, b) = (positions[pair[0]], positions[pair[1]]);
                cone(
                    (a + b + centre) / 3.0,
                    (a - centre).cross(&(b - centre)) / 2.0,
                );
            }
        }
        origin + moment / volume
    }

    /// The centre of each opening, with its area.
    pub fn openings(&self, positions: &[Vec3]) -> Vec<(Vec3, f64)> {
        let describe = |opening: &Opening| {
            let centre = opening.centre(positions);
            (centre, opening.area(positions, centre).norm())
        };
        self.openings.iter().map(describe).collect()
    }
}
