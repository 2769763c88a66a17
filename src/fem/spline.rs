//! The tricubic Hermite space of Nash and Hunter (2000, section 4), spanned by control points.
//!
//! Along one axis a node's value v and slope s are traded for the two points v ± s/3, or for v and
//! the inner of these at the mesh's edge. The space is the same, but each unknown is now a position
//! whose weights sum to 1, so supports and rigid motions treat it like any node. At a collapsed apex
//! the points of one turn are one point.

use std::collections::HashMap;

use super::bspline::{Ends, weights};
use super::facet::Facet;
use crate::math::Vec3;
use crate::mesh::cubic::{index, node_at, steps_of, steps_on_side};
use crate::mesh::{Basis, Face, Mesh, Site};

/// The Bézier points of a cubic, from its values at four even steps.
const BEZIER: [[f64; 4]; 4] = [
    [1.0, 0.0, 0.0, 0.0],
    [-5.0 / 6.0, 3.0, -1.5, 1.0 / 3.0],
    [1.0 / 3.0, -1.5, 3.0, -5.0 / 6.0],
    [0.0, 0.0, 0.0, 1.0],
];

pub struct Splines {
    pub points: Vec<Vec3>,
    /// The 64 points of each cell in turn, with the first axis fastest.
    pub connectivity: Vec<u32>,
    pub ends: Vec<[Ends; 3]>,
    /// Where each node of the mesh lies.
    pub sites: Vec<Site>,
}

impl Splines {
    /// The mesh's cubic cells must all have their axes the same way, and meet with equal slopes.
    pub fn new(mesh: &Mesh) -> Self {
        let neighbours = neighbours(mesh);
        let (mut points, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |mut cell: usize, mut at: [usize; 3]| {
            // The outer points of a cell are inner Bézier points of its neighbours.
            for axis in 0..3 {
                if let Some(next) =
                    neighbours[cell][axis][at[axis] / 3].filter(|_| at[axis].is_multiple_of(3))
                {
                    (cell, at[axis]) = (next, 2 - at[axis] / 3);
                }
            }
            let node = |at| mesh.cell(cell)[node_at(at)] as usize;
            *numbers.entry(node(at)).or_insert_with(|| {
                let term = |of: [usize; 3]| {
                    let weight: f64 = (0..3).map(|axis| BEZIER[at[axis]][of[axis]]).product();
                    (mesh.nodes[node(of)] - mesh.nodes[node(at)]) * weight
                };
                points.push(mesh.nodes[node(at)] + (0..64).map(steps_of).map(term).sum::<Vec3>());
                points.len() as u32 - 1
            })
        };
        let all = 0..64 * mesh.cell_count();
        let connectivity = all.map(|k| number(k / 64, steps_of(k % 64))).collect();
        let xi = Vec3::zeros();
        let mut sites = vec![Site { cell: 0, xi }; mesh.nodes.len()];
        mesh.node_sites()
            .for_each(|(node, site)| sites[node] = site);
        let open = |axes: &[[Option<usize>; 2]; 3]| axes.map(|ends| ends.map(|end| end.is_none()));
        Self {
            points,
            connectivity,
            ends: neighbours.iter().map(open).collect(),
            sites,
        }
    }

    /// The points of the site's cell, each with its weight there.
    pub fn basis(&self, site: Site) -> impl Iterator<Item = (usize, Basis)> {
        let axes = [0, 1, 2].map(|axis| weights(self.ends[site.cell][axis], site.xi[axis]));
        let points = self.connectivity[64 * site.cell..][..64].iter();
        points.enumerate().map(move |(k, &point)| {
            let factors = [0, 1, 2].map(|axis| axes[axis].map(|row| row[steps_of(k)[axis]]));
            (point as usize, Basis::product(factors))
        })
    }

    /// The kind of a face on the boundary, and its points.
    pub fn facet(&self, Face { cell, side }: Face) -> (&'static Facet, [u32; 16]) {
        let (cell, on_side) = (cell as usize, |at| steps_on_side(side.into(), at));
        let ends = [[3, 0], [0, 3]].map(|corner| {
            let (from, to) = (on_side([0, 0]), on_side(corner));
            let axis = (0..3).find(|&axis| from[axis] != to[axis]).unwrap_or(0);
            [from, to].map(|at| self.ends[cell][axis][at[axis] / 3])
        });
        let point = |k: usize| self.connectivity[64 * cell + index(on_side([k % 4, k / 4]))];
        (Facet::of_splines(ends), std::array::from_fn(point))
    }
}

/// The cell before and the cell after each cell, along each axis.
fn neighbours(mesh: &Mesh) -> Vec<[[Option<usize>; 2]; 3]> {
    let mut neighbours = vec![[[None; 2]; 3]; mesh.cell_count()];
    for axis in 0..3 {
        let within = |cell: usize, step: usize| {
            mesh.cell(cell)[node_at(std::array::from_fn(|k| if k == axis { step } else { 1 }))]
        };
        let cells = 0..mesh.cell_count();
        let ending: HashMap<_, _> = cells.clone().map(|cell| (within(cell, 3), cell)).collect();
        for cell in cells {
            if let Some(&before) = ending.get(&within(cell, 0)) {
                (neighbours[cell][axis][0], neighbours[before][axis][1]) =
                    (Some(before), Some(cell));
            }
        }
    }
    neighbours
}
