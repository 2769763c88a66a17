//! `[[probe]]`

use super::document::Type::{Bool, Number, Table, Text, Tuple};
use super::document::{ANY, Key, Node, Type};
use super::{Geometry, Scenario, vector};
use crate::error::Result;
use crate::fibres::Fibres;
use crate::results::Probe;
use crate::units::LENGTH;

pub const PROBE: Type = Table(&[
    Key::required("name", Text, "Its name in the results."),
    Key::required(
        "at",
        Tuple(&Number(LENGTH, ANY), 3),
        "Its position in the mesh as given, in mm whatever the file's unit.",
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
            let (name, at) = (node["name"].text(), vector(&node["at"]));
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
