//! `[mesh]` of kind `file`

use std::path::PathBuf;
use std::sync::Arc;

use super::document::Type::{Choice, Either, Integer, List, Map, Number, Path, Table, Text, Tuple};
use super::document::{ANY, Key, Kind, NON_NEGATIVE, Node, Type};
use super::mesh::implausible_length;
use super::{Geometry, Scenario, vector};
use crate::error::Result;
use crate::mesh::formats::{self, FileRows, Found, Import, Imported, SurfaceSource, Zone};
use crate::mesh::{Mesh, anatomy};
use crate::units::LENGTH;

/// The units of a mesh file, with their lengths in mm.
pub const UNITS: [(&str, f64); 4] = [("m", 1e3), ("cm", 10.0), ("mm", 1.0), ("um", 1e-3)];

const POINT: Type = Tuple(&Number(LENGTH, ANY), 3);
const ZONE: Type = Table(&[
    Key::optional(
        "box",
        Tuple(&POINT, 2),
        "The boundary faces wholly between these two corners.",
    ),
    Key::optional(
        "sphere",
        Table(&[
            Key::required("centre", POINT, "Its centre."),
            Key::required("radius", Number(LENGTH, NON_NEGATIVE), "Its radius."),
        ]),
        "The boundary faces wholly inside a ball.",
    ),
]);
const TAG: Type = Either(&[Integer(i64::MIN, i64::MAX), Text]);
const SOURCE: Type = Either(&[Integer(i64::MIN, i64::MAX), Text, Path, ZONE]);

/// What a cell takes in a run that has no mechanics, at the least.
const LEAST_BYTES_WITHOUT_MECHANICS: f64 = 1e3;

pub const FILE: Kind = Kind::new(
    "file",
    "A mesh of the user's; see [meshes.md](meshes.md).",
    &[
        Key::required("path", Path, "The file."),
        Key::optional(
            "unit",
            Choice(&[UNITS[0].0, UNITS[1].0, UNITS[2].0, UNITS[3].0]),
            "The unit of its coordinates. The default is um for CARP, cm for SimVascular, and else mm.",
        ),
        Key::optional(
            "surfaces",
            Map(&Either(&[
                Integer(i64::MIN, i64::MAX),
                Text,
                Path,
                ZONE,
                List(&SOURCE),
            ])),
            "Each surface's tag, name, file or selector, such as `{ endo = 30, epi = \"EPI\", base = \"base.vtp\" }`. The default is the file's own names, and else what the shape shows.",
        ),
        Key::optional(
            "tags",
            Path,
            "A second file that holds the tagged faces or cells.",
        ),
        Key::optional(
            "cells",
            Either(&[Integer(i64::MIN, i64::MAX), Text, List(&TAG)]),
            "The tags or names of the cells to keep, such as a whole heart's ventricles. The default is all.",
        ),
        Key::optional(
            "refine",
            Integer(0, 10),
            "How many times to split each cell into eight.",
        ),
        Key::optional(
            "tag_array",
            Text,
            "The cell array of a VTK or XDMF file that holds the tags.",
        ),
    ],
);

/// What was done to a mesh after it was read.
#[derive(Default, Clone)]
pub struct Origin {
    pub refinements: usize,
    pub found: Vec<Found>,
    pub rows: Option<Arc<FileRows>>,
    /// The refined mesh, if its hexahedra were then split into tetrahedra.
    pub hexahedra: Option<Arc<Mesh>>,
}

fn source(node: &Node) -> Result<SurfaceSource> {
    if let Some(tag) = node.as_integer() {
        return Ok(SurfaceSource::Tag(tag));
    }
    if let Some(name) = node.as_text() {
        return Ok(SurfaceSource::Name(name.into()));
    }
    if let Some(path) = node.as_path() {
        return Ok(SurfaceSource::File(path.into()));
    }
    if node.entries().next().is_none() {
        return Err(node.error("this selector is empty", "give it a `box` or a `sphere`"));
    }
    Ok(SurfaceSource::Zone(Zone {
        corners: node
            .get("box")
            .map(|ends| [0, 1].map(|end| vector(&ends.items()[end]))),
        sphere: node
            .get("sphere")
            .map(|ball| (vector(&ball["centre"]), ball["radius"].number())),
    }))
}

fn options(node: &Node) -> Result<Import> {
    let surface = |(name, node): (&str, &Node)| {
        let each = if node.is_list() {
            node.items()
        } else {
            std::slice::from_ref(node)
        };
        Ok((
            name.to_owned(),
            each.iter().map(source).collect::<Result<_>>()?,
        ))
    };
    let surfaces = node.get("surfaces").into_iter().flat_map(Node::entries);
    let tag = |tag: &Node| {
        tag.as_integer()
            .map_or_else(|| tag.text().to_owned(), |n| n.to_string())
    };
    let cells = match node.get("cells") {
        Some(list) if list.is_list() && list.items().is_empty() => {
            return Err(list.error(
                "this list is empty",
                "give the tags to keep, or remove the key",
            ));
        }
        Some(list) if list.is_list() => list.items().iter().map(tag).collect(),
        one => one.map(tag).into_iter().collect(),
    };
    Ok(Import {
        cells,
        may_be_unfit: false,
        unit: node
            .get("unit")
            .and_then(|unit| UNITS.iter().find(|(name, _)| *name == unit.text()))
            .map(|(_, length)| *length),
        surfaces: surfaces.map(surface).collect::<Result<_>>()?,
        tag_array: node.get("tag_array").map(|name| name.text().to_owned()),
        tags: node.get("tags").map(|tags| tags.path().into()),
    })
}

/// Why a mesh from a file cannot be meant as it was read.
pub struct Doubt {
    /// The key of `[mesh]` that is at fault.
    key: &'static str,
    pub message: String,
    pub help: &'static str,
}

/// How much thicker the free wall of `endo` is than that of `rv_endo`, and how much rounder its cavity.
fn left_over_right(geometry: &Geometry) -> Option<[f64; 2]> {
    let right = geometry.enclosed("rv_endo")?;
    anatomy::left_over_right(&geometry.mesh, [geometry.enclosed("endo")?, right])
}

/// The first of the usual slips that shows: swapped tags, or a forgotten unit.
pub fn doubts(geometry: &Geometry, unit_is_stated: bool) -> Option<Doubt> {
    let faces_out = |name| geometry.enclosed(name).is_some_and(|volume| volume < 0.0);
    let faces_in = |name| geometry.enclosed(name).is_some_and(|volume| volume > 0.0);
    let swapped = |message: String| Doubt {
        key: "surfaces",
        message,
        help: "endo, epi or base may be swapped; `cardiosim mesh info` shows each surface's size",
    };
    let size = |name| {
        geometry
            .mesh
            .surface(name)
            .map(|surface| surface.faces.len())
    };
    let outside = |name| {
        swapped(format!(
            "the surface `{name}` lies on the outside of the wall, so it holds no cavity"
        ))
    };
    // A base that slopes outwards encloses a little too.
    let is_epi = |name| {
        let [own, cavity] = [name, "endo"].map(|name| geometry.enclosed(name).unwrap_or(0.0));
        cavity > 0.0 && -own > cavity
    };
    if let Some(name) = ["endo", "rv_endo"]
        .into_iter()
        .find(|&name| faces_out(name))
    {
        return Some(outside(name));
    }
    if size("epi").is_some() && is_epi("base") && !is_epi("epi") {
        return Some(swapped(
            "the surface `base` wraps the ventricle, as `epi` should".into(),
        ));
    }
    if size("endo").is_some() && !faces_in("endo") && faces_in("base") {
        return Some(swapped(
            "the surface `base` holds the cavity, as `endo` should".into(),
        ));
    }
    if let Some([thickness, roundness]) = left_over_right(geometry)
        && thickness < 0.8
        && roundness < 1.0
    {
        return Some(Doubt {
            key: "surfaces",
            message: format!(
                "`endo` has the thinner free wall, {:.0} % of that of `rv_endo`, and the flatter cavity, as a right ventricle does",
                100.0 * thickness
            ),
            help: "endo and rv_endo seem swapped; give the left ventricle's tag to `mesh.surfaces.endo`, and the right one's to `rv_endo`",
        });
    }
    let length = implausible_length(geometry).filter(|_| !unit_is_stated)?;
    Some(Doubt {
        key: "path",
        message: format!("with no unit stated, this ventricle is {length:.3} mm long"),
        help: "state the file's unit, such as unit = \"m\" (or \"cm\", \"mm\", \"um\")",
    })
}

impl Scenario {
    /// Warns that angles and segments count from a septum that nothing has shown.
    pub(super) fn warn_of_assumed_septum(&mut self, geometry: &Geometry) {
        let is_ventricle = geometry.axis.is_some() && geometry.mesh.surface("bottom").is_none();
        let is_shown = geometry.has_right_ventricle() || self.get("mesh.septum").is_some();
        if let Some(path) = self.get("mesh.path").filter(|_| is_ventricle && !is_shown) {
            self.warnings.push(format!(
                "{}: nothing shows where this ventricle's septum is, so angles and segments count from +x \
                 and need not be the anatomical ones; give `mesh.septum` the direction from the long axis to the septum",
                path.path().display()
            ));
        }
    }

    /// The mesh's file and what it holds, if a run would refuse it for its pieces or its wedges,
    /// and whether its unit is stated.
    pub fn unfit_mesh(&self) -> Option<(PathBuf, Imported, bool)> {
        let path = self.get("mesh.path")?.path().to_owned();
        let options = Import {
            may_be_unfit: true,
            ..options(&self.get("mesh")?).ok()?
        };
        let imported = formats::import(&path, &options).ok()?;
        imported
            .is_unfit
            .then_some((path, imported, options.unit.is_some()))
    }

    pub(super) fn import(&mut self, node: &Node) -> Result<Geometry> {
        let options = options(node)?;
        let imported = formats::import(node["path"].path(), &options)?;
        self.warnings.extend(imported.warnings);
        let refinements = node
            .get("refine")
            .map_or(0, |times| times.integer() as usize);
        let bytes = match self.document.get("protocol.kind").map(Node::text) {
            None | Some("activation") => LEAST_BYTES_WITHOUT_MECHANICS,
            _ => super::model::least_bytes_a_cell(imported.mesh.shape),
        };
        let mesh = (imported.mesh.refined_within(refinements, bytes))
            .map_err(|why| node["refine"].error(why, "refine fewer times"))?;
        let mut geometry = Geometry::new(mesh, None, node.get("septum").map(vector));
        geometry.origin = Origin {
            refinements,
            found: imported.found,
            rows: Some(imported.rows.into()),
            hexahedra: None,
        };
        if let Some(Doubt { key, message, help }) = doubts(&geometry, options.unit.is_some()) {
            return Err(node.get(key).unwrap_or(&node["path"]).error(message, help));
        }
        if left_over_right(&geometry)
            .is_some_and(|[thickness, roundness]| thickness * roundness < 0.9)
        {
            self.warnings.push(node.get("surfaces").unwrap_or(&node["path"]).warning(
                "by its wall and its cavity, rv_endo looks more like a left ventricle than endo does; check that they are not swapped",
            ));
        }
        if let Some((name, _)) = UNITS.iter().find(|unit| unit.1 == imported.unit) {
            self.document.set_default("mesh.unit", *name)?;
        }
        Ok(geometry)
    }
}
