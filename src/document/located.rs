//! Values that remember where they were typed, so that a later complaint can point there.

use std::fmt::Display;
use std::ops::Deref;

use super::merge;
use super::node::{Node, Value};
use super::raw::{Raw, join};
use super::schema::Type;
use super::validate::Validator;
use crate::error::{Error, Result};

/// A key, and the line at which it was typed or left out.
#[derive(Clone)]
pub struct Location(Node);

impl Location {
    pub(super) fn of(node: &Node) -> Self {
        Self(node.clone())
    }

    /// That of a table's entry, which may be absent.
    pub(super) fn within(table: &Node, name: &str) -> Self {
        Self(table.get(name).cloned().unwrap_or_else(|| {
            let blank = Raw::table(table.place().implied());
            Node::new(&join(table.key(), name), &blank, Value::Table(Vec::new()))
        }))
    }

    /// The value here, with no type.
    pub fn node(&self) -> &Node {
        &self.0
    }

    /// That of the entry `name`, if this is a table that has it.
    pub fn entry(&self, name: &str) -> Option<Self> {
        self.0.get(name).map(Self::of)
    }

    /// That of the entry `name`, or else this one.
    pub fn nearest(&self, name: &str) -> Self {
        self.entry(name).unwrap_or_else(|| self.clone())
    }

    /// That of this table's `kind`.
    pub fn of_kind(&self) -> Self {
        self.nearest("kind")
    }

    /// The dotted key, such as `boundary.0.fix`.
    pub fn key(&self) -> &str {
        self.0.key()
    }

    /// Whether the user typed the value, and no default or preset supplied it.
    pub fn is_given(&self) -> bool {
        self.0.is_given()
    }

    /// Whether a number was typed with its unit.
    pub fn has_unit(&self) -> bool {
        self.0.has_unit()
    }

    pub fn error(&self, message: impl Display, help: impl Display) -> Error {
        self.0.error(message, help)
    }

    pub fn warning(&self, message: impl Display) -> String {
        self.0.warning(message)
    }

    /// A value in TOML, as if it had been filled in here.
    pub(super) fn filled(&self, ty: &Type, toml: &str) -> Result<Node> {
        let raw = Raw::built_in(toml, self.0.place())?;
        Ok(Validator::new(&Type::Any).check(ty, &raw, self.key())?)
    }

    pub(super) fn empty(&self, ty: &Type) -> Result<Node> {
        let is_list = matches!(ty, Type::List(_));
        self.filled(ty, if is_list { "[]" } else { "{}" })
    }

    /// This table, a `ty` of `schema`, with the defaults of `kind` unless it names another.
    pub fn with_kind(&self, schema: &'static Type, ty: &Type, kind: &str) -> Result<Self> {
        let validator = Validator {
            computed: &[(join(self.key(), "kind"), kind.into())],
            ..Validator::new(schema)
        };
        Ok(Self(validator.check(ty, &self.0.to_raw(), self.key())?))
    }

    /// This table, a `ty` of `schema`, with each partial table merged over it.
    ///
    /// It takes part with its defaults filled in, so that the resolved file, where they are
    /// written out, gives the same result.
    pub fn overlay(&self, schema: &'static Type, ty: &Type, partials: &[&Self]) -> Result<Node> {
        if partials.is_empty() {
            return Ok(self.0.clone());
        }
        let mut merged = self.0.to_raw();
        for partial in partials {
            merged = merge::over(ty, merged, partial.0.to_raw(), partial.key())?;
        }
        let validator = Validator {
            kinds_may_wait: false,
            ..Validator::new(schema)
        };
        Ok(validator.check(ty, &merged, self.key())?)
    }
}

#[derive(Clone)]
pub struct Located<T> {
    pub value: T,
    pub location: Location,
}

impl<T> Located<T> {
    pub fn error(&self, message: impl Display, help: impl Display) -> Error {
        self.location.error(message, help)
    }

    pub fn is_given(&self) -> bool {
        self.location.is_given()
    }
}

impl<T> Deref for Located<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// Anything that a message can point at, if it is there.
pub trait Locate {
    fn locate(&self) -> Option<&Location>;

    /// Only if the user typed it.
    fn given(&self) -> Option<&Location> {
        self.locate().filter(|location| location.is_given())
    }
}

impl Locate for Location {
    fn locate(&self) -> Option<&Location> {
        Some(self)
    }
}

impl<T> Locate for Located<T> {
    fn locate(&self) -> Option<&Location> {
        Some(&self.location)
    }
}

impl<T: Locate> Locate for Option<T> {
    fn locate(&self) -> Option<&Location> {
        self.as_ref()?.locate()
    }
}

impl<T: Locate> Locate for &T {
    fn locate(&self) -> Option<&Location> {
        T::locate(self)
    }
}
