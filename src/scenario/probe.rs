//! `[[probe]]`

use super::document::Type::{Bool, Either, Number, Table, Text, Tuple};
use super::document::{ANY, Key, Node, Range, Type};
use super::{Geometry, Scenario, vector};
use crate::error::Result;
use crate::fibres::Fibres;
use crate::math::Vec3;
use crate::results::Probe;
use crate::results::indicators::point_of_wall;
use crate::units::{ANGLE, LENGTH, NONE};

const SHARE: Type = Number(NONE, Range::closed(0.0, 1.0));
const IN_WALL: Type = Table(&[
    Key::required("height", SHARE, "From 0 at the apex to 1 at the base."),
    Key::required(
        "angle",
        Number(ANGLE, ANY),
        "From the septum, through the anterior wall at 90.",
    ),
    Key::required(
        "depth",
        SHARE,
        "From 0 at the endocardium to 1 at the outer surface, on the way out from the cavity's middle at that height.",
    ),
]);

pub const PROBE: Type = Table(&[
    Key::required("name", Text, "Its name in the results."),
    Key::required(
        "at",
        Either(&[Tuple(&Number(LENGTH, ANY), 3), IN_WALL]),
        "Its position in the mesh as given, in mm whatever the file's unit, or its place in the left ventricle's wall.",
    ),
    Key::optional(
        "profile",
        Bool,
        "Whether to give strains and stresses along the line through the wall here. The default is not to.",
    ),
]);

/// A probe may miss the mesh by this share of a cell, as a point of a curved surface misses flat faces.
const SLACK: f64 = 0.1;

impl Scenario {
    pub(super) fn probes(
        &self,
        geometry: &Geometry,
        fibres: Option<&Fibres>,
    ) -> Result<Vec<Probe>> {
        let mut probes: Vec<Probe> = Vec::new();
        for node in self.list("probe") {
            let (name, at) = (node["name"].text(), position(&node["at"], geometry)?);
            if name.is_empty() || probes.iter().any(|probe| probe.name == name) {
                return Err(
                    node["name"].error("each probe needs a name of its own", "choose another")
                );
            }
            let (site, distance) = geometry.mesh.locate(at);
            if distance > SLACK * geometry.mesh.cell_size(site.cell) {
                let help = format!(
                    "move it into the wall; the tissue is near {:.2?}",
                    geometry.mesh.position(site).as_slice()
                );
                return Err(node["at"].error(
                    format!("the probe `{name}` lies {distance:.3} mm outside the tissue"),
                    help,
                ));
            }
            probes.push(Probe {
                name: name.to_owned(),
                at,
                site,
                profile: node.get("profile").is_some_and(Node::boolean),
                fibre: fibres.map(|fibres| fibres.frame(site).column(0).into()),
            });
        }
        Ok(probes)
    }
}

fn position(node: &Node, geometry: &Geometry) -> Result<Vec3> {
    if node.get("height").is_none() {
        return Ok(vector(node));
    }
    let Some(axis) = &geometry.axis else {
        return Err(node.error(
            "this needs a long axis, and the mesh has no surface `endo` around a cavity",
            "give the position as [x, y, z]",
        ));
    };
    if !axis.septum_is_known {
        return Err(node["angle"].error(
            "angles count from the septum, and its default direction, +x, lies along the long axis",
            "set `mesh.septum`",
        ));
    }
    let place = ["height", "angle", "depth"].map(|key| node[key].number());
    point_of_wall(&geometry.mesh, axis, place).ok_or_else(|| {
        node["height"].error(
            "at this height and angle there is no wall around the cavity",
            format!(
                "the cavity ends at a height of {:.2}; move the probe towards its middle, or give [x, y, z]",
                axis.height_in_cavity(1.0)
            ),
        )
    })
}
