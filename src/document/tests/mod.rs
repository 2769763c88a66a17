//! A small schema with every type in it, and the tests that share it.

mod errors;
mod mutation;
mod values;

use super::Type::{
    Bool, Choice, Either, Integer, List, Map, Number, Partial, Path, Table, Text, Tuple,
};
use super::*;
use crate::units::{ANGLE, CONDUCTIVITY, LENGTH, NONE, PRESSURE};

const STRESS: Type = Number(PRESSURE, NON_NEGATIVE);
const POINT: Type = Tuple(&Number(LENGTH, ANY), 3);
const SURFACE: Type = Either(&[Integer(0, i64::MAX), Text, Path]);

#[rustfmt::skip]
const MESH: Type = Type::Kinds(Kinds::new(&[
    Kind::new("box", "A block.", &[
        Key::required("lengths", POINT, "Its edges."),
        Key::optional("size", Number(LENGTH, POSITIVE), "The edge of a cell."),
    ]),
    Kind::new("file", "A mesh on disk.", &[
        Key::required("path", Path, "The file."),
        Key::default("refine", Integer(0, 4), "0", "Times to split each cell."),
        Key::default("surfaces", Map(&Either(&[SURFACE, List(&SURFACE)])), "{}", "By name."),
    ]),
]));

#[rustfmt::skip]
const RULE: &[Key] = &[Key::default("helix", Table(&[
    Key::required("endo", Number(ANGLE, ANY), "Inside."),
    Key::required("epi", Number(ANGLE, ANY), "Outside."),
]), "{ endo = 60, epi = -60 }", "The helix angle.")];

#[rustfmt::skip]
const FIBRES: Type = Type::Kinds(Kinds::new(&[
    Kind::new("analytic", "From the shape.", RULE),
    Kind::new("laplace", "From potentials.", &[
        Key::group(RULE),
        Key::default("smooth", Bool, "false", "Whether to smooth."),
    ]),
    Kind::new("uniform", "One direction.", &[Key::required("fibre", POINT, "The direction.")]),
    Kind::new("file", "From an array.", &[Key::required("fibre", Either(&[
        Text,
        Table(&[Key::required("path", Path, "The file.")]),
    ]), "The array.")]),
]).computed("by the mesh"));

#[rustfmt::skip]
const DISPERSION: Type = Type::Kinds(Kinds::new(&[
    Kind::new("none", "Aligned.", &[]),
    Kind::new("kappa", "A structure tensor.", &[
        Key::required("fibre", Number(NONE, FRACTION), "About the fibre."),
        Key::default("sheet", Number(NONE, FRACTION), "0", "About the sheet."),
    ]),
]).default("none"));

#[rustfmt::skip]
const MATERIAL: Type = Type::Kinds(Kinds::new(&[
    Kind::new("holzapfel-ogden", "Exponential.", &[
        Key::required("a", STRESS, "The stiffness."),
        Key::required("b", Number(NONE, NON_NEGATIVE), "The exponent."),
        Key::default("dispersion", DISPERSION, "{}", "The spread."),
    ]).presets(&[
        Preset::new("soft", "A test", "a = 1\nb = 2\ndispersion = { kind = 'kappa', fibre = 0.1 }"),
        Preset::new("very-stiff", "A test", "a = '1 MPa'\nb = 20"),
    ]),
    Kind::new("guccione", "In the strains.", &[Key::required("c", STRESS, "The stiffness.")])
        .presets(&[Preset::new("benchmark", "A test", "c = 10")]),
]).common(&[Key::optional("bulk_modulus", STRESS, "Against a change of volume.")]));

#[rustfmt::skip]
static SCHEMA: Type = Table(&[
    Key::required("mesh", MESH, "The shape."),
    Key::optional("fibres", FIBRES, "The directions."),
    Key::required("material", MATERIAL, "The law."),
    Key::default("boundary", List(&Table(&[
        Key::required("surface", Text, "Where."),
        Key::optional("fix", Choice(&["all", "normal"]), "What is held."),
        Key::optional("pressure", Either(&[STRESS, Table(&[Key::required("lv", STRESS, "Left.")])]), "The load."),
    ])), "[]", "Supports."),
    Key::default("region", List(&Table(&[
        Key::optional("material", Partial(&MATERIAL), "Overrides."),
        Key::optional("fibres", Partial(&FIBRES), "Overrides."),
    ])), "[]", "Patches."),
    Key::optional("conductivity", Number(CONDUCTIVITY, POSITIVE), "Along the fibre."),
]);

const PLAIN: &str = r#"[mesh]
kind = "box"
lengths = [1, "2 cm", 3.5]

[material]
kind = "Holzapfel_Ogden"
a = "500 Pa"
b = 8

[[boundary]]
surface = "base"
fix = "ALL"
"#;

const RICH: &str = r#"conductivity = "1.3 mS/cm"
[mesh]
kind = "file"
path = 'meshes\lv.msh'
refine = 2.0
surfaces = { endo = 2, "a.\"b\"\n" = "Surface.1", base = ["base.vtp", 7] }
[fibres]
kind = "laplace"
[material]
preset = "Soft"
b = 1e-7
bulk_modulus = "8 mmHg"
[[boundary]]
surface = "endo"
pressure = { lv = 1e22 }
[[region]]
material = { a = "3000 Pa", dispersion = { sheet = 0.2 } }
fibres = { helix = { endo = "1 rad" } }
[[region]]
material = { preset = "very_stiff", b = 5 }
fibres = { kind = "file", fibre = { path = "../f.vtu" } }
[[region]]
material = "benchmark"
"#;

fn read(text: &str, sets: &[&str]) -> Result<Document> {
    let sets: Vec<_> = sets.iter().map(|&set| set.to_owned()).collect();
    Document::parse(text, "heart.toml", "cases".as_ref(), &sets, &SCHEMA)
}

impl Document {
    fn overlay(&self, table: &str, partials: &[&Node]) -> Result<Node> {
        let partials: Vec<_> = partials.iter().copied().map(Location::of).collect();
        let (base, ty) = (Location::within(&self.root, table), self.type_at(table));
        base.overlay(&SCHEMA, ty.unwrap(), &Vec::from_iter(&partials))
    }
}

/// The document and each overlay of its regions, as text that is equal if the values are.
fn fingerprint(document: &Document) -> Vec<Option<String>> {
    let elsewhere = "elsewhere".as_ref();
    let mut prints = vec![Some(document.resolved(elsewhere))];
    for table in ["material", "fibres"] {
        let regions = document.root()["region"].items().iter();
        let partials: Vec<_> = regions.filter_map(|region| region.get(table)).collect();
        for count in 1..=partials.len() {
            let merged = document.overlay(table, &partials[..count]).ok();
            prints.push(merged.map(|node| resolved::write(&node, elsewhere)));
        }
    }
    prints
}

fn assert_round_trip(document: &Document) {
    let folder = "results/run".as_ref();
    let text = document.resolved(folder);
    let again = Document::parse(&text, "resolved.toml", folder, &[], &SCHEMA);
    let again = again.unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(fingerprint(document), fingerprint(&again));
}
