//! `[material]`

use super::document::Type::{Choice, Number};
use super::document::{Key, Kind, Kinds, NON_NEGATIVE, Node, POSITIVE, Type};
use crate::error::Result;
use crate::tissue::laws::{Exponential, Guccione, HolzapfelOgden, Law};
use crate::tissue::{Bulk, Volumetric};
use crate::units::{NONE, PRESSURE};

const STIFFNESS: Type = Number(PRESSURE, NON_NEGATIVE);
const EXPONENT: Type = Number(NONE, NON_NEGATIVE);

pub const MATERIAL: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "holzapfel-ogden",
            "Holzapfel and Ogden (2009). A term whose pair of values is left out is absent.",
            &[
                Key::optional("a", STIFFNESS, "The matrix's stiffness."),
                Key::optional("b", EXPONENT, "Its exponent."),
                Key::optional("a_f", STIFFNESS, "The fibres' stiffness."),
                Key::optional("b_f", EXPONENT, "Its exponent."),
                Key::optional("a_s", STIFFNESS, "The sheets' stiffness."),
                Key::optional("b_s", EXPONENT, "Its exponent."),
                Key::optional("a_fs", STIFFNESS, "The stiffness in fibre-sheet shear."),
                Key::optional("b_fs", EXPONENT, "Its exponent."),
            ],
        ),
        Kind::new(
            "guccione",
            "Guccione, Costa and McCulloch (1995).",
            &[
                Key::required("c", Number(PRESSURE, POSITIVE), "The scale of the energy."),
                Key::required("b_f", EXPONENT, "The exponent along the fibres."),
                Key::required("b_t", EXPONENT, "The exponent across them."),
                Key::required("b_fs", EXPONENT, "The exponent of shear along them."),
            ],
        ),
    ])
    .common(&[
        Key::optional(
            "bulk_modulus",
            Number(PRESSURE, POSITIVE),
            "Makes the tissue compressible.",
        ),
        Key::optional(
            "volumetric",
            Choice(&["logarithmic", "quadratic"]),
            "The energy of a change of volume: K/2 (ln J)², the default, or K/2 (J − 1)².",
        ),
    ]),
);

/// Which directions a tissue tells apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symmetry {
    Isotropic,
    Fibres,
    Sheets,
}

pub fn law(node: &Node) -> Result<(Box<dyn Law>, Symmetry)> {
    if node.kind() == "guccione" {
        let [c, b_f, b_t, b_fs] = ["c", "b_f", "b_t", "b_fs"].map(|key| node[key].number());
        let symmetry = if b_f == b_t && b_t == b_fs {
            Symmetry::Isotropic
        } else {
            Symmetry::Fibres
        };
        return Ok((
            Box::new(Guccione {
                c: c.into(),
                b_f: b_f.into(),
                b_t: b_t.into(),
                b_fs: b_fs.into(),
            }),
            symmetry,
        ));
    }
    let law = HolzapfelOgden {
        matrix: term(node, "")?,
        fibre: term(node, "_f")?,
        sheet: term(node, "_s")?,
        shear: term(node, "_fs")?,
    };
    let symmetry = match (&law.fibre, law.sheet.as_ref().or(law.shear.as_ref())) {
        (_, Some(_)) => Symmetry::Sheets,
        (Some(_), None) => Symmetry::Fibres,
        (None, None) => Symmetry::Isotropic,
    };
    Ok((Box::new(law), symmetry))
}

/// The term with the values `a` and `b` followed by `suffix`, unless it is absent or zero.
fn term(node: &Node, suffix: &str) -> Result<Option<Exponential>> {
    let (a, b) = (format!("a{suffix}"), format!("b{suffix}"));
    match (node.get(&a), node.get(&b)) {
        (None, None) => Ok(None),
        (Some(a), _) if a.number() == 0.0 => Ok(None),
        (Some(a), Some(b)) => Ok(Some(Exponential {
            a: a.number().into(),
            b: b.number().into(),
        })),
        (Some(given), None) | (None, Some(given)) => Err(given.error(
            format!("`{a}` and `{b}` go together"),
            "give both, or leave both out",
        )),
    }
}

pub fn bulk(node: &Node) -> Result<Option<Bulk>> {
    match (node.get("bulk_modulus"), node.get("volumetric")) {
        (Some(modulus), energy) => {
            let energy = if energy.is_some_and(|energy| energy.text() == "quadratic") {
                Volumetric::Quadratic
            } else {
                Volumetric::Logarithmic
            };
            Ok(Some(Bulk {
                modulus: modulus.number().into(),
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
