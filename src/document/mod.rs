//! Reads a TOML file against a static schema.
//!
//! The text and the `--set` flags become a raw tree in which each value knows where it was typed.
//! Validation turns that into [`Node`]s, with numbers in base units and defaults filled in, so
//! that reading a key cannot fail and any later complaint can still point at its line.

mod change;
mod json_schema;
mod kinds;
mod merge;
mod node;
mod place;
mod presets;
mod raw;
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
pub use json_schema::json_schema;
pub use node::Node;
#[cfg(test)]
pub use reference::{reference, verify};
pub use schema::*;

use crate::error::{Error, Result};
use place::Place;
use raw::Raw;
use validate::Validator;

/// A file that has passed its schema.
#[derive(Debug, Clone)]
pub struct Document {
    schema: &'static Type,
    raw: Raw,
    /// The values from [`Document::set_default`], by dotted key.
    computed: Vec<(String, toml::Value)>,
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
            computed: Vec::new(),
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

    /// Gives a key a default that the schema cannot know, and creates the tables above it.
    ///
    /// A value from the user or from a preset wins, and a key that the chosen kind lacks is
    /// ignored. Nodes taken earlier do not change. This can fail, since a computed `kind` decides
    /// which of the user's keys are valid.
    pub fn set_default(&mut self, dotted_key: &str, value: impl Into<toml::Value>) -> Result<()> {
        let mut computed = self.computed.clone();
        computed.retain(|(key, _)| key != dotted_key);
        computed.push((dotted_key.to_owned(), value.into()));
        let validator = Validator {
            computed: &computed,
            ..Validator::new(self.schema)
        };
        self.root = validator.check(self.schema, &self.raw, "")?;
        self.computed = computed;
        Ok(())
    }

    /// The table at `base_key`, which may be absent, with each partial table merged over it.
    ///
    /// The base takes part with its defaults filled in, so that the resolved file, where they are
    /// written out, gives the same result.
    pub fn overlay(&self, base_key: &str, partials: &[&Node]) -> Result<Node> {
        let ty = self
            .type_at(base_key)
            .ok_or_else(|| Error::System(format!("the schema has no `{base_key}`")))?;
        let mut merged = match self.get(base_key) {
            Some(base) => base.to_raw(),
            None => Raw::table(self.raw.place.implied()),
        };
        for partial in partials {
            merged = merge::over(ty, merged, partial.to_raw(), partial.key())?;
        }
        let validator = Validator {
            kinds_may_wait: false,
            ..Validator::new(self.schema)
        };
        Ok(validator.check(ty, &merged, base_key)?)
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
