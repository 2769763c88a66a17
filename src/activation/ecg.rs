//! The pseudo-ECG: the potential in an unbounded, uniform bath,
//! φ = −(ratio / 4π) ∫ D̂ ∇V · ∇(1/r), where D̂ is the tissue's tensor scaled to a trace of 1.
//!
//! The scaling keeps out the diffusivities of simple cells and fast layers, which stand for a
//! speed and not for a conductivity.

use std::f64::consts::PI;

use super::element::integrate;
use super::medium::{Conductor, Medium};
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
    let mut electrodes = Vec::new();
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
            let Some(Conductor { tensor, share }) = medium.conductor(cell, index, points) else {
                continue;
            };
            let scaled = tensor * (share * CONDUCTIVITY_RATIO / (4.0 * PI * tensor.trace()));
            integrate(grid, cell, points, &scaled, |i, j, [_, stiffness]| {
                for (electrode, nearness) in electrodes.iter_mut().zip(&nearness) {
                    // The rows sum to zero, and differences keep single precision exact enough.
                    let rise = nearness[points[j]] - nearness[points[i]];
                    electrode.lead[nodes[points[i]] as usize] -= (stiffness * rise) as f32;
                }
            });
        }
    }
    electrodes
}
