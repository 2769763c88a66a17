//! `[[activation.stimulus]]` and `[[activation.electrode]]`, placed on the electrical mesh.

use super::cells::train;
use super::{Equation, rounded};
use crate::activation::{Footprint, Grid, Membrane, Onset, Region, SPAN_MV};
use crate::document::{Located, Location};
use crate::error::Result;
use crate::math::Vec3;
use crate::model::selector::selector;
use crate::model::{Geometry, Notes};
use crate::spec::{Electrode, Pulses, Selector, Spec};

/// A pulse on a surface reaches halfway through a layer of this `thickness`, so that its charge
/// does not vanish as the mesh is refined.
pub fn onsets(
    equation: Equation,
    spec: &Spec,
    (carrier, grid): (&Geometry, &Grid),
    period: Option<f64>,
    thickness: f64,
    notes: &mut Notes,
) -> Result<Vec<Onset>> {
    let volumes = grid.volumes();
    let mut footprint = |place: &Located<Selector>, has_depth: bool| {
        let selector = selector(place, spec, carrier, notes)?;
        let footprint = if has_depth && place.surface.is_some() {
            let layer = Region::new(selector.clone(), thickness / 2.0);
            Footprint::new(grid, &volumes, move |site| {
                selector.holds_point(site) || layer.holds(site)
            })
        } else {
            Footprint::new(grid, &volumes, move |site| selector.holds_point(site))
        };
        if footprint.nodes.is_empty() {
            let nearest = (place.sphere.as_ref()).and_then(|ball| nearest_node(grid, ball.centre));
            let hint = nearest.map_or(String::new(), |(at, distance)| {
                format!(
                    "; the nearest node is {distance:.3} mm from the centre, at {:.3?}",
                    at.as_slice()
                )
            });
            return Err(place.error(
                "this stimulus holds no node of the electrical mesh",
                format!("move or widen it, or lower `activation.size`{hint}"),
            ));
        }
        Ok(footprint)
    };
    let onset = |table: &Location, footprint, start: f64, end: f64| {
        if let Some(period) = period.filter(|&period| start >= period || end > period) {
            return Err(table.error(
                format!("this stimulus ends at {end} ms, and a beat lasts {period} ms"),
                "keep it within one beat; it repeats in each",
            ));
        }
        Ok(Onset {
            name: table.key().to_owned(),
            start,
            end,
            footprint,
        })
    };
    let mut onsets = Vec::new();
    match equation {
        Equation::Eikonal(eikonal) => {
            for front in &eikonal.stimuli {
                let footprint = footprint(&front.place, false)?;
                onsets.push(onset(&front.location, footprint, front.start, front.start)?);
            }
        }
        Equation::Monodomain(monodomain) => {
            for pulses in &monodomain.stimuli {
                let place = pulses.place.as_ref().ok_or_else(|| {
                    pulses.error(
                        "a stimulus in tissue needs a place",
                        "add `where`, such as { sphere = { centre = [0, 0, 0], radius = 2 } }",
                    )
                })?;
                let (footprint, train) = (footprint(place, true)?, train(pulses)?);
                let end = train.start_of(train.count - 1) + train.duration;
                onsets.push(onset(&pulses.location, footprint, pulses.start, end)?);
            }
        }
    }
    Ok(onsets)
}

/// A simple cell's potential has no unit, so mV/ms does not mean what it says.
pub fn check_strengths(stimuli: &[Located<Pulses>], membrane: &Membrane, notes: &mut Notes) {
    for Pulses { strength, .. } in stimuli.iter().map(|pulses| &pulses.value) {
        if strength.location.has_unit() && !membrane.is_ionic() {
            notes.warn(strength, format!(
                "this cell's potential runs from 0 to 1, so this is read as {0} per ms; for {0} mV/ms as the results show them, write {1}",
                strength.value,
                strength.value / SPAN_MV
            ));
        }
    }
}

/// Warns of trains that a run of this `duration` cuts short.
pub fn check_last_pulses(
    stimuli: &[Located<Pulses>],
    duration: f64,
    notes: &mut Notes,
) -> Result<()> {
    for pulses in stimuli {
        let train = train(pulses)?;
        let last = train.start_of(train.count - 1);
        if train.count > 1 && last >= duration {
            notes.warn(&pulses.count, format!(
                "the last pulse starts at {last} ms, when the run is over; lengthen `protocol.duration`"
            ));
        }
    }
    Ok(())
}

pub fn electrodes(entries: &[Electrode], grid: &Grid, size: f64) -> Result<Vec<(String, Vec3)>> {
    let mut places: Vec<(String, Vec3)> = Vec::new();
    for entry in entries {
        let (name, at) = (entry.name.as_str(), *entry.at);
        if name.is_empty() || places.iter().any(|(other, _)| other == name) {
            return Err(entry
                .name
                .error("each electrode needs a name of its own", "choose another"));
        }
        if grid.carrier.locate(at).1 < 0.5 * size {
            return Err(entry.at.error(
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

fn nearest_node(grid: &Grid, point: Vec3) -> Option<(Vec3, f64)> {
    let distances = grid.nodes.iter().map(|&node| (node, (node - point).norm()));
    distances.min_by(|a, b| a.1.total_cmp(&b.1))
}
