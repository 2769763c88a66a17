//! The pull of the valves and the atria on the base.
//!
//! A mesh ends at the base, but the blood also presses on what closes it there. Without that force,
//! a base that is free to descend would eject blood at no cost, and the heart would gain energy.
//! So the base near each opening bears what balances the force and the moment on the endocardium
//! (after Regazzoni et al. 2020).

use nalgebra::{Matrix3x6, Matrix6, Vector6};

use super::{add_vector, vector};
use crate::fem::{Patch, SurfacePoint};
use crate::linalg::{DensePart, add_scaled};
use crate::math::Vec3;

#[derive(Clone)]
pub struct ValvePlane {
    /// The nodes of each point of the base that bears a share, each with its shape function, and that share.
    points: Vec<(Vec<(usize, f64)>, f64)>,
    /// Moments count from here.
    centre: Vec3,
}

/// The load reaches this many mean thicknesses of the wall from the opening's rim.
const REACH: f64 = 2.5;

impl ValvePlane {
    /// Nothing if no part of the `base` lies near the rim of the `endocardium`.
    pub fn new(
        endocardium: &Patch,
        base: &Patch,
        positions: &[Vec3],
        thickness: f64,
    ) -> Option<Self> {
        let rim = endocardium.rim().concat();
        let share = |(nodes, point): (&[usize], SurfacePoint)| {
            let squares = rim
                .iter()
                .map(|&node| (positions[node] - point.position).norm_squared());
            let nearness = 1.0 - squares.reduce(f64::min)? / (REACH * thickness).powi(2);
            let bases = nodes
                .iter()
                .zip(point.bases)
                .map(|(&node, basis)| (node, basis.value));
            (nearness > 0.0).then(|| (bases.collect(), nearness * nearness * point.area.norm()))
        };
        let points: Vec<_> = base.all_points(positions).filter_map(share).collect();
        let centre = rim.iter().map(|&node| positions[node]).sum::<Vec3>() / rim.len() as f64;
        (!points.is_empty()).then_some(Self { points, centre })
    }

    /// The rigid motions of a place, whose transpose turns a force there into a force and a moment.
    fn motions(&self, place: Vec3) -> Matrix3x6<f64> {
        let mut motions = Matrix3x6::identity();
        (motions.fixed_columns_mut::<3>(3)).copy_from(&(self.centre - place).cross_matrix());
        motions
    }

    /// The force and the moment of a unit pressure at one point of the endocardium.
    #[inline]
    pub fn resultant(&self, point: &SurfacePoint) -> Vector6<f64> {
        let (force, moment) = (
            point.area,
            (point.position - self.centre).cross(&point.area),
        );
        Vector6::new(force.x, force.y, force.z, moment.x, moment.y, moment.z)
    }

    /// Adds the smallest tractions that balance a `resultant`.
    pub fn balance(&self, positions: &[Vec3], resultant: Vector6<f64>, residual: &mut [f64]) {
        let motions = |bases: &[(usize, f64)]| {
            self.motions(
                bases
                    .iter()
                    .map(|&(node, value)| positions[node] * value)
                    .sum(),
            )
        };
        let mut inertia = Matrix6::zeros();
        for (bases, share) in &self.points {
            let motions = motions(bases);
            inertia += motions.transpose() * motions * *share;
        }
        let amounts = inertia.try_inverse().unwrap_or_default() * resultant;
        for (bases, share) in &self.points {
            let force = motions(bases) * amounts * -share;
            (bases.iter()).for_each(|&(node, value)| add_vector(residual, node, force * value));
        }
    }

    /// The same for a `pressure` on the `endocardium`.
    pub fn add_forces(
        &self,
        endocardium: &Patch,
        positions: &[Vec3],
        pressure: f64,
        residual: &mut [f64],
    ) {
        let points = endocardium.all_points(positions);
        let resultant: Vector6<f64> = points.map(|(_, point)| self.resultant(&point)).sum();
        self.balance(positions, resultant * pressure, residual);
    }

    /// The derivative of those forces, by central differences. It joins all of the base and the rim.
    pub fn stiffness(
        &self,
        (endocardium, positions): (Patch, Vec<Vec3>),
        pressure: f64,
    ) -> DensePart {
        let (plane, size) = (self.clone(), endocardium.area(&positions).sqrt());
        Box::new(move |direction, image| {
            let moves = (0..positions.len()).map(|node| vector(direction, node));
            let largest = moves
                .clone()
                .fold(0.0, |most, moved| moved.amax().max(most));
            if largest == 0.0 {
                return;
            }
            for step in [1e-6, -1e-6].map(|share| share * size / largest) {
                let moved = positions
                    .iter()
                    .zip(moves.clone())
                    .map(|(at, by)| at + by * step);
                let mut forces = vec![0.0; image.len()];
                plane.add_forces(
                    &endocardium,
                    &moved.collect::<Vec<_>>(),
                    pressure,
                    &mut forces,
                );
                add_scaled(image, 0.5 / step, &forces);
            }
        })
    }
}
