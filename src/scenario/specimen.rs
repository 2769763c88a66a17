//! `[protocol]` of the kind `specimen`.

use super::Scenario;
use super::document::Type::{Choice, Integer, List, Number, Text, Tuple};
use super::document::{Key, Kind, Kinds, Node, Range, Type};
use super::tissue::tissue;
use super::values::Domain;
use crate::error::Result;
use crate::protocol::specimen::{AXES, Load, MODES, Specimens, Test, mode_axes};
use crate::tissue::Tissue;
use crate::units::NONE;

pub const MATERIAL: Type = super::material::MATERIAL;

/// Wide for tissue, but narrow enough to catch most percentages.
pub const STRETCHES: Range = Range::closed(0.1, 5.0);
pub const SHEARS: Range = Range::closed(-5.0, 5.0);

const TEST: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "shear",
            "Simple shear. The third face is unloaded.",
            &[
                Key::required(
                    "mode",
                    Choice(MODES),
                    "The face that slides, then its direction: `fs` is F = I + `amount` s⊗f.",
                ),
                Key::required("amount", Number(NONE, SHEARS), "The amount of shear."),
            ],
        ),
        Kind::new(
            "biaxial",
            "Stretch in the plane of the sheet.",
            &[Key::required(
                "stretch",
                Tuple(&Number(NONE, STRETCHES), 2),
                "Along f and s.",
            )],
        ),
        Kind::new(
            "uniaxial",
            "Tension or compression along one axis.",
            &[
                Key::required("direction", Choice(AXES), "The loaded axis."),
                Key::required(
                    "stretch",
                    Number(NONE, STRETCHES),
                    "The length over the length at rest.",
                ),
            ],
        ),
        Kind::new("free", "Contraction with no load.", &[]),
    ])
    .common(&[Key::required("name", Text, "Its name in the results.")]),
);

pub const KIND: Kind = Kind::new(
    "specimen",
    "Homogeneous tests with no mesh. Each raises its load and the contraction together.",
    &[
        Key::required("test", List(&TEST), "The tests, each from rest."),
        Key::default(
            "steps",
            Integer(1, 10_000),
            "50",
            "The number of equal increments in each curve.",
        ),
    ],
);

/// The tissue of a `[material]` table, with no contraction.
pub fn passive_tissue(material: &Node) -> Result<Tissue> {
    Ok(tissue(material, None, false, Domain::Specimen)?.tissue)
}

impl Scenario {
    pub(super) fn specimens(&mut self) -> Result<Specimens> {
        self.unread(&[
            "mesh",
            "fibres",
            "region",
            "boundary",
            "prestress",
            "start",
            "activation",
            "circulation",
            "probe",
            "solver",
            "output",
            "contraction.twitch",
            "contraction.delay",
        ]);
        let (material, contraction) = (self.require("material")?, self.get("contraction"));
        let tissue = tissue(&material, contraction.as_ref(), false, Domain::Specimen)?.tissue;
        let protocol = &self.document.root()["protocol"];
        let mut tests: Vec<Test> = Vec::new();
        for node in protocol["test"].items() {
            let name = node["name"].text();
            if name.trim().is_empty() || tests.iter().any(|test| test.name == name) {
                return Err(
                    node["name"].error("each test needs a name of its own", "choose another")
                );
            }
            if node.kind() == "free" && contraction.is_none() {
                self.warnings.push(
                    node["kind"].warning("with no [contraction], a free specimen stays at rest"),
                );
            }
            tests.push(Test {
                name: name.to_owned(),
                load: load(node),
            });
        }
        if tests.is_empty() {
            return Err(protocol["test"].error("there are no tests", "add a [[protocol.test]]"));
        }
        Ok(Specimens {
            tissue,
            tests,
            steps: protocol["steps"].integer() as usize,
        })
    }
}

fn load(node: &Node) -> Load {
    let chosen = |key: &str, names: &[&str]| {
        let index = names.iter().position(|name| *name == node[key].text());
        index.expect("the schema lists these names")
    };
    match node.kind() {
        "shear" => Load::Shear {
            mode: mode_axes(chosen("mode", MODES)),
            amount: node["amount"].number(),
        },
        "biaxial" => Load::Biaxial(node["stretch"].numbers()),
        "uniaxial" => Load::Uniaxial {
            axis: chosen("direction", AXES),
            stretch: node["stretch"].number(),
        },
        _ => Load::Free,
    }
}
