//! Macros that declare a Rust type and its part of the schema at once, so that the two agree.
//!
//! A field is a key, and its doc comment is the key's help:
//!
//! ```text
//! /// The loads stop at this many equal increments.
//! steps: usize = Integer(1, 100_000) => "1",
//! ```
//!
//! The schema's type follows `=`, unless the field's own [`HasType`](super::HasType). A default in
//! TOML follows `=>`. With no default, the field's type tells whether the key is required; see
//! [`Field`]. `place as "where"` gives a key another name than its field's.

use super::read::{EMPTY, Field};
use super::schema::{Key, Presence, Type};

impl Key {
    /// The key of a field of the type `T`. The first of `names` counts, and `default` may be empty.
    pub const fn of_field<T: Field>(
        names: &[&'static str],
        ty: Type,
        default: &[&'static str],
        help: &'static str,
    ) -> Self {
        let presence = match default {
            [] => T::PRESENCE,
            [toml, ..] if toml.len() == EMPTY.len() => Presence::Optional,
            [toml, ..] => Presence::Default(toml),
        };
        Self {
            name: names[0],
            ty,
            help: help.trim_ascii_start(),
            presence,
        }
    }
}

macro_rules! schema_type {
    ($ty:ty) => {
        <$ty as $crate::document::HasType>::TYPE
    };
    ($ty:ty, $schema:expr) => {
        $schema
    };
}

/// The keys of some fields.
macro_rules! keys {
    ($($(#[doc = $help:literal])*
        $field:ident $(as $key:literal)?: $ty:ty $(= $schema:expr)? $(=> $default:expr)?,
    )*) => {
        &[$($crate::document::Key::of_field::<$ty>(
            &[$($key,)? stringify!($field)],
            $crate::document::schema_type!($ty $(, $schema)?),
            &[$($default)?],
            concat!($($help),*),
        )),*] as &[$crate::document::Key]
    };
}

/// A struct or a variant whose fields are read from `node`, each by its own among `keys`.
macro_rules! read_fields {
    ($node:ident, $keys:expr, $($path:ident)::+ $(($kind:ident))? { $($field:ident)* }) => {{
        let ([$($field),*], true) = ($keys, $node.is_table()) else {
            return Err($node.is_no::<Self>());
        };
        $($path)::+ {
            $($kind: $crate::document::FromNode::read($node)?,)?
            $($field: $crate::document::Field::read_from($node, $field)?,)*
        }
    }};
}

/// Implements `HasType` and `FromNode`.
macro_rules! readable {
    ($name:ident, $schema:expr, |$node:ident| $read:expr) => {
        impl $crate::document::HasType for $name {
            const TYPE: $crate::document::Type = $schema;
        }

        impl $crate::document::FromNode for $name {
            fn read($node: &$crate::document::Node) -> $crate::error::Result<Self> {
                $read
            }
        }
    };
}

/// Structs that are tables. In `struct Mesh(kind: MeshKind)`, the fields are common to all kinds.
macro_rules! tables {
    ($($(#[$meta:meta])* pub struct $name:ident $(($kind:ident: $kinds:ty))? {
        $($(#[doc = $help:literal])*
            $field:ident $(as $key:literal)?: $ty:ty $(= $schema:expr)? $(=> $default:expr)?,
        )*
    })*) => {$(
        $(#[$meta])*
        pub struct $name {
            $(pub $kind: $kinds,)?
            $(pub $field: $ty,)*
        }

        impl $name {
            pub const KEYS: &[$crate::document::Key] = $crate::document::keys!(
                $($(#[doc = $help])* $field $(as $key)?: $ty $(= $schema)? $(=> $default)?,)*);
        }

        $crate::document::readable!(
            $name,
            [
                $($crate::document::Type::Kinds(<$kinds>::KINDS.common(Self::KEYS)),)?
                $crate::document::Type::Table(Self::KEYS),
            ][0],
            |node| Ok($crate::document::read_fields!(node, Self::KEYS, Self $(($kind))? { $($field)* }))
        );
    )*};
}

/// An enum that is a table with a `kind`. A variant has a table's type, or fields, or nothing, and
/// may name its presets after `with`. With `impl` in place of `pub enum`, the enum exists already.
macro_rules! kinds {
    ($(#[$meta:meta])* pub enum $name:ident { $($variants:tt)* }) => {
        $crate::document::kinds!(impl $name { $($variants)* } declare $(#[$meta])*);
    };
    (impl $name:ident {
        $($(#[doc = $about:literal])* $kind:literal => $variant:ident $(($table:ty))? $({
            $($(#[doc = $help:literal])* $field:ident: $ty:ty $(= $schema:expr)? $(=> $default:expr)?,)*
        })? $(with $presets:expr)?,)*
    } $($declare:tt)*) => {
        $crate::document::kinds!(@[$($declare)*] $name {
            $($variant $(($table))? $({ $($field: $ty,)* })?,)*
        });

        impl $name {
            pub const KINDS: $crate::document::Kinds = $crate::document::Kinds::new(&[$(
                $crate::document::Kind::new(
                    $kind,
                    concat!($($about),*).trim_ascii_start(),
                    [$(<$table>::KEYS,)? $($crate::document::keys!(
                        $($(#[doc = $help])* $field: $ty $(= $schema)? $(=> $default)?,)*
                    ),)? &[]][0],
                )$(.presets($presets))?
            ),*]);
        }

        $crate::document::named!($name { $($kind => $variant,)* });
        $crate::document::readable!($name, $crate::document::Type::Kinds(Self::KINDS), |node| {
            let name = node.get("kind").and_then($crate::document::Node::as_text);
            Ok(match name.and_then(|name| Self::KINDS.find(name)) {
                $(Some(kind) if kind.name == $kind => $crate::document::kinds!(
                    @read node, kind, $variant $(($table))? $({ $($field)* })?
                ),)*
                _ => return Err(node.is_no::<Self>()),
            })
        });
    };
    (@[] $($unused:tt)*) => {};
    (@[declare $(#[$meta:meta])*] $name:ident $variants:tt) => {
        $(#[$meta])*
        #[allow(clippy::large_enum_variant, reason = "a document has few of them")]
        pub enum $name $variants
    };
    (@read $node:ident, $kind:ident, $variant:ident($table:ty)) => {
        Self::$variant($crate::document::FromNode::read($node)?)
    };
    (@read $node:ident, $kind:ident, $variant:ident $({ $($field:ident)* })?) => {
        $crate::document::read_fields!($node, $kind.keys, Self::$variant { $($($field)*)? })
    };
}

macro_rules! named {
    ($name:ident { $($text:literal => $variant:ident,)* }) => {
        impl $crate::document::Named for $name {
            fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $text,)*
                }
            }
        }
    };
}

/// An enum that is a choice of names. With `impl` in place of `pub enum`, the enum exists already.
macro_rules! choice {
    ($(#[$meta:meta])* pub enum $name:ident { $($text:literal => $variant:ident),* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum $name {
            $($variant,)*
        }

        $crate::document::choice!(impl $name { $($text => $variant),* });
    };
    (impl $name:ident { $($text:literal => $variant:ident),* }) => {
        $crate::document::named!($name { $($text => $variant,)* });
        $crate::document::readable!($name, $crate::document::Type::Choice(&[$($text),*]), |node| {
            Ok([$(Self::$variant),*][node.index_in(&[$($text),*])?])
        });
    };
}

/// Enums of the shapes that a value may have. The first variant that can hold it does.
macro_rules! either {
    ($($(#[$meta:meta])* pub enum $name:ident {
        $($variant:ident($ty:ty) $(= $schema:expr)?,)*
    })*) => {$(
        $(#[$meta])*
        #[allow(clippy::large_enum_variant, reason = "a document has few of them")]
        pub enum $name {
            $($variant($ty),)*
        }

        $crate::document::readable!(
            $name,
            $crate::document::Type::Either(&[$($crate::document::schema_type!($ty $(, $schema)?)),*]),
            |node| {
                $(if let Ok(value) = <$ty as $crate::document::FromNode>::read(node) {
                    return Ok(Self::$variant(value));
                })*
                Err(node.is_no::<Self>())
            }
        );
    )*};
}

pub(crate) use {choice, either, keys, kinds, named, read_fields, readable, schema_type, tables};
