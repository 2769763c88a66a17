//! Which of a mesh's nodes or cells lies at a point that another file gives.

use std::cell::OnceCell;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::math::Vec3;
use crate::mesh::Shape;

/// How far a point may lie from its match, as a share of the shortest edge there. Files round their
/// coordinates, some to single precision and some to a few digits.
const TOLERANCE: f64 = 0.05;

pub struct Places {
    points: Vec<Vec3>,
    /// Infinite at a node of no cell, which matches nothing.
    shortest_edges: Vec<f64>,
    tree: OnceCell<RTree<GeomWithData<[f64; 3], u32>>>,
}

/// The mean of each cell's corners.
pub fn centres(nodes: &[Vec3], shape: Shape, connectivity: &[u32]) -> Vec<Vec3> {
    let centre = |cell: &[u32]| {
        let corners = cell[..shape.corners()].iter();
        corners.map(|&node| nodes[node as usize]).sum::<Vec3>() / shape.corners() as f64
    };
    connectivity
        .chunks_exact(shape.nodes())
        .map(centre)
        .collect()
}

/// The lower and upper corners of the box around some points.
pub fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    let empty = [f64::INFINITY, f64::NEG_INFINITY].map(Vec3::repeat);
    points.fold(empty, |[lower, upper], point| {
        [lower.inf(&point), upper.sup(&point)]
    })
}

/// Positions in a box, or else in the one around them, whose diagonal becomes 1.
pub fn normalised(points: &[Vec3], within: Option<[Vec3; 2]>) -> Vec<Vec3> {
    let [lower, upper] = within.unwrap_or_else(|| bounds(points.iter().copied()));
    let size = (upper - lower).norm();
    points.iter().map(|point| (point - lower) / size).collect()
}

fn shortest_edge(nodes: &[Vec3], shape: Shape, cell: &[u32]) -> f64 {
    let length = |&[a, b]: &[usize; 2]| (nodes[cell[a] as usize] - nodes[cell[b] as usize]).norm();
    let lengths = shape.edges().iter().map(length);
    lengths
        .filter(|&length| length > 0.0)
        .fold(f64::INFINITY, f64::min)
}

impl Places {
    pub fn of_nodes(nodes: &[Vec3], shape: Shape, connectivity: &[u32]) -> Self {
        let mut shortest_edges = vec![f64::INFINITY; nodes.len()];
        for cell in connectivity.chunks_exact(shape.nodes()) {
            let shortest = shortest_edge(nodes, shape, cell);
            for &node in cell {
                shortest_edges[node as usize] = shortest.min(shortest_edges[node as usize]);
            }
        }
        Self {
            points: nodes.to_vec(),
            shortest_edges,
            tree: OnceCell::new(),
        }
    }

    pub fn of_cells(nodes: &[Vec3], shape: Shape, connectivity: &[u32]) -> Self {
        let cells = connectivity.chunks_exact(shape.nodes());
        Self {
            points: centres(nodes, shape, connectivity),
            shortest_edges: cells
                .map(|cell| shortest_edge(nodes, shape, cell))
                .collect(),
            tree: OnceCell::new(),
        }
    }

    /// The match of each point. Files mostly keep their order, and then need no search.
    pub fn find(&self, points: &[Vec3]) -> Vec<Option<u32>> {
        let in_use = |at: usize| self.shortest_edges.get(at).is_some_and(|e| e.is_finite());
        let find = |(same, point): (usize, &Vec3)| {
            let within = |at: usize, share: f64| {
                in_use(at) && (self.points[at] - point).norm() <= share * self.shortest_edges[at]
            };
            if within(same, 1e-3 * TOLERANCE) {
                return Some(same as u32);
            }
            let tree = self.tree.get_or_init(|| {
                let entry = |at: usize| GeomWithData::new(self.points[at].into(), at as u32);
                RTree::bulk_load(
                    (0..self.points.len())
                        .filter(|&at| in_use(at))
                        .map(entry)
                        .collect(),
                )
            });
            let point = Some(*point).filter(|point| point.norm_squared().is_finite())?;
            let nearest = tree.nearest_neighbor(point.into())?.data;
            within(nearest as usize, TOLERANCE).then_some(nearest)
        };
        points.iter().enumerate().map(find).collect()
    }
}
