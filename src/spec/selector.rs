//! `where`, the one selector of parts of the tissue.

use super::mesh_file::TAGS;
use super::values::{POINT, SHARE, Sphere, Tag};
use crate::document::Type::{Choice, Either, Integer, List, Number, Text, Tuple};
use crate::document::{Located, Range, Type, tables};
use crate::fibres::WALLS;
use crate::math::Vec3;
use crate::units::ANGLE;

const WALL: Type = Choice(&WALLS);
const SEGMENT: Type = Integer(1, 17);

tables! {
    pub struct Selector {
        /// The lower and the upper corner.
        corners as "box": Option<[Vec3; 2]> = Tuple(&POINT, 2),
        /// A ball.
        sphere: Option<Sphere>,
        /// The points on a surface; in a region, the cells that have a face on it.
        surface: Option<Vec<Located<String>>> = Either(&[Text, List(&Text)]),
        /// The cells with this tag or name in the mesh's file.
        tag: Option<Vec<Located<Tag>>> = TAGS,
        /// Segments of the American Heart Association's 17, which leave out the right free wall.
        segments: Option<Located<Vec<usize>>> = Either(&[SEGMENT, List(&SEGMENT)]),
        /// The left or the right ventricle's free wall, or the septum between them.
        wall: Option<Located<Vec<String>>> = Either(&[WALL, List(&WALL)]),
        /// A range from 0 (endocardium) to 1 (epicardium, or the septum's right side).
        depth: Option<Located<[f64; 2]>> = Tuple(&SHARE, 2),
        /// A range from 0 (apex) to 1 (base).
        height: Option<Located<[f64; 2]>> = Tuple(&SHARE, 2),
        /// From one angle to another, starting at `mesh.septum` and turning anticlockwise as seen
        /// from the base.
        angle: Option<Located<[f64; 2]>> = Tuple(&Number(ANGLE, Range::closed(-360.0, 360.0)), 2),
    }
}
