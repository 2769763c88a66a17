//! The space inside a surface, with each opening closed by a fan to the mean position of its rim.

use super::facet::EdgeRule;
use super::patch::{Patch, SurfacePoint};
use crate::math::Vec3;

#[derive(Debug, Clone)]
pub struct Enclosure {
    pub wall: Patch,
    openings: Vec<Opening>,
}

#[derive(Debug, Clone)]
struct Opening {
    edges: Vec<Vec<usize>>,
    rule: &'static EdgeRule,
    /// Each node's share of the rim's first length, so that the mean does not depend on the mesh.
    shares: Vec<(usize, f64)>,
}

impl Opening {
    fn new(edges: Vec<Vec<usize>>, rule: &'static EdgeRule, positions: &[Vec3]) -> Self {
        let length = |edge: &Vec<usize>| (positions[edge[rule.joint]] - positions[edge[0]]).norm();
        let total: f64 = edges.iter().map(length).sum();
        let mut shares = Vec::new();
        for edge in &edges {
            let nodes = edge.iter().zip(&rule.shares);
            shares.extend(nodes.map(|(&node, share)| (node, share * length(edge) / total)));
        }
        Self {
            edges,
            rule,
            shares,
        }
    }

    fn centre(&self, positions: &[Vec3]) -> Vec3 {
        self.shares
            .iter()
            .map(|&(node, share)| positions[node] * share)
            .sum()
    }

    fn cross_products(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.edges.iter().flat_map(|edge| {
            self.rule
                .area
                .iter()
                .map(|&(a, b, weight)| (edge[a], edge[b], weight))
        })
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
            let (mut edges, rule) = (vec![first], wall.edge_rule());
            while let Some(next) = rest
                .iter()
                .position(|edge| edge[0] == edges[edges.len() - 1][rule.joint])
            {
                edges.push(rest.swap_remove(next));
            }
            openings.push(Opening::new(edges, rule, positions));
        }
        Self { wall, openings }
    }

    /// In mm³. It is negative if the surface faces away from what it surrounds.
    pub fn volume(&self, positions: &[Vec3]) -> f64 {
        self.volume_visiting(positions, |_, _| {}, |_, _| {})
    }

    /// A node of the wall.
    fn origin(&self, positions: &[Vec3]) -> Vec3 {
        self.wall
            .facets()
            .next()
            .map_or(Vec3::zeros(), |tile| positions[tile.nodes[0]])
    }

    /// Gives the volume, and reports each term of its derivative with respect to a node's position.
    pub fn volume_and_gradient(&self, positions: &[Vec3], mut add: impl FnMut(usize, Vec3)) -> f64 {
        let (origin, mut of_rims) = (self.origin(positions), Vec::new());
        let of_wall = |nodes: &[usize], point: &SurfacePoint| {
            let x = point.position - origin;
            for (&node, basis) in nodes.iter().zip(point.bases) {
                let slope = point.area * basis.value + point.lever(basis).cross(&x);
                add(node, slope * (-1.0 / 3.0));
            }
        };
        let volume = self.volume_visiting(positions, of_wall, |node, slope| {
            of_rims.push((node, slope))
        });
        of_rims
            .into_iter()
            .for_each(|(node, slope)| add(node, slope));
        volume
    }

    /// Gives the volume. It shows `visit` each point of the wall, and `add` the openings' terms of the gradient.
    pub fn volume_visiting(
        &self,
        positions: &[Vec3],
        mut visit: impl FnMut(&[usize], &SurfacePoint),
        mut add: impl FnMut(usize, Vec3),
    ) -> f64 {
        // By the divergence theorem, 3 V = ∮ (x − origin) · n da for any origin.
        let (origin, mut volume) = (self.origin(positions), 0.0);
        for tile in self.wall.facets() {
            for point in tile.points(positions) {
                volume -= (point.position - origin).dot(&point.area);
                visit(tile.nodes, &point);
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
        let origin = self.origin(positions);
        let (mut moment, mut volume) = (Vec3::zeros(), 0.0);
        let mut cone = |middle: Vec3, area: Vec3| {
            let part = (middle - origin).dot(&area) / 3.0;
            moment += (middle - origin) * (0.75 * part);
            volume += part;
        };
        for (_, point) in self.wall.all_points(positions) {
            cone(point.position, -point.area);
        }
        for opening in &self.openings {
            let centre = opening.centre(positions);
            let edges = opening.edges.iter();
            for pair in edges.flat_map(|edge| edge[..=opening.rule.joint].windows(2)) {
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
