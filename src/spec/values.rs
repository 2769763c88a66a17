//! Values that several tables have.

use std::path::PathBuf;

use crate::document::Type::{Integer, Number, Tuple};
use crate::document::{
    ANY, FRACTION, FromNode, Located, NON_NEGATIVE, Node, Range, Type, either, tables,
};
use crate::error::Result;
use crate::math::Vec3;
use crate::units::{LENGTH, NONE, TIME};

pub const POINT: Type = Tuple(&Number(LENGTH, ANY), 3);
pub const DIRECTION: Type = Tuple(&Number(NONE, ANY), 3);
pub const SHARE: Type = Number(NONE, FRACTION);
pub const TAG_NUMBER: Type = Integer(i64::MIN, i64::MAX);
pub const SPAN: Type = Number(TIME, Range::closed(1e-3, 1e6));

tables! {
    pub struct Sphere {
        /// Its centre.
        centre: Vec3 = POINT,
        /// Its radius.
        radius: f64 = Number(LENGTH, NON_NEGATIVE),
    }
}

either! {
    /// Some cells of a mesh's file.
    pub enum Tag {
        Number(i64) = TAG_NUMBER,
        Name(String),
    }
}

/// The type of a [`Course`].
macro_rules! course {
    ($dimension:expr, $range:expr) => {{
        use $crate::document::Type;
        Type::Either(&[Type::Number($dimension, $range), Type::Path])
    }};
}
pub(super) use course;

/// A number, or else a CSV file of it over time, whose path is at its location.
pub struct Course(pub Option<f64>);

impl FromNode for Course {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self(node.as_number()))
    }
}

/// A value for the left ventricle, or a table of `lv` and perhaps `rv`.
pub struct ByCavity<T = f64> {
    pub lv: Located<T>,
    pub rv: Option<Located<T>>,
}

impl<T: FromNode> FromNode for ByCavity<T> {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            lv: Located::read(node.get("lv").unwrap_or(node))?,
            rv: node.get("rv").map(Located::read).transpose()?,
        })
    }
}

/// The name of an array of the mesh, or a table of its `array` and another file's `path`.
pub struct ArraySource {
    pub name: Option<String>,
    pub path: Option<PathBuf>,
}

impl FromNode for ArraySource {
    fn read(node: &Node) -> Result<Self> {
        let name = node.get("array").unwrap_or(node).as_text();
        Ok(Self {
            name: name.map(Into::into),
            path: node.get("path").map(PathBuf::read).transpose()?,
        })
    }
}
