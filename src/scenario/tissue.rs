//! A tissue from its `material` and `contraction` tables.

use super::contraction::{self, CONTRACTION};
use super::document::Node;
use super::material::{self, MATERIAL};
use super::values::Domain;
use crate::error::Result;
use crate::tissue::laws::LAWS;
use crate::tissue::{Contraction, Effect, Parameter, Symmetry, Tissue, Values};
use crate::tissue::{dispersion, variant};

/// A tissue, with what the rest of the model needs to know of it.
pub struct Described {
    pub tissue: Tissue,
    pub symmetry: Symmetry,
    /// The largest active tension, or 0.
    pub tension: f64,
}

/// Every twitch starts at time 0, until the caller sets the contraction's onset.
pub fn tissue(
    material: &Node,
    contraction: Option<&Node>,
    timed: bool,
    domain: Domain,
) -> Result<Described> {
    let mut values = Values::default();
    domain.load(&mut values, material, &MATERIAL, &[])?;
    let passive = variant::build(LAWS, material, &values)?;
    let (law, unsplit) = match material["split"].text() == "all" {
        true => (Some(passive.law), None),
        false => (passive.matrix, Some(passive.law)),
    };
    let mut described = Described {
        tissue: Tissue {
            law,
            unsplit,
            bulk: material::bulk(material, &values)?,
            contraction: None,
        },
        symmetry: passive.symmetry,
        tension: 0.0,
    };
    let has_tension = contraction.is_some_and(|node| node.kind() == "active-stress");
    dispersion::check_use(material, has_tension, &values)?;
    let Some(node) = contraction else {
        return Ok(described);
    };
    let skipped: &[&str] = if timed {
        &["delay"]
    } else {
        &["delay", "twitch"]
    };
    domain.load(&mut values, node, &CONTRACTION, skipped)?;
    let twitch = timed
        .then(|| contraction::twitch(node, &values))
        .transpose()?;
    let gain = twitch.as_ref().and_then(|twitch| twitch.gain.clone());
    let effect = contraction::effect(node, &values, passive.spread, gain)?;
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
    described.tissue.contraction = Some(Contraction {
        effect,
        twitch,
        onset: Parameter::Uniform(0.0),
    });
    Ok(described)
}

#[cfg(test)]
mod tests;
