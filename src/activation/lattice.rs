//! The division of a tetrahedron into k³ of equal volume (Freudenthal 1942).
//!
//! Points have whole coordinates k ≥ x ≥ y ≥ z ≥ 0, and a small tetrahedron is a path of three
//! unit steps. A face is divided alike whatever the order of the corners.

use crate::mesh::TET_EDGES;

type Place = [usize; 3];

pub struct Lattice {
    pub parts: usize,
    /// Each point's shares of the four corners, which sum to `parts`.
    pub points: Vec<[usize; 4]>,
}

impl Lattice {
    pub fn new(parts: usize) -> Self {
        let mut points = Vec::new();
        for x in 0..=parts {
            for y in 0..=x {
                points.extend((0..=y).map(|z| [parts - x, x - y, y - z, z]));
            }
        }
        Self { parts, points }
    }

    /// The number of the point with these shares.
    pub fn point([_, b, c, d]: [usize; 4]) -> usize {
        index([b + c + d, c + d, d])
    }

    /// The points of each small tetrahedron.
    pub fn linear(&self) -> Vec<[usize; 4]> {
        let paths = paths(self.parts).into_iter();
        paths.map(|path| path.map(index)).collect()
    }

    /// The points of ten-node tetrahedra twice as large. `parts` must be even.
    pub fn quadratic(&self) -> Vec<[usize; 10]> {
        let nodes = |path: [Place; 4]| {
            std::array::from_fn(|node| {
                let [a, b] = if node < 4 {
                    [node; 2]
                } else {
                    TET_EDGES[node - 4]
                };
                index([0, 1, 2].map(|axis| path[a][axis] + path[b][axis]))
            })
        };
        paths(self.parts / 2).into_iter().map(nodes).collect()
    }

    /// The corners of the small tetrahedron around a point, with their weights there.
    pub fn around(&self, shares: [f64; 4]) -> [(usize, f64); 4] {
        let [a, b, c, d] = shares.map(|share| share.max(0.0));
        let scale = self.parts as f64 / (a + b + c + d);
        let at = [b + (c + d), c + d, d].map(|sum| scale * sum);
        let mut place = at.map(|x| (x as usize).min(self.parts - 1));
        let rest = [0, 1, 2].map(|axis| at[axis] - place[axis] as f64);
        // The sort is stable, which keeps a path along a face inside the cell.
        let mut axes = [0, 1, 2];
        axes.sort_by(|&i, &j| rest[j].total_cmp(&rest[i]));
        let levels = [1.0, rest[axes[0]], rest[axes[1]], rest[axes[2]], 0.0];
        std::array::from_fn(|step| {
            if step > 0 {
                place[axes[step - 1]] += 1;
            }
            (index(place), levels[step] - levels[step + 1])
        })
    }
}

fn index([x, y, z]: Place) -> usize {
    x * (x + 1) * (x + 2) / 6 + y * (y + 1) / 2 + z
}

fn paths(parts: usize) -> Vec<[Place; 4]> {
    const ORDERS: [Place; 6] = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let mut paths = Vec::new();
    for x in 0..parts {
        for y in 0..=x {
            for z in 0..=y {
                for order in ORDERS {
                    let mut path = [[x, y, z]; 4];
                    for step in 0..3 {
                        path[step + 1] = path[step];
                        path[step + 1][order[step]] += 1;
                    }
                    if path.iter().all(|&[x, y, z]| x >= y && y >= z) {
                        paths.push(path);
                    }
                }
            }
        }
    }
    paths
}
