//! The description of a file's keys, written as constants.

use std::ops::{Bound, RangeBounds};

use crate::names;
use crate::units::Dimension;

/// What a value must be.
#[derive(Debug, Clone, Copy)]
pub enum Type {
    /// A bare number in the dimension's unit, or a string with a unit.
    Number(Dimension, Range),
    /// A whole number from the first bound to the second.
    Integer(i64, i64),
    Bool,
    Text,
    /// A path from the folder of the file that names it.
    Path,
    Choice(&'static [&'static str]),
    Tuple(&'static Type, usize),
    List(&'static Type),
    Table(&'static [Key]),
    /// A table whose `kind` decides its keys. A bare name stands for `{ kind = name }`.
    Kinds(Kinds),
    /// A table with keys of the user's choosing.
    Map(&'static Type),
    /// The first type that has the value's shape and accepts it.
    ///
    /// Between `Text` and `Path`, a string is a path if it has a slash or a file extension.
    Either(&'static [Type]),
    /// A table that later overrides another: nothing is required and no default is filled in.
    Partial(&'static Type),
    /// A value that is bound for another document, whose schema will judge it.
    Any,
}

impl Type {
    /// The type of the entry `name`, in a table of the given kind if that is known.
    pub(super) fn child(&self, name: &str, kind: Option<&str>) -> Option<&'static Type> {
        let find = |keys: Vec<&'static Key>| keys.into_iter().find(|key| key.name == name);
        match *self {
            Self::Table(keys) => find(Key::flatten(keys)).map(|key| &key.ty),
            Self::Kinds(kinds) => {
                find(kinds.keys(kind.and_then(|kind| kinds.find(kind)))).map(|key| &key.ty)
            }
            Self::Map(item) | Self::List(item) | Self::Tuple(item, _) => Some(item),
            Self::Either(types) => types.iter().find_map(|ty| ty.child(name, kind)),
            Self::Partial(inner) => inner.child(name, kind),
            _ => None,
        }
    }

    pub fn has_key(&self, name: &str) -> bool {
        self.child(name, None).is_some()
    }

    /// A dotted key with each step that the schema knows in the schema's letter case.
    pub fn spelling(&'static self, dotted_key: &str) -> String {
        let mut ty = Some(self);
        let spell = |step: &str| {
            let lower = step.to_lowercase();
            let child = |name: &str| ty.and_then(|ty| ty.child(name, None));
            let is_label = ["kind", "preset"].contains(&&*lower);
            let step = match child(step) {
                None if is_label || child(&lower).is_some() => &lower,
                _ => step,
            };
            ty = child(step);
            step.to_owned()
        };
        dotted_key
            .split('.')
            .map(spell)
            .collect::<Vec<_>>()
            .join(".")
    }

    /// A phrase for a value of this type.
    pub fn describe(&self) -> String {
        match *self {
            Self::Number(dimension, _) => dimension.name.into(),
            Self::Integer(..) => "a whole number".into(),
            Self::Bool => "true or false".into(),
            Self::Text => "text".into(),
            Self::Path => "a path".into(),
            Self::Choice(names) => alternatives(names.iter().map(|name| format!("\"{name}\""))),
            Self::Tuple(item, count) => format!("a list of {count} (each {})", item.describe()),
            Self::List(item) => format!("a list (each {})", item.describe()),
            Self::Table(_) | Self::Kinds(_) => "a table".into(),
            Self::Map(item) => format!("a table of names (each {})", item.describe()),
            Self::Either(types) => alternatives(types.iter().map(Self::describe)),
            Self::Partial(inner) => inner.describe(),
            Self::Any => "a number, text, a list or a table".into(),
        }
    }
}

/// `a, b or c`.
pub(super) fn alternatives(items: impl IntoIterator<Item = String>) -> String {
    match items.into_iter().collect::<Vec<_>>().as_slice() {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        few => few.concat(),
    }
}

/// A key of a table.
#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub ty: Type,
    pub help: &'static str,
    pub presence: Presence,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Presence {
    Required,
    Optional,
    /// A value in TOML that stands in when the key is left out.
    Default(&'static str),
    /// Not a key itself: the keys of its table take its place.
    Group,
}

impl Key {
    pub const fn required(name: &'static str, ty: Type, help: &'static str) -> Self {
        Self {
            name,
            ty,
            help,
            presence: Presence::Required,
        }
    }

    pub const fn optional(name: &'static str, ty: Type, help: &'static str) -> Self {
        Self {
            presence: Presence::Optional,
            ..Self::required(name, ty, help)
        }
    }

    /// A key with a default in TOML. `"{}"` gives a table the defaults of its own keys.
    pub const fn default(
        name: &'static str,
        ty: Type,
        toml: &'static str,
        help: &'static str,
    ) -> Self {
        Self {
            presence: Presence::Default(toml),
            ..Self::required(name, ty, help)
        }
    }

    /// Splices in keys that several tables or kinds share.
    pub const fn group(keys: &'static [Key]) -> Self {
        Self {
            presence: Presence::Group,
            ..Self::required("", Type::Table(keys), "")
        }
    }

    /// The keys, with each group replaced by its members.
    pub fn flatten(keys: &'static [Key]) -> Vec<&'static Key> {
        let members = |key: &'static Key| match (key.presence, key.ty) {
            (Presence::Group, Type::Table(members)) => Self::flatten(members),
            _ => vec![key],
        };
        keys.iter().flat_map(members).collect()
    }
}

/// The models that a table can choose between.
#[derive(Debug, Clone, Copy)]
pub struct Kinds {
    pub kinds: &'static [Kind],
    pub common: &'static [Key],
    pub default: DefaultKind,
    /// The keys that a region takes from the outer table even when it names a preset.
    pub kept_under_preset: &'static [&'static str],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DefaultKind {
    None,
    Named(&'static str),
    /// Comes from `Document::with_defaults`, by the rule described here.
    Computed(&'static str),
}

impl Kinds {
    pub const fn new(kinds: &'static [Kind]) -> Self {
        Self {
            kinds,
            common: &[],
            default: DefaultKind::None,
            kept_under_preset: &[],
        }
    }

    /// Adds keys that every kind has.
    pub const fn common(mut self, keys: &'static [Key]) -> Self {
        self.common = keys;
        self
    }

    pub const fn kept_under_preset(mut self, keys: &'static [&'static str]) -> Self {
        self.kept_under_preset = keys;
        self
    }

    pub const fn default(mut self, kind: &'static str) -> Self {
        self.default = DefaultKind::Named(kind);
        self
    }

    /// Leaves the default kind to `Document::with_defaults`. Until then, a table that names no kind
    /// is read like a partial one. `rule` tells the reference how the kind is chosen.
    pub const fn computed(mut self, rule: &'static str) -> Self {
        self.default = DefaultKind::Computed(rule);
        self
    }

    pub fn find(&self, name: &str) -> Option<&'static Kind> {
        self.kinds.iter().find(|kind| names::same(kind.name, name))
    }

    /// The keys of one kind, or else of them all, and then the common ones.
    pub fn keys(&self, kind: Option<&'static Kind>) -> Vec<&'static Key> {
        let kinds = kind.map_or(self.kinds, std::slice::from_ref);
        let lists = kinds.iter().map(|kind| kind.keys).chain([self.common]);
        lists.flat_map(Key::flatten).collect()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    pub help: &'static str,
    pub keys: &'static [Key],
    pub presets: &'static [Preset],
}

impl Kind {
    pub const fn new(name: &'static str, help: &'static str, keys: &'static [Key]) -> Self {
        Self {
            name,
            help,
            keys,
            presets: &[],
        }
    }

    pub const fn presets(mut self, presets: &'static [Preset]) -> Self {
        self.presets = presets;
        self
    }
}

/// A published set of values for a kind.
#[derive(Debug, Clone, Copy)]
pub struct Preset {
    pub name: &'static str,
    pub source: &'static str,
    /// Lines of `key = value`.
    pub toml: &'static str,
}

impl Preset {
    pub const fn new(name: &'static str, source: &'static str, toml: &'static str) -> Self {
        Self { name, source, toml }
    }
}

/// The values that a number may take, such as `Range::above(0.0).at_most(1.0)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub low: Bound<f64>,
    pub high: Bound<f64>,
}

pub const ANY: Range = Range {
    low: Bound::Unbounded,
    high: Bound::Unbounded,
};
pub const POSITIVE: Range = Range::above(0.0);
pub const NON_NEGATIVE: Range = Range::at_least(0.0);
pub const FRACTION: Range = Range::closed(0.0, 1.0);

impl Range {
    pub const fn closed(low: f64, high: f64) -> Self {
        Self::at_least(low).at_most(high)
    }

    pub const fn above(low: f64) -> Self {
        let low = Bound::Excluded(low);
        Self { low, ..ANY }
    }

    pub const fn at_least(low: f64) -> Self {
        let low = Bound::Included(low);
        Self { low, ..ANY }
    }

    pub const fn below(mut self, high: f64) -> Self {
        self.high = Bound::Excluded(high);
        self
    }

    pub const fn at_most(mut self, high: f64) -> Self {
        self.high = Bound::Included(high);
        self
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.low, self.high).contains(&value)
    }

    /// The range in words, which are none if it has no bounds.
    pub fn describe(&self) -> String {
        let end = |bound, closed, open| match bound {
            Bound::Included(value) => Some(format!("{closed} {}", figure(value))),
            Bound::Excluded(value) => Some(format!("{open} {}", figure(value))),
            Bound::Unbounded => None,
        };
        let low = end(self.low, "at least", "above");
        let high = end(self.high, "at most", "below");
        let ends: Vec<_> = low.into_iter().chain(high).collect();
        ends.join(" and ")
    }
}

/// A number as a user would type it.
pub(super) fn figure(value: f64) -> String {
    let text = format!("{value:?}").to_lowercase();
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}
