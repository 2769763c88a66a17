//! Presets whose values the file overrides, so that they would do nothing.

use super::node::Node;
use super::raw::{Data, Raw, join};
use super::schema::{Key, Kinds, Type};
use super::{Document, kinds};
use crate::error::Result;

/// Lets a preset from a flag or a study replace the file's values, if the file types every one of
/// its parameters. A sweep over presets then varies something. Gives a warning for each.
pub fn prevail(root: &mut Raw, schema: &Type) -> Result<Vec<String>> {
    let (file, mut warnings) = (root.place.clone(), Vec::new());
    let mut pending = vec![(root, schema, String::new())];
    while let Some((raw, ty, key)) = pending.pop() {
        let is_later = |preset: &Raw| !preset.place.shares_source_with(&file);
        if let Some(kinds) = kinds_of(ty)
            && raw.get("preset").is_some_and(is_later)
            && let Some(selection) = kinds::select(kinds, raw, &key)?
            && let Some((preset, named)) = &selection.preset
        {
            let own = Key::flatten(selection.kind.keys);
            let parameters = |toml: &str| -> Result<Vec<String>> {
                let values = Raw::built_in_table(toml, &named.place)?;
                let is_parameter = |(name, value): &&(String, Raw)| {
                    !matches!(value.data, Data::Table(_) | Data::Text(_))
                        && own.iter().any(|key| key.name == name)
                };
                let entries = values.entries().iter().filter(is_parameter);
                Ok(entries.map(|entry| entry.0.clone()).collect())
            };
            let is_typed = |name: &String| raw.get(name).is_some();
            if !parameters(preset.toml)?.iter().all(is_typed) {
                continue;
            }
            // Terms that this preset lacks must go too, or the law would be a mixture.
            let mut of_kind = Vec::new();
            for other in selection.kind.presets {
                of_kind.extend(parameters(other.toml)?);
            }
            let Data::Table(entries) = &mut raw.data else {
                continue;
            };
            let gives_way =
                |(name, value): &mut (String, Raw)| of_kind.contains(name) && !is_later(value);
            let dropped = entries.extract_if(.., gives_way);
            let dropped: Vec<String> = dropped.map(|(name, _)| format!("`{name}`")).collect();
            if !dropped.is_empty() {
                warnings.push(format!(
                    "`{key}.preset` replaces the scenario's {}, which would leave it no effect",
                    dropped.join(", ")
                ));
            }
            continue;
        }
        let children: Vec<(String, &mut Raw)> = match &mut raw.data {
            Data::Table(entries) => entries.iter_mut().map(|(k, v)| (k.clone(), v)).collect(),
            Data::List(items) => (0..).map(|i: usize| i.to_string()).zip(items).collect(),
            _ => continue,
        };
        for (name, child) in children {
            pending.extend(
                ty.child(&name, None)
                    .map(|ty| (child, ty, join(&key, &name))),
            );
        }
    }
    Ok(warnings)
}

fn kinds_of(ty: &Type) -> Option<Kinds> {
    match *ty {
        Type::Kinds(kinds) | Type::Partial(&Type::Kinds(kinds)) => Some(kinds),
        _ => None,
    }
}

impl Document {
    /// Tells of presets that replaced the file's values, and of those with no value left.
    pub fn preset_warnings(&self) -> Vec<String> {
        let mut warnings = self.replaced.clone();
        for label in self.root.leaves() {
            let idle = || {
                let key = label.key().strip_suffix(".preset")?;
                let (table, kinds) = (self.get(key)?, kinds_of(self.type_at(key)?)?);
                let mut presets = kinds.find(table.kind())?.presets.iter();
                let preset = presets.find(|preset| preset.name == label.text())?;
                let values = toml::Value::Table(preset.toml.parse().ok()?);
                (!is_left(&values, Some(table))).then(|| {
                    label.warning(
                        "has no effect, since the table overrides every value of this preset; \
                         remove those values, or the preset",
                    )
                })
            };
            warnings.extend(idle());
        }
        warnings
    }
}

/// Whether any of a preset's `value` holds at `node`. A region's table lacks what it does not type.
fn is_left(value: &toml::Value, node: Option<&Node>) -> bool {
    let Some(node) = node else {
        return true;
    };
    match value {
        toml::Value::Table(entries) => {
            (entries.iter()).any(|(name, value)| is_left(value, node.get(name)))
        }
        toml::Value::Array(items) => {
            let mut pairs = items.iter().enumerate();
            node.is_list() && pairs.all(|(i, item)| is_left(item, node.items().get(i)))
        }
        toml::Value::String(text) => node.get("kind").unwrap_or(node).as_text() == Some(text),
        toml::Value::Integer(whole) => node.as_number() == Some(*whole as f64),
        other => node.as_number() == other.as_float(),
    }
}
