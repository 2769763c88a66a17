//! `where`, the one selector of parts of the tissue.

use super::document::Type::{Choice, Either, Integer, List, Number, Table, Text, Tuple};
use super::document::{ANY, FRACTION, Key, NON_NEGATIVE, Node, Range, Type};
use super::{Geometry, Scenario, vector};
use crate::error::Result;
use crate::fibres::{Criterion, Selector, WALLS};
use crate::mesh::CellTag;
use crate::names;
use crate::units::{ANGLE, LENGTH, NONE};

const POINT: Type = Tuple(&Number(LENGTH, ANY), 3);
const SHARES: Type = Tuple(&Number(NONE, FRACTION), 2);
const TAG: Type = Either(&[Integer(i64::MIN, i64::MAX), Text]);
const WALL: Type = Choice(&WALLS);
const SEGMENT: Type = Integer(1, 17);

pub const WHERE: Type = Table(&[
    Key::optional("box", Tuple(&POINT, 2), "The lower and the upper corner."),
    Key::optional(
        "sphere",
        Table(&[
            Key::required("centre", POINT, "Its centre."),
            Key::required("radius", Number(LENGTH, NON_NEGATIVE), "Its radius."),
        ]),
        "A ball.",
    ),
    Key::optional(
        "surface",
        Either(&[Text, List(&Text)]),
        "The points on a surface; in a region, the cells that have a face on it.",
    ),
    Key::optional(
        "tag",
        Either(&[Integer(i64::MIN, i64::MAX), Text, List(&TAG)]),
        "The cells with this tag or name in the mesh's file.",
    ),
    Key::optional(
        "segments",
        Either(&[SEGMENT, List(&SEGMENT)]),
        "Segments of the American Heart Association's 17, which leave out the right free wall.",
    ),
    Key::optional(
        "wall",
        Either(&[WALL, List(&WALL)]),
        "The left or the right ventricle's free wall, or the septum between them.",
    ),
    Key::optional(
        "depth",
        SHARES,
        "A range from 0 (endocardium) to 1 (epicardium, or the septum's right side).",
    ),
    Key::optional("height", SHARES, "A range from 0 (apex) to 1 (base)."),
    Key::optional(
        "angle",
        Tuple(&Number(ANGLE, Range::closed(-360.0, 360.0)), 2),
        "From one angle to another, starting at `mesh.septum` and turning anticlockwise as seen from the base.",
    ),
]);

impl Scenario {
    /// The selector at `node`. Whoever uses it refuses one that matches nothing.
    pub(super) fn selector(&mut self, node: &Node, geometry: &Geometry) -> Result<Selector> {
        let mut conditions = node
            .entries()
            .map(|(key, node)| self.criterion(key, node, geometry))
            .collect::<Result<Vec<_>>>()?;
        if conditions.is_empty() {
            return Err(node.error("this selector is empty", "give it a `box`, `sphere`, `surface`, `tag`, `segments`, `wall`, `depth`, `height` or `angle`"));
        }
        if let Some(segments) = node
            .get("segments")
            .filter(|_| geometry.has_right_ventricle())
        {
            let left = WALLS.map(|wall| wall != "rv");
            conditions.push(Criterion::Walls(self.wall(geometry, segments)?, left));
        }
        Ok(Selector {
            mesh: geometry.mesh.clone(),
            conditions,
        })
    }

    fn criterion(&mut self, key: &str, node: &Node, geometry: &Geometry) -> Result<Criterion> {
        let each = || {
            if node.is_list() {
                node.items()
            } else {
                std::slice::from_ref(node)
            }
        };
        let reversed = || {
            node.error(
                "these bounds are the wrong way round",
                "put the lower first",
            )
        };
        let range = || {
            Some(node.numbers::<2>())
                .filter(|[low, high]| low <= high)
                .ok_or_else(reversed)
        };
        let axis = || {
            geometry.axis.ok_or_else(|| node.error("this needs the long axis of a ventricle, which takes a surface `endo` around an open cavity", geometry.surface_advice()))
        };
        if matches!(key, "angle" | "segments") && !axis()?.septum_is_known {
            self.warnings.push(node.warning("counts from +x, which runs along this ventricle's axis; give `mesh.septum` the septum's direction"));
        } else if matches!(key, "angle" | "segments") {
            self.warn_of_assumed_septum(geometry);
        }
        Ok(match key {
            "box" => {
                let [lower, upper] = [0, 1].map(|corner| vector(&node.items()[corner]));
                Criterion::Box([lower.inf(&upper), lower.sup(&upper)])
            }
            "sphere" => Criterion::Sphere {
                centre: vector(&node["centre"]),
                radius: node["radius"].number(),
            },
            "surface" => {
                let mut faces = Vec::new();
                for name in each() {
                    faces.extend(&geometry.surface(name)?.faces);
                }
                faces.sort_unstable();
                Criterion::Surface(faces)
            }
            "tag" => {
                let mut chosen = vec![false; geometry.mesh.cell_count()];
                for name in each() {
                    tagged(name, &geometry.mesh.tags)?
                        .cells
                        .iter()
                        .for_each(|&cell| chosen[cell as usize] = true);
                }
                Criterion::Cells(chosen)
            }
            "wall" => {
                if !geometry.has_right_ventricle() {
                    return Err(super::circulation::no_right_ventricle(node, geometry));
                }
                let chosen = WALLS.map(|wall| each().iter().any(|name| name.text() == wall));
                Criterion::Walls(self.wall(geometry, node)?, chosen)
            }
            "depth" => Criterion::Depth(self.wall(geometry, node)?, range()?),
            "height" => Criterion::Height(axis()?, range()?),
            "angle" => Criterion::Angle(axis()?, node.numbers()),
            _ => Criterion::Segments(
                axis()?,
                each()
                    .iter()
                    .map(|segment| segment.integer() as u8)
                    .collect(),
            ),
        })
    }
}

fn tagged<'a>(node: &Node, tags: &'a [CellTag]) -> Result<&'a CellTag> {
    let named = |tag: &CellTag| {
        tag.name
            .as_deref()
            .zip(node.as_text())
            .is_some_and(|(own, wanted)| names::same(own, wanted))
    };
    tags.iter()
        .find(|tag| node.as_integer() == Some(tag.number) || named(tag))
        .ok_or_else(|| {
            let label = |tag: &CellTag| {
                tag.name.as_ref().map_or(tag.number.to_string(), |name| {
                    format!("{} ({name})", tag.number)
                })
            };
            let help = if tags.is_empty() {
                "it has none; use another selector".to_owned()
            } else {
                format!(
                    "it has {}",
                    tags.iter().map(label).collect::<Vec<_>>().join(", ")
                )
            };
            node.error("the mesh has no cells with this tag", help)
        })
}
