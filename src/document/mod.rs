//! Reads a TOML file against a static schema.
//!
//! The text and the `--set` flags become a raw tree in which each value knows where it was typed.
//! Validation turns that into [`Node`]s, with numbers in base units and defaults filled in, so
//! that reading a key cannot fail and any later complaint can still point at its line.
//! [`FromNode`] then reads those into structs and enums, which `declare` makes with their keys.

mod change;
mod declare;
mod json_schema;
mod kinds;
mod located;
mod merge;
mod node;
mod place;
mod presets;
mod raw;
mod read;
#[cfg(test)]
mod reference;
mod resolved;
mod scalars;
mod schema;
mod set;
mod suggest;
mod syntax;
mod tables;
#[cfg(test)]
mod tests;
mod validate;
mod vary;

use std::path::Path;

pub use change::Change;
pub(crate) use declare::{
    choice, either, keys, kinds, named, read_fields, readable, schema_type, tables,
};
pub use json_schema::json_schema;
pub use located::{Locate, Located, Location};
pub use node::Node;
pub use read::{Defaulted, EMPTY, Field, FromNode, Group, HasType, Named};
#[cfg(test)]
pub use reference::{reference, verify};
pub use schema::*;

use crate::error::Result;
use place::Place;
use raw::Raw;
use validate::Validator;

/// A file that has passed its schema.
#[derive(Debug, Clone)]
pub struct Document {
    schema: &'static Type,
    raw: Raw,
    /// A warning for each preset that has replaced values of the file.
    replaced: Vec<String>,
    root: Node,
}

impl Document {
    /// Reads the file at `path`, with each `KEY=VALUE` of `sets` applied in turn.
    pub fn load(path: &Path, sets: &[String], schema: &'static Type) -> Result<Self> {
        let text = crate::text::read(path)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::parse(&text, &path.display().to_string(), folder, sets, schema)
    }

    /// Reads `text`, which messages call `name` and whose paths start from `folder`.
    pub fn parse(
        text: &str,
        name: &str,
        folder: &Path,
        sets: &[String],
        schema: &'static Type,
    ) -> Result<Self> {
        let file = Place::file(name, crate::text::normalise(text), folder);
        let mut raw = Raw::parse_table(&file)?;
        for assignment in sets {
            set::apply(&mut raw, schema, assignment)?;
        }
        let replaced = presets::prevail(&mut raw, schema)?;
        let root = Validator::new(schema).check(schema, &raw, "")?;
        Ok(Self {
            schema,
            raw,
            replaced,
            root,
        })
    }

    pub fn root(&self) -> &Node {
        &self.root
    }

    /// The value at a dotted key, such as `boundary.0.fix`.
    pub fn get(&self, dotted_key: &str) -> Option<&Node> {
        let mut steps = dotted_key.split('.');
        steps.try_fold(&self.root, |node, step| match step.parse::<usize>() {
            Ok(index) if node.is_list() => node.items().get(index),
            _ => node.get(step),
        })
    }

    /// A copy with the defaults that the schema cannot know, by dotted key, and the tables above them.
    ///
    /// A value from the user or from a preset wins, and a key that the chosen kind lacks is
    /// ignored. This can fail, since a computed `kind` decides which of the user's keys are valid.
    pub fn with_defaults(&self, computed: &[(String, toml::Value)]) -> Result<Self> {
        let validator = Validator {
            computed,
            ..Validator::new(self.schema)
        };
        Ok(Self {
            root: validator.check(self.schema, &self.raw, "")?,
            ..self.clone()
        })
    }

    /// Adds text for [`Document::resolved`] to a table that lacks the key, even to a partial one.
    pub fn note(&mut self, dotted_key: &str, text: &str) {
        let steps: Vec<&str> = dotted_key.split('.').collect();
        self.root = self.root.with_text(&steps, text);
    }

    /// TOML that gives the same values when it is read from `folder`, with every default in it.
    pub fn resolved(&self, folder: &Path) -> String {
        resolved::write(&self.root, folder)
    }

    fn type_at(&self, dotted_key: &str) -> Option<&'static Type> {
        let (parent, node, name) = match dotted_key.rsplit_once('.') {
            Some((above, name)) => (self.type_at(above)?, self.get(above), name),
            None => (self.schema, Some(&self.root), dotted_key),
        };
        let kind = node.and_then(|node| node.get("kind")?.as_text());
        parent.child(name, kind)
    }
}
