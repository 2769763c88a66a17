//! `[material]`: the keys that every law has.

use super::document::Type::Choice;
use super::document::{Key, Kinds, Node, Type};
use crate::error::Result;
use crate::tissue::laws::LAWS;
use crate::tissue::variant::{MODULUS, kinds};
use crate::tissue::{Bulk, Values, Volumetric};

pub const MATERIAL: Type = Type::Kinds(
    Kinds::new(&kinds::<_, { LAWS.len() }>(LAWS)).common(&[
        Key::optional("bulk_modulus", MODULUS, "Makes the tissue compressible."),
        Key::optional(
            "volumetric",
            Choice(&["logarithmic", "quadratic"]),
            "The energy of a change of volume: K/2 (ln J)², the default, or K/2 (J − 1)².",
        ),
        Key::default(
            "split",
            Choice(&["all", "matrix"]),
            "\"all\"",
            "The terms that read the isochoric strain. With `matrix` the others read the full strain, as all of a law without a matrix then does. The matrix of a formula is what reads I1 and I2.",
        ),
    ]),
);

pub fn bulk(node: &Node, values: &Values) -> Result<Option<Bulk>> {
    match (node.get("bulk_modulus"), node.get("volumetric")) {
        (Some(modulus), energy) => {
            let energy = if energy.is_some_and(|energy| energy.text() == "quadratic") {
                Volumetric::Quadratic
            } else {
                Volumetric::Logarithmic
            };
            Ok(Some(Bulk {
                modulus: values.of(modulus),
                energy,
            }))
        }
        (None, Some(energy)) => Err(energy.error(
            "an incompressible tissue has no volumetric energy",
            "give a `bulk_modulus`, or remove this key",
        )),
        (None, None) => Ok(None),
    }
}
