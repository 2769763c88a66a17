//! What an element does for the physics, which sees only a gradient and a pressure at each point.

use crate::linalg::SLOTS;
use crate::math::Lanes;
use crate::math::tensor::Tensor;

/// One node's slots, in each cell of a batch.
pub type Nodal = [Lanes; SLOTS];

/// The block of one pair of nodes, in each cell of a batch.
pub type PairBlock = [[Lanes; SLOTS]; SLOTS];

/// The fields at a quadrature point, or the weighted terms that multiply their test functions.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sample {
    /// `[i][α]`: component i, differentiated along the reference cell's axis α.
    pub gradient: Tensor,
    pub pressure: Lanes,
    /// Among the terms: the weighted compliance of the pressure's variation within a cell, for an
    /// element whose points cannot see it.
    pub smoothing: Lanes,
}

/// The derivative of the weighted terms at a point with respect to the fields there.
#[derive(Debug, Clone, Copy, Default)]
pub struct PointTangent {
    /// `[k][α][β]` couples the gradients `[i][α]` and `[j][β]`, with i and j the kth of `PAIRS`.
    pub gradients: [Tensor; 6],
    pub gradient_pressure: Tensor,
    pub pressures: Lanes,
    /// As in [`Sample`].
    pub smoothing: Lanes,
}

/// The number of the block of two nodes.
#[inline(always)]
pub const fn pair(a: usize, b: usize) -> usize {
    if a >= b {
        a * (a + 1) / 2 + b
    } else {
        b * (b + 1) / 2 + a
    }
}

/// Sets the entry of a row and a column, each a node and a slot, or else its mirror image.
#[inline(always)]
pub fn set_entry(
    blocks: &mut [PairBlock],
    mirror: f64,
    [a, i]: [usize; 2],
    [b, j]: [usize; 2],
    value: Lanes,
) {
    if a >= b {
        blocks[pair(a, b)][i][j] = value;
    }
    if a <= b {
        blocks[pair(a, b)][j][i] = value * mirror;
    }
}

/// Each method works on one batch of `cells`, at the points of their shape's quadrature rule.
pub trait Element: Send + Sync {
    /// Those of the mesh's cell, and perhaps one of the cell's own that holds only a pressure.
    fn nodes(&self) -> usize;

    /// Whether a node of a cell carries a pressure.
    fn has_pressure(&self, node: usize) -> bool;

    /// Pairs of a cell's nodes such that the first must be eliminated before the second, to give
    /// every pressure a pivot.
    fn precedence(&self) -> Vec<[usize; 2]>;

    fn interpolate(&self, cells: &[u32], nodal: &[Nodal], samples: &mut [Sample]);

    /// The transpose of `interpolate`. `nodal` comes with the values that were interpolated.
    fn integrate(&self, cells: &[u32], terms: &[Sample], nodal: &mut [Nodal]);

    /// Sets the block of each pair of nodes a ≥ b, at a (a + 1) / 2 + b. The blocks must start as
    /// zeros, since slots that the nodes lack are left alone. `mirror` is 1 for symmetric
    /// tangents and −1 for skew ones.
    fn stiffness(
        &self,
        cells: &[u32],
        tangents: &[PointTangent],
        mirror: f64,
        blocks: &mut [PairBlock],
    );
}
