//! The rigid motions that the supports leave free, and the zero-mean constraints that remove them.

use nalgebra::{Matrix3x6, Matrix6, Vector6};

use super::add_vector;
use super::supports::Supports;
use crate::fem::{Space, quadrature};
use crate::linalg::{SLOTS, add_scaled};
use crate::math::{Mat3, Vec3};

/// A motion is free if the supports resist less than this share of its mean square on them.
const FREE: f64 = 1e-5;

pub struct RigidMotions {
    /// For each free motion z, the weights of the wall's mean of u · z.
    pub rows: Vec<Vec<f64>>,
    /// One slot for each free motion, which together would stop them all.
    pub anchors: Vec<usize>,
}

impl RigidMotions {
    pub fn new(space: &Space, supports: &Supports) -> Self {
        let positions = &space.positions;
        let centre = positions.iter().sum::<Vec3>() / positions.len() as f64;
        let reach = positions
            .iter()
            .map(|position| (position - centre).norm())
            .fold(0.0, f64::max);
        // The displacement of a point under three translations and three rotations.
        let motions = |point: Vec3| {
            let mut motions = Matrix3x6::identity();
            motions
                .fixed_columns_mut::<3>(3)
                .copy_from(&((centre - point) / reach).cross_matrix());
            motions
        };
        let (mut resisted, mut total) = (Matrix6::zeros(), Matrix6::zeros());
        for (point, restraint) in supports.restraints(positions) {
            let motions = motions(point);
            resisted += motions.transpose() * restraint * motions;
            total += motions.transpose() * motions;
        }
        let free = free_motions(resisted, total);

        let mut rows = vec![vec![0.0; SLOTS * space.nodes()]; free.len()];
        if !free.is_empty() {
            let volume = quadrature::volume(&space.mesh);
            for (site, weight) in quadrature::points(&space.mesh) {
                let motions = motions(space.mesh.position(site)) * (weight / volume);
                let bases = space.basis(site);
                for (row, motion) in rows.iter_mut().zip(&free) {
                    let displacement = motions * motion;
                    for &(node, basis) in &bases {
                        add_vector(row, node, displacement * basis.value);
                    }
                }
            }
        }
        let unheld = |motion: &Vector6<f64>| {
            let mut field = vec![0.0; SLOTS * space.nodes()];
            let unknowns = space.unknowns();
            let ranks = space.ranks.iter().map(|&rank| rank as usize);
            let moving = ranks.filter(|&node| unknowns[node][0]);
            for node in moving.filter(|&node| supports.freedom(node) == Mat3::identity()) {
                add_vector(&mut field, node, motions(positions[node]) * motion);
            }
            field
        };
        Self {
            rows,
            anchors: pivots(free.iter().map(unheld).collect()),
        }
    }
}

/// The solutions of `resisted` z = λ `total` z with a small λ.
fn free_motions(resisted: Matrix6<f64>, total: Matrix6<f64>) -> Vec<Vector6<f64>> {
    let whiten = total
        .cholesky()
        .and_then(|factors| factors.l().try_inverse())
        .unwrap_or_else(Matrix6::identity);
    let eigen = (whiten * resisted * whiten.transpose()).symmetric_eigen();
    let pairs = eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.column_iter());
    pairs
        .filter(|(value, _)| **value < FREE)
        .map(|(_, motion)| (whiten.transpose() * motion).normalize())
        .collect()
}

/// The slots that Gaussian elimination of these fields would pivot on.
fn pivots(mut fields: Vec<Vec<f64>>) -> Vec<usize> {
    let mut slots = Vec::new();
    while let Some(field) = fields.pop() {
        let largest = (0..field.len()).max_by(|&a, &b| field[a].abs().total_cmp(&field[b].abs()));
        let Some(slot) = largest.filter(|&slot| field[slot] != 0.0) else {
            continue;
        };
        for other in &mut fields {
            let share = other[slot] / field[slot];
            add_scaled(other, -share, &field);
        }
        slots.push(slot);
    }
    slots
}
