//! Points of the tissue to follow.

use super::geometry::Geometry;
use crate::document::Located;
use crate::error::Result;
use crate::fibres::Fibres;
use crate::math::Vec3;
use crate::results::Probe;
use crate::results::indicators::point_of_wall;
use crate::spec::{self, Position};

/// A probe may miss the mesh by this share of a cell, as a point of a curved surface misses flat faces.
const SLACK: f64 = 0.1;

pub fn probes(
    entries: &[spec::Probe],
    geometry: &Geometry,
    fibres: Option<&Fibres>,
) -> Result<Vec<Probe>> {
    let mut probes: Vec<Probe> = Vec::new();
    for entry in entries {
        let (name, at) = (entry.name.as_str(), position(&entry.at, geometry)?);
        if name.is_empty() || probes.iter().any(|probe| probe.name == name) {
            return Err(entry
                .name
                .error("each probe needs a name of its own", "choose another"));
        }
        let (site, distance) = geometry.mesh.locate(at);
        if distance > SLACK * geometry.mesh.cell_size(site.cell) {
            let help = format!(
                "move it into the wall; the tissue is near {:.2?}",
                geometry.mesh.position(site).as_slice()
            );
            return Err(entry.at.error(
                format!("the probe `{name}` lies {distance:.3} mm outside the tissue"),
                help,
            ));
        }
        probes.push(Probe {
            name: name.to_owned(),
            at,
            site,
            profile: entry.profile.as_deref() == Some(&true),
            fibre: fibres.map(|fibres| fibres.frame(site).column(0).into()),
        });
    }
    Ok(probes)
}

fn position(at: &Located<Position>, geometry: &Geometry) -> Result<Vec3> {
    let place = match &at.value {
        Position::Point(point) => return Ok(*point),
        Position::InWall(place) => place,
    };
    let Some(axis) = &geometry.axis else {
        return Err(at.error(
            "this needs a long axis, and the mesh has no surface `endo` around a cavity",
            "give the position as [x, y, z]",
        ));
    };
    if !axis.septum_is_known {
        return Err(place.angle.error(
            "angles count from the septum, and its default direction, +x, lies along the long axis",
            "set `mesh.septum`",
        ));
    }
    let coordinates = [*place.height, *place.angle, place.depth];
    point_of_wall(&geometry.mesh, axis, coordinates).ok_or_else(|| {
        place.height.error(
            "at this height and angle there is no wall around the cavity",
            format!(
                "the cavity ends at a height of {:.2}; move the probe towards its middle, or give [x, y, z]",
                axis.height_in_cavity(1.0)
            ),
        )
    })
}
