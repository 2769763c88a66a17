//! What building a model has to tell, beside the model.

use std::fmt::Display;

use crate::activation::cells::Choice;
use crate::document::{Defaulted, FromNode, Locate, Located, Location, Named};
use crate::error::Result;
use crate::spec::Protocol;

/// The builders' only side channel. They cannot read from it, so their order changes no model.
pub struct Notes {
    protocol: &'static str,
    record: Record,
}

#[derive(Default)]
pub struct Record {
    /// Each once.
    pub warnings: Vec<String>,
    /// Those that the schema cannot know, by dotted key.
    pub defaults: Vec<(String, toml::Value)>,
    /// The variable of a CellML file that has each role, by the role's dotted key.
    pub cell_variables: Vec<(String, Choice)>,
}

impl Notes {
    pub fn new(protocol: &Protocol) -> Self {
        Self {
            protocol: protocol.name(),
            record: Record::default(),
        }
    }

    pub fn finish(self) -> Record {
        self.record
    }

    pub fn extend(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if !self.record.warnings.contains(&warning) {
                self.record.warnings.push(warning);
            }
        }
    }

    /// Warns of a value, if it is there.
    pub fn warn(&mut self, value: &dyn Locate, message: impl Display) {
        self.extend(value.locate().map(|location| location.warning(message)));
    }

    /// Warns of each of `values` that the user typed, since the protocol does not read it.
    pub fn unread(&mut self, values: &[&dyn Locate]) {
        let protocol = self.protocol;
        let why = format!("has no effect, since the `{protocol}` protocol does not read it");
        for value in values {
            self.warn(&value.given(), &why);
        }
    }

    /// Lets `resolved.toml` show `default` at a key, unless the scenario has a value there.
    pub fn default(&mut self, location: &Location, default: impl Into<toml::Value>) {
        (self.record.defaults).push((location.key().to_owned(), default.into()));
    }

    /// The value that the scenario states, or else `default`, which is noted.
    pub fn or<T: FromNode>(
        &mut self,
        value: &Defaulted<T>,
        default: impl Into<toml::Value>,
    ) -> Result<Located<T>> {
        let default = default.into();
        self.default(&value.location, default.clone());
        value.or(&default)
    }

    /// Lets `resolved.toml` show the `kind` of a table.
    pub fn kind<T: Named>(&mut self, table: &Located<T>) {
        self.default(&table.location.of_kind(), table.name());
    }

    pub fn cell_variable(&mut self, key: String, choice: &Choice) {
        let noted = &mut self.record.cell_variables;
        if !noted.iter().any(|(other, _)| *other == key) {
            noted.push((key, choice.clone()));
        }
    }
}
