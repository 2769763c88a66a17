//! The pseudo-ECG: the potential in an unbounded, uniform bath,
//! φ = −(ratio / 4π) ∫ D̂ ∇V · ∇(1/r), where D̂ is the tissue's tensor scaled to a trace of 1.
//!
//! The scaling keeps out the diffusivities of simple cells and fast layers, which stand for a
//! speed and not for a conductivity.

use std::f64::consts::PI;

use super::medium::{Matrices, Medium};
use crate::math::Vec3;

/// The sum of the three intracellular conductivities, over the bath's.
const CONDUCTIVITY_RATIO: f64 = 0.3;

pub struct Electrode {
    pub name: String,
    /// The weight of each node's potential.
    pub(super) lead: Vec<f32>,
}

/// Electrodes at named places outside the tissue.
pub fn electrodes(medium: &Medium, places: Vec<(String, Vec3)>) -> Vec<Electrode> {
    let grid = &medium.grid;
    let (mut electrodes, mut matrices) = (Vec::new(), Matrices::ZERO);
    if places.is_empty() {
        return electrodes;
    }
    for (name, _) in &places {
        electrodes.push(Electrode {
            name: name.clone(),
            lead: vec![0.0; grid.nodes.len()],
        });
    }
    for cell in 0..grid.carrier.cell_count() {
        let nodes = grid.nodes_in(cell);
        let nearness = |(_, at): &(String, Vec3)| -> Vec<f64> {
            (nodes
                .iter()
                .map(|&node| 1.0 / (grid.nodes[node as usize] - at).norm()))
            .collect()
        };
        let nearness: Vec<_> = places.iter().map(nearness).collect();
        for (index, points) in grid.elements().enumerate() {
            let tensor = medium.tensor(cell, index, points);
            if tensor.trace() == 0.0 {
                continue;
            }
            let scaled = tensor * (CONDUCTIVITY_RATIO / (4.0 * PI * tensor.trace()));
            medium.integrate(cell, points, &scaled, 1.0, &mut matrices);
            for (electrode, nearness) in electrodes.iter_mut().zip(&nearness) {
                for (&point, row) in points.iter().zip(matrices.stiffness.chunks(points.len())) {
                    let sum: f64 = row
                        .iter()
                        .zip(points)
                        .map(|(k, &at)| k * nearness[at])
                        .sum();
                    electrode.lead[nodes[point] as usize] -= sum as f32;
                }
            }
        }
    }
    electrodes
}
