//! `[mesh]` of the kind `file`

use std::path::PathBuf;

use indexmap::IndexMap;

use super::values::{POINT, Sphere, TAG_NUMBER, Tag};
use crate::document::Type::{Choice, Either, Integer, List, Map, Path, Text, Tuple};
use crate::document::{Defaulted, EMPTY, HasType, Located, Type, either, readable, tables};
use crate::math::Vec3;

/// The units of a mesh file, with their lengths in mm.
pub const UNITS: [(&str, f64); 4] = [("m", 1e3), ("cm", 10.0), ("mm", 1.0), ("um", 1e-3)];
const UNIT_NAMES: &[&str] = &[UNITS[0].0, UNITS[1].0, UNITS[2].0, UNITS[3].0];

pub const TAGS: Type = Either(&[TAG_NUMBER, Text, List(&Tag::TYPE)]);
const SURFACES: Type = Either(&[TAG_NUMBER, Text, Path, Zone::TYPE, List(&Faces::TYPE)]);

/// A unit's length in mm.
pub struct FileUnit(pub f64);

readable!(FileUnit, Choice(UNIT_NAMES), |node| {
    Ok(Self(UNITS[node.index_in(UNIT_NAMES)?].1))
});

tables! {
    pub struct MeshFile {
        /// The file.
        path: Located<PathBuf>,
        /// The unit of its coordinates. The default is um for CARP, cm for SimVascular, and else mm.
        unit: Defaulted<FileUnit>,
        /// Each surface's tag, name, file or selector, such as
        /// `{ endo = 30, epi = "EPI", base = "base.vtp" }`. The default is the file's own names, and
        /// else what the shape shows.
        surfaces: Located<IndexMap<String, Vec<Faces>>> = Map(&SURFACES) => EMPTY,
        /// A second file that holds the tagged faces or cells.
        tags: Option<PathBuf>,
        /// The tags or names of the cells to keep, such as a whole heart's ventricles. The default
        /// is all.
        cells: Option<Located<Vec<Tag>>> = TAGS,
        /// How many times to split each cell into eight.
        refine: Defaulted<usize> = Integer(0, 10),
        /// The cell array of a VTK or XDMF file that holds the tags.
        tag_array: Option<String>,
    }

    pub struct Zone {
        /// The boundary faces wholly between these two corners.
        corners as "box": Option<[Vec3; 2]> = Tuple(&POINT, 2),
        /// The boundary faces wholly inside a ball.
        sphere: Option<Sphere>,
    }
}

either! {
    /// Some faces of the boundary.
    pub enum Faces {
        Tag(i64) = TAG_NUMBER,
        Name(String),
        File(PathBuf),
        Zone(Located<Zone>),
    }
}
