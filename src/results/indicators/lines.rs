//! Straight lines through the wall, in the mesh as given.

use crate::math::{Mat3, Vec3};
use crate::mesh::{Face, Mesh, Shape, Site};

/// The surfaces that bound a wall. The first holds the left ventricle's cavity.
const SURFACES: [&str; 3] = ["endo", "rv_endo", "epi"];
/// A line may pass this far beside a face, in its own coordinates, so that none slips between two.
const SLACK: f64 = 1e-6;

/// A sphere around a cell or a face.
#[derive(Clone, Copy)]
struct Ball {
    centre: Vec3,
    radius: f64,
}

impl Ball {
    fn around(points: &[Vec3]) -> Self {
        let centre = points.iter().sum::<Vec3>() / points.len() as f64;
        let squares = points.iter().map(|point| (point - centre).norm_squared());
        Self {
            centre,
            // A curved side bulges past its nodes.
            radius: 1.1 * squares.fold(0.0, f64::max).sqrt(),
        }
    }

    fn meets(&self, origin: Vec3, direction: Vec3) -> bool {
        (self.centre - origin).cross(&direction).norm_squared() <= self.radius * self.radius
    }
}

/// Where a line enters a wall, and where it leaves.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub sites: [Site; 2],
    pub faces: [Face; 2],
    /// How far along the line they lie.
    distances: [f64; 2],
    /// The surfaces that it joins, by their numbers.
    surfaces: [usize; 2],
}

/// Two edges of a face in its reference cell, whose cross product points outwards.
pub fn edges(shape: Shape, face: Face) -> [Vec3; 2] {
    let corner = |k: usize| shape.node_position(shape.side(face.side.into())[k]);
    [1, shape.side_corners() - 1].map(|k| corner(k) - corner(0))
}

pub struct Lines<'a> {
    pub mesh: &'a Mesh,
    /// Each with the number of its surface.
    faces: Vec<(usize, Face, Ball)>,
    cells: Vec<Ball>,
}

impl<'a> Lines<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let mut points = Vec::new();
        let mut ball = |nodes: &mut dyn Iterator<Item = u32>| {
            points.clear();
            points.extend(nodes.map(|node| mesh.nodes[node as usize]));
            Ball::around(&points)
        };
        let mut faces = Vec::new();
        for (number, name) in SURFACES.into_iter().enumerate() {
            for &face in mesh.surface(name).iter().flat_map(|surface| &surface.faces) {
                faces.push((number, face, ball(&mut mesh.face_nodes(face))));
            }
        }
        let cells = mesh.cells().map(|cell| ball(&mut cell.iter().copied()));
        Self {
            cells: cells.collect(),
            mesh,
            faces,
        }
    }

    /// Finds where a line meets a curved face, by Newton's method.
    fn hit(&self, face: Face, origin: Vec3, direction: Vec3) -> Option<(f64, Site)> {
        let shape = self.mesh.shape;
        let corner = shape.node_position(shape.side(face.side.into())[0]);
        let edges = edges(shape, face);
        let mut unknowns = Vec3::new(0.4, 0.4, 0.0);
        for _ in 0..12 {
            let site = Site {
                cell: face.cell as usize,
                xi: corner + edges[0] * unknowns.x + edges[1] * unknowns.y,
            };
            let jacobian = self.mesh.jacobian(site);
            let slopes =
                Mat3::from_columns(&[jacobian * edges[0], jacobian * edges[1], -direction]);
            let miss = origin + direction * unknowns.z - self.mesh.position(site);
            let change = slopes.try_inverse()? * miss;
            unknowns += change;
            let [u, v] = [unknowns.x, unknowns.y];
            let farthest = match shape.is_tetrahedron() {
                true => u + v,
                false => u.max(v),
            };
            let (beside, moved) = ((farthest - 1.0).max(-u.min(v)), change.xy().norm());
            if moved < 1e-10 {
                return (beside <= SLACK).then_some((unknowns.z, site));
            }
            if beside > SLACK + moved {
                return None;
            }
        }
        None
    }

    /// The walls along a line with a unit `direction`, in their order.
    fn crossings(&self, origin: Vec3, direction: Vec3) -> Vec<Crossing> {
        let near = (self.faces.iter()).filter(|(.., ball)| ball.meets(origin, direction));
        let mut hits: Vec<((usize, Face), (f64, Site))> = near
            .filter_map(|&(surface, face, _)| {
                Some(((surface, face), self.hit(face, origin, direction)?))
            })
            .collect();
        hits.sort_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
        // Between two hits of one surface lies a cavity, or a papillary muscle.
        let walls = hits.array_windows().filter(|[a, b]| a.0.0 != b.0.0);
        walls
            .map(|[((surface, first), a), ((other, second), b)]| Crossing {
                faces: [*first, *second],
                sites: [a.1, b.1],
                distances: [a.0, b.0],
                surfaces: [*surface, *other],
            })
            .collect()
    }

    /// The left ventricle's wall on the way out from a point of its cavity.
    pub fn outwards(&self, origin: Vec3, direction: Vec3) -> Option<Crossing> {
        let mut crossings = self.crossings(origin, direction).into_iter();
        crossings.find(|crossing| crossing.surfaces[0] == 0 && crossing.distances[0] > 0.0)
    }

    /// The right ventricle's free wall, on the same way.
    pub fn right_wall(&self, origin: Vec3, direction: Vec3) -> Option<Crossing> {
        let mut crossings = self.crossings(origin, direction).into_iter();
        crossings.find(|crossing| crossing.surfaces == [1, 2] && crossing.distances[0] > 0.0)
    }

    /// The wall that holds a point, or all but holds it.
    pub fn through(&self, point: Vec3, direction: Vec3) -> Option<Crossing> {
        self.crossings(point, direction).into_iter().find(|wall| {
            let [from, to] = wall.distances;
            from.max(-to) <= 0.25 * (to - from)
        })
    }

    /// `count` evenly spaced sites across a wall, unless the line leaves the tissue on the way.
    pub fn sites(&self, crossing: &Crossing, count: usize) -> Option<Vec<Site>> {
        let [from, to] = crossing.sites.map(|site| self.mesh.position(site));
        let direction = (to - from).try_normalize(0.0)?;
        let near: Vec<usize> = (0..self.cells.len())
            .filter(|&cell| self.cells[cell].meets(from, direction))
            .collect();
        let inside = |k: usize| {
            let point = from.lerp(&to, k as f64 / (count - 1) as f64);
            let remoteness = |&cell: &usize| {
                let Ball { centre, radius } = self.cells[cell];
                ((point - centre).norm() / radius, cell)
            };
            let mut cells: Vec<_> = near.iter().map(remoteness).collect();
            cells.retain(|(remoteness, _)| *remoteness <= 1.0);
            cells.sort_by(|a, b| a.0.total_cmp(&b.0));
            cells.into_iter().find_map(|(_, cell)| {
                let site = self.mesh.nearest_in(cell, point);
                let miss = (self.mesh.position(site) - point).norm();
                (miss <= 1e-5 * self.cells[cell].radius).then_some(site)
            })
        };
        let site = |k: usize| match k {
            0 => Some(crossing.sites[0]),
            _ if k + 1 == count => Some(crossing.sites[1]),
            _ => inside(k),
        };
        (0..count).map(site).collect()
    }
}
