//! The sections and the lines through the wall in which regional results are measured.

use std::sync::Arc;

use super::geometry::Geometry;
use super::mesh_file::warn_of_assumed_septum;
use super::notes::Notes;
use crate::error::Result;
use crate::fem::Space;
use crate::fibres::{Fibres, Wall};
use crate::results::Probe;
use crate::results::indicators::{Indicators, Request};
use crate::spec::Spec;

pub fn indicators(
    spec: &Spec,
    (geometry, wall): (&Geometry, Option<Arc<Wall>>),
    space: &Space,
    fibres: Option<&Fibres>,
    (probes, first_activation): (&[Probe], f64),
    notes: &mut Notes,
) -> Result<Indicators> {
    let sections = [&spec.output.sections.base, &spec.output.sections.apex];
    let heights = sections.map(|height| height.as_deref().copied());
    let given = sections.into_iter().flatten().next();
    if let Some((given, axis)) = given.zip(geometry.axis) {
        let [base, apex] = Request::heights(&axis, heights);
        if base - apex < 0.05 {
            return Err(given.error(
                    format!("the basal section, at {base:.2}, must lie well above the apical one, at {apex:.2}"),
                    "heights run from 0 at the apex to 1 at the base; keep them 0.05 or more apart",
                ));
        }
    }
    if let (Some(_), Some(mesh)) = (&wall, &spec.mesh) {
        warn_of_assumed_septum(geometry, mesh, notes);
    }
    let request = Request {
        fibres,
        has_sheets: !spec.lacks_sheets(),
        wall,
        axis: geometry.axis,
        reference: spec.output.reference.as_deref().copied(),
        sections: heights,
        probes,
        first_activation: spec.protocol.period().map(|_| first_activation),
    };
    let indicators = Indicators::new(space, request);
    if let Some((section, given)) = indicators.missing_section().zip(given) {
        return Err(sections[section].as_ref().unwrap_or(given).error(
            format!(
                "the {} section does not cut a wall around a cavity",
                ["basal", "apical"][section]
            ),
            match geometry.axis {
                Some(_) => "move it towards the middle of the ventricle",
                None => {
                    "remove `output.sections`, since the mesh has no surface `endo` around a cavity"
                }
            },
        ));
    }
    for (index, probe) in spec.probes.iter().enumerate() {
        if let Some(profile) = probe.profile.as_ref().filter(|is_asked| is_asked.value)
            && !indicators.has_profile(index)
        {
            return Err(profile.error(
                format!(
                    "no straight line through the probe `{}` crosses a wall from `endo` to `epi`",
                    *probe.name
                ),
                "move the probe away from the base and the walls' junctions, or remove this key",
            ));
        }
    }
    Ok(indicators)
}
