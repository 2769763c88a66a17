//! Diffusivities, conductivities or velocities.

use crate::activation::monodomain::Cable;
use crate::error::Result;
use crate::math::Vec3;
use crate::scenario::document::Node;

const KEYS: [&str; 3] = ["diffusivity", "conductivity", "velocity"];

/// How one kind of tissue conducts along f, s and n.
#[derive(Clone)]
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

    /// The diffusivities that give these speeds on a cable. Along f, s and n its nodes lie
    /// `spacings` apart, and the elements are `stretches` times as long as `activation.size`.
    pub fn tuned(&self, cable: Cable, spacings: Vec3, stretches: Vec3) -> Result<Vec3> {
        let (mut tuned, paces) = (Vec3::zeros(), self.values.component_div(&stretches));
        for (axis, &speed) in self.values.iter().enumerate() {
            let cable = Cable {
                spacing: spacings[axis],
                isotropy: (paces.min() / paces[axis]).powi(2),
                ..cable
            };
            let alike = (0..axis)
                .find(|&other| (self.values[other], spacings[other]) == (speed, cable.spacing));
            tuned[axis] = alike.map(|other| tuned[other]).or_else(|| cable.tune(speed)).ok_or_else(|| {
                self.node.error(
                    format!("no diffusivity gives this cell a speed of {speed} mm/ms with nodes {:.3} mm apart", cable.spacing),
                    "use a smaller `activation.size`, and check with the `cell` protocol that the cell fires without its `set` and `scale`",
                )
            })?;
        }
        Ok(tuned)
    }
}
