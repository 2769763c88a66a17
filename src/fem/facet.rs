//! The side of a reference cell: its shape functions, quadrature and edges.

use std::sync::LazyLock;

use super::bspline::{self, Ends};
use super::quadrature::{FOUR_POINTS, GAUSS, TRIANGLE, gauss};
use crate::mesh::{Shape, cubic};

/// A shape function's value, and its slopes along the facet's two coordinates.
#[derive(Debug, Clone, Copy)]
pub struct FacetBasis {
    pub value: f64,
    pub slopes: [f64; 2],
}

#[derive(Debug)]
pub struct Facet {
    /// Each quadrature point's weight and shape functions. They are exact for the volume enclosed, and
    /// so a pressure is conservative away from a rim.
    pub points: Vec<(f64, Vec<FacetBasis>)>,
    /// The shape functions at each node.
    pub at_nodes: Vec<Vec<FacetBasis>>,
    /// The nodes along each edge that may lie on a rim, from its start to its end.
    pub edges: Vec<Vec<usize>>,
    pub edge_rule: EdgeRule,
}

/// Integrals along an edge of a closed rim.
#[derive(Debug)]
pub struct EdgeRule {
    /// Each node's share of the mean.
    pub shares: Vec<f64>,
    /// ½ ∫ x × dx is the sum of these multiples of the nodes' cross products.
    pub area: Vec<(usize, usize, f64)>,
    /// The node with which the next edge starts.
    pub joint: usize,
}

impl EdgeRule {
    /// `basis` gives the value and the slope of each node's shape function along the edge.
    fn new(joint: usize, basis: impl Fn(f64) -> Vec<[f64; 2]>) -> Self {
        let points = FOUR_POINTS.map(|(x, weight)| (weight, basis(x)));
        let sum = |term: &dyn Fn(&[[f64; 2]]) -> f64| -> f64 {
            points.iter().map(|(weight, n)| weight * term(n)).sum()
        };
        let nodes = 0..points[0].1.len();
        let pairs = nodes.clone().flat_map(|b| (0..b).map(move |a| (a, b)));
        let swept =
            |(a, b): (usize, usize)| (a, b, sum(&|n| n[a][0] * n[b][1] - n[b][0] * n[a][1]) / 2.0);
        Self {
            shares: nodes.map(|a| sum(&|n| n[a][0])).collect(),
            area: pairs.map(swept).collect(),
            joint,
        }
    }
}

/// A pressure's work on a cubic facet has the degree 8.
const CUBIC_ORDER: usize = 5;

/// Two coordinates and a weight.
fn square_rule(line: &[[f64; 2]]) -> Vec<[f64; 3]> {
    let row = |&[t, across]: &[f64; 2]| line.iter().map(move |&[s, along]| [s, t, along * across]);
    line.iter().flat_map(row).collect()
}

impl Facet {
    pub fn of(shape: Shape) -> &'static Self {
        static FACETS: LazyLock<[Facet; 4]> = LazyLock::new(|| {
            [Shape::Tet4, Shape::Tet10, Shape::Hex8, Shape::Hex64].map(Facet::new)
        });
        &FACETS[shape as usize]
    }

    /// That of sixteen control points, in rows.
    pub fn of_splines([[a, b], [c, d]]: [Ends; 2]) -> &'static Self {
        static FACETS: LazyLock<[Facet; 16]> = LazyLock::new(|| {
            std::array::from_fn(|k| {
                Facet::splines([[1, 2], [4, 8]].map(|bits| bits.map(|bit| k & bit != 0)))
            })
        });
        &FACETS[usize::from(a) + 2 * usize::from(b) + 4 * usize::from(c) + 8 * usize::from(d)]
    }

    pub fn nodes(&self) -> usize {
        self.at_nodes.len()
    }

    /// All sides of a cell list their nodes alike, so the first stands for them all.
    fn new(shape: Shape) -> Self {
        let (nodes, corners) = (shape.side(0), shape.side_corners());
        let place = |k: usize| shape.node_position(nodes[k]);
        let axes = [place(1) - place(0), place(corners - 1) - place(0)];
        let bases = |xi| -> Vec<FacetBasis> {
            let all: Vec<_> = shape.basis(xi).collect();
            let along = |&node: &usize| FacetBasis {
                value: all[node].value,
                slopes: axes.map(|axis| all[node].gradient.dot(&axis)),
            };
            nodes.iter().map(along).collect()
        };
        let rule: Vec<[f64; 3]> = match shape {
            Shape::Tet4 => [[1.0, 1.0, 1.0], [4.0, 1.0, 1.0], [1.0, 4.0, 1.0]]
                .map(|sixths| sixths.map(|sixth| sixth / 6.0))
                .to_vec(),
            Shape::Tet10 => TRIANGLE
                .map(|point| [point.shares[1], point.shares[2], point.weight])
                .to_vec(),
            Shape::Hex8 => square_rule(&GAUSS.map(|x| [x, 0.5])),
            Shape::Hex64 => square_rule(&gauss(CUBIC_ORDER)),
        };
        let point =
            |[s, t, weight]: [f64; 3]| (weight, bases(place(0) + axes[0] * s + axes[1] * t));
        let edge = |k: usize| {
            let (from, to) = (place(k), place((k + 1) % corners));
            let way = |node: usize| [from, to].map(|end| (place(node) - end).norm());
            let is_on = |&node: &usize| way(node)[0] + way(node)[1] < (to - from).norm() + 1e-9;
            let mut edge: Vec<usize> = (0..nodes.len()).filter(is_on).collect();
            edge.sort_by(|&a, &b| way(a)[0].total_cmp(&way(b)[0]));
            edge
        };
        let edges: Vec<_> = (0..corners).map(edge).collect();
        let edge_rule = EdgeRule::new(edges[0].len() - 1, |s| {
            let all = bases(place(0) + axes[0] * s);
            let along = |&k: &usize| [all[k].value, all[k].slopes[0]];
            edges[0].iter().map(along).collect()
        });
        Self {
            points: rule.into_iter().map(point).collect(),
            at_nodes: (0..nodes.len()).map(|k| bases(place(k))).collect(),
            edges,
            edge_rule,
        }
    }

    /// Surfaces of splines are whole sides of their grid, so a rim lies only where that ends.
    fn splines(ends: [Ends; 2]) -> Self {
        let bases = |s: f64, t: f64| {
            let (along, across) = (bspline::weights(ends[0], s), bspline::weights(ends[1], t));
            let basis = |[a, b, _]: [usize; 3]| FacetBasis {
                value: along[0][a] * across[0][b],
                slopes: [along[1][a] * across[0][b], along[0][a] * across[1][b]],
            };
            (0..16).map(cubic::steps_of).map(basis).collect()
        };
        // A collapsed edge has no normal of its own, and takes that of a point near it.
        let [ss, ts] = ends.map(|ends| bspline::abscissae(ends).map(|x| x + 1e-6 * (0.5 - x)));
        let edges = [
            (ends[1][0], [0, 1, 2, 3]),
            (ends[0][1], [3, 7, 11, 15]),
            (ends[1][1], [15, 14, 13, 12]),
            (ends[0][0], [12, 8, 4, 0]),
        ];
        let open = edges.into_iter().filter(|(is_open, _)| *is_open);
        let rule = square_rule(&gauss(CUBIC_ORDER)).into_iter();
        Self {
            points: rule.map(|[s, t, weight]| (weight, bases(s, t))).collect(),
            at_nodes: (0..16).map(|k| bases(ss[k % 4], ts[k / 4])).collect(),
            edges: open.map(|(_, edge)| edge.to_vec()).collect(),
            edge_rule: EdgeRule::new(2, |s| {
                let [values, slopes] = bspline::weights([false; 2], s);
                (0..4).map(|a| [values[a], slopes[a]]).collect()
            }),
        }
    }
}
