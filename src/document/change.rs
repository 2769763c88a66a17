//! Changes that a study makes to a document. Each keeps the place where it was typed, so a
//! complaint points there, and a path starts from there.

use std::path::Path;

use super::node::{Node, Value};
use super::place::Place;
use super::raw::{Data, Raw, join};
use super::validate::Validator;
use super::{Document, presets, resolved, set};
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Change {
    steps: Vec<String>,
    /// Nothing removes the key.
    value: Option<Raw>,
}

impl Change {
    fn new(key: &str, raw: Raw) -> Result<Self> {
        let steps = set::steps(key).ok_or_else(|| {
            let message = format!("`{key}` is not a dotted key");
            raw.place
                .of_key()
                .error(&message, "write it like \"material.a\"")
        })?;
        Ok(Self {
            steps,
            value: Some(raw),
        })
    }

    /// Sets `key` to a value of another document.
    pub fn to(key: &str, value: &Node) -> Result<Self> {
        Self::new(key, homeless(value.to_raw()))
    }

    /// Sets `key` to `text`, read as in `--set`. Messages call it `origin`.
    pub fn parse(key: &str, text: &str, origin: String, folder: &Path) -> Result<Self> {
        Self::new(key, set::value(&Place::lone(origin, text, folder))?)
    }

    /// A change that the program itself words.
    pub fn built_in(key: &str, value: impl Into<toml::Value>) -> Self {
        let text = value.into().to_string();
        Self::parse(key, &text, format!("{key} = {text}"), Path::new(""))
            .expect("the key and the value are well formed")
    }

    pub fn remove(key: &str) -> Self {
        Self {
            steps: key.split('.').map(String::from).collect(),
            value: None,
        }
    }

    /// The same key and place with another number, in `unit` if the key needs one.
    pub fn with_number(&self, number: f64, unit: Option<&str>) -> Self {
        let data = unit.map_or(Data::Float(number), |unit| {
            Data::Text(format!("{number:?} {unit}"))
        });
        let value = self
            .value
            .as_ref()
            .map(|raw| Raw::new(data, raw.place.clone()));
        Self {
            steps: self.steps.clone(),
            value,
        }
    }

    pub fn key(&self) -> String {
        self.steps.join(".")
    }

    /// The value as it was typed, with no quotes around plain text.
    pub fn typed(&self) -> String {
        match self.value.as_ref().map(|raw| &raw.data) {
            Some(Data::Text(text)) => text.clone(),
            Some(data) => inline(data),
            None => String::new(),
        }
    }
}

fn inline(data: &Data) -> String {
    match data {
        Data::Integer(whole) => whole.to_string(),
        Data::Float(number) => format!("{number:?}"),
        Data::Bool(truth) => truth.to_string(),
        Data::Text(text) | Data::Date(text) => resolved::quoted(text),
        Data::List(items) => {
            let items: Vec<_> = items.iter().map(|item| inline(&item.data)).collect();
            format!("[{}]", items.join(", "))
        }
        Data::Table(entries) => {
            let entry = |(name, raw): &(String, Raw)| {
                format!("{} = {}", resolved::key(name), inline(&raw.data))
            };
            format!(
                "{{ {} }}",
                entries.iter().map(entry).collect::<Vec<_>>().join(", ")
            )
        }
    }
}

/// The value with no memory of its key, so that messages use the key that it moves to.
fn homeless(raw: Raw) -> Raw {
    let data = match raw.data {
        Data::List(items) => Data::List(items.into_iter().map(homeless).collect()),
        Data::Table(entries) => Data::Table(
            entries
                .into_iter()
                .map(|(name, raw)| (name, homeless(raw)))
                .collect(),
        ),
        plain => plain,
    };
    Raw::new(data, raw.place)
}

fn find<'a>(raw: &'a mut Raw, steps: &[String]) -> Option<&'a mut Raw> {
    steps.iter().try_fold(raw, |raw, step| match &mut raw.data {
        Data::List(items) => items.get_mut(step.parse::<usize>().ok()?),
        Data::Table(entries) => entries
            .iter_mut()
            .find(|entry| entry.0 == *step)
            .map(|entry| &mut entry.1),
        _ => None,
    })
}

impl Document {
    /// The document as typed, with each change made in turn.
    pub fn with(&self, changes: &[Change]) -> Result<Self> {
        let mut raw = self.raw.clone();
        for Change { steps, value } in changes {
            let Some(value) = value else {
                let (name, above) = steps.split_last().expect("a key has a step");
                if let Some(Data::Table(entries)) = find(&mut raw, above).map(|raw| &mut raw.data) {
                    entries.retain(|entry| entry.0 != *name);
                }
                continue;
            };
            // One item of a preset's or a default list can change only once the list is written out.
            for above in (1..steps.len()).map(|depth| &steps[..depth]) {
                let implied = |node: &&Node| node.is_list() && !node.is_given();
                if let Some(list) = self.get(&above.join(".")).filter(implied)
                    && find(&mut raw, above).is_none()
                {
                    *set::reach(&mut raw, self.schema, above, &value.place)? =
                        homeless(list.to_raw());
                }
            }
            *set::reach(&mut raw, self.schema, steps, &value.place)? = value.clone();
        }
        self.changed_to(raw)
    }

    /// A copy with one more `--set KEY=VALUE`.
    pub fn with_set(&self, assignment: &str) -> Result<Self> {
        let mut raw = self.raw.clone();
        set::apply(&mut raw, self.schema, assignment)?;
        self.changed_to(raw)
    }

    fn changed_to(&self, mut raw: Raw) -> Result<Self> {
        let replaced = presets::prevail(&mut raw, self.schema)?;
        Ok(Self {
            replaced: [self.replaced.clone(), replaced].concat(),
            root: Validator::new(self.schema).check(self.schema, &raw, "")?,
            schema: self.schema,
            raw,
        })
    }

    /// TOML that means the same when it is read from `folder`, and leaves the defaults out.
    pub fn stated(&self, folder: &Path) -> String {
        resolved::write(
            &self.root.stated().unwrap_or_else(|| self.root.clone()),
            folder,
        )
    }
}

impl Node {
    fn stated(&self) -> Option<Node> {
        let value = match self.value() {
            Value::Table(entries) => {
                let stated = |(name, node): &(String, Node)| Some((name.clone(), node.stated()?));
                let entries: Vec<_> = entries.iter().filter_map(stated).collect();
                (self.is_given() || !entries.is_empty()).then_some(Value::Table(entries))?
            }
            Value::List(items) if items.iter().any(|item| item.stated().is_some()) => Value::List(
                items
                    .iter()
                    .map(|item| item.stated().unwrap_or_else(|| item.clone()))
                    .collect(),
            ),
            _ => return self.is_given().then(|| self.clone()),
        };
        Some(Node::new(self.key(), &self.to_raw(), value))
    }

    /// Each value below this node that holds no others.
    pub fn leaves(&self) -> Vec<&Node> {
        match &self.children()[..] {
            [] => vec![self],
            children => children
                .iter()
                .flat_map(|(_, child)| child.leaves())
                .collect(),
        }
    }

    /// The entries of a table whose keys are dotted, with quotes or without. A table in braces is
    /// one value.
    pub fn dotted_entries(&self) -> Vec<(String, &Node)> {
        let mut found: Vec<(String, &Node)> = Vec::new();
        for (name, node) in self.entries() {
            let place = node.to_raw().place;
            let in_braces = place.line().is_some_and(|(.., rest)| rest.starts_with('{'));
            let inside = match node.is_table() && !in_braces {
                true => node
                    .dotted_entries()
                    .into_iter()
                    .map(|(key, node)| (join(name, &key), node))
                    .collect(),
                false => vec![(name.to_owned(), node)],
            };
            for (key, node) in inside {
                // A `--set` overrides the file, whichever of them has the quotes.
                let is_flag = |node: &Node| node.to_raw().place.flag_text().is_some();
                match found.iter_mut().find(|entry| entry.0 == key) {
                    Some(entry) if is_flag(node) => entry.1 = node,
                    Some(entry) if is_flag(entry.1) => {}
                    _ => found.push((key, node)),
                }
            }
        }
        found
    }

    /// This value of [`Type::Any`](super::Type::Any), validated as a `ty`.
    pub fn read_as(&self, ty: &'static super::Type) -> Result<Node> {
        Ok(Validator::new(ty).check(ty, &self.to_raw(), self.key())?)
    }
}
