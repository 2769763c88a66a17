//! Validated values.

use std::fmt::Display;
use std::ops::{Index, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::place::{Place, printable};
use super::raw::{Data, Raw, join};
use crate::error::Error;

/// A value that has passed its schema. A clone is cheap.
///
/// The plain readers, such as `number` and `node["key"]`, panic if the schema does not promise
/// what they ask for. No input can cause that.
#[derive(Debug, Clone)]
pub struct Node(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    key: String,
    place: Place,
    value: Value,
    /// A plain value as it was typed, since an overlay may read it under another kind.
    typed: Option<Data>,
}

#[derive(Debug)]
pub(super) enum Value {
    /// With its unit, if it may not be written without.
    Number(f64, Option<&'static str>),
    Integer(i64),
    Bool(bool),
    Text(String),
    Path(PathBuf),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

impl Node {
    pub(super) fn new(key: &str, raw: &Raw, value: Value) -> Self {
        let plain = !matches!(value, Value::List(_) | Value::Table(_));
        Self(Arc::new(Inner {
            key: key.to_owned(),
            place: raw.place.clone(),
            value,
            typed: plain.then(|| raw.data.clone()),
        }))
    }

    /// The same table without some of its keys.
    pub fn without(&self, names: &[&str]) -> Self {
        let kept = self.entries().filter(|(name, _)| !names.contains(name));
        let entries = kept.map(|(name, node)| (name.to_owned(), node.clone()));
        Self::new(self.key(), &self.to_raw(), Value::Table(entries.collect()))
    }

    pub(super) fn value(&self) -> &Value {
        &self.0.value
    }

    pub(super) fn place(&self) -> &Place {
        &self.0.place
    }

    pub(super) fn to_raw(&self) -> Raw {
        let data = match &self.0.typed {
            Some(data) => data.clone(),
            None if self.is_list() => Data::List(self.items().iter().map(Self::to_raw).collect()),
            None => {
                let entry = |(name, node): (&str, &Self)| (name.to_owned(), node.to_raw());
                Data::Table(self.entries().map(entry).collect())
            }
        };
        Raw {
            data,
            place: self.0.place.clone(),
            home: Some(self.0.key.clone()),
        }
    }

    /// A copy with `text` at the end of `steps`, unless a value is there.
    pub(super) fn with_text(&self, steps: &[&str], text: &str) -> Self {
        let [step, rest @ ..] = steps else {
            return self.clone();
        };
        let changed = |(name, child): (String, &Node)| match name == *step {
            true => (name, child.with_text(rest, text)),
            false => (name, child.clone()),
        };
        let mut children: Vec<_> = self.children().into_iter().map(changed).collect();
        let raw = self.to_raw();
        if rest.is_empty() && self.get(step).is_none() {
            let typed = Raw::new(Data::Text(text.into()), raw.place.implied());
            let node = Self::new(&join(self.key(), step), &typed, Value::Text(text.into()));
            children.push(((*step).into(), node));
        }
        let value = match self.is_list() {
            true => Value::List(children.into_iter().map(|child| child.1).collect()),
            false => Value::Table(children),
        };
        Self::new(self.key(), &raw, value)
    }

    /// The entry `name`, if this is a table that has it.
    pub fn get(&self, name: &str) -> Option<&Node> {
        let entry = self.as_table()?.iter().find(|entry| entry.0 == name);
        entry.map(|entry| &entry.1)
    }

    /// The number in its dimension's unit. An integer serves too.
    pub fn as_number(&self) -> Option<f64> {
        match *self.value() {
            Value::Number(number, _) => Some(number),
            Value::Integer(whole) => Some(whole as f64),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        match *self.value() {
            Value::Integer(whole) => Some(whole),
            _ => None,
        }
    }

    pub fn as_boolean(&self) -> Option<bool> {
        match *self.value() {
            Value::Bool(truth) => Some(truth),
            _ => None,
        }
    }

    /// Free text, or a choice as the schema spells it.
    pub fn as_text(&self) -> Option<&str> {
        match self.value() {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The path, ready to be opened from the current folder.
    pub fn as_path(&self) -> Option<&Path> {
        match self.value() {
            Value::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(super) fn as_list(&self) -> Option<&[Node]> {
        match self.value() {
            Value::List(items) => Some(items),
            _ => None,
        }
    }

    pub(super) fn as_table(&self) -> Option<&[(String, Node)]> {
        match self.value() {
            Value::Table(entries) => Some(entries),
            _ => None,
        }
    }

    pub fn is_list(&self) -> bool {
        self.as_list().is_some()
    }

    pub fn is_table(&self) -> bool {
        self.as_table().is_some()
    }

    #[track_caller]
    pub fn number(&self) -> f64 {
        self.promised(self.as_number(), "a number")
    }

    #[track_caller]
    pub fn integer(&self) -> i64 {
        self.promised(self.as_integer(), "an integer")
    }

    #[track_caller]
    pub fn boolean(&self) -> bool {
        self.promised(self.as_boolean(), "a boolean")
    }

    #[track_caller]
    pub fn text(&self) -> &str {
        self.promised(self.as_text(), "text")
    }

    #[track_caller]
    pub fn path(&self) -> &Path {
        self.promised(self.as_path(), "a path")
    }

    #[track_caller]
    pub fn numbers<const N: usize>(&self) -> [f64; N] {
        let items = <&[Node; N]>::try_from(self.items()).ok();
        let items = self.promised(items, "a list of this length");
        items.each_ref().map(Self::number)
    }

    #[track_caller]
    pub fn items(&self) -> &[Node] {
        self.promised(self.as_list(), "a list")
    }

    /// A table's entries in the schema's order, `kind` and `preset` first; a map's in the file's.
    #[track_caller]
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Node)> {
        let entries = self.promised(self.as_table(), "a table");
        entries.iter().map(|(name, node)| (name.as_str(), node))
    }

    /// The table's kind, as the schema spells it.
    #[track_caller]
    pub fn kind(&self) -> &str {
        self["kind"].text()
    }

    /// Whether the user typed this value, and no default or preset supplied it.
    pub fn is_given(&self) -> bool {
        self.0.place.given
    }

    /// Whether a number was typed with its unit.
    pub fn has_unit(&self) -> bool {
        matches!(&self.0.typed, Some(Data::Text(text)) if text.trim().parse::<f64>().is_err())
    }

    /// The dotted key, such as `boundary.0.fix`.
    pub fn key(&self) -> &str {
        &self.0.key
    }

    /// Bad input at this value, or at the nearest typed thing. `help` may be empty.
    pub fn error(&self, message: impl Display, help: impl Display) -> Error {
        self.0.place.error(&self.about(message), &help.to_string())
    }

    /// Bad input at some bytes of this text.
    pub fn error_within(&self, part: Range<usize>, message: String, help: String) -> Error {
        let column = self.text()[..part.start].chars().count() + 1;
        match self.0.place.within(self.text(), part) {
            Some(place) => place.error(&self.about(message), &help),
            None => self.error(format!("{message} (at character {column})"), help),
        }
    }

    /// One line that names the file, the line and the key.
    pub fn warning(&self, message: impl Display) -> String {
        let place = self.0.place.brief();
        printable(&format!("{place}: {}", self.about(message)))
    }

    fn about(&self, message: impl Display) -> String {
        match self.key() {
            "" => message.to_string(),
            key => format!("`{key}`: {message}"),
        }
    }

    #[track_caller]
    fn promised<T>(&self, value: Option<T>, what: impl Display) -> T {
        match value {
            Some(value) => value,
            None => panic!("the schema does not promise {what} at `{}`", self.key()),
        }
    }
}

impl Index<&str> for Node {
    type Output = Node;

    #[track_caller]
    fn index(&self, name: &str) -> &Node {
        self.promised(self.get(name), format_args!("the key `{name}`"))
    }
}
