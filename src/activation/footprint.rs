//! The tissue that a stimulus reaches, to within a small part of an element.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Grid;
use crate::fem::quadrature::TETRAHEDRON;
use crate::math::Vec3;
use crate::mesh::{Site, TET_EDGES};

/// The halvings that find where an edge leaves the stimulus.
const BISECTIONS: usize = 8;

pub struct Footprint {
    /// The sorted nodes that it holds.
    pub nodes: Vec<u32>,
    /// The share of its strength that each node receives, which is that of the node's tissue
    /// within it. A stimulus that holds no whole element gives each of its nodes all of it.
    pub shares: Vec<(u32, f32)>,
    /// Points on its bounds, each with the linear element on whose edge it lies.
    pub rim: Vec<(usize, Vec3)>,
    /// Whether it holds a site of the carrier.
    pub holds: Box<dyn Fn(Site) -> bool + Send + Sync>,
}

/// An element that has some of its corners in the stimulus.
struct Touched {
    element: usize,
    corners: [u32; 4],
    /// The volume within the stimulus that each corner stands for.
    volumes: [f64; 4],
    rim: Vec<Vec3>,
}

impl Footprint {
    /// `volumes` are [`Grid::volumes`].
    pub fn new(
        grid: &Grid,
        volumes: &[f32],
        holds: impl Fn(Site) -> bool + Send + Sync + 'static,
    ) -> Self {
        let (nodes, elements) = (grid.nodes_where(&holds), grid.linear_cells());
        let mut is_inside = vec![false; grid.nodes.len()];
        (nodes.iter()).for_each(|&node| is_inside[node as usize] = true);
        let touched = |cell: usize, index: usize| {
            let corners = elements[index].map(|at| grid.nodes_in(cell)[at]);
            let inside = corners.map(|node| is_inside[node as usize]);
            inside.contains(&true).then_some(())?;
            let xi = elements[index].map(|at| grid.centre(cell, &[at]).xi);
            let holds = |xi: Vec3| holds(Site { cell, xi });
            let crossed = TET_EDGES
                .into_iter()
                .filter(|&[a, b]| inside[a] != inside[b]);
            let rim = crossed.map(|[a, b]| {
                let [from, to] = if inside[a] { [a, b] } else { [b, a] };
                let share = last_share(|share| holds(xi[from].lerp(&xi[to], share)));
                let [from, to] = [from, to].map(|corner| grid.nodes[corners[corner] as usize]);
                from.lerp(&to, share)
            });
            let shares = match inside.contains(&false) {
                true => basis_integrals(xi, holds),
                false => [0.25; 4],
            };
            Some(Touched {
                element: cell * elements.len() + index,
                corners,
                volumes: shares.map(|share| share * grid.signed_volume(corners).abs()),
                rim: rim.collect(),
            })
        };
        let (touched, count) = (&touched, elements.len());
        let cells = (0..grid.carrier.cell_count()).into_par_iter();
        let touched: Vec<Touched> = cells
            .flat_map_iter(|cell| (0..count).filter_map(move |index| touched(cell, index)))
            .collect();

        let mut held = BTreeMap::<u32, f64>::new();
        for own in &touched {
            for (node, volume) in own.corners.into_iter().zip(own.volumes) {
                *held.entry(node).or_default() += volume;
            }
        }
        let share = |(node, volume): (u32, f64)| (node, volume as f32 / volumes[node as usize]);
        let shares = match touched.iter().any(|own| own.rim.is_empty()) {
            true => held.into_iter().map(share).collect(),
            false => nodes.iter().map(|&node| (node, 1.0)).collect(),
        };
        let rim = (touched.iter()).flat_map(|own| own.rim.iter().map(|&at| (own.element, at)));
        Self {
            rim: rim.collect(),
            nodes,
            shares,
            holds: Box::new(holds),
        }
    }
}

/// The greatest share of an edge that `holds`, which its start does.
fn last_share(holds: impl Fn(f64) -> bool) -> f64 {
    (1..=BISECTIONS).fold(0.0, |share, halvings| {
        let further = share + 0.5_f64.powi(halvings as i32);
        if holds(further) { further } else { share }
    })
}

/// The integral of each linear basis function over the part of a unit volume that `holds`.
fn basis_integrals(corners: [Vec3; 4], holds: impl Fn(Vec3) -> bool) -> [f64; 4] {
    let mut integrals = [0.0; 4];
    for point in &TETRAHEDRON {
        let xi = point.xi();
        let basis = [1.0 - xi.sum(), xi.x, xi.y, xi.z];
        if holds((0..4).map(|at| corners[at] * basis[at]).sum()) {
            (0..4).for_each(|at| integrals[at] += 6.0 * point.weight * basis[at]);
        }
    }
    integrals
}
