//! A tissue from its `material` and `contraction` tables.

use super::contraction::{self, CONTRACTION};
use super::document::Node;
use super::material::{self, MATERIAL, Symmetry};
use super::values::Values;
use super::{Geometry, dispersion, twitch};
use crate::error::Result;
use crate::fem::Space;
use crate::tissue::{Contraction, Effect, Parameter, Tissue, Twitch};

/// Where a tissue's values are needed.
#[derive(Clone, Copy)]
pub enum Domain<'a> {
    /// At the one point of a homogeneous specimen.
    Specimen,
    Mesh {
        geometry: &'a Geometry,
        space: &'a Space,
    },
}

/// A tissue, with what the rest of the model needs to know of it.
pub struct Described {
    pub tissue: Tissue,
    pub symmetry: Symmetry,
    /// The largest active tension, or 0.
    pub tension: f64,
    /// The shortest and the longest twitch, if it is `timed`.
    pub twitch_lengths: Option<[f64; 2]>,
}

/// Every twitch starts at time 0, until the caller sets the contraction's onset.
pub fn tissue(
    material: &Node,
    contraction: Option<&Node>,
    timed: bool,
    domain: Domain,
) -> Result<Described> {
    let mut values = Values::new(domain);
    values.load(material, &MATERIAL, &[])?;
    let passive = material::passive(material, &values)?;
    let mut described = Described {
        tissue: Tissue {
            law: passive.law,
            unsplit: passive.unsplit,
            bulk: material::bulk(material, &values)?,
            contraction: None,
        },
        symmetry: passive.symmetry,
        tension: 0.0,
        twitch_lengths: None,
    };
    let has_tension = contraction.is_some_and(|node| node.kind() == "active-stress");
    dispersion::check_use(material, has_tension, &values)?;
    let Some(node) = contraction else {
        return Ok(described);
    };
    values.load(
        node,
        &CONTRACTION,
        if timed {
            &["delay"]
        } else {
            &["delay", "twitch"]
        },
    )?;
    let effect = contraction::effect(node, &values, passive.spread, timed)?;
    let twitch = timed.then(|| twitch::twitch(node, &values)).transpose()?;
    let mut symmetry = Symmetry::Fibres;
    if let Effect::Stress {
        tension,
        measure,
        spread,
    } = &effect
    {
        described.tension = tension.bounds()[1];
        symmetry = dispersion::tension_symmetry(spread, *measure);
    }
    described.symmetry = described.symmetry.max(symmetry);
    described.twitch_lengths = twitch.as_ref().and_then(Twitch::lengths);
    described.tissue.contraction = Some(Contraction {
        effect,
        twitch,
        onset: Parameter::Uniform(0.0),
    });
    Ok(described)
}

#[cfg(test)]
mod tests;
