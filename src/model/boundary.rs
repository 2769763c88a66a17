//! Supports and loads on surfaces.

use super::geometry::Geometry;
use super::notes::Notes;
use crate::document::{Locate, Located, Location};
use crate::error::{Error, Result};
use crate::fibres::LongAxis;
use crate::math::Vec3;
use crate::mechanics::{Boundary, Condition, Conflict, Graded, Resisted, Spring, Stage};
use crate::mesh::{Face, Surface};
use crate::results::HeldSurface;
use crate::spec::{self, Coefficient, Displacement, Fix};

/// The boundary conditions, each with the key that asks for it.
#[derive(Default)]
pub struct Boundaries {
    pub conditions: Vec<Boundary>,
    keys: Vec<Location>,
    surfaces: Vec<String>,
    moves_any: bool,
}

pub fn boundaries(
    entries: &[spec::Boundary],
    geometry: &Geometry,
    is_timed: bool,
    notes: &mut Notes,
) -> Result<Boundaries> {
    let mut boundaries = Boundaries::default();
    for entry in entries {
        let surface = geometry.surface(&entry.surface)?;
        let load = entry.pressure.locate().or(entry.spring.locate());
        if entry.fix.is_none() && entry.displacement.is_none() && load.is_none() {
            return Err(entry.surface.error(
                "this boundary does nothing",
                "give it `fix`, `displacement`, `pressure` or `spring`",
            ));
        }
        if let (Some(fix), Some(_)) = (&entry.fix, &entry.displacement) {
            return Err(fix.error("a surface cannot be both fixed and moved", "keep `displacement` alone: a vector clamps the surface, and a number lets it slide"));
        }
        if let (Some(load), Some(_)) = (load, &entry.edge) {
            return Err(load.error(
                "this acts on an area, and `edge` leaves only a line",
                "move it to a [[boundary]] of its own",
            ));
        }
        let edge = entry.edge.as_ref();
        let edge = (edge.map(|edge| meeting(surface, edge, geometry))).transpose()?;
        let mut add = |key: &Location, condition| {
            boundaries.add(key, (surface, edge.clone()), condition);
        };
        if let Some(fix) = &entry.fix {
            let condition = match fix.value {
                Fix::All => Condition::Clamp(Vec3::zeros()),
                Fix::Normal => Condition::Slide(0.0),
                Fix::Circumferential => Condition::Guide(long_axis(&fix.location, geometry)?),
            };
            add(&fix.location, condition);
        }
        if let Some(displacement) = &entry.displacement {
            let condition = match displacement.value {
                Displacement::Vector(vector) => Condition::Clamp(vector),
                Displacement::Normal(distance) => Condition::Slide(distance),
            };
            add(&displacement.location, condition);
        }
        if let Some(pressure) = &entry.pressure {
            add(&pressure.location, Condition::Pressure(pressure.value));
        }
        if let Some(table) = &entry.spring {
            add(&table.location, Condition::Spring(spring(table, geometry)?));
            if !is_timed {
                notes.unread(&[&table.damping]);
            }
        }
        boundaries.moves_any |= entry.displacement.is_some();
    }
    notes.extend(boundaries.loads_on_clamps());
    Ok(boundaries)
}

fn spring(spring: &spec::Spring, geometry: &Geometry) -> Result<Spring> {
    let uniform = |value| Graded {
        values: [value; 2],
        heights: [0.0, 1.0],
    };
    let graded = |coefficient: &Located<Coefficient>| match &coefficient.value {
        Coefficient::Uniform(value) => Ok(uniform(*value)),
        Coefficient::Graded(graded) => {
            long_axis(&coefficient.location, geometry)?;
            if graded.heights[0] >= graded.heights[1] {
                return Err(graded.error(
                    "the first height must be below the second",
                    "write them from apex to base, such as [0.5, 0.9]",
                ));
            }
            Ok(graded.value)
        }
    };
    let radial = &spring.radial_only;
    let resisted = match [spring.normal_only, radial.value] {
        [false, false] => Resisted::All,
        [true, false] => Resisted::Normal,
        [false, true] => long_axis(&radial.location, geometry).map(|_| Resisted::Radial)?,
        [true, true] => {
            return Err(radial.error(
                "a spring cannot be both `normal_only` and `radial_only`",
                "keep one of them, or add a second [[boundary]]",
            ));
        }
    };
    Ok(Spring {
        stiffness: graded(&spring.stiffness)?,
        damping: spring.damping.as_ref().map_or(Ok(uniform(0.0)), graded)?,
        resisted,
        axis: geometry.axis,
        stage: Stage::Always,
    })
}

fn long_axis(asker: &Location, geometry: &Geometry) -> Result<LongAxis> {
    geometry.axis.ok_or_else(|| {
        asker.error(
            "this needs a long axis, and the mesh has no surface `endo` around a cavity",
            geometry.surface_advice(),
        )
    })
}

/// The faces of the surface that `edge` names, which must meet the boundary's `own`.
fn meeting(own: &Surface, edge: &Located<String>, geometry: &Geometry) -> Result<Vec<Face>> {
    let other = geometry.surface(edge)?;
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
    /// Adds a condition on a surface, or on the line where it meets the faces of an `edge`.
    pub fn add(
        &mut self,
        key: &Location,
        (surface, edge): (&Surface, Option<Vec<Face>>),
        condition: Condition,
    ) {
        self.conditions.push(Boundary {
            faces: surface.faces.clone(),
            edge,
            condition,
        });
        self.keys.push(key.clone());
        self.surfaces.push(surface.name.clone());
    }

    /// Whether any has a pressure or a displacement.
    pub fn has_loads(&self) -> bool {
        self.moves_any || self.pressures().next().is_some()
    }

    /// The key that keeps these faces from moving along their normal, if one does.
    pub fn hold_on(&self, faces: &[Face]) -> Option<&Location> {
        let holds = |own: &Boundary| {
            matches!(own.condition, Condition::Clamp(_) | Condition::Slide(_)) && own.faces == faces
        };
        Some(&self.keys[self.conditions.iter().position(holds)?])
    }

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
        held_surfaces.retain(|_| self.moves_any);
        held_surfaces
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
