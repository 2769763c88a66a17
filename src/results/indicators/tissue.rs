//! Strains and stresses in one state: their means, by segment, and through the wall.

use nalgebra::Vector2;
use rayon::prelude::*;
use serde::Serialize;

use super::local::Local;
use super::midwall::SEGMENTS;
use super::quantities::{Axes, Kind, Known, Quantities, measure};
use super::{DEPTHS, Gauge, Indicators, Kept};
use crate::fibres::{WALLS, Wall};
use crate::math::Mat3;
use crate::mechanics::{Solid, State};
use crate::mesh::{Mesh, Site};
use crate::results::Named;

/// The cells are summed in this many parts, whatever the number of threads.
const PARTS: usize = 8;

/// For each segment, its quantities, and its activation times with their weight.
type Sums = [(Quantities, Vector2<f64>); SEGMENTS];

/// Arrays of quantities by name, with an item for each segment or depth.
pub type Arrays = Named<Vec<f64>>;

/// The components of strain and stress that have a meaning.
#[derive(Serialize)]
pub struct Tensors {
    strain: Named<f64>,
    pub stress_kpa: Named<f64>,
}

impl Tensors {
    pub fn new(known: Known, sum: &Quantities) -> Self {
        let named = known.named(sum);
        let table = |kind: Kind| {
            let own = named
                .iter()
                .filter(|one| one.0 == kind && one.2.is_finite());
            own.map(|&(_, name, value)| (name.to_owned(), value))
                .collect()
        };
        Self {
            strain: table(Kind::Strain),
            stress_kpa: table(Kind::Stress),
        }
    }
}

/// For each quantity, an array with an item for each sum.
fn arrays(known: Known, sums: &[Quantities]) -> Arrays {
    let named: Vec<_> = sums.iter().map(|sum| known.named(sum)).collect();
    let array = |(k, &(kind, name, _)): (usize, &(Kind, &str, f64))| {
        (
            kind.column(name),
            named.iter().map(|all| all[k].2).collect(),
        )
    };
    named[0].iter().enumerate().map(array).collect()
}

/// A state, and the one that its strains count from, unless that is the stress-free tissue.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub solid: &'a Solid,
    pub now: &'a Kept,
    pub datum: Option<&'a State>,
}

impl View<'_> {
    pub fn profile(self, known: Known, gauge: &Gauge) -> Arrays {
        let sample = |state| gauge.sampler.sample(self.solid, state, &self.now.loads);
        let (locals, data) = (sample(&self.now.state), self.datum.map(sample));
        let mut sums = [Quantities::zeros(); DEPTHS];
        for (site, (local, axes)) in locals.iter().zip(&gauge.axes).enumerate() {
            let datum = data.as_ref().map(|data| &data[site].gradient);
            sums[site % DEPTHS] += measure(local, axes, datum);
        }
        let depths = (0..DEPTHS).map(|k| k as f64 / (DEPTHS - 1) as f64);
        let mut profile = Arrays::from_iter([("depth".into(), depths.collect())]);
        profile.extend(arrays(known, &sums));
        profile
    }

    /// The means over the left ventricle, or over a solid that has none, and those of the segments.
    pub fn means(
        self,
        setup: &Indicators,
        activation: Option<&[f32]>,
    ) -> (Tensors, Option<Arrays>) {
        let space = &self.solid.body.space;
        let axis = setup
            .axis
            .filter(|_| space.mesh.surface("bottom").is_none());
        let mut parts = vec![0; space.mesh.cell_count()];
        for batch in 0..space.batches() {
            for &cell in space.batch_cells(batch) {
                parts[cell as usize] = batch * PARTS / space.batches();
            }
        }
        let of_part = |part: usize| {
            let mut sums = Sums::default();
            self.visit(
                &|cell| parts[cell] == part,
                setup.wall.as_deref(),
                |site, volume, found| {
                    let segment = axis.map_or(1, |axis| axis.segment(space.mesh.position(site)));
                    let sum = &mut sums[usize::from(segment) - 1];
                    sum.0 += found * volume;
                    if let Some(time) =
                        activation.and_then(|times| time_at(&space.mesh, times, site))
                    {
                        sum.1 += Vector2::new(time, 1.0) * volume;
                    }
                },
            );
            sums
        };
        let parts: Vec<Sums> = (0..PARTS).into_par_iter().map(of_part).collect();
        let segment = |k: usize| parts.iter().map(move |part| part[k]);
        let sums: Vec<Quantities> = (0..SEGMENTS)
            .map(|k| segment(k).map(|sum| sum.0).sum())
            .collect();
        let segments = (axis.is_some() && setup.known.wall).then(|| {
            let mut segments = arrays(setup.known, &sums);
            if activation.is_some() {
                let times =
                    (0..SEGMENTS).map(|k| segment(k).map(|sum| sum.1).sum::<Vector2<f64>>());
                segments.insert(
                    "activation_ms".into(),
                    times.map(|sum| sum.x / sum.y).collect(),
                );
            }
            segments
        });
        (Tensors::new(setup.known, &sums.iter().sum()), segments)
    }

    /// Shows `visit` each quadrature point of the `chosen` cells with its volume, but for those of
    /// a right ventricle's free wall.
    fn visit(
        self,
        chosen: &dyn Fn(usize) -> bool,
        wall: Option<&Wall>,
        mut visit: impl FnMut(Site, f64, Quantities),
    ) {
        let (body, loads) = (&self.solid.body, &self.now.loads);
        let mut data = Vec::new();
        if let Some(state) = self.datum.filter(|&state| *state != self.solid.rest()) {
            body.survey_some(&state.0, loads, chosen, |_, points| {
                data.extend(
                    (points.iter()).map(|point| point.moved_frame * point.frame.transpose()),
                );
            });
        }
        let mut data = data.into_iter().chain(std::iter::repeat(Mat3::identity()));
        body.survey_some(&self.now.state.0, loads, chosen, |cell, points| {
            for ((point, &(xi, _)), datum) in points.iter().zip(body.space.rule).zip(&mut data) {
                let site = Site { cell, xi };
                let part = wall.map_or(0, |wall| wall.part(site));
                if WALLS[part] != "rv" {
                    let axes = Axes::new(point.frame, wall.map(|wall| wall.in_part(site, part)));
                    let datum = self.datum.map(|_| &datum);
                    visit(site, point.volume, measure(&Local::at(point), &axes, datum));
                }
            }
        });
    }
}

/// Nothing unless the whole cell has been activated.
fn time_at(mesh: &Mesh, times: &[f32], site: Site) -> Option<f64> {
    let terms = mesh
        .basis(site)
        .map(|(node, basis)| (times[node] >= 0.0).then(|| f64::from(times[node]) * basis.value));
    terms.sum()
}
