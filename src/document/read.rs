//! Reading of validated values into Rust's types.

use std::path::PathBuf;

use indexmap::IndexMap;

use super::located::{Locate, Located, Location};
use super::node::Node;
use super::schema::{Key, Presence, Type};
use crate::error::{Error, Result};
use crate::math::Vec3;

/// A type that a validated value can be read as. That fails only if the schema promises another.
pub trait FromNode: Sized {
    fn read(node: &Node) -> Result<Self>;
}

/// A type that tells the schema all that it needs. A number does not, since it lacks its dimension.
pub trait HasType {
    const TYPE: Type;
}

/// The type of a table's field, which decides what it means to leave the key out.
pub trait Field: Sized {
    const PRESENCE: Presence;

    fn read_from(table: &Node, key: &'static Key) -> Result<Self>;
}

/// An enum whose variants have names in the file.
pub trait Named {
    fn name(&self) -> &'static str;
}

/// Keys that several tables share. They stand directly in each of those tables.
pub struct Group<T>(pub T);

/// As a key's default, this leaves it out of the document, and reads it as an empty table or list.
pub const EMPTY: &str = "";

impl Node {
    /// The fault of a schema that does not promise the type `T` here.
    pub fn is_no<T>(&self) -> Error {
        let name = std::any::type_name::<T>();
        Error::System(format!("the schema promises no {name} at `{}`", self.key()))
    }

    /// The index of this choice among its `names`.
    pub fn index_in(&self, names: &[&str]) -> Result<usize> {
        let index = names.iter().position(|&name| self.as_text() == Some(name));
        index.ok_or_else(|| self.is_no::<&str>())
    }
}

impl<T: FromNode> Field for T {
    const PRESENCE: Presence = Presence::Required;

    fn read_from(table: &Node, key: &'static Key) -> Result<Self> {
        match table.get(key.name) {
            Some(node) => T::read(node),
            None => T::read(&Location::within(table, key.name).empty(&key.ty)?),
        }
    }
}

impl<T: FromNode> Field for Option<T> {
    const PRESENCE: Presence = Presence::Optional;

    fn read_from(table: &Node, key: &'static Key) -> Result<Self> {
        table.get(key.name).map(T::read).transpose()
    }
}

impl<T: FromNode> Field for Group<T> {
    const PRESENCE: Presence = Presence::Group;

    fn read_from(table: &Node, _: &'static Key) -> Result<Self> {
        T::read(table).map(Self)
    }
}

impl<T> std::ops::Deref for Group<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

macro_rules! from_node {
    ($($ty:ty => $read:expr,)*) => {$(
        impl FromNode for $ty {
            fn read(node: &Node) -> Result<Self> {
                Some(node).and_then($read).ok_or_else(|| node.is_no::<Self>())
            }
        }
    )*};
}

from_node! {
    f64 => Node::as_number,
    i64 => Node::as_integer,
    usize => |node| node.as_integer()?.try_into().ok(),
    bool => Node::as_boolean,
    String => |node| node.as_text().map(Into::into),
    PathBuf => |node| node.as_path().map(Into::into),
    Vec3 => |node| <[f64; 3]>::read(node).ok().map(Into::into),
    Node => |node| Some(node.clone()),
    Location => |node| Some(Location::of(node)),
}

/// Where the schema allows a lone value in place of a list, that is a list of one.
impl<T: FromNode> FromNode for Vec<T> {
    fn read(node: &Node) -> Result<Self> {
        let items = node.as_list().unwrap_or(std::slice::from_ref(node));
        items.iter().map(T::read).collect()
    }
}

impl<T: FromNode, const N: usize> FromNode for [T; N] {
    fn read(node: &Node) -> Result<Self> {
        (Vec::read(node)?.try_into()).map_err(|_| node.is_no::<Self>())
    }
}

impl<T: FromNode> FromNode for IndexMap<String, T> {
    fn read(node: &Node) -> Result<Self> {
        let entries = node.as_table().ok_or_else(|| node.is_no::<Self>())?;
        let entry = |(name, node): &(String, Node)| Ok((name.clone(), T::read(node)?));
        entries.iter().map(entry).collect()
    }
}

impl<T: FromNode> FromNode for Located<T> {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            value: T::read(node)?,
            location: Location::of(node),
        })
    }
}

macro_rules! has_type {
    ($($(<$inner:ident>)? for $ty:ty => $schema:expr,)*) => {$(
        impl$(<$inner: HasType>)? HasType for $ty {
            const TYPE: Type = $schema;
        }
    )*};
}

has_type! {
    for bool => Type::Bool,
    for String => Type::Text,
    for PathBuf => Type::Path,
    <T> for Vec<T> => Type::List(&T::TYPE),
    <T> for Option<T> => T::TYPE,
    <T> for Group<T> => T::TYPE,
    <T> for Located<T> => T::TYPE,
    <T> for Defaulted<T> => T::TYPE,
}

/// An optional key whose default the schema cannot know, since it follows from other values.
pub struct Defaulted<T> {
    pub stated: Option<Located<T>>,
    /// Of the value, or else of the table that lacks it.
    pub location: Location,
    ty: &'static Type,
}

impl<T: FromNode> Field for Defaulted<T> {
    const PRESENCE: Presence = Presence::Optional;

    fn read_from(table: &Node, key: &'static Key) -> Result<Self> {
        Ok(Self {
            stated: Field::read_from(table, key)?,
            location: Location::within(table, key.name),
            ty: &key.ty,
        })
    }
}

impl<T: FromNode> Defaulted<T> {
    /// The stated value, or else `default`, which must pass the schema too.
    pub fn or(&self, default: &toml::Value) -> Result<Located<T>> {
        match self.stated {
            Some(_) => Located::read(self.location.node()),
            None => Located::read(&self.location.filled(self.ty, &default.to_string())?),
        }
    }
}

impl<T> Locate for Defaulted<T> {
    fn locate(&self) -> Option<&Location> {
        self.stated.locate()
    }
}
