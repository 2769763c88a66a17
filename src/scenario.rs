//! A scenario's file, and the way from it to a model: document, `Spec`, `Model`.

use std::path::{Path, PathBuf};

use crate::activation::cells::Choice;
use crate::document::{Change, Document, FromNode};
use crate::error::Result;
use crate::model::{Model, Notes, Purpose};
use crate::spec::{SCHEMA, Spec};

/// A scenario that has passed its schema. It never changes.
pub struct Scenario {
    pub document: Document,
    pub spec: Box<Spec>,
    pub title: String,
    /// The file that it was read from.
    path: Option<PathBuf>,
}

/// A model, with what a run needs to tell of its scenario.
pub struct Built {
    pub model: Model,
    pub warnings: Vec<String>,
    /// The scenario's, with the defaults that depend on the mesh or the protocol.
    pub document: Document,
    /// The variable of a CellML file that has each role, by the role's dotted key.
    pub cell_variables: Vec<(String, Choice)>,
    pub title: String,
    /// The files that the scenario names, and its own.
    pub inputs: Vec<PathBuf>,
}

impl Scenario {
    fn new(document: Document, name: &str, path: Option<PathBuf>) -> Result<Self> {
        let spec = Box::new(Spec::read(document.root())?);
        Ok(Self {
            title: spec.title.as_deref().unwrap_or(name).to_owned(),
            document,
            spec,
            path,
        })
    }

    /// `sets` are the `KEY=VALUE` texts of `--set`.
    pub fn load(path: &Path, sets: &[String]) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let document = Document::load(path, sets, &SCHEMA)?;
        Self::new(document, &name, Some(path.to_owned()))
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
        Self::new(document, name, None)
    }

    #[cfg(test)]
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_text(text, "test", &[])
    }

    /// A copy with each change made in turn.
    pub fn with(&self, changes: &[Change]) -> Result<Self> {
        Self::new(self.document.with(changes)?, &self.title, None)
    }

    /// A copy with one more `--set KEY=VALUE`.
    pub fn with_set(&self, assignment: &str) -> Result<Self> {
        let document = self.document.with_set(assignment)?;
        Self::new(document, &self.title, self.path.clone())
    }

    pub fn build(&self, purpose: Purpose) -> Result<Built> {
        let mut notes = Notes::new(&self.spec.protocol);
        let model = Model::build(&self.spec, purpose, &mut notes)?;
        notes.extend(self.document.preset_warnings());
        model.warn_of_idle_keys(&self.spec, &mut notes);

        let record = notes.finish();
        let leaves = self.document.root().leaves();
        let named = leaves
            .iter()
            .filter_map(|leaf| Some(leaf.as_path()?.into()));
        let start = (self.spec.start.as_ref()).map(|own| own.from.join(crate::checkpoint::NAME));
        Ok(Built {
            model,
            warnings: record.warnings,
            document: self.document.with_defaults(&record.defaults)?,
            cell_variables: record.cell_variables,
            title: self.title.clone(),
            inputs: named.chain(start).chain(self.path.clone()).collect(),
        })
    }

    /// Builds only a part of the model, such as its mesh, and gives it with its warnings.
    pub fn build_part<T>(
        &self,
        builder: impl FnOnce(&Spec, &mut Notes) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        let mut notes = Notes::new(&self.spec.protocol);
        Ok((builder(&self.spec, &mut notes)?, notes.finish().warnings))
    }
}

impl Built {
    /// The scenario with every default filled in, to be read from `folder`.
    pub fn resolved(&self, folder: &Path) -> String {
        let mut document = self.document.clone();
        for (key, choice) in &self.cell_variables {
            document.note(key, &choice.variable);
        }
        document.resolved(folder)
    }
}
