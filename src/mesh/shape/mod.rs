//! Reference cells: their nodes, sides and shape functions.

pub mod cubic;

use crate::math::Vec3;

/// The kind of a mesh's cells. Nodes are in VTK's order, corners first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Tet4,
    Tet10,
    Hex8,
    /// No file holds it; see [`cubic`].
    Hex64,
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

/// Where the corners of a hexahedron lie in its reference cell, the unit cube.
const HEX_CORNERS: [[f64; 3]; 8] = [
    [0.0, 0.0, 0.0],
    [1.0, 0.0, 0.0],
    [1.0, 1.0, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
    [1.0, 0.0, 1.0],
    [1.0, 1.0, 1.0],
    [0.0, 1.0, 1.0],
];

const HEX_EDGES: [[usize; 2]; 12] = [
    [0, 1],
    [1, 2],
    [2, 3],
    [3, 0],
    [4, 5],
    [5, 6],
    [6, 7],
    [7, 4],
    [0, 4],
    [1, 5],
    [2, 6],
    [3, 7],
];

/// The corners of each side, anticlockwise from outside. On side `2 a + v`, coordinate `a` is `v`.
pub(super) const HEX_SIDES: [[usize; 4]; 6] = [
    [0, 4, 7, 3],
    [1, 2, 6, 5],
    [0, 1, 5, 4],
    [3, 7, 6, 2],
    [0, 3, 2, 1],
    [4, 5, 6, 7],
];

/// A shape function's value and its gradient in the reference cell.
#[derive(Debug, Clone, Copy)]
pub struct Basis {
    pub value: f64,
    pub gradient: Vec3,
}

impl Basis {
    /// The product of a value and a slope along each axis.
    pub fn product([x, y, z]: [[f64; 2]; 3]) -> Self {
        Self {
            value: x[0] * y[0] * z[0],
            gradient: Vec3::new(x[1] * y[0] * z[0], x[0] * y[1] * z[0], x[0] * y[0] * z[1]),
        }
    }
}

impl Shape {
    pub fn nodes(self) -> usize {
        match self {
            Self::Tet4 => 4,
            Self::Tet10 => 10,
            Self::Hex8 => 8,
            Self::Hex64 => 64,
        }
    }

    pub fn is_tetrahedron(self) -> bool {
        matches!(self, Self::Tet4 | Self::Tet10)
    }

    pub fn corners(self) -> usize {
        if self.is_tetrahedron() { 4 } else { 8 }
    }

    /// The corners at the ends of each edge.
    pub fn edges(self) -> &'static [[usize; 2]] {
        if self.is_tetrahedron() {
            &TET_EDGES
        } else {
            &HEX_EDGES
        }
    }

    pub fn sides(self) -> usize {
        if self.is_tetrahedron() { 4 } else { 6 }
    }

    /// The number of corners of a side.
    pub fn side_corners(self) -> usize {
        if self.is_tetrahedron() { 3 } else { 4 }
    }

    /// The cell's own numbers for the nodes of one side, corners first.
    pub fn side(self, side: usize) -> &'static [usize] {
        match self {
            Self::Tet4 => &TET_SIDES[side][..3],
            Self::Tet10 => &TET_SIDES[side],
            Self::Hex8 => &HEX_SIDES[side],
            Self::Hex64 => &cubic::SIDES[side],
        }
    }

    /// How far a point of the reference cell lies from a side: 0 on it, and 1 at the far corner.
    pub fn distance_from_side(self, xi: Vec3, side: usize) -> f64 {
        if self.is_tetrahedron() {
            [xi.z, xi.y, 1.0 - xi.sum(), xi.x][side]
        } else {
            (xi[side / 2] - (side % 2) as f64).abs()
        }
    }

    /// The middle of the reference cell.
    pub fn centre(self) -> Vec3 {
        Vec3::repeat(if self.is_tetrahedron() { 0.25 } else { 0.5 })
    }

    /// `xi` if it lies in the reference cell, and else a point of the cell near it.
    pub fn confine(self, xi: Vec3) -> Vec3 {
        let inside = xi.sup(&Vec3::zeros());
        if self.is_tetrahedron() {
            inside / (inside.sum() + (1.0 - xi.sum()).max(0.0))
        } else {
            inside.inf(&Vec3::repeat(1.0))
        }
    }

    /// Where a node lies in the reference cell.
    pub fn node_position(self, node: usize) -> Vec3 {
        match (self, node) {
            (Self::Hex8, _) => HEX_CORNERS[node].into(),
            (Self::Hex64, _) => cubic::STEPS[node].map(|step| step as f64 / 3.0).into(),
            (_, 0) => Vec3::zeros(),
            (_, 1..4) => Vec3::ith(node - 1, 1.0),
            _ => TET_EDGES[node - 4]
                .iter()
                .map(|&end| self.node_position(end) / 2.0)
                .sum(),
        }
    }

    /// Turns a cell inside out, by exchanging some of its nodes.
    pub fn mirror(self, cell: &mut [u32]) {
        let pairs: &[_] = match self {
            Self::Tet4 => &[(1, 2)],
            Self::Tet10 => &[(1, 2), (4, 6), (8, 9)],
            Self::Hex8 => &[(1, 3), (5, 7)],
            Self::Hex64 => {
                let flipped = cubic::STEPS.map(|[x, y, z]| cell[cubic::node_at([3 - x, y, z])]);
                return cell.copy_from_slice(&flipped);
            }
        };
        for &(a, b) in pairs {
            cell.swap(a, b);
        }
    }

    /// Each node's shape function at the point `xi` of the reference cell.
    pub fn basis(self, xi: Vec3) -> impl Iterator<Item = Basis> {
        let l = [1.0 - xi.sum(), xi.x, xi.y, xi.z];
        let dl = [Vec3::repeat(-1.0), Vec3::x(), Vec3::y(), Vec3::z()];
        let cubics = match self {
            Self::Hex64 => [0, 1, 2].map(|k| [0, 1, 2, 3].map(|step| cubic::lagrange(step, xi[k]))),
            _ => Default::default(),
        };
        (0..self.nodes()).map(move |node| {
            let (value, gradient) = match (self, node) {
                (Self::Tet4, a) => (l[a], dl[a]),
                (Self::Tet10, a @ 0..4) => (l[a] * (2.0 * l[a] - 1.0), dl[a] * (4.0 * l[a] - 1.0)),
                (Self::Tet10, _) => {
                    let [a, b] = TET_EDGES[node - 4];
                    (4.0 * l[a] * l[b], 4.0 * (dl[a] * l[b] + dl[b] * l[a]))
                }
                (Self::Hex8, _) => {
                    let slope = HEX_CORNERS[node].map(|end| 2.0 * end - 1.0);
                    let along = |axis: usize| [0.5 + slope[axis] * (xi[axis] - 0.5), slope[axis]];
                    return Basis::product([0, 1, 2].map(along));
                }
                (Self::Hex64, _) => {
                    return Basis::product([0, 1, 2].map(|k| cubics[k][cubic::STEPS[node][k]]));
                }
            };
            Basis { value, gradient }
        })
    }
}
