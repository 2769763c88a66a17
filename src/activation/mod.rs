//! The electrical wave, on a mesh of its own.
//!
//! An [`Activation`] is the immutable model. A [`Wave`] follows it in time, and is read at
//! [`Stencil`]s that were located once.

pub mod cells;
mod cut;
pub mod ecg;
pub mod eikonal;
mod element;
mod footprint;
mod grid;
mod lattice;
mod medium;
mod membrane;
pub mod monodomain;
mod region;
mod transfer;
mod wave;

pub use cut::Plane;
pub use footprint::Footprint;
pub use grid::{Grid, Stencil};
pub use medium::Medium;
pub use membrane::{Membrane, Reaction, SPAN_MV};
pub use monodomain::Cells;
pub use region::{Overlay, Region};
pub use wave::{History, Reading, Times, Wave, WaveSnapshot};

use std::sync::Arc;

use rayon::prelude::*;

use crate::mesh::{Mesh, Site};
use ecg::Electrode;
use monodomain::Monodomain;
use transfer::Locator;

pub struct Activation {
    pub grid: Grid,
    /// The mesh to which callers' sites refer.
    pub given: Arc<Mesh>,
    pub propagation: Propagation,
    /// The length of a beat, if there are beats.
    pub period: Option<f64>,
    pub stimuli: Vec<Onset>,
    pub electrodes: Vec<Electrode>,
    /// Where to cut the maps for a picture.
    pub planes: Vec<Plane>,
    /// The length of an element's edge.
    pub size: f64,
    /// The tissue's diffusivities outside all regions, as given or tuned.
    pub diffusivity: Option<[f64; 3]>,
    /// About how much memory a run will take.
    pub bytes: f64,
}

pub enum Propagation {
    Monodomain(Box<Monodomain>),
    /// The activation time of each node, which is infinite for never.
    Known(Vec<f64>),
}

/// When and where a stimulus acts in the first beat.
pub struct Onset {
    /// Its key in the scenario.
    pub name: String,
    pub start: f64,
    /// The end of its last pulse.
    pub end: f64,
    pub footprint: Footprint,
}

impl Activation {
    /// Where sites of the scenario's mesh lie in the electrical one.
    pub fn locate(&self, sites: &[Site]) -> Vec<Stencil> {
        if Arc::ptr_eq(&self.given, &self.grid.carrier) {
            return sites.iter().map(|&site| self.grid.point(site)).collect();
        }
        let locator = Locator::new(&self.grid.carrier);
        let point = |&site: &Site| self.grid.point(locator.site(self.given.position(site)));
        sites.par_iter().map(point).collect()
    }

    /// The wave at time 0. It will record the potential at `probes`.
    pub fn wave(&self, probes: &[Stencil]) -> Wave<'_> {
        Wave::new(self, probes)
    }

    /// When a beat's first tissue is stimulated or activated.
    pub fn first_time(&self) -> f64 {
        let first = match &self.propagation {
            Propagation::Monodomain(_) => self.stimuli.iter().map(|own| own.start).reduce(f64::min),
            Propagation::Known(times) => times.iter().copied().reduce(f64::min),
        };
        first.filter(|time| time.is_finite()).unwrap_or(0.0)
    }

    fn membranes(&self) -> &[Membrane] {
        match &self.propagation {
            Propagation::Monodomain(model) => &model.membranes,
            Propagation::Known(_) => &[],
        }
    }

    /// Whether the cells return to rest. If not, every beat has the times of the first.
    pub fn repolarises(&self) -> bool {
        self.membranes().first().is_some_and(Membrane::recovers)
    }

    pub fn has_calcium(&self) -> bool {
        self.repolarises() && self.membranes().iter().all(Membrane::has_calcium)
    }

    /// In mV, of the cells at some points.
    pub fn resting_potentials(&self, points: &[Stencil]) -> Vec<f64> {
        let Propagation::Monodomain(model) = &self.propagation else {
            return vec![membrane::REST_MV; points.len()];
        };
        let rests: Vec<f64> = model
            .membranes
            .iter()
            .map(Membrane::resting_potential)
            .collect();
        let at = |point: &Stencil| point.value(|node| rests[usize::from(model.kinds[node])]);
        points.iter().map(at).collect()
    }
}
