//! The boundary of a mesh as a surface of its own.

use crate::math::Vec3;
use crate::mesh::{Face, Mesh};

pub struct Skin {
    pub points: Vec<Vec3>,
    /// The points of each face.
    pub corners: Vec<Vec<usize>>,
    /// Each face's outward normal times its area.
    pub areas: Vec<Vec3>,
    /// Each point's share of those.
    pub point_areas: Vec<Vec3>,
    /// The points that an edge joins to each point.
    pub links: Vec<Vec<u32>>,
    /// The faces that share an edge with each face.
    pub neighbours: Vec<Vec<usize>>,
}

impl Skin {
    pub fn new(mesh: &Mesh, faces: &[Face]) -> Self {
        let (mut points, mut numbers) = (Vec::new(), vec![None; mesh.nodes.len()]);
        let mut point = |node: u32| {
            *numbers[node as usize].get_or_insert_with(|| {
                // Positions from one node keep their precision far from the origin.
                points.push(mesh.nodes[node as usize] - mesh.nodes[0]);
                points.len() - 1
            })
        };
        let nodes = |face| mesh.face_nodes(face).take(mesh.shape.side_corners());
        let corners = faces.iter().map(|&f| nodes(f).map(&mut point).collect());
        let corners: Vec<Vec<usize>> = corners.collect();

        let (mut areas, mut edges) = (Vec::new(), Vec::new());
        let mut point_areas = vec![Vec3::zeros(); points.len()];
        for (face, ring) in corners.iter().enumerate() {
            let diagonal = |from: usize| points[ring[(from + 2) % ring.len()]] - points[ring[from]];
            let area = diagonal(0).cross(&diagonal(1)) / 2.0;
            for (k, &a) in ring.iter().enumerate() {
                let b = ring[(k + 1) % ring.len()];
                point_areas[a] += area / ring.len() as f64;
                edges.extend((a != b).then_some((a.min(b), a.max(b), face)));
            }
            // The nodes on its edges show which way a curved face looks, better than its corners.
            let middles = mesh.face_nodes(faces[face]).skip(ring.len());
            areas.push(
                match middles
                    .map(|node| mesh.nodes[node as usize])
                    .collect::<Vec<_>>()[..]
                {
                    [a, b, c] => 2.0 * (b - a).cross(&(c - a)),
                    _ => area,
                },
            );
        }
        edges.sort_unstable();
        let mut links = vec![Vec::new(); points.len()];
        let mut neighbours = vec![Vec::new(); faces.len()];
        for sharing in edges.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1)) {
            let (a, b, _) = sharing[0];
            links[a].push(b as u32);
            links[b].push(a as u32);
            for pair in sharing.windows(2) {
                neighbours[pair[0].2].push(pair[1].2);
                neighbours[pair[1].2].push(pair[0].2);
            }
        }
        Self {
            points,
            corners,
            areas,
            point_areas,
            links,
            neighbours,
        }
    }

    pub fn faces(&self) -> std::ops::Range<usize> {
        0..self.corners.len()
    }

    pub fn centre(&self, face: usize) -> Vec3 {
        let ring = &self.corners[face];
        ring.iter().map(|&point| self.points[point]).sum::<Vec3>() / ring.len() as f64
    }

    pub fn volume(&self) -> f64 {
        let cones = self.faces().map(|f| self.centre(f).dot(&self.areas[f]));
        cones.sum::<f64>() / 3.0
    }

    pub fn normal(&self, face: usize) -> Vec3 {
        self.areas[face].try_normalize(0.0).unwrap_or_default()
    }

    /// Whether the surface is a staircase of voxels, which shows in its many sharp valleys.
    pub fn is_jagged(&self) -> bool {
        self.share_beside_valleys(0.5) > 0.1
    }

    /// The share of the faces that meet another in a valley, at a bend with less than this cosine.
    pub fn share_beside_valleys(&self, cosine: f64) -> f64 {
        let is_valley = |a: usize, b: usize| {
            let rises = self.normal(a).dot(&(self.centre(b) - self.centre(a))) > 0.0;
            rises && self.normal(a).dot(&self.normal(b)) < cosine
        };
        let beside_valley = |&a: &usize| self.neighbours[a].iter().any(|&b| is_valley(a, b));
        self.faces().filter(beside_valley).count() as f64 / self.faces().len() as f64
    }

    /// The unit normals, each averaged with its neighbours' some number of times.
    pub fn smoothed_normals(&self, rounds: usize) -> Vec<Vec3> {
        let mut sums = self.areas.clone();
        for _ in 0..rounds {
            let around = |face: usize| self.neighbours[face].iter().map(|&f| sums[f]).sum::<Vec3>();
            sums = self.faces().map(|face| sums[face] + around(face)).collect();
        }
        let unit = |sum: Vec3| sum.try_normalize(0.0).unwrap_or_default();
        sums.into_iter().map(unit).collect()
    }
}
