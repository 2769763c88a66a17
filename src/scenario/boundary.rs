//! `[[boundary]]`

use super::document::Type::{Bool, Choice, Either, Number, Table, Text, Tuple};
use super::document::{ANY, Key, NON_NEGATIVE, Node, Type};
use super::{Geometry, Scenario, vector};
use crate::error::{Error, Result};
use crate::math::Vec3;
use crate::mechanics::{Boundary, Condition, Conflict};
use crate::mesh::{Face, Surface};
use crate::results::Grip;
use crate::units::{LENGTH, PRESSURE, SPRING};

pub const BOUNDARY: Type = Table(&[
    Key::required("surface", Text, "The name of a surface of the mesh."),
    Key::optional(
        "fix",
        Choice(&["all", "normal"]),
        "Holds the surface, or lets it slide.",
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
    surfaces: Vec<String>,
}

impl Scenario {
    pub(super) fn boundaries(&self, geometry: &Geometry) -> Result<Boundaries> {
        let mut boundaries = Boundaries {
            conditions: Vec::new(),
            keys: Vec::new(),
            surfaces: Vec::new(),
        };
        for entry in self.list("boundary") {
            let Surface { name, faces } = geometry.surface(&entry["surface"])?;
            let asked: Vec<(&str, &Node)> = entry
                .entries()
                .filter(|(key, _)| *key != "surface")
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
            for (key, node) in asked {
                let condition = match key {
                    "fix" if node.text() == "all" => Condition::Clamp(Vec3::zeros()),
                    "fix" => Condition::Slide(0.0),
                    "displacement" => node
                        .as_number()
                        .map_or_else(|| Condition::Clamp(vector(node)), Condition::Slide),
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
                boundaries.surfaces.push(name.clone());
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
        self.surfaces.remove(index);
        Some(pressure)
    }

    /// The held surfaces whose reactions are reported: all of them, if any is moved.
    pub fn grips(&self) -> Vec<Grip> {
        let mut grips: Vec<Grip> = Vec::new();
        for (boundary, surface) in self.surfaces.iter().enumerate() {
            let distance = match self.conditions[boundary].condition {
                Condition::Clamp(by) => by.norm(),
                Condition::Slide(by) => by.abs(),
                _ => continue,
            };
            match grips.iter_mut().find(|grip| grip.surface == *surface) {
                Some(grip) => grip.boundaries.push(boundary),
                None => grips.push(Grip {
                    surface: surface.clone(),
                    boundaries: vec![boundary],
                    distance,
                }),
            }
        }
        if self
            .keys
            .iter()
            .any(|key| key.key().ends_with("displacement"))
        {
            grips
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
