//! Finds many points in a mesh, through buckets of its cells.

use std::collections::HashMap;

use crate::math::Vec3;
use crate::mesh::{Mesh, Site};

pub struct Locator<'a> {
    mesh: &'a Mesh,
    width: f64,
    centres: Vec<Vec3>,
    buckets: HashMap<[i64; 3], Vec<usize>>,
}

impl<'a> Locator<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let cells = 0..mesh.cell_count();
        let sizes: f64 = cells.clone().map(|cell| mesh.cell_size(cell)).sum();
        let xi = Vec3::repeat(0.25);
        let mut locator = Self {
            mesh,
            width: 0.5 * sizes / cells.len() as f64,
            centres: cells
                .clone()
                .map(|cell| mesh.position(Site { cell, xi }))
                .collect(),
            buckets: HashMap::new(),
        };
        for cell in cells {
            let (centre, margin) = (
                locator.centres[cell],
                Vec3::repeat(0.05 * mesh.cell_size(cell)),
            );
            let nodes = mesh
                .cell(cell)
                .iter()
                .map(|&node| mesh.nodes[node as usize]);
            let (lower, upper) = nodes.fold((centre, centre), |(lower, upper), at| {
                (lower.inf(&at), upper.sup(&at))
            });
            let [from, to] = [lower - margin, upper + margin].map(|corner| locator.bucket(corner));
            for x in from[0]..=to[0] {
                for y in from[1]..=to[1] {
                    for z in from[2]..=to[2] {
                        locator.buckets.entry([x, y, z]).or_default().push(cell);
                    }
                }
            }
        }
        locator
    }

    fn bucket(&self, point: Vec3) -> [i64; 3] {
        [0, 1, 2].map(|axis| (point[axis] / self.width).floor() as i64)
    }

    /// The site at `point`, or a near one if the point lies just outside.
    pub fn site(&self, point: Vec3) -> Site {
        /// A point outside is in none of the cells, and the nearest few decide.
        const TRIED: usize = 24;
        let Some(cells) = self.buckets.get(&self.bucket(point)) else {
            return self.mesh.locate(point).0;
        };
        let distance = |&cell: &usize| ((self.centres[cell] - point).norm_squared(), cell);
        let mut cells: Vec<_> = cells.iter().map(distance).collect();
        cells.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (self.mesh.nearest_in(cells[0].1, point), f64::INFINITY);
        for (rank, &(_, cell)) in cells.iter().enumerate() {
            let site = if rank == 0 {
                best.0
            } else {
                self.mesh.nearest_in(cell, point)
            };
            let miss = (self.mesh.position(site) - point).norm() / self.width;
            if miss < best.1 {
                best = (site, miss);
            }
            if best.1 < 1e-4 || (rank >= TRIED && best.1 < 0.02) {
                break;
            }
        }
        best.0
    }
}
