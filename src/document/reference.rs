//! A schema as Markdown, and a check of the values written in it.

use std::path::Path;

use super::place::Place;
use super::raw::{Raw, join};
use super::schema::{DefaultKind, Key, Kinds, Presence, Type, alternatives};
use super::validate::Validator;
use crate::error::{Error, Result};

/// A section for each table of the schema, with a row for each key.
pub fn reference(schema: &Type) -> String {
    let mut page = Page::default();
    page.section(schema, "", false);
    page.text.trim_end().to_owned() + "\n"
}

#[derive(Default)]
struct Page {
    text: String,
    /// The title and the dump of each table so far, so that a shared one is written out once.
    seen: Vec<(String, String)>,
}

impl Page {
    fn section(&mut self, ty: &Type, key: &str, in_list: bool) {
        let keys = match *ty {
            _ if is_array(ty) => return,
            Type::Table(keys) => Key::flatten(keys),
            Type::Kinds(kinds) => kinds.keys(None),
            Type::List(item) | Type::Tuple(item, _) => return self.section(item, key, true),
            Type::Map(item) => return self.section(item, &join(key, "NAME"), false),
            Type::Either(types) => {
                return types.iter().for_each(|ty| self.section(ty, key, in_list));
            }
            _ => return,
        };
        let title = match key {
            "" => "Top level".to_owned(),
            _ if in_list => format!("`[[{key}]]`"),
            _ => format!("`[{key}]`"),
        };
        let entry = (title.clone(), format!("{ty:?}"));
        if self.seen.contains(&entry) {
            return;
        }
        let level = if key.contains('.') { "###" } else { "##" };
        self.text += &format!("{level} {title}\n\n");
        let twin = self.seen.iter().find(|seen| seen.1 == entry.1).cloned();
        self.seen.push(entry);
        if let Some((first, _)) = twin {
            self.text += &format!("The same keys as {first}.\n\n");
            return;
        }
        match *ty {
            Type::Kinds(kinds) => self.kinds(kinds),
            _ => self.keys(&keys),
        }
        for child in keys {
            self.section(&child.ty, &join(key, child.name), false);
        }
    }

    fn kinds(&mut self, kinds: Kinds) {
        match kinds.default {
            DefaultKind::None => {}
            DefaultKind::Named(name) => self.text += &format!("Default kind: `{name}`.\n\n"),
            DefaultKind::Computed(rule) => self.text += &format!("Default kind: {rule}.\n\n"),
        }
        if !kinds.common.is_empty() {
            self.text += "Keys of every kind:\n\n";
            self.keys(&Key::flatten(kinds.common));
        }
        for kind in kinds.kinds {
            self.text += &format!("**`kind = \"{}\"`**: {}\n\n", kind.name, kind.help);
            self.keys(&Key::flatten(kind.keys));
            let rows = kind.presets.iter().map(|preset| {
                let lines = preset.toml.lines().map(str::trim).filter(|l| !l.is_empty());
                let values: Vec<_> = lines.map(|line| format!("`{line}`")).collect();
                let name = format!("`{}`", preset.name);
                [name, preset.source.to_owned(), values.join(", ")]
            });
            self.table(["preset", "source", "values"], rows.collect());
        }
    }

    fn keys(&mut self, keys: &[&Key]) {
        let rows = keys.iter().map(|key| {
            let default = match key.presence {
                Presence::Required => "required".to_owned(),
                Presence::Default(toml) => format!("`{toml}`"),
                _ => "optional".to_owned(),
            };
            let (name, help) = (format!("`{}`", key.name), key.help.to_owned());
            [name, value(&key.ty), default, range(&key.ty), help]
        });
        let header = ["key", "value", "default", "range", "meaning"];
        self.table(header, rows.collect());
    }

    fn table<const N: usize>(&mut self, header: [&str; N], rows: Vec<[String; N]>) {
        if rows.is_empty() {
            return;
        }
        self.text += &format!("| {} |\n|{}\n", header.join(" | "), " --- |".repeat(N));
        for row in rows {
            let cells = row.map(|cell| cell.replace('|', "\\|").replace('\n', " "));
            self.text += &format!("| {} |\n", cells.join(" | "));
        }
        self.text += "\n";
    }
}

/// The table that takes a number from an array of the mesh. The docs describe it once, in prose.
fn is_array(ty: &Type) -> bool {
    matches!(ty, Type::Table(keys) if keys.iter().any(|key| key.name == "between"))
}

fn value(ty: &Type) -> String {
    match *ty {
        Type::Number(dimension, _) if dimension.needs_unit => {
            format!("with its unit, as `\"{}\"`", dimension.example)
        }
        Type::Number(dimension, _) if dimension.unit.is_empty() => "number".into(),
        Type::Number(dimension, _) => dimension.unit.into(),
        Type::Integer(..) => "integer".into(),
        Type::Bool => "`true` or `false`".into(),
        Type::Text => "text".into(),
        Type::Path => "path".into(),
        Type::Choice(names) => alternatives(names.iter().map(|name| format!("`{name}`"))),
        Type::Tuple(item, count) => format!("{count} × ({})", value(item)),
        Type::List(item) => format!("list of ({})", value(item)),
        _ if is_array(ty) => "array".into(),
        Type::Table(_) | Type::Kinds(_) => "table".into(),
        Type::Map(item) => format!("names, each ({})", value(item)),
        Type::Either(types) => alternatives(types.iter().map(value)),
        Type::Partial(_) => "table of overrides".into(),
        Type::Any => "any".into(),
    }
}

fn range(ty: &Type) -> String {
    match *ty {
        Type::Number(_, range) => range.describe(),
        Type::Integer(i64::MIN, i64::MAX) => String::new(),
        Type::Integer(min, i64::MAX) => format!("at least {min}"),
        Type::Integer(min, max) => format!("{min} to {max}"),
        Type::Tuple(item, _) | Type::List(item) | Type::Map(item) => range(item),
        Type::Either(types) => {
            let mut ranges: Vec<_> = types.iter().map(range).filter(|r| !r.is_empty()).collect();
            ranges.dedup();
            ranges.join("; ")
        }
        _ => String::new(),
    }
}

/// Checks every default and preset, which are otherwise read only when a file uses them.
pub fn verify(schema: &'static Type) -> Result<()> {
    let place = Place::file("the schema", String::new(), Path::new(""));
    visit(Validator::new(schema), schema, "", &place)
}

fn visit(validator: Validator, ty: &Type, key: &str, place: &Place) -> Result<()> {
    let fault = |what: String| Err(Error::System(format!("the schema has {what} in `{key}`")));
    let tables = match *ty {
        Type::Table(keys) => vec![Key::flatten(keys)],
        Type::Kinds(kinds) => {
            if let DefaultKind::Named(name) = kinds.default
                && kinds.find(name).is_none_or(|kind| kind.name != name)
            {
                return fault(format!("the unknown default kind `{name}`"));
            }
            for kind in kinds.kinds {
                for preset in kind.presets {
                    let toml = format!("kind = \"{}\"\n{}", kind.name, preset.toml);
                    let values = Raw::built_in_table(&toml, place)?;
                    let key = join(key, preset.name);
                    validator.with_partial(true).check(ty, &values, &key)?;
                }
            }
            kinds.kinds.iter().map(|k| kinds.keys(Some(k))).collect()
        }
        Type::Tuple(item, _) | Type::List(item) | Type::Map(item) => {
            return visit(validator, item, key, place);
        }
        Type::Either(types) => {
            return (types.iter()).try_for_each(|ty| visit(validator, ty, key, place));
        }
        _ => Vec::new(),
    };
    for keys in tables {
        for (index, child) in keys.iter().enumerate() {
            if keys[..index].iter().any(|other| other.name == child.name) {
                return fault(format!("`{}` twice", child.name));
            }
            let key = join(key, child.name);
            if let Presence::Default(toml) = child.presence {
                validator.check(&child.ty, &Raw::built_in(toml, place)?, &key)?;
            }
            visit(validator, &child.ty, &key, place)?;
        }
    }
    Ok(())
}
