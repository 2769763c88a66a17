//! The scenario file: its keys, and the model that they describe.
//!
//! Each table has one file, with its keys and the code that reads them.

mod activation;
mod arrays;
mod biventricle;
mod boundary;
mod circulation;
mod closed_loop;
mod closed_loop_keys;
mod contraction;
mod excitation;
mod fibre_angles;
mod fibres;
mod idle;
mod material;
mod mesh;
mod mesh_file;
mod model;
mod output;
mod prestress;
mod probe;
mod protocol;
mod region;
mod selector;
mod solver;
pub mod specimen;
mod start;
mod tissue;
mod values;
mod variant;

pub(crate) use crate::document;
pub use activation::{ActivationModel, CellModel};
pub use mesh::Geometry;
pub use mesh_file::{UNITS, doubts};
pub use model::MechanicsModel;

use std::path::{Path, PathBuf};

use crate::activation::cells::Choice;
use crate::error::Result;
use crate::math::Vec3;
use document::Type::{Integer, List, Table, Text};
use document::{Document, Key, Node, Type};

static SCHEMA: Type = Table(&[
    Key::default(
        "format",
        Integer(1, 1),
        "1",
        "The version of the scenario format.",
    ),
    Key::optional(
        "title",
        Text,
        "The report's heading. The default is the file's name.",
    ),
    Key::optional("mesh", mesh::MESH, "The solid."),
    Key::optional(
        "fibres",
        fibres::FIBRES,
        "The directions of fibres and sheets.",
    ),
    Key::optional("material", material::MATERIAL, "The passive tissue."),
    Key::optional(
        "contraction",
        contraction::CONTRACTION,
        "How the tissue contracts.",
    ),
    Key::optional(
        "region",
        List(&region::REGION),
        "Parts of the tissue with values of their own. Later regions win.",
    ),
    Key::optional(
        "boundary",
        List(&boundary::BOUNDARY),
        "Supports and loads on surfaces.",
    ),
    Key::optional(
        "prestress",
        prestress::PRESTRESS,
        "The stress in the mesh as given. Without it, the mesh is free of stress.",
    ),
    Key::optional(
        "activation",
        activation::keys::ACTIVATION,
        "The electrical wave. Without it, all tissue activates at the start of each beat.",
    ),
    Key::optional(
        "circulation",
        circulation::CIRCULATION,
        "What timed beats pump against.",
    ),
    Key::required(
        "protocol",
        protocol::PROTOCOL,
        "What is done to the tissue.",
    ),
    Key::optional(
        "start",
        start::START,
        "Begins timed beats with the circulation and the cells that another run ended with.",
    ),
    Key::optional(
        "probe",
        List(&probe::PROBE),
        "Points of the tissue to follow.",
    ),
    Key::optional(
        "solver",
        solver::SOLVER,
        "The solver's settings, which no scenario should need.",
    ),
    Key::optional("output", output::OUTPUT, "The frames for ParaView."),
]);

/// A scenario that has passed its schema. Reading its tables fills in the defaults that depend
/// on the mesh or the protocol.
pub struct Scenario {
    document: Document,
    pub title: String,
    warnings: Vec<String>,
    /// Whether its model will only be looked at, and so may skip what is slow.
    is_plan: bool,
    cell_variables: Vec<(String, Choice)>,
    /// The file that it was read from.
    path: Option<PathBuf>,
}

/// What a scenario asks for, checked and ready to simulate. It never changes.
pub enum Model {
    Mechanics(Box<MechanicsModel>),
    Specimens(Box<crate::protocol::specimen::Specimens>),
    Activation(Box<ActivationModel>),
    Cell(Box<CellModel>),
}

impl Scenario {
    /// `sets` are the `KEY=VALUE` texts of `--set`.
    pub fn load(path: &Path, sets: &[String]) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self {
            path: Some(path.to_owned()),
            ..Self::new(Document::load(path, sets, &SCHEMA)?, &name)
        })
    }

    /// The same for a command that needs only the mesh and the fibres, and so no `[protocol]`.
    pub fn load_mesh(path: &Path, sets: &[String]) -> Result<Self> {
        let typed = crate::text::read(path)?.parse::<toml::Table>();
        let lacks_protocol = typed.is_ok_and(|typed| !typed.contains_key("protocol"));
        let any = lacks_protocol.then(|| "protocol=ramp".to_owned());
        Self::load(path, &[any.as_slice(), sets].concat())
    }

    /// Reads `text`, whose paths start from the current folder. Messages call it `NAME.toml`.
    pub fn from_text(text: &str, name: &str, sets: &[String]) -> Result<Self> {
        let file = format!("{name}.toml");
        let document = Document::parse(text, &file, Path::new(""), sets, &SCHEMA)?;
        Ok(Self::new(document, name))
    }

    #[cfg(test)]
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_text(text, "test", &[])
    }

    /// The files that it names, and its own.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let leaves = self.document.root().leaves();
        let named = leaves
            .iter()
            .filter_map(|leaf| leaf.as_path().map(Path::to_owned));
        let start = self
            .get("start.from")
            .map(|from| from.path().join(crate::checkpoint::NAME));
        named.chain(start).chain(self.path.clone()).collect()
    }

    fn new(document: Document, name: &str) -> Self {
        let title = document.get("title").map_or(name, Node::text).to_owned();
        Self {
            document,
            title,
            warnings: Vec::new(),
            is_plan: false,
            cell_variables: Vec::new(),
            path: None,
        }
    }

    /// The model, to be described but not run: its cells have had just one beat of their pre-pacing.
    pub fn plan(&mut self) -> Result<Model> {
        self.is_plan = true;
        self.build()
    }

    pub fn build(&mut self) -> Result<Model> {
        let protocol = self.document.root()["protocol"].clone();
        if !matches!(protocol.kind(), "specimen" | "cell") {
            self.document.set_default("output", toml::Table::new())?;
        }
        let model = match protocol.kind() {
            "activation" => Model::Activation(Box::new(self.activation_model()?)),
            "specimen" => Model::Specimens(Box::new(self.specimens()?)),
            "cell" => Model::Cell(Box::new(self.cell_model()?)),
            _ => {
                if !self.is_timed() {
                    self.unread(&["activation"]);
                    self.unread_in_regions(&["activation"]);
                }
                Model::Mechanics(Box::new(self.mechanics_model()?))
            }
        };
        self.warn_of_idle_keys(&model);
        Ok(model)
    }

    /// The scenario with every default filled in, to be read from `folder`.
    pub fn resolved(&self, folder: &Path) -> String {
        let mut document = self.document.clone();
        for (key, choice) in &self.cell_variables {
            document.note(key, &choice.variable);
        }
        document.resolved(folder)
    }

    fn get(&self, key: &str) -> Option<Node> {
        self.document.get(key).cloned()
    }

    /// A table that the protocol cannot do without.
    fn require(&self, table: &str) -> Result<Node> {
        let kind = &self.document.root()["protocol"]["kind"];
        self.get(table).ok_or_else(|| {
            kind.error(
                format!("this protocol needs a [{table}] table"),
                "add one; `cardiosim init` writes an example",
            )
        })
    }

    /// The entries of a list of tables, which may be absent.
    fn list(&self, key: &str) -> Vec<Node> {
        self.document
            .get(key)
            .map_or(Vec::new(), |list| list.items().to_vec())
    }

    /// The value at `key`, after giving it a default.
    fn or_default(&mut self, key: &str, default: impl Into<toml::Value>) -> Result<Node> {
        self.document.set_default(key, default)?;
        Ok(self
            .document
            .get(key)
            .expect("it has just got a default")
            .clone())
    }

    /// The warnings so far, each once.
    pub fn warnings(&self) -> Vec<String> {
        let firsts = self
            .warnings
            .iter()
            .enumerate()
            .filter(|(index, warning)| !self.warnings[..*index].contains(warning));
        firsts.map(|(_, warning)| warning.clone()).collect()
    }

    /// Warns of each of `keys` that is given, since the protocol does not read it.
    fn unread(&mut self, keys: &[&str]) {
        let protocol = self.document.root()["protocol"].kind();
        for node in keys
            .iter()
            .filter_map(|key| self.document.get(key))
            .filter(|node| node.is_given())
        {
            self.warnings.push(node.warning(format!(
                "has no effect, since the `{protocol}` protocol does not read it"
            )));
        }
    }
}

fn vector(node: &Node) -> Vec3 {
    node.numbers::<3>().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Run with `UPDATE_DOCS=1` to rewrite the reference after a change of the keys.
    #[test]
    fn the_reference_lists_every_key() {
        const MARK: &str = "<!-- The rest of this page is made from the schema. -->\n";
        document::verify(&SCHEMA).unwrap();
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/scenario.md");
        let page = crate::text::read(Path::new(path)).unwrap();
        let (introduction, _) = page.split_once(MARK).unwrap();
        let expected = format!("{introduction}{MARK}\n{}", document::reference(&SCHEMA));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, expected).unwrap();
        } else {
            assert!(page == expected, "docs/scenario.md is out of date");
        }
    }
}
