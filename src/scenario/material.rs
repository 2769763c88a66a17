//! `[material]`

use super::dispersion::{self, DISPERSION};
use super::document::Type::{Choice, Either, Tuple};
use super::document::{FRACTION, Key, Kind, Kinds, NON_NEGATIVE, Node, POSITIVE, Range, Type};
use super::values::{Values, varying};
use super::{formula, presets};
use crate::error::Result;
use crate::tissue::laws::{
    Exponential, Family, FibreDistribution, Guccione, HolzapfelOgden, Law, Matrix, PlanarSheets,
    PoleZero, SecondInvariant,
};
use crate::tissue::{Bulk, Parameter, Spread, Volumetric};
use crate::units::{ANGLE, NONE, PRESSURE};

const STIFFNESS: Type = varying!(PRESSURE, NON_NEGATIVE);
const MODULUS: Type = varying!(PRESSURE, POSITIVE);
const EXPONENT: Type = varying!(NONE, NON_NEGATIVE);
const POLE: Type = varying!(NONE, POSITIVE);
const DEVIATION: Type = varying!(ANGLE, Range::closed(1.0, 90.0));

const SECOND_INVARIANT: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new("additive", "(1 − w) g(I₁ − 3) + w g(I₂ − 3).", &[]),
        Kind::new("vito", "g((1 − w)(I₁ − 3) + w (I₂ − 3)).", &[]),
    ])
    .common(&[Key::required(
        "weight",
        varying!(NONE, FRACTION),
        "The share w of I₂. The ω and δ of Colombo (2014) are 1 − w.",
    )]),
);

const MATRIX_AND_FIBRES: &[Key] = &[
    Key::optional("a", STIFFNESS, "The matrix's stiffness."),
    Key::optional("b", EXPONENT, "The matrix's exponent."),
    Key::optional("a_f", STIFFNESS, "The fibres' stiffness."),
    Key::optional("b_f", EXPONENT, "The fibres' exponent."),
];
const WITH_SECOND_INVARIANT: Key = Key::optional(
    "second_invariant",
    SECOND_INVARIANT,
    "Lets the matrix depend on I₂ as well as on I₁.",
);

pub const MATERIAL: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "holzapfel-ogden",
            "Holzapfel and Ogden (2009): a matrix, fibres, sheets and their shear. A term whose pair of values is left out is absent.",
            &[
                Key::group(MATRIX_AND_FIBRES),
                Key::optional("a_s", STIFFNESS, "The sheets' stiffness."),
                Key::optional("b_s", EXPONENT, "The sheets' exponent."),
                Key::optional("a_fs", STIFFNESS, "The stiffness in fibre-sheet shear."),
                Key::optional("b_fs", EXPONENT, "The exponent of fibre-sheet shear."),
                Key::optional("dispersion", DISPERSION, "Scatters the fibres about their mean direction, and an active stress with them."),
                WITH_SECOND_INVARIANT,
            ],
        )
        .presets(presets::HOLZAPFEL_OGDEN),
        Kind::new(
            "planar-sheets",
            "Vaverka (2022): a matrix, fibres, and sheets that resist a gain of area. A term whose pair of values is left out is absent.",
            &[
                Key::group(MATRIX_AND_FIBRES),
                Key::optional("a_fs", STIFFNESS, "The stiffness of the sheets' area."),
                Key::optional("b_fs", EXPONENT, "The exponent of the sheets' area."),
                WITH_SECOND_INVARIANT,
            ],
        )
        .presets(presets::PLANAR_SHEETS),
        Kind::new(
            "guccione",
            "Guccione, Costa and McCulloch (1995): one exponential of the Green strains, alike in all directions across the fibres.",
            &[
                Key::required("c", MODULUS, "The scale of the energy."),
                Key::required("b_f", EXPONENT, "The exponent along the fibres."),
                Key::required("b_t", EXPONENT, "The exponent across them."),
                Key::required("b_fs", EXPONENT, "The exponent of shear along them."),
            ],
        )
        .presets(presets::GUCCIONE),
        Kind::new(
            "pole-zero",
            "Nash and Hunter (2000): each Green strain stiffens without bound towards its pole. The lists run ff, ss, nn, fs, fn, sn.",
            &[
                Key::required("k", Tuple(&STIFFNESS, 6), "The weight of each strain's term."),
                Key::required(
                    "poles",
                    Either(&[Tuple(&POLE, 6), Tuple(&POLE, 3)]),
                    "The limiting strains. Three axial ones give those of shear by the paper's eq. 30.",
                ),
                Key::required("curvatures", Tuple(&EXPONENT, 6), "The power of each distance to a pole."),
            ],
        )
        .presets(presets::POLE_ZERO),
        Kind::new(
            "fibre-distribution",
            "Nash and Hunter (2000), section 5.3: three families of collagen, scattered about f, s and n, whose fibres each follow the pole-zero law. The lists run f, s, n.",
            &[
                Key::required("k", Tuple(&STIFFNESS, 3), "The weight of each family."),
                Key::required("poles", Tuple(&POLE, 3), "The limiting strain of its fibres."),
                Key::required("curvatures", Tuple(&EXPONENT, 3), "The power of the distance to that pole."),
                Key::required(
                    "deviations",
                    Tuple(&DEVIATION, 3),
                    "The standard deviation of their angle from the family's axis: within the sheet for f and s, and all around for n.",
                ),
            ],
        ),
        formula::KIND,
    ])
    .common(&[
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

/// Which directions a tissue tells apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symmetry {
    Isotropic,
    Fibres,
    Sheets,
}

/// The passive terms, divided as [`crate::tissue::Tissue`] takes them.
pub struct Passive {
    pub law: Option<Box<dyn Law>>,
    pub unsplit: Option<Box<dyn Law>>,
    pub symmetry: Symmetry,
    /// How the fibres' dispersion shares out a tension.
    pub spread: Spread,
}

pub fn passive(node: &Node, values: &Values) -> Result<Passive> {
    let is_split = node["split"].text() == "all";
    let term = |suffix| term(node, values, suffix);
    let mut apart = matrix(node, values)?;
    let matrix = apart.take_if(|_| is_split);
    let mut spread = Spread::Aligned;
    let (law, symmetry): (Box<dyn Law>, _) = match node.kind() {
        "formula" => formula::formula(node, values, is_split)?,
        "guccione" => guccione(node, values),
        "pole-zero" => (Box::new(pole_zero(node, values)), Symmetry::Sheets),
        "fibre-distribution" => (Box::new(distribution(node, values)), Symmetry::Sheets),
        "planar-sheets" => {
            let (fibre, area) = (term("_f")?, term("_fs")?);
            let symmetry = Symmetry::Fibres.of(&fibre).max(Symmetry::Sheets.of(&area));
            (
                Box::new(PlanarSheets {
                    matrix,
                    fibre,
                    area,
                }),
                symmetry,
            )
        }
        _ => {
            let (fibre, sheet, shear) = (term("_f")?, term("_s")?, term("_fs")?);
            let families = dispersion::families(node, values)?;
            let symmetry = (families.fibre_symmetry.of(&fibre))
                .max(families.sheet_symmetry.of(&sheet))
                .max(Symmetry::Sheets.of(&shear));
            spread = families.spread;
            let (fibre, sheet) = (
                fibre.zip(Some(families.fibre)),
                sheet.zip(Some(families.sheet)),
            );
            (
                Box::new(HolzapfelOgden {
                    matrix,
                    fibre,
                    sheet,
                    shear,
                }),
                symmetry,
            )
        }
    };
    let (law, unsplit) = if is_split {
        (Some(law), None)
    } else {
        (apart.map(|matrix| Box::new(matrix) as _), Some(law))
    };
    Ok(Passive {
        law,
        unsplit,
        symmetry,
        spread,
    })
}

impl Symmetry {
    /// This symmetry, if the term that has it is present.
    fn of(self, term: &Option<Exponential>) -> Self {
        term.as_ref().map_or(Self::Isotropic, |_| self)
    }
}

fn guccione(node: &Node, values: &Values) -> (Box<dyn Law>, Symmetry) {
    let [c, b_f, b_t, b_fs] = ["c", "b_f", "b_t", "b_fs"].map(|key| values.of(&node[key]));
    let difference = Parameter::derived([&b_f, &b_t, &b_fs], |[f, t, fs]| {
        (f - t).abs() + (fs - t).abs()
    });
    let symmetry = if difference.is_zero() {
        Symmetry::Isotropic
    } else {
        Symmetry::Fibres
    };
    (Box::new(Guccione { c, b_f, b_t, b_fs }), symmetry)
}

fn pole_zero(node: &Node, values: &Values) -> PoleZero {
    let item = |key: &str, index: usize| values.of(&node[key].items()[index]);
    let pole = |index: usize| {
        if index < node["poles"].items().len() {
            return item("poles", index);
        }
        let axial = crate::math::tensor::PAIRS[index].map(|axis| item("poles", axis));
        Parameter::derived(axial.each_ref(), PoleZero::shear_pole)
    };
    PoleZero {
        k: std::array::from_fn(|index| item("k", index)),
        poles: std::array::from_fn(pole),
        curvatures: std::array::from_fn(|index| item("curvatures", index)),
    }
}

fn distribution(node: &Node, values: &Values) -> FibreDistribution {
    FibreDistribution::new([0, 1, 2].map(|axis| {
        let [k, pole, curvature, degrees] = ["k", "poles", "curvatures", "deviations"]
            .map(|key| values.of(&node[key].items()[axis]));
        let deviation = Parameter::derived([&degrees], |[angle]| angle.to_radians());
        Family::new([k, pole, curvature, deviation])
    }))
}

fn matrix(node: &Node, values: &Values) -> Result<Option<Matrix>> {
    let form = node.get("second_invariant");
    if let (Some(form), None) = (form, node.get("a")) {
        return Err(form.error(
            "there is no matrix for I₂ to act on",
            "give `a` and `b`, or remove this key",
        ));
    }
    let second_invariant = form.map(|form| match form.kind() {
        "additive" => SecondInvariant::Additive(values.of(&form["weight"])),
        _ => SecondInvariant::Vito(values.of(&form["weight"])),
    });
    Ok(term(node, values, "")?.map(|term| Matrix {
        term,
        second_invariant,
    }))
}

/// The term with the values `a` and `b` followed by `suffix`, unless it is absent or zero.
fn term(node: &Node, values: &Values, suffix: &str) -> Result<Option<Exponential>> {
    let (a, b) = (format!("a{suffix}"), format!("b{suffix}"));
    match (node.get(&a), node.get(&b)) {
        (None, None) => Ok(None),
        (Some(a), _) if values.of(a).is_zero() => Ok(None),
        (Some(a), Some(b)) => Ok(Some(Exponential {
            a: values.of(a),
            b: values.of(b),
        })),
        (Some(given), None) | (None, Some(given)) => Err(given.error(
            format!("`{a}` and `{b}` go together"),
            "give both, or leave both out",
        )),
    }
}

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
