//! Velocities and accelerations at the end of a step, from the states before it.
//!
//! They are the slopes of the parabola through the last three states, which is the backward
//! difference of second order (BDF2). It damps what is too fast for the step, and it keeps the
//! constraints on the volumes at the step's end, where the circulation needs them.

use serde::{Deserialize, Serialize};

use super::{State, vector};
use crate::linalg::add_scaled;
use crate::math::tensor::Symmetric;
use crate::math::{Vec3, lagrange_slopes};
use crate::tissue::History;
use crate::tissue::twitch::CellCourse;

/// An accepted state, as a later step sees it.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    /// The time from it to the end of that step.
    pub age: f64,
    pub state: &'a State,
    /// Laid out as the state is. It is empty at rest.
    pub velocity: &'a [f64],
}

/// What a step starts from.
pub struct Past<'a> {
    /// The last state, and the one before unless the path has turned between them.
    pub states: Vec<Earlier<'a>>,
    /// That of the quadrature points in the last state, if the tissue has memory.
    pub history: &'a [History],
    pub cells: Option<&'a CellCourse>,
}

impl Past<'_> {
    /// The weight of the step's end in a rate there, and that of each earlier state.
    pub fn weights(&self) -> (f64, Vec<f64>) {
        let ages = self.states.iter().map(|earlier| -earlier.age);
        let times: Vec<f64> = [0.0].into_iter().chain(ages).collect();
        let mut weights = lagrange_slopes(&times, 0.0);
        (weights.remove(0), weights)
    }
}

/// The rate of a quantity at the end of a step is `rate` times its value there, plus its history.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Rates {
    pub rate: f64,
    /// The history of the displacements.
    pub displacements: Vec<f64>,
    /// That of the velocities, if the wall has a mass.
    pub velocities: Vec<f64>,
    /// That of each point's Green strain, if the tissue is viscous.
    pub strains: Vec<Symmetric>,
}

impl Rates {
    /// Those of the nodes alone.
    pub fn new(past: &Past, has_mass: bool) -> Self {
        let ((rate, weights), size) = (past.weights(), past.states[0].state.0.len());
        let mut displacements = vec![0.0; size];
        let mut velocities = vec![0.0; if has_mass { size } else { 0 }];
        for (weight, earlier) in weights.into_iter().zip(&past.states) {
            add_scaled(&mut displacements, weight, &earlier.state.0);
            add_scaled(&mut velocities, weight, earlier.velocity);
        }
        Self {
            rate,
            displacements,
            velocities,
            strains: Vec::new(),
        }
    }

    pub(super) fn velocity_of(&self, x: &[f64], node: usize) -> Vec3 {
        vector(x, node) * self.rate + vector(&self.displacements, node)
    }

    pub fn velocity(&self, x: &[f64]) -> Vec<f64> {
        let mut velocity = self.displacements.clone();
        add_scaled(&mut velocity, self.rate, x);
        velocity
    }

    pub(super) fn acceleration(&self, x: &[f64]) -> Vec<f64> {
        let mut acceleration = self.velocities.clone();
        add_scaled(&mut acceleration, self.rate, &self.displacements);
        add_scaled(&mut acceleration, self.rate * self.rate, x);
        acceleration
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_velocity_and_the_acceleration_are_exact_for_a_parabola() {
        let (place, speed) = (|t: f64| State(vec![t * t - t]), |t: f64| [2.0 * t - 1.0]);
        let (states, speeds) = ([3.0, 1.0].map(place), [3.0, 1.0].map(speed));
        let earlier = |k: usize| Earlier {
            age: [0.5, 2.5][k],
            state: &states[k],
            velocity: &speeds[k],
        };
        let past = Past {
            states: vec![earlier(0), earlier(1)],
            history: &[],
            cells: None,
        };
        let (rates, now) = (Rates::new(&past, true), place(3.5));
        assert!((rates.velocity(&now.0)[0] - 6.0).abs() < 1e-12);
        assert!((rates.acceleration(&now.0)[0] - 2.0).abs() < 1e-12);
    }
}
