//! `[[activation.stimulus]]` and `[[activation.electrode]]`, placed on the electrical mesh.

use super::cells::{rounded, train};
use crate::activation::{Footprint, Grid, Membrane, Onset, Region, SPAN_MV};
use crate::error::Result;
use crate::math::Vec3;
use crate::scenario::{Geometry, Scenario, vector};

impl Scenario {
    /// A pulse on a surface reaches halfway through a layer of this `thickness`, so that its charge
    /// does not vanish as the mesh is refined.
    pub(super) fn onsets(
        &mut self,
        carrier: &Geometry,
        grid: &Grid,
        period: Option<f64>,
        thickness: Option<f64>,
    ) -> Result<Vec<Onset>> {
        let (mut onsets, volumes) = (Vec::new(), grid.volumes());
        for node in self.list("activation.stimulus") {
            let place = node.get("where").ok_or_else(|| {
                node.error(
                    "a stimulus in tissue needs a place",
                    "add `where`, such as { sphere = { centre = [0, 0, 0], radius = 2 } }",
                )
            })?;
            let selector = self.selector(place, carrier)?;
            let footprint = match thickness.filter(|_| place.get("surface").is_some()) {
                Some(thickness) => {
                    let layer = Region::new(selector.clone(), thickness / 2.0);
                    Footprint::new(grid, &volumes, move |site| {
                        selector.holds_point(site) || layer.holds(site)
                    })
                }
                None => Footprint::new(grid, &volumes, move |site| selector.holds_point(site)),
            };
            if footprint.nodes.is_empty() {
                let nearest = place
                    .get("sphere")
                    .and_then(|sphere| nearest_node(grid, vector(&sphere["centre"])));
                let hint = nearest.map_or(String::new(), |(at, distance)| {
                    format!(
                        "; the nearest node is {distance:.3} mm from the centre, at {:.3?}",
                        at.as_slice()
                    )
                });
                return Err(place.error(
                    "this stimulus holds no node of the electrical mesh",
                    format!("move or widen it{hint}"),
                ));
            }
            let start = node["start"].number();
            let pulses = node.get("strength").map(|_| train(&node)).transpose()?;
            let end = pulses.map_or(start, |train| {
                train.start_of(train.count - 1) + train.duration
            });
            if let Some(period) = period.filter(|&period| start >= period || end > period) {
                return Err(node.error(
                    format!("this stimulus ends at {end} ms, and a beat lasts {period} ms"),
                    "keep it within one beat; it repeats in each",
                ));
            }
            onsets.push(Onset {
                name: node.key().to_owned(),
                start,
                end,
                footprint,
            });
        }
        Ok(onsets)
    }

    /// A simple cell's potential has no unit, so mV/ms does not mean what it says.
    pub(super) fn check_strengths(&mut self, membrane: &Membrane) {
        for node in self.list("activation.stimulus") {
            let with_unit = node
                .get("strength")
                .filter(|node| node.has_unit() && !membrane.is_ionic());
            self.warnings.extend(with_unit.map(|strength| strength.warning(format!(
                "this cell's potential runs from 0 to 1, so this is read as {0} per ms; for {0} mV/ms as the results show them, write {1}",
                strength.number(),
                strength.number() / SPAN_MV
            ))));
        }
    }

    /// Warns of trains that a run of this `duration` cuts short.
    pub(super) fn check_last_pulses(&mut self, duration: f64) -> Result<()> {
        for node in self.list("activation.stimulus") {
            let pulses = node.get("strength").map(|_| train(&node)).transpose()?;
            let last = pulses
                .filter(|train| train.count > 1)
                .map(|train| train.start_of(train.count - 1));
            if let Some(last) = last.filter(|&last| last >= duration) {
                self.warnings.push(node["count"].warning(format!(
                    "the last pulse starts at {last} ms, when the run is over; lengthen `protocol.duration`"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn electrodes(&self, grid: &Grid, size: f64) -> Result<Vec<(String, Vec3)>> {
        let mut places: Vec<(String, Vec3)> = Vec::new();
        for node in self.list("activation.electrode") {
            let (name, at) = (node["name"].text(), vector(&node["at"]));
            if name.is_empty() || places.iter().any(|(other, _)| other == name) {
                return Err(
                    node["name"].error("each electrode needs a name of its own", "choose another")
                );
            }
            if grid.carrier.locate(at).1 < 0.5 * size {
                return Err(node["at"].error(
                    format!("the electrode `{name}` touches the tissue"),
                    format!(
                        "keep it {} mm clear; a [[probe]] records the tissue's own potential",
                        rounded(size)
                    ),
                ));
            }
            places.push((name.to_owned(), at));
        }
        Ok(places)
    }
}

fn nearest_node(grid: &Grid, point: Vec3) -> Option<(Vec3, f64)> {
    let distances = grid.nodes.iter().map(|&node| (node, (node - point).norm()));
    distances.min_by(|a, b| a.1.total_cmp(&b.1))
}
