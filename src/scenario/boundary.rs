//! `[[boundary]]`

use super::document::Type::{Bool, Choice, Either, Number, Table, Text, Tuple};
use super::document::{ANY, FRACTION, Key, NON_NEGATIVE, Node, Type};
use super::{Geometry, Scenario, vector};
use crate::error::{Error, Result};
use crate::fibres::LongAxis;
use crate::math::Vec3;
use crate::mechanics::{Boundary, Condition, Conflict, Graded, Resisted, Spring};
use crate::mesh::{Face, Surface};
use crate::results::HeldSurface;
use crate::units::{DAMPING, LENGTH, NONE, PRESSURE, SPRING};

/// A number, or one that changes from apex to base.
macro_rules! graded {
    ($dimension:expr) => {{
        const VALUE: Type = Number($dimension, NON_NEGATIVE);
        const GRADED: Type = Table(&[
            Key::required("apex", VALUE, "At the first of `heights`, and below."),
            Key::required("base", VALUE, "At the second, and above."),
            Key::default(
                "heights",
                Tuple(&Number(NONE, FRACTION), 2),
                "[0, 1]",
                "The value is linear between these, with 0 at the apex and 1 at the base.",
            ),
        ]);
        Either(&[VALUE, GRADED])
    }};
}

pub const BOUNDARY: Type = Table(&[
    Key::required("surface", Text, "The name of a surface of the mesh."),
    Key::optional(
        "fix",
        Choice(&["all", "normal", "circumferential"]),
        "Holds the surface, lets it slide, or keeps it from turning about the long axis.",
    ),
    Key::optional(
        "edge",
        Text,
        "Another surface. `fix` or `displacement` then acts only on the line where the two meet.",
    ),
    Key::optional(
        "displacement",
        Either(&[Tuple(&Number(LENGTH, ANY), 3), Number(LENGTH, ANY)]),
        "Moves the surface by a vector, or by a distance along its outward normal while it slides. The results then give the reaction forces.",
    ),
    Key::optional(
        "pressure",
        Number(PRESSURE, ANY),
        "A pressure that follows the surface.",
    ),
    Key::optional(
        "spring",
        Table(&[
            Key::required("stiffness", graded!(SPRING), "Per area at rest."),
            Key::optional(
                "damping",
                graded!(DAMPING),
                "Against the velocity, per area at rest. It acts in timed beats.",
            ),
            Key::default(
                "normal_only",
                Bool,
                "false",
                "Resist only motion along the normal at rest, as a pericardium does.",
            ),
            Key::default(
                "radial_only",
                Bool,
                "false",
                "Resist only a change of the distance from the long axis (Colombo 2014).",
            ),
        ]),
        "An elastic support.",
    ),
]);

/// The boundary conditions, each with the key that asks for it.
pub struct Boundaries {
    pub conditions: Vec<Boundary>,
    keys: Vec<Node>,
    surfaces: Vec<String>,
}

impl Scenario {
    pub(super) fn boundaries(&mut self, geometry: &Geometry) -> Result<Boundaries> {
        let mut boundaries = Boundaries {
            conditions: Vec::new(),
            keys: Vec::new(),
            surfaces: Vec::new(),
        };
        for entry in self.list("boundary") {
            let Surface { name, faces } = geometry.surface(&entry["surface"])?;
            let asked: Vec<(&str, &Node)> = entry
                .entries()
                .filter(|(key, _)| !["surface", "edge"].contains(key))
                .collect();
            if asked.is_empty() {
                return Err(entry["surface"].error(
                    "this boundary does nothing",
                    "give it `fix`, `displacement`, `pressure` or `spring`",
                ));
            }
            if let Some(fix) = entry
                .get("fix")
                .filter(|_| entry.get("displacement").is_some())
            {
                return Err(fix.error("a surface cannot be both fixed and moved", "keep `displacement` alone: a vector clamps the surface, and a number lets it slide"));
            }
            let edge = entry.get("edge");
            let edge = edge
                .map(|edge| meeting(&entry, edge, geometry))
                .transpose()?;
            for (key, node) in asked {
                let condition = match key {
                    "fix" if node.text() == "all" => Condition::Clamp(Vec3::zeros()),
                    "fix" if node.text() == "circumferential" => {
                        Condition::Guide(long_axis(node, geometry)?)
                    }
                    "fix" => Condition::Slide(0.0),
                    "displacement" => node
                        .as_number()
                        .map_or_else(|| Condition::Clamp(vector(node)), Condition::Slide),
                    "pressure" => Condition::Pressure(node.number()),
                    _ => Condition::Spring(self.spring(node, geometry)?),
                };
                boundaries.conditions.push(Boundary {
                    faces: faces.clone(),
                    edge: edge.clone(),
                    condition,
                });
                boundaries.keys.push(node.clone());
                boundaries.surfaces.push(name.clone());
            }
        }
        self.warnings.extend(boundaries.loads_on_clamps());
        Ok(boundaries)
    }

    fn spring(&mut self, node: &Node, geometry: &Geometry) -> Result<Spring> {
        let needs_axis = |node: &Node| long_axis(node, geometry).map(drop);
        let graded = |node: Option<&Node>| match node.filter(|node| node.as_number().is_none()) {
            None => Ok(Graded {
                values: [node.map_or(0.0, Node::number); 2],
                heights: [0.0, 1.0],
            }),
            Some(node) => {
                needs_axis(node)?;
                let heights = node["heights"].numbers::<2>();
                if heights[0] >= heights[1] {
                    return Err(node["heights"].error(
                        "the first height must be below the second",
                        "write them from apex to base, such as [0.5, 0.9]",
                    ));
                }
                let values = ["apex", "base"].map(|key| node[key].number());
                Ok(Graded { values, heights })
            }
        };
        let resisted = match ["normal_only", "radial_only"].map(|key| node[key].boolean()) {
            [false, false] => Resisted::All,
            [true, false] => Resisted::Normal,
            [false, true] => needs_axis(&node["radial_only"]).map(|()| Resisted::Radial)?,
            [true, true] => {
                return Err(node["radial_only"].error(
                    "a spring cannot be both `normal_only` and `radial_only`",
                    "keep one of them, or add a second [[boundary]]",
                ));
            }
        };
        if !self.is_timed() {
            self.unread(&[&format!("{}.damping", node.key())]);
        }
        Ok(Spring {
            stiffness: graded(node.get("stiffness"))?,
            damping: graded(node.get("damping"))?,
            resisted,
            axis: geometry.axis,
        })
    }
}

fn long_axis(node: &Node, geometry: &Geometry) -> Result<LongAxis> {
    geometry.axis.ok_or_else(|| {
        node.error(
            "this needs a long axis, and the mesh has no surface `endo` around a cavity",
            geometry.surface_advice(),
        )
    })
}

/// The faces of the surface that `edge` names, which must meet the entry's own.
fn meeting(entry: &Node, edge: &Node, geometry: &Geometry) -> Result<Vec<Face>> {
    if let Some(load) = entry.get("pressure").or(entry.get("spring")) {
        return Err(load.error(
            "this acts on an area, and `edge` leaves only a line",
            "move it to a [[boundary]] of its own",
        ));
    }
    let (own, other) = (
        geometry.surface(&entry["surface"])?,
        geometry.surface(edge)?,
    );
    let [nodes, others] = [own, other].map(|surface| geometry.mesh.nodes_of(&surface.faces));
    if own.name == other.name || !others.iter().any(|node| nodes.binary_search(node).is_ok()) {
        return Err(edge.error(
            format!("`{}` and `{}` do not meet in a line", own.name, other.name),
            "name a neighbouring surface, as `epi` is to `base`",
        ));
    }
    Ok(other.faces.clone())
}

impl Boundaries {
    fn pressures(&self) -> impl Iterator<Item = (usize, &[Face], f64)> {
        self.conditions
            .iter()
            .enumerate()
            .filter_map(|(index, boundary)| match boundary.condition {
                Condition::Pressure(pressure) => Some((index, &boundary.faces[..], pressure)),
                _ => None,
            })
    }

    /// Warns of each pressure and spring on a surface that a clamp holds.
    fn loads_on_clamps(&self) -> Vec<String> {
        let all = || self.conditions.iter().zip(&self.keys);
        let loads = all().filter(|(boundary, _)| {
            matches!(
                boundary.condition,
                Condition::Pressure(_) | Condition::Spring(_)
            )
        });
        let warnings = loads.filter_map(|(load, key)| {
            let (_, clamp) = all().find(|(other, _)| {
                matches!(other.condition, Condition::Clamp(_))
                    && other.edge.is_none()
                    && other.faces == load.faces
            })?;
            let why = format!("moves nothing, since `{}` holds the surface", clamp.key());
            Some(key.warning(why))
        });
        warnings.collect()
    }

    pub fn largest_pressure(&self) -> f64 {
        self.pressures()
            .fold(0.0, |largest, (_, _, pressure)| pressure.abs().max(largest))
    }

    /// Refuses a pressure on any part of an endocardium that the protocol loads.
    pub fn leave_to_protocol(&self, endocardium: &[Face]) -> Result<()> {
        match self.pressures().find(|(_, faces, _)| {
            faces
                .iter()
                .any(|face| endocardium.binary_search(face).is_ok())
        }) {
            Some((index, ..)) => Err(self.keys[index].error(
                "the protocol already sets the pressure on this surface",
                "remove one of the two",
            )),
            None => Ok(()),
        }
    }

    /// Removes the pressure on exactly this endocardium and gives it, to serve as the cavity's own.
    pub fn take_pressure(&mut self, endocardium: &[Face]) -> Option<f64> {
        let (index, _, pressure) = self
            .pressures()
            .find(|(_, faces, _)| *faces == endocardium)?;
        self.conditions.remove(index);
        self.keys.remove(index);
        self.surfaces.remove(index);
        Some(pressure)
    }

    /// The held surfaces whose reactions are reported: all of them, if any is moved.
    pub fn held_surfaces(&self) -> Vec<HeldSurface> {
        let mut held_surfaces: Vec<HeldSurface> = Vec::new();
        for (boundary, surface) in self.surfaces.iter().enumerate() {
            if !matches!(
                self.conditions[boundary].condition,
                Condition::Clamp(_) | Condition::Slide(_) | Condition::Guide(_)
            ) {
                continue;
            }
            match held_surfaces
                .iter_mut()
                .find(|held| held.surface == *surface)
            {
                Some(held) => held.boundaries.push(boundary),
                None => held_surfaces.push(HeldSurface {
                    surface: surface.clone(),
                    boundaries: vec![boundary],
                }),
            }
        }
        if self
            .keys
            .iter()
            .any(|key| key.key().ends_with("displacement"))
        {
            held_surfaces
        } else {
            Vec::new()
        }
    }

    pub fn explain(&self, conflict: Conflict) -> Error {
        let [first, second] = conflict.boundaries.map(|index| &self.keys[index]);
        second.error(
            format!(
                "this and `{}` ask for different displacements at {:.2?} mm",
                first.key(),
                conflict.at.as_slice()
            ),
            "hold only surfaces that agree where they meet",
        )
    }
}
