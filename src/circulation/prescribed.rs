//! Loads that follow tables, in place of a circuit.

use super::{Circuit, Phase};
use crate::mechanics::{Cavity, Relation};
use crate::tissue::twitch::Curve;

#[derive(Clone)]
pub struct Prescribed {
    /// In each cavity.
    pub pressures: Vec<Curve>,
    /// The share of the boundaries' pressures and displacements.
    pub boundary: Curve,
    /// The twitches' tables, from time 0, which the steps must follow too.
    pub twitches: Vec<Curve>,
    /// That of the last accepted step.
    pub time: f64,
}

impl Prescribed {
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        (self.pressures.iter().chain(&self.twitches)).chain([&self.boundary])
    }
}

impl Circuit for Prescribed {
    fn boxed_clone(&self) -> Box<dyn Circuit> {
        Box::new(self.clone())
    }

    fn preloads(&self) -> Vec<f64> {
        self.pressures.iter().map(|own| own.at(0.0)).collect()
    }

    fn begin_beat(&mut self, _: f64, _: &[Cavity]) {}

    fn relations(&self, time: f64) -> Vec<Relation> {
        let pressures = self.pressures.iter().map(|own| own.at(time));
        pressures.map(Relation::pressure).collect()
    }

    fn boundary(&self, time: f64) -> f64 {
        self.boundary.at(time)
    }

    fn events(&self, _: f64, _: &[Cavity]) -> Vec<f64> {
        Vec::new()
    }

    fn accept(&mut self, time: f64, _: &[Cavity], _: bool) {
        self.time = time;
    }

    fn phases(&self) -> Vec<Phase> {
        vec![Phase::Loading; self.pressures.len()]
    }

    fn needs_rates(&self) -> bool {
        false
    }

    fn longest_step(&self) -> f64 {
        let steps = self.curves().map(|curve| curve.straight_for(self.time));
        steps.fold(f64::INFINITY, f64::min)
    }
}
