//! Strains and stresses in one state: their means, by segment, and through the wall.

use serde_json::{Map, Value, json};

use super::local::Local;
use super::quantities::{Axes, Kind, Known, Quantities, measure};
use super::{DEPTHS, Gauge, Indicators, Kept};
use crate::fibres::WALLS;
use crate::math::Mat3;
use crate::mechanics::{Solid, State};
use crate::mesh::Site;

const SEGMENTS: usize = 17;

/// The tables `strain`, `stress_kpa` and `invariants` of a sum, as far as they are `wanted`.
pub fn tables(known: Known, sum: &Quantities, wanted: &[Kind]) -> Map<String, Value> {
    let named = known.named(sum);
    let table = |&kind: &Kind| {
        let own = named
            .iter()
            .filter(|one| one.0 == kind && one.2.is_finite());
        let entries = own.map(|&(_, name, value)| (name, value));
        (kind.name().to_owned(), entries.collect())
    };
    wanted.iter().map(table).collect()
}

/// For each quantity, an array with an item for each sum.
fn arrays(known: Known, sums: &[Quantities]) -> Map<String, Value> {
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
    pub fn profile(self, known: Known, gauge: &Gauge) -> Value {
        let sample = |state| gauge.sampler.sample(self.solid, state, &self.now.loads);
        let (locals, data) = (sample(&self.now.state), self.datum.map(sample));
        let mut sums = [Quantities::zeros(); DEPTHS];
        for (site, (local, axes)) in locals.iter().zip(&gauge.axes).enumerate() {
            let datum = data.as_ref().map(|data| &data[site].gradient);
            sums[site % DEPTHS] += measure(local, axes, datum);
        }
        let depths = (0..DEPTHS).map(|k| k as f64 / (DEPTHS - 1) as f64);
        let mut profile = Map::from_iter([("depth".into(), depths.collect())]);
        profile.extend(arrays(known, &sums));
        profile.into()
    }

    /// The means over the left ventricle, or over a solid that has none, and those of the segments.
    pub fn means(self, setup: &Indicators, activation: Option<&[f32]>) -> Map<String, Value> {
        let (body, loads) = (&self.solid.body, &self.now.loads);
        let (mesh, wall) = (&body.space.mesh, setup.wall.as_deref());
        let mut data = Vec::new();
        if let Some(state) = self.datum.filter(|&state| *state != self.solid.rest()) {
            body.survey(&state.0, loads, |_, points| {
                data.extend(
                    (points.iter()).map(|point| point.moved_frame * point.frame.transpose()),
                );
            });
        }
        let mut data = data.into_iter().chain(std::iter::repeat(Mat3::identity()));
        let axis =
            (setup.axis).filter(|axis| axis.septum_is_known && mesh.surface("bottom").is_none());
        let (mut sums, mut times) = ([Quantities::zeros(); SEGMENTS], [[0.0; 2]; SEGMENTS]);
        body.survey(&self.now.state.0, loads, |cell, points| {
            for ((point, &(xi, _)), datum) in points.iter().zip(body.space.rule).zip(&mut data) {
                let site = Site { cell, xi };
                if wall.is_some_and(|wall| WALLS[wall.part(site)] == "rv") {
                    continue;
                }
                let segment =
                    axis.map_or(0, |axis| usize::from(axis.segment(mesh.position(site))) - 1);
                let (axes, datum) = (
                    Axes::new(point.frame, wall, site),
                    self.datum.map(|_| &datum),
                );
                sums[segment] += measure(&Local::at(point), &axes, datum) * point.volume;
                let time = activation.and_then(|times| {
                    let term = |(node, basis): (usize, crate::mesh::Basis)| {
                        (times[node] >= 0.0).then(|| f64::from(times[node]) * basis.value)
                    };
                    mesh.basis(site).map(term).sum::<Option<f64>>()
                });
                if let Some(time) = time {
                    times[segment][0] += time * point.volume;
                    times[segment][1] += point.volume;
                }
            }
        });
        let whole = sums.iter().sum();
        let mut figures = tables(setup.known, &whole, &[Kind::Strain, Kind::Stress]);
        if axis.is_some() && wall.is_some() {
            let mut segments = arrays(setup.known, &sums);
            if activation.is_some() {
                let means = times.map(|[sum, volume]| sum / volume);
                segments.insert("activation_ms".into(), json!(means));
            }
            figures.insert("segments".into(), segments.into());
        }
        figures
    }
}
