//! Diffusivities, conductivities or velocities, and the mesh size that they call for.

use super::cells::rounded;
use crate::activation::Membrane;
use crate::activation::monodomain::Cable;
use crate::error::Result;
use crate::math::Vec3;
use crate::scenario::Scenario;
use crate::scenario::document::Node;

const KEYS: [&str; 3] = ["diffusivity", "conductivity", "velocity"];
/// The spacings of nodes that resolve a front's speed to 5 %, in widths D/c of its foot. An ionic
/// upstroke is steeper than its foot, and tuning takes up most of a smooth front's error.
const IONIC_SPACING: f64 = 1.55;
const SIMPLE_SPACING: f64 = 2.2;
const TUNED_SPACING: f64 = 2.75;
/// The error grows as the square of the size, so this much more doubles it at least.
const TOO_COARSE: f64 = 1.6;

/// How one kind of tissue conducts along f, s and n.
pub struct Conduction {
    pub node: Node,
    pub values: Vec3,
    /// Whether the values are speeds, or else diffusivities.
    pub is_speed: bool,
}

/// The conduction that `table` states, if any. `activation` has the membrane's constants.
pub fn conduction(table: &Node, activation: &Node) -> Result<Option<Conduction>> {
    let mut stated = KEYS
        .into_iter()
        .filter_map(|key| Some((key, table.get(key)?)));
    let Some((key, node)) = stated.next() else {
        return Ok(None);
    };
    if let Some((_, second)) = stated.next() {
        return Err(second.error(
            format!("`{key}` already tells how this tissue conducts"),
            "keep one of them",
        ));
    }
    let mut values = crate::scenario::vector(node);
    if key == "conductivity" && activation.kind() == "monodomain" {
        let (Some(area), Some(capacitance)) = (
            activation.get("surface_to_volume"),
            activation.get("capacitance"),
        ) else {
            return Err(node.error(
                "a conductivity needs the membrane's area and capacitance",
                "add to [activation], for instance, surface_to_volume = 140 and capacitance = \"1 uF/cm^2\"",
            ));
        };
        values /= area.number() * capacitance.number();
    }
    if values.max() > 0.0 && !(values.min() >= 1e-6 && values.max() <= 1e4) {
        return Err(node.error(
            format!(
                "tissue cannot conduct with {:?} in mm and ms",
                values.as_slice()
            ),
            "keep all three between 1e-6 and 1e4, or make all three 0 for an insulator",
        ));
    }
    Ok(Some(Conduction {
        node: node.clone(),
        values,
        is_speed: key == "velocity",
    }))
}

impl Conduction {
    pub fn insulates(&self) -> bool {
        self.values.max() == 0.0
    }

    /// The spacing of nodes that resolves the slowest front, if a front can travel.
    pub fn spacing(&self, membrane: &Membrane) -> Option<f64> {
        let unit_speed = Cable::unit_speed(membrane).filter(|_| !self.insulates())?;
        let least = self.values.min();
        let root = if self.is_speed {
            least / unit_speed
        } else {
            least.sqrt()
        };
        let widths = match (membrane.is_ionic(), self.is_speed) {
            (true, _) => IONIC_SPACING,
            (false, false) => SIMPLE_SPACING,
            (false, true) => TUNED_SPACING,
        };
        Some(widths * root / unit_speed)
    }

    /// The diffusivities, tuned on `cable` if speeds are given.
    pub fn diffusivities(&self, cable: Cable) -> Result<Vec3> {
        if !self.is_speed || self.insulates() {
            return Ok(self.values);
        }
        let mut tuned = Vec3::zeros();
        for (axis, &speed) in self.values.iter().enumerate() {
            let alike = (0..axis).find(|&other| self.values[other] == speed);
            tuned[axis] = alike.map(|other| tuned[other]).or_else(|| cable.tune(speed)).ok_or_else(|| {
                self.node.error(
                    format!("no diffusivity gives this cell a speed of {speed} mm/ms with nodes {:.3} mm apart", cable.spacing),
                    "use a smaller `activation.size`, and check that the cell fires with the `cell` protocol",
                )
            })?;
        }
        Ok(tuned)
    }
}

impl Scenario {
    /// Warns of elements of `size` where those of `resolving` are called for.
    pub(super) fn check_size(&mut self, size: f64, resolving: f64) {
        if size > TOO_COARSE * resolving {
            let given = self.get("activation.size").filter(Node::is_given);
            let node = given
                .or_else(|| self.get("mesh.size"))
                .unwrap_or(self.document.root()["activation"].clone());
            self.warnings.push(node.warning(format!(
                "elements of {size:.3} mm are too coarse for the front, whose speed may be wrong by over 10 %; set `activation.size` to {} or less",
                rounded(resolving)
            )));
        }
    }
}
