//! The distance from a point to a surface.

use rstar::{AABB, PointDistance, RTree, RTreeObject};

use crate::math::Vec3;
use crate::mesh::anatomy::Staircase;
use crate::mesh::{Face, Mesh, Site};

/// Each curved face stands as this many flat ones along each edge.
const SPLITS: usize = 4;

pub struct Nearest {
    triangles: RTree<Triangle>,
    /// Whether the surface is a smoothed one, beyond which some of the tissue lies.
    is_smoothed: bool,
}

struct Triangle {
    corners: [Vec3; 3],
    normal: Vec3,
    /// The normal of the surface that it is a piece of.
    outward: Vec3,
}

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.corners.map(<[f64; 3]>::from))
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let edges = [0, 1, 2].map(|k| {
            (
                Vec3::from(*point) - self.corners[k],
                self.corners[(k + 1) % 3] - self.corners[k],
            )
        });
        if edges
            .iter()
            .all(|(offset, edge)| edge.cross(offset).dot(&self.normal) >= 0.0)
        {
            return edges[0].0.dot(&self.normal).powi(2);
        }
        let to_edge = |(offset, edge): &(Vec3, Vec3)| {
            (offset - edge * (offset.dot(edge) / edge.norm_squared()).clamp(0.0, 1.0))
                .norm_squared()
        };
        edges.iter().map(to_edge).fold(f64::INFINITY, f64::min)
    }
}

impl Nearest {
    pub fn new(mesh: &Mesh, faces: &[Face], staircase: Option<Staircase>) -> Self {
        let smoothed = staircase.map(|staircase| staircase.smooth(mesh, faces));
        let splits = if smoothed.is_some() { 1 } else { SPLITS };
        let mut triangles = Vec::new();
        let halves = [[0, 1, 2], [0, 2, 3]];
        let halves = &halves[..mesh.shape.side_corners() - 2];
        for ((index, face), half) in faces
            .iter()
            .enumerate()
            .flat_map(|face| halves.iter().map(move |half| (face, half)))
        {
            let side = mesh.shape.side(face.side.into());
            let [a, b, c] = half.map(|k| mesh.shape.node_position(side[k]));
            let point = |[i, j]: [usize; 2]| {
                if let Some(smoothed) = &smoothed {
                    let node = mesh.cell(face.cell as usize)[side[half[i + 2 * j]]];
                    return smoothed.position(mesh, node);
                }
                mesh.position(Site {
                    cell: face.cell as usize,
                    xi: a + ((b - a) * i as f64 + (c - a) * j as f64) / splits as f64,
                })
            };
            for (i, j) in (0..splits).flat_map(|i| (0..splits - i).map(move |j| (i, j))) {
                let pieces = [
                    [[i, j], [i + 1, j], [i, j + 1]],
                    [[i + 1, j], [i + 1, j + 1], [i, j + 1]],
                ];
                for corners in pieces[..if i + j + 1 < splits { 2 } else { 1 }]
                    .iter()
                    .map(|piece| piece.map(point))
                {
                    let (first, second) = (corners[1] - corners[0], corners[2] - corners[0]);
                    // A collapsed edge leaves slivers, whose normals are noise.
                    let least = 1e-9 * (first.norm_squared() + second.norm_squared());
                    let normal = first.cross(&second).try_normalize(least);
                    triangles.extend(normal.map(|normal| Triangle {
                        corners,
                        normal,
                        outward: smoothed.as_ref().map_or(normal, |s| s.normals[index]),
                    }));
                }
            }
        }
        Self {
            triangles: RTree::bulk_load(triangles),
            is_smoothed: smoothed.is_some(),
        }
    }

    /// The distance, or `limit` if that is less.
    pub fn distance_up_to(&self, point: Vec3, limit: f64) -> f64 {
        let corners = [-limit, limit].map(|reach| point.add_scalar(reach).into());
        let around = AABB::from_corners(corners[0], corners[1]);
        let mut near = self.triangles.locate_in_envelope_intersecting(around);
        let nearest = near
            .next()
            .and_then(|_| self.triangles.nearest_neighbor(point.into()));
        nearest.map_or(limit, |triangle| {
            triangle.distance_2(&point.into()).sqrt().min(limit)
        })
    }

    /// The distance, and the surface's outward normal at the nearest point. Where that is on an
    /// edge, the triangles that meet there share the normal.
    pub fn to(&self, point: Vec3) -> (f64, Vec3) {
        let mut found = self
            .triangles
            .nearest_neighbor_iter_with_distance_2(point.into())
            .peekable();
        let least = found.peek().map_or(0.0, |(_, square)| *square);
        let is_beyond = self.is_smoothed
            && (found.peek())
                .is_some_and(|(own, _)| (point - own.corners[0]).dot(&own.outward) > 0.0);
        let normal: Vec3 = found
            .take_while(|(_, square)| *square <= least * (1.0 + 1e-9))
            .map(|(triangle, _)| triangle.outward)
            .sum();
        let distance = if is_beyond { 0.0 } else { least.sqrt() };
        (distance, normal.try_normalize(0.0).unwrap_or_default())
    }
}
