//! The numbers inside a table, for studies that vary them.

use std::path::Path;

use super::node::{Node, Value};
use super::raw::{Data, join};
use super::{Document, Range, Type, resolved};
use crate::units::{self, Dimension};

impl Document {
    /// What the schema asks of the number at a dotted key. Where it allows several dimensions, the
    /// unit that was typed decides.
    pub fn number_type(&self, dotted_key: &str) -> Option<(Dimension, Range)> {
        fn numbers(ty: &Type) -> Vec<(Dimension, Range)> {
            match *ty {
                Type::Number(dimension, range) => vec![(dimension, range)],
                Type::Either(types) => types.iter().flat_map(numbers).collect(),
                _ => Vec::new(),
            }
        }
        let numbers = numbers(self.type_at(dotted_key)?);
        let typed = self.get(dotted_key).and_then(Node::typed_text);
        let fitting = typed
            .and_then(|text| (numbers.iter()).find(|number| units::parse(&text, number.0).is_ok()));
        fitting.or(numbers.first()).copied()
    }
}

impl Node {
    pub(super) fn children(&self) -> Vec<(String, &Node)> {
        match self.value() {
            Value::List(items) => (0..).map(|i: usize| i.to_string()).zip(items).collect(),
            Value::Table(entries) => entries
                .iter()
                .map(|(name, node)| (name.clone(), node))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The string that a quantity was typed as, with its unit.
    pub fn typed_text(&self) -> Option<String> {
        match self.to_raw().data {
            Data::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Each number below this node that need not be whole, with its dotted key from here.
    pub fn real_numbers(&self) -> Vec<(String, &Node)> {
        let mut found = Vec::new();
        for (name, child) in self.children() {
            let below = child.real_numbers().into_iter();
            found.extend(below.map(|(key, node)| (join(&name, &key), node)));
            if let Value::Number(..) = child.value() {
                found.push((name, child));
            }
        }
        found
    }

    /// A copy with other values for [`Node::real_numbers`], in their order. The caller keeps them
    /// within the schema's ranges.
    pub fn with_real_numbers(&self, values: &mut impl Iterator<Item = f64>) -> Node {
        let mut raw = self.to_raw();
        let value = match self.value() {
            &Value::Number(old, unit) => {
                let number = values.next().unwrap_or(old);
                raw.data = Data::Float(number);
                Value::Number(number, unit)
            }
            Value::List(items) => Value::List(
                items
                    .iter()
                    .map(|item| item.with_real_numbers(values))
                    .collect(),
            ),
            Value::Table(entries) => {
                let entry =
                    |(name, node): &(String, Node)| (name.clone(), node.with_real_numbers(values));
                Value::Table(entries.iter().map(entry).collect())
            }
            _ => return self.clone(),
        };
        Node::new(self.key(), &raw, value)
    }

    /// This table as TOML under its own header. Its values are all there, so its preset is not.
    pub fn to_toml(&self, folder: &Path) -> String {
        let raw = self.to_raw();
        let entries = self.entries().filter(|entry| entry.0 != "preset");
        let entries = entries
            .map(|(name, node)| (name.to_owned(), node.clone()))
            .collect();
        let table = Node::new(self.key(), &raw, Value::Table(entries));
        resolved::write(
            &Node::new("", &raw, Value::Table(vec![(self.key().to_owned(), table)])),
            folder,
        )
    }
}
