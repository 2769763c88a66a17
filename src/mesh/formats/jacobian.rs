//! The sign of a cell's Jacobian, everywhere inside it.
//!
//! In a quadratic tetrahedron the Jacobian matrix is linear, so its determinant is a cubic. The
//! cubic's Bernstein coefficients bound it from below, and the bound tightens as the cell is split.

use crate::math::{Mat3, Vec3};
use crate::mesh::{Shape, TET_EDGES};

/// A determinant under this fraction of the longest edge's cube is lost in rounding.
const FLAT: f64 = 1e-12;

/// Splits after which a determinant that no sample has shown negative is taken as positive.
const SPLITS: usize = 5;

/// The eight parts of a split tetrahedron, by the nodes of the quadratic cell.
const PARTS: [[usize; 4]; 8] = [
    [0, 4, 6, 7],
    [4, 1, 5, 8],
    [6, 5, 2, 9],
    [7, 8, 9, 3],
    [4, 6, 7, 8],
    [4, 6, 5, 8],
    [6, 7, 8, 9],
    [6, 5, 8, 9],
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Sound,
    /// Negative throughout.
    Inverted,
    Flat,
    /// Of both signs.
    Folded,
}

pub fn judge(shape: Shape, cell: &[u32], nodes: &[Vec3]) -> Verdict {
    // Positions from the first corner keep their precision far from the origin.
    let position = |node: usize| nodes[cell[node] as usize] - nodes[cell[0] as usize];
    let longest = shape
        .edges()
        .iter()
        .map(|&[a, b]| (position(a) - position(b)).norm_squared())
        .fold(0.0, f64::max)
        .sqrt();
    let at = |xi: Vec3| -> Mat3 {
        let basis = shape.basis(xi).enumerate();
        let terms = basis.map(|(node, basis)| position(node) * basis.gradient.transpose());
        terms.sum::<Mat3>() / longest
    };
    let jacobian = |corner: usize| at(shape.node_position(corner));
    let (mean, curved) = match shape {
        Shape::Tet4 => {
            let volume = position(1).cross(&position(2)).dot(&position(3));
            (volume / longest.powi(3), None)
        }
        Shape::Hex8 | Shape::Hex64 => {
            // Only the Gauss points count: usable meshes have corners that are flat or collapsed.
            let gauss = |k| {
                shape
                    .centre()
                    .lerp(&shape.node_position(k), 3.0_f64.sqrt().recip())
            };
            let samples = [0, 1, 2, 3, 4, 5, 6, 7].map(|k| at(gauss(k)).determinant());
            if samples.iter().any(|&x| x > FLAT) && samples.iter().any(|&x| x < -FLAT) {
                return Verdict::Folded;
            }
            (samples.iter().sum::<f64>() / 8.0, None)
        }
        Shape::Tet10 => {
            let corners = [0, 1, 2, 3].map(jacobian);
            // The corners alone can have the wrong handedness in a thin, curved cell.
            (bernstein(&corners).sum::<f64>() / 20.0, Some(corners))
        }
    };
    if !mean.is_finite() || mean.abs() <= FLAT {
        Verdict::Flat
    } else if curved.is_some_and(|corners| goes_negative(corners.map(|j| j * mean.signum()), 0)) {
        Verdict::Folded
    } else if mean < 0.0 {
        Verdict::Inverted
    } else {
        Verdict::Sound
    }
}

/// The twenty coefficients of the determinant, from the matrices at a tetrahedron's corners.
fn bernstein(corners: &[Mat3; 4]) -> impl Iterator<Item = f64> {
    let mixed = |a: usize, b: usize, c: usize| {
        let normal = corners[a].column(0).cross(&corners[b].column(1))
            + corners[b].column(0).cross(&corners[a].column(1));
        normal.dot(&corners[c].column(2))
    };
    (0..4)
        .flat_map(|a| (a..4).flat_map(move |b| (b..4).map(move |c| (a, b, c))))
        .map(move |(a, b, c)| (mixed(a, b, c) + mixed(b, c, a) + mixed(c, a, b)) / 6.0)
}

fn goes_negative(corners: [Mat3; 4], depth: usize) -> bool {
    if corners.iter().any(|matrix| matrix.determinant() < -FLAT) {
        return true;
    }
    if depth == SPLITS || bernstein(&corners).all(|coefficient| coefficient >= -FLAT) {
        return false;
    }
    let at = |node: usize| match node.checked_sub(4) {
        None => corners[node],
        Some(edge) => (corners[TET_EDGES[edge][0]] + corners[TET_EDGES[edge][1]]) / 2.0,
    };
    PARTS
        .iter()
        .any(|part| goes_negative(part.map(at), depth + 1))
}
