//! The tissue of each part of the wall.

use rayon::prelude::*;

use super::geometry::Geometry;
use super::notes::Notes;
use super::region::Regions;
use super::tissue::{self, Clock};
use super::values::Domain;
use super::wall::wall;
use crate::document::{Locate, Located, Location};
use crate::error::Result;
use crate::fem::Space;
use crate::math::Lanes;
use crate::spec::{Contraction, Material, Region, Spec, TIMING};
use crate::tissue::twitch::{CellSignal, Curve};
use crate::tissue::{Myocardium, Parameter, Symmetry};

/// What a protocol needs to know of the tissue's contraction.
pub struct Scales {
    /// The largest active tension.
    pub tension: f64,
    pub shortest_twitch: f64,
    pub twitches_end: f64,
    /// The twitches' tables, each with its onset if all its points share one.
    pub tables: Vec<(Curve, Option<f64>)>,
    /// Each contraction whose twitch reads the cells, with what it reads.
    pub signals: Vec<(Located<Contraction>, CellSignal)>,
}

/// Also gives the symmetry and the scales of all the parts.
pub fn myocardium(
    spec: &Spec,
    geometry: &Geometry,
    space: &Space,
    notes: &mut Notes,
) -> Result<(Myocardium, Symmetry, Scales)> {
    let matters = |region: &Region| region.material.is_some() || region.contraction.is_some();
    let regions = Regions::new(spec, geometry, matters, notes)?;
    let materials = regions.each_part(|regions| spec.material_in(regions))?;
    let contractions = regions.each_part(|regions| spec.contraction_in(regions))?;
    let (domain, is_timed) = (Domain::Mesh { geometry, space }, spec.protocol.is_timed());
    let clock = match is_timed {
        true => Clock::Running(spec.protocol.period()),
        false => Clock::None,
    };
    let (mut tissues, mut symmetry) = (Vec::new(), Symmetry::Isotropic);
    let mut scales = Scales {
        tension: 0.0,
        shortest_twitch: f64::INFINITY,
        twitches_end: 0.0,
        tables: Vec::new(),
        signals: Vec::new(),
    };
    for (material, contraction) in materials.iter().zip(contractions) {
        let mut part = tissue::tissue(material, contraction.as_ref(), clock, domain)?;
        if !is_timed {
            warn_of_rates(material, notes);
        }
        if let (Some(active), Some(contraction)) = (&mut part.tissue.contraction, contraction)
            && let Some(twitch) = &active.twitch
        {
            if let Some(delay) = &contraction.delay {
                let wall = wall(geometry, spec.stated_fibres(), &delay.location)?;
                let at = |point| Lanes(space.sites(point).map(|(site, _)| wall.at(site).depth));
                let depth = Parameter::Varying((0..space.points()).map(at).collect());
                active.onset = tissue::delay(delay, &depth, domain)?;
            }
            let [first, last] = active.onset.bounds();
            if let Some([shortest, longest]) = twitch.lengths {
                scales.shortest_twitch = scales.shortest_twitch.min(shortest);
                scales.twitches_end = scales.twitches_end.max(last + longest);
            }
            notes.extend(twitch.warnings.clone());
            if let Some(table) = &twitch.table {
                notes.extend(table.warnings.clone());
                let onset = (last - first < 1e-9 * (1.0 + last)).then_some(first);
                scales.tables.push((table.clone(), onset));
            }
            (scales.signals).extend(twitch.reads.map(|signal| (contraction, signal)));
        }
        scales.tension = scales.tension.max(part.tension);
        symmetry = symmetry.max(part.symmetry);
        tissues.push(part.tissue);
    }
    if !is_timed {
        warn_of_timing(spec.contraction.locate(), notes);
        for region in spec.regions.iter() {
            warn_of_timing(region.contraction.locate(), notes);
        }
    }
    let labels = (0..space.points()).into_par_iter().map(|point| {
        space
            .sites(point)
            .map(|(site, _)| regions.partition.part(site) as u32)
    });
    Ok((Myocardium::new(tissues, labels.collect()), symmetry, scales))
}

/// Warns of the keys of a `material` that only a clock gives an effect.
pub fn warn_of_rates(material: &Material, notes: &mut Notes) {
    let why = "has no effect, since this protocol has no clock; use the protocol `timed` or `beats`, or remove this key";
    notes.warn(&material.density, why);
    notes.warn(&material.viscosity, why);
}

/// Warns of the keys of a `contraction` that only a clock reads.
pub fn warn_of_timing(contraction: Option<&Location>, notes: &mut Notes) {
    for key in TIMING {
        notes.unread(&[&contraction.and_then(|table| table.entry(key))]);
    }
}
