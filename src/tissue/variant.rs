//! What a law or a twitch declares its keys with, and reads their values by.

use std::collections::HashMap;

use super::Parameter;
use crate::document::{Kind, NON_NEGATIVE, Node, POSITIVE, Type};
use crate::error::Result;
use crate::units::{NONE, PRESSURE, TIME};

/// The type of a number, or of the array that gives it at each point.
macro_rules! varying {
    ($dimension:expr, $range:expr) => {{
        use $crate::document::{Key, Type};
        const NUMBER: Type = Type::Number($dimension, $range);
        const SOURCE: Type = Type::Table(&[
            Key::required("array", Type::Text, "A cell or point array of the mesh, in the unit of a bare number."),
            Key::optional("path", Type::Path, "Another file with the same mesh, which holds the array."),
            Key::optional(
                "between",
                Type::Tuple(&NUMBER, 2),
                "The values where the array is 0 and where it is 1, such as in healthy tissue and in a scar.",
            ),
        ]);
        Type::Either(&[NUMBER, SOURCE])
    }};
}
pub(crate) use varying;

pub const STIFFNESS: Type = varying!(PRESSURE, NON_NEGATIVE);
pub const MODULUS: Type = varying!(PRESSURE, POSITIVE);
pub const EXPONENT: Type = varying!(NONE, NON_NEGATIVE);
pub const DURATION: Type = varying!(TIME, POSITIVE);

/// What a table's keys refer to outside it.
#[derive(Default)]
pub struct Values {
    /// The arrays that they name, at the quadrature points and by their dotted keys.
    pub arrays: HashMap<String, Parameter>,
    /// That of timed beats.
    pub period: Option<f64>,
}

impl Values {
    /// The value at `node`, which is a number or lies in a table that has been loaded.
    pub fn of(&self, node: &Node) -> Parameter {
        match node.as_number() {
            Some(number) => number.into(),
            None => self.arrays[node.key()].clone(),
        }
    }
}

/// One `kind` of a table, with the function that builds it from its keys.
pub struct Variant<T> {
    keys: Kind,
    build: fn(&Node, &Values) -> Result<T>,
}

impl<T> Variant<T> {
    pub const fn new(keys: Kind, build: fn(&Node, &Values) -> Result<T>) -> Self {
        Self { keys, build }
    }
}

/// The keys of all `N` variants. The schema is made from the list that builds them, so it cannot
/// accept a kind that nothing builds.
pub const fn kinds<T, const N: usize>(variants: &[Variant<T>]) -> [Kind; N] {
    let (mut kinds, mut k) = ([variants[0].keys; N], 0);
    while k < N {
        kinds[k] = variants[k].keys;
        k += 1;
    }
    kinds
}

/// Builds the variant that `node` names.
pub fn build<T>(variants: &[Variant<T>], node: &Node, values: &Values) -> Result<T> {
    let named = variants.iter().find(|found| found.keys.name == node.kind());
    (named.expect("the schema is made from this list").build)(node, values)
}
