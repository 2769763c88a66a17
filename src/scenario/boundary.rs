//! `[[boundary]]`

use super::document::Type::{Bool, Choice, Either, Integer, Number, Table, Text, Tuple};
use super::document::{ANY, Key, NON_NEGATIVE, Node, Type};
use super::{Geometry, Scenario, vector};
use crate::error::{Error, Result};
use crate::math::Vec3;
use crate::mechanics::{Boundary, Condition, Conflict};
use crate::mesh::Face;
use crate::units::{LENGTH, PRESSURE, SPRING};

pub const BOUNDARY: Type = Table(&[
    Key::required("surface", Text, "The name of a surface of the mesh."),
    Key::optional(
        "fix",
        Choice(&["all", "normal"]),
        "Holds the surface, or lets it slide.",
    ),
    Key::optional(
        "pressure",
        Number(PRESSURE, ANY),
        "A pressure that follows the surface.",
    ),
    Key::optional(
        "spring",
        Table(&[
            Key::required(
                "stiffness",
                Number(SPRING, NON_NEGATIVE),
                "Per reference area.",
            ),
            Key::default(
                "normal_only",
                Bool,
                "false",
                "Resist only motion along the reference normal.",
            ),
        ]),
        "An elastic support.",
    ),
]);

/// The boundary conditions, each with the key that asks for it.
pub struct Boundaries {
    pub conditions: Vec<Boundary>,
    keys: Vec<Node>,
}

impl Scenario {
    pub(super) fn boundaries(&self, geometry: &Geometry) -> Result<Boundaries> {
        let mut boundaries = Boundaries {
            conditions: Vec::new(),
            keys: Vec::new(),
        };
        for entry in self.list("boundary") {
            let faces = &geometry.surface(&entry["surface"])?.faces;
            let asked: Vec<(&str, &Node)> = entry
                .entries()
                .filter(|(key, _)| *key != "surface")
                .collect();
            if asked.is_empty() {
                return Err(entry["surface"].error(
                    "this boundary does nothing",
                    "give it `fix`, `pressure` or `spring`",
                ));
            }
            for (key, node) in asked {
                let condition = match key {
                    "fix" if node.text() == "all" => Condition::Clamp(Vec3::zeros()),
                    "fix" => Condition::Slide(0.0),
                    "pressure" => Condition::Pressure(node.number()),
                    _ => Condition::Spring {
                        stiffness: node["stiffness"].number(),
                        normal_only: node["normal_only"].boolean(),
                    },
                };
                boundaries.conditions.push(Boundary {
                    faces: faces.clone(),
                    condition,
                });
                boundaries.keys.push(node.clone());
            }
        }
        Ok(boundaries)
    }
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
        Some(pressure)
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
