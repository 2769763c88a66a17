//! An open circulation: each ventricle has a circuit of its own, and they meet only in the septum.

use super::{Circuit, Phase, WindkesselCircuit};
use crate::mechanics::{Cavity, Relation};

#[derive(Debug, Clone)]
pub enum Outlet {
    Windkessel(WindkesselCircuit),
    /// A pressure that never changes.
    Held(f64),
}

/// One outlet for each cavity.
#[derive(Debug, Clone)]
pub struct OpenCircuit(pub Vec<Outlet>);

impl OpenCircuit {
    fn each<T>(
        &self,
        pumping: impl Fn(usize, &WindkesselCircuit) -> T,
        held: impl Fn(f64) -> T,
    ) -> Vec<T> {
        let one = |(cavity, outlet): (usize, &Outlet)| match outlet {
            Outlet::Windkessel(circuit) => pumping(cavity, circuit),
            Outlet::Held(pressure) => held(*pressure),
        };
        self.0.iter().enumerate().map(one).collect()
    }
}

impl Circuit for OpenCircuit {
    fn boxed_clone(&self) -> Box<dyn Circuit> {
        Box::new(self.clone())
    }

    fn preloads(&self) -> Vec<f64> {
        self.each(|_, circuit| circuit.preload(), |pressure| pressure)
    }

    fn begin_beat(&mut self, period: f64, cavities: &[Cavity]) {
        for (outlet, &cavity) in self.0.iter_mut().zip(cavities) {
            if let Outlet::Windkessel(circuit) = outlet {
                circuit.begin_beat(period, cavity);
            }
        }
    }

    fn relations(&self, time: f64) -> Vec<Relation> {
        self.each(|_, circuit| circuit.relation(time), Relation::pressure)
    }

    fn events(&self, time: f64, cavities: &[Cavity]) -> Vec<f64> {
        self.each(
            |cavity, circuit| circuit.events(time, cavities[cavity]),
            |_| [f64::NEG_INFINITY; 2],
        )
        .into_flattened()
    }

    fn accept(&mut self, time: f64, cavities: &[Cavity], met_event: bool) {
        let nearest = self
            .events(time, cavities)
            .into_iter()
            .fold(f64::MIN, f64::max);
        let near_enough = if met_event { nearest.min(-1.0) } else { -1.0 };
        for (outlet, &cavity) in self.0.iter_mut().zip(cavities) {
            if let Outlet::Windkessel(circuit) = outlet {
                let moves = circuit
                    .events(time, cavity)
                    .map(|event| event >= near_enough);
                circuit.accept(time, cavity, moves);
            }
        }
    }

    fn phases(&self) -> Vec<Phase> {
        self.each(|_, circuit| circuit.phase(), |_| Phase::Loading)
    }

    fn needs_rates(&self) -> bool {
        self.phases().contains(&Phase::Ejection)
    }

    fn longest_step(&self) -> f64 {
        self.each(|_, circuit| circuit.longest_step(), |_| f64::INFINITY)
            .into_iter()
            .fold(f64::INFINITY, f64::min)
    }
}
