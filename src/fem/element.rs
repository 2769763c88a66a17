//! What an element does for the physics, which sees only a gradient and a pressure at each point.

use super::quadrature::Point;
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
}

/// The derivative of the weighted terms at a point with respect to the fields there.
#[derive(Debug, Clone, Copy, Default)]
pub struct PointTangent {
    /// `[k][α][β]` couples the gradients `[i][α]` and `[j][β]`, with i and j the kth of `PAIRS`.
    pub gradients: [Tensor; 6],
    pub gradient_pressure: Tensor,
    pub pressures: Lanes,
}

/// Each method works on one batch of cells.
pub trait Element: Send + Sync {
    fn nodes(&self) -> usize;

    /// The first this many nodes of a cell carry a pressure.
    fn pressure_nodes(&self) -> usize;

    /// Pairs of a cell's nodes such that the first must be eliminated before the second, to give
    /// every pressure a pivot.
    fn precedence(&self) -> Vec<[usize; 2]>;

    fn rule(&self) -> &'static [Point<4>];

    fn interpolate(&self, nodal: &[Nodal], samples: &mut [Sample]);

    /// The transpose of `interpolate`.
    fn integrate(&self, terms: &[Sample], nodal: &mut [Nodal]);

    /// Sets the block of each pair of nodes a ≥ b, at a (a + 1) / 2 + b. The blocks must start as
    /// zeros, since slots that the nodes lack are left alone. `mirror` is 1 for symmetric
    /// tangents and −1 for skew ones.
    fn stiffness(&self, tangents: &[PointTangent], mirror: f64, blocks: &mut [PairBlock]);
}
