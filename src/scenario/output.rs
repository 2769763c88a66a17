//! `[output]`

use std::sync::Arc;

use super::document::Type::{Choice, List, Number, Table};
use super::document::{Key, Node, POSITIVE, Range, Type};
use super::{Geometry, Scenario};
use crate::error::Result;
use crate::fem::Space;
use crate::fibres::{Fibres, Wall};
use crate::results::indicators::{Indicators, Reference, Request};
use crate::results::{FIELDS, Probe, WAVE_FIELDS};
use crate::units::{NONE, TIME};

const ALL_FIELDS: [&str; FIELDS.len() + WAVE_FIELDS.len()] = {
    let mut all = [""; _];
    let (mechanical, electrical) = all.split_at_mut(FIELDS.len());
    mechanical.copy_from_slice(FIELDS);
    electrical.copy_from_slice(WAVE_FIELDS);
    all
};

const HEIGHT: Type = Number(NONE, Range::closed(0.0, 1.0));

pub const OUTPUT: Type = Table(&[
    Key::optional(
        "every",
        Number(TIME, POSITIVE),
        "The time between frames. The default is a fortieth of the period. Without a clock, each step is a frame.",
    ),
    Key::default(
        "fields",
        List(&Choice(&ALL_FIELDS)),
        r#"["displacement", "fibre", "sheet", "cauchy_stress", "fibre_stress", "first_principal_stress", "green_strain", "J", "potential", "activation_time", "repolarisation_time"]"#,
        "The arrays in each frame. `[]` writes no frames.",
    ),
    Key::optional(
        "reference",
        Choice(&Reference::NAMES),
        "The state that the indicators' strains and rotations count from. The default is `end-diastole`, and `unloaded` in a ramp.",
    ),
    Key::optional(
        "sections",
        Table(&[
            Key::optional(
                "base",
                HEIGHT,
                "The default is the middle of the basal segments.",
            ),
            Key::optional(
                "apex",
                HEIGHT,
                "The default is the middle of the apical segments.",
            ),
        ]),
        "The heights, from 0 at the apex to 1 at the base, of the two sections in which thickening and twist are measured.",
    ),
]);

impl Scenario {
    pub(super) fn indicators(
        &mut self,
        (geometry, wall): (&Geometry, Option<Arc<Wall>>),
        space: &Space,
        fibres: Option<&Fibres>,
        probes: &[Probe],
    ) -> Result<Indicators> {
        let chosen = self.get("output.reference");
        let is_chosen = |&one: &Reference| {
            (chosen.as_ref()).is_some_and(|node| node.text() == Reference::NAMES[one as usize])
        };
        let sections = ["base", "apex"].map(|key| self.get(&format!("output.sections.{key}")));
        let heights = sections
            .each_ref()
            .map(|node| node.as_ref().map(Node::number));
        let given = sections.iter().flatten().next();
        if let Some((node, axis)) = given.zip(geometry.axis) {
            let [base, apex] = Request::heights(&axis, heights);
            if base - apex < 0.05 {
                return Err(node.error(
                    format!("the basal section, at {base:.2}, must lie well above the apical one, at {apex:.2}"),
                    "heights run from 0 at the apex to 1 at the base; keep them 0.05 or more apart",
                ));
            }
        }
        if wall.is_some() {
            self.warn_of_assumed_septum(geometry);
        }
        let request = Request {
            fibres,
            has_sheets: !self.lacks_sheets(),
            wall,
            axis: geometry.axis,
            reference: Reference::ALL.into_iter().find(is_chosen),
            sections: heights,
            probes,
        };
        let indicators = Indicators::new(space, request);
        if let Some((section, given)) = indicators.missing_section().zip(given) {
            return Err(sections[section].as_ref().unwrap_or(given).error(
                format!("the {} section does not cut a wall around a cavity", ["basal", "apical"][section]),
                match geometry.axis {
                    Some(_) => "move it towards the middle of the ventricle",
                    None => "remove `output.sections`, since the mesh has no surface `endo` around a cavity",
                },
            ));
        }
        for (index, (probe, node)) in probes.iter().zip(self.list("probe")).enumerate() {
            if probe.profile && !indicators.has_profile(index) {
                return Err(node["profile"].error(
                    format!("no straight line through the probe `{}` crosses a wall from `endo` to `epi`", probe.name),
                    "move the probe away from the base and the walls' junctions, or remove this key",
                ));
            }
        }
        Ok(indicators)
    }

    pub fn fields(&self) -> Vec<&'static str> {
        let chosen = self.list("output.fields");
        FIELDS
            .iter()
            .copied()
            .filter(|field| chosen.iter().any(|node| node.text() == *field))
            .collect()
    }
}
