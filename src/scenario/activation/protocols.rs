//! The protocols `activation` and `cell`.

use super::cells::{rounded, train};
use super::mesh::Source;
use crate::activation::cells::Stimulus;
use crate::activation::{Activation, Membrane};
use crate::error::Result;
use crate::results::{Probe, WAVE_FIELDS};
use crate::scenario::{Geometry, Scenario};

const MECHANICS: [&str; 7] = [
    "start",
    "material",
    "contraction",
    "boundary",
    "circulation",
    "prestress",
    "solver",
];
const MOST_FRAMES: f64 = 1e4;
const MOST_STEPS: f64 = 1e9;

/// The electrics of a mesh, with no mechanics.
pub struct ActivationModel {
    /// The mesh that the electrics divide.
    pub geometry: Geometry,
    pub activation: Activation,
    pub probes: Vec<Probe>,
    pub duration: f64,
    /// The time between frames.
    pub every: f64,
    /// The arrays in them.
    pub fields: Vec<&'static str>,
}

pub struct CellModel {
    pub membrane: Membrane,
    pub stimuli: Vec<Stimulus>,
    pub duration: f64,
    pub step: Option<f64>,
}

impl Scenario {
    pub(in crate::scenario) fn activation_model(&mut self) -> Result<ActivationModel> {
        let duration = self.document.root()["protocol"]["duration"].number();
        let node = self.require("activation")?;
        self.unread(&MECHANICS);
        if self.wave_fields().is_empty() && !self.list("output.fields").is_empty() {
            let advice = format!(
                "names no field of the electrics, so there are no frames; they are {}",
                WAVE_FIELDS.join(", ")
            );
            self.warnings.extend(
                self.get("output.fields")
                    .map(|fields| fields.warning(advice)),
            );
        }
        let every = self.or_default("output.every", rounded(duration / 40.0))?;
        if duration / every.number() > MOST_FRAMES {
            return Err(every.error(
                format!("this would write more than {MOST_FRAMES} frames"),
                "use a longer time; bare times are in ms",
            ));
        }
        let (built, given) = match self.free_shape()? {
            Some(shape) => {
                let differs = |key: &str| {
                    let [own, general] = ["activation", "mesh"].map(|table| {
                        self.get(&format!("{table}.{key}"))
                            .map(|node| node.number())
                    });
                    node.get("size").is_some() && own != general
                };
                let overridden: Vec<&str> = [("size", "mesh.size"), ("layers", "mesh.layers")]
                    .into_iter()
                    .filter(|(key, _)| differs(key))
                    .map(|(_, key)| key)
                    .collect();
                self.unread(&overridden);
                (self.electrics(Source::Generated(shape), None)?, None)
            }
            None => {
                let geometry = self.geometry()?;
                (
                    self.electrics(Source::Divided(&geometry), None)?,
                    Some(geometry),
                )
            }
        };
        self.check_step_count(duration)?;
        for region in self.list("region") {
            let is_read =
                |key: &str| key == "activation" || (key == "fibres" && built.fibres.is_some());
            let mut tables: Vec<_> = region.entries().collect();
            tables.retain(|(key, _)| !["name", "where"].contains(key));
            if tables.is_empty() {
                self.unread(&[region.key()]);
            }
            for (_, table) in tables.into_iter().filter(|(key, _)| !is_read(key)) {
                self.unread(&[table.key()]);
            }
        }
        self.check_calcium_frames(&built.activation);
        self.check_last_pulses(duration)?;
        if node.kind() == "file" {
            self.unread(&["fibres"]);
        }
        let geometry = built
            .carrier
            .or(given)
            .expect("one of them carries the electrics");
        self.unread(&["output.reference", "output.sections"]);
        let probes = self.probes(&geometry, built.fibres.as_ref())?;
        // A carrier's cells are large, and so is the slack that they leave a probe.
        for (probe, node) in probes.iter().zip(self.list("probe")) {
            self.unread(&[&format!("{}.profile", node.key())]);
            let distance = (geometry.mesh.position(probe.site) - probe.at).norm();
            if distance > built.activation.size {
                self.warnings.push(node["at"].warning(format!(
                    "lies {distance:.3} mm outside the tissue, and reads the nearest of it"
                )));
            }
        }
        Ok(ActivationModel {
            geometry,
            activation: built.activation,
            probes,
            duration,
            every: every.number(),
            fields: self.wave_fields(),
        })
    }

    pub(in crate::scenario) fn cell_model(&mut self) -> Result<CellModel> {
        let node = self.require("activation")?;
        if node.kind() != "monodomain" {
            return Err(node["kind"].error(
                "the `cell` protocol needs a cell",
                "use kind = \"monodomain\", with a `cell`",
            ));
        }
        self.unread(&MECHANICS);
        self.unread(&["mesh", "fibres", "region", "probe", "output"]);
        let stimuli = self.list("activation.stimulus");
        let of_tissue = node
            .entries()
            .filter(|(key, _)| !["kind", "cell", "stimulus", "time_step"].contains(key));
        let places = stimuli.iter().filter_map(|stimulus| stimulus.get("where"));
        let unread: Vec<&str> = of_tissue
            .map(|(_, node)| node)
            .chain(places)
            .map(|node| node.key())
            .collect();
        self.unread(&unread);

        let membrane = self.membrane(&node["cell"])?;
        let duration = self.document.root()["protocol"]["duration"].number();
        if let Some(step) = node.get("time_step") {
            self.check_step(step, &membrane)?;
        }
        self.check_step_count(duration)?;
        self.check_strengths(&membrane);
        self.check_last_pulses(duration)?;
        Ok(CellModel {
            membrane,
            stimuli: stimuli.iter().map(train).collect::<Result<_>>()?,
            duration,
            step: node.get("time_step").map(|step| step.number()),
        })
    }

    pub(in crate::scenario) fn check_step_count(&self, duration: f64) -> Result<()> {
        match self.get("activation.time_step") {
            Some(step) if duration / step.number() > MOST_STEPS => Err(step.error(
                format!("this would take more than {MOST_STEPS:e} steps"),
                "use a longer step, or a shorter run",
            )),
            _ => Ok(()),
        }
    }

    pub(in crate::scenario) fn check_calcium_frames(&mut self, activation: &Activation) {
        let fields = self.list("output.fields");
        let asked = fields.iter().find(|field| field.text() == "calcium");
        let idle = asked.filter(|_| !activation.has_calcium());
        (self.warnings).extend(
            idle.map(|field| field.warning("has no effect, since not every cell has calcium")),
        );
    }

    /// The fields of the electrics that `output.fields` asks for.
    pub fn wave_fields(&self) -> Vec<&'static str> {
        let chosen = self.list("output.fields");
        let is_chosen = |field: &&str| chosen.iter().any(|node| node.text() == *field);
        WAVE_FIELDS.iter().copied().filter(is_chosen).collect()
    }
}
