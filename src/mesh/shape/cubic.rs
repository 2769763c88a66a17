//! Hexahedra of 64 nodes, four along each axis, which carry Hermite elements.

use std::borrow::Cow;

use super::{HEX_SIDES, Shape};
use crate::mesh::{Face, Mesh, Support};

/// The steps of each node along the three axes: the corners, and then the rest with x fastest.
pub const STEPS: [[usize; 3]; 64] = {
    let (mut steps, mut next, mut k) = ([[0; 3]; 64], 8, 0);
    while k < 64 {
        let [x, y, z] = steps_of(k);
        if x % 3 + y % 3 + z % 3 == 0 {
            steps[4 * (z / 3) + [[0, 1], [3, 2]][y / 3][x / 3]] = [x, y, z];
        } else {
            steps[next] = [x, y, z];
            next += 1;
        }
        k += 1;
    }
    steps
};

const NODES: [usize; 64] = {
    let (mut nodes, mut node) = ([0; 64], 0);
    while node < 64 {
        nodes[index(STEPS[node])] = node;
        node += 1;
    }
    nodes
};

/// The place in a 4 × 4 × 4 array whose first axis runs fastest.
pub const fn index([x, y, z]: [usize; 3]) -> usize {
    x + 4 * y + 16 * z
}

/// The inverse of [`index`].
pub const fn steps_of(index: usize) -> [usize; 3] {
    [index % 4, index / 4 % 4, index / 16]
}

pub const fn node_at(steps: [usize; 3]) -> usize {
    NODES[index(steps)]
}

/// The point of a side that lies `s` steps from its first corner towards the second, and `t`
/// towards the last.
pub const fn steps_on_side(side: usize, [s, t]: [usize; 2]) -> [usize; 3] {
    let [first, second, _, last] = HEX_SIDES[side];
    let (mut steps, mut axis) = ([0; 3], 0);
    while axis < 3 {
        let [from, along, across] = [STEPS[first][axis], STEPS[second][axis], STEPS[last][axis]];
        steps[axis] = (3 * from + s * along + t * across - (s + t) * from) / 3;
        axis += 1;
    }
    steps
}

/// The nodes of each side: its corners, and then the rest in rows.
pub(super) const SIDES: [[usize; 16]; 6] = {
    let (mut sides, mut k) = ([[0; 16]; 6], 0);
    while k < 6 * 16 {
        // The first sixteen of `STEPS` but for the upper corners are those of the lowest layer.
        let (side, at) = (k / 16, k % 16);
        let [s, t, _] = STEPS[if at < 4 { at } else { at + 4 }];
        sides[side][at] = node_at(steps_on_side(side, [s, t]));
        k += 1;
    }
    sides
};

/// The value and the slope of the cubic that is 1 at one of four even steps, and 0 at the others.
pub fn lagrange(step: usize, x: f64) -> [f64; 2] {
    let others = (0..4).filter(|&other| other != step);
    others.fold([1.0, 0.0], |[value, slope], other| {
        let gap = step as f64 - other as f64;
        let factor = (3.0 * x - other as f64) / gap;
        [value * factor, slope * factor + value * 3.0 / gap]
    })
}

impl Mesh {
    /// The same nodes in cells that files know: each cubic one becomes 27 plain hexahedra.
    pub fn plain(&self) -> Cow<'_, Mesh> {
        if self.shape != Shape::Hex64 {
            return Cow::Borrowed(self);
        }
        let first = |child: usize| [child % 3, child / 3 % 3, child / 9 % 3];
        let corner = |child: usize, corner: usize| {
            let steps = std::array::from_fn(|axis| first(child)[axis] + STEPS[corner][axis] / 3);
            self.cell(child / 27)[node_at(steps)]
        };
        let children = 0..27 * self.cell_count();
        let parents: Vec<u32> = children.clone().map(|child| child as u32 / 27).collect();
        let connectivity = children.flat_map(|child| (0..8).map(move |k| corner(child, k)));
        let lies_on = |child: usize, side: usize, face: Face| {
            side == usize::from(face.side) && first(child)[side / 2] == 2 * (side % 2)
        };
        let mut mesh = self.with_children(Shape::Hex8, connectivity.collect(), &parents, lies_on);
        let arrays = self.arrays.iter();
        (mesh.arrays).extend(arrays.filter(|array| array.on == Support::Nodes).cloned());
        Cow::Owned(mesh)
    }
}
