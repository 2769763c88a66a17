//! A tissue from its `material` and `contraction` tables.

use super::document::Node;
use super::material::{self, Symmetry};
use super::{Geometry, contraction};
use crate::error::Result;
use crate::fem::Space;
use crate::tissue::{Contraction, Parameter, Tissue};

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
    _domain: Domain,
) -> Result<Described> {
    let (law, symmetry) = material::law(material)?;
    let mut described = Described {
        tissue: Tissue {
            law,
            bulk: material::bulk(material)?,
            contraction: None,
        },
        symmetry,
        tension: 0.0,
        twitch_lengths: None,
    };
    if let Some(node) = contraction {
        let missing = || {
            node.error(
                "timed beats need a `twitch`",
                "add twitch = { kind = \"sine-squared\", duration = 500 }",
            )
        };
        let twitch = timed
            .then(|| node.get("twitch").ok_or_else(missing))
            .transpose()?;
        described.symmetry = symmetry.max(Symmetry::Fibres);
        described.tension = node.get("tension").map_or(0.0, Node::number);
        described.twitch_lengths = twitch.map(|twitch| [twitch["duration"].number(); 2]);
        described.tissue.contraction = Some(Contraction {
            effect: contraction::effect(node),
            twitch: twitch.map(contraction::twitch),
            onset: Parameter::Uniform(0.0),
        });
    }
    Ok(described)
}
