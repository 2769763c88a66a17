//! Reference cells: their nodes, sides and shape functions.

use crate::math::Vec3;

/// The kind of a mesh's cells. Nodes are in VTK's order, corners first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Tet4,
    Tet10,
}

/// The corners at the ends of each edge of a tetrahedron. Edge `e` holds node `4 + e`.
pub const TET_EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]];

/// The nodes of each side: three corners, anticlockwise from outside, then the middles of the
/// edges 01, 12 and 20 of that triangle.
const TET_SIDES: [[usize; 6]; 4] = [
    [0, 2, 1, 6, 5, 4],
    [0, 1, 3, 4, 8, 7],
    [1, 2, 3, 5, 9, 8],
    [0, 3, 2, 7, 9, 6],
];

/// A shape function's value and its gradient in the reference cell.
#[derive(Debug, Clone, Copy)]
pub struct Basis {
    pub value: f64,
    pub gradient: Vec3,
}

impl Shape {
    pub fn nodes(self) -> usize {
        match self {
            Self::Tet4 => 4,
            Self::Tet10 => 10,
        }
    }

    pub fn corners(self) -> usize {
        4
    }

    pub fn sides(self) -> usize {
        TET_SIDES.len()
    }

    /// The cell's own numbers for the nodes of one side, corners first.
    pub fn side(self, side: usize) -> &'static [usize] {
        match self {
            Self::Tet4 => &TET_SIDES[side][..3],
            Self::Tet10 => &TET_SIDES[side],
        }
    }

    /// How far a point of the reference cell lies from a side: 0 on it, and 1 at the far corner.
    pub fn distance_from_side(self, xi: Vec3, side: usize) -> f64 {
        [xi.z, xi.y, 1.0 - xi.sum(), xi.x][side]
    }

    /// Where a node lies in the reference cell.
    pub fn node_position(self, node: usize) -> Vec3 {
        match node {
            0 => Vec3::zeros(),
            1..4 => Vec3::ith(node - 1, 1.0),
            _ => TET_EDGES[node - 4]
                .iter()
                .map(|&end| self.node_position(end) / 2.0)
                .sum(),
        }
    }

    /// Each node's shape function at the point `xi` of the reference cell.
    pub fn basis(self, xi: Vec3) -> impl Iterator<Item = Basis> {
        let l = [1.0 - xi.sum(), xi.x, xi.y, xi.z];
        let dl = [Vec3::repeat(-1.0), Vec3::x(), Vec3::y(), Vec3::z()];
        (0..self.nodes()).map(move |node| {
            let (value, gradient) = match (self, node) {
                (Self::Tet4, a) => (l[a], dl[a]),
                (Self::Tet10, a @ 0..4) => (l[a] * (2.0 * l[a] - 1.0), dl[a] * (4.0 * l[a] - 1.0)),
                (Self::Tet10, _) => {
                    let [a, b] = TET_EDGES[node - 4];
                    (4.0 * l[a] * l[b], 4.0 * (dl[a] * l[b] + dl[b] * l[a]))
                }
            };
            Basis { value, gradient }
        })
    }
}
