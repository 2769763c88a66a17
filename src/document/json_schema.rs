//! A schema as JSON Schema, for editors. It accepts all that validation accepts, and a little more,
//! since it cannot judge units.

use std::ops::Bound;

use serde_json::{Map, Value, json};

use super::schema::{DefaultKind, Key, Kind, Kinds, Presence, Type};

pub fn json_schema(schema: &Type, title: &str) -> Value {
    let head = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": title });
    merged(head, of(schema, false))
}

fn merged(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

/// In a `partial` table nothing is required.
fn of(ty: &Type, partial: bool) -> Value {
    match *ty {
        Type::Number(dimension, range) => {
            let quantity = json!({ "type": "string", "pattern": "^\\s*[-+−–]?[0-9.]", "examples": [dimension.example] });
            let mut number = json!({ "type": "number" });
            for (bound, closed, open) in [
                (range.low, "minimum", "exclusiveMinimum"),
                (range.high, "maximum", "exclusiveMaximum"),
            ] {
                match bound {
                    Bound::Included(value) => number[closed] = value.into(),
                    Bound::Excluded(value) => number[open] = value.into(),
                    Bound::Unbounded => {}
                }
            }
            if dimension.needs_unit {
                quantity
            } else {
                json!({ "anyOf": [number, quantity] })
            }
        }
        Type::Integer(min, max) => {
            let mut integer = json!({ "type": "integer" });
            if min > i64::MIN {
                integer["minimum"] = min.into();
            }
            if max < i64::MAX {
                integer["maximum"] = max.into();
            }
            integer
        }
        Type::Bool => json!({ "type": "boolean" }),
        Type::Text | Type::Path => json!({ "type": "string" }),
        Type::Choice(names) => choice(names.iter().map(|&name| (name, ""))),
        Type::Tuple(item, count) => {
            json!({ "type": "array", "items": of(item, false), "minItems": count, "maxItems": count })
        }
        Type::List(item) => json!({ "type": "array", "items": of(item, false) }),
        Type::Table(keys) => table(&Key::flatten(keys), partial),
        Type::Kinds(kinds) => {
            let names = kinds
                .kinds
                .iter()
                .flat_map(|kind| presets(kind).chain([(kind.name, kind.help)]));
            let tables = kinds.kinds.iter().map(|kind| of_kind(kinds, kind, partial));
            json!({ "anyOf": tables.chain([choice(names)]).collect::<Value>() })
        }
        Type::Map(item) => json!({ "type": "object", "additionalProperties": of(item, partial) }),
        Type::Either(types) => {
            json!({ "anyOf": types.iter().map(|ty| of(ty, partial)).collect::<Value>() })
        }
        Type::Partial(inner) => of(inner, true),
        Type::Any => json!({}),
    }
}

fn presets(kind: &Kind) -> impl Iterator<Item = (&'static str, &'static str)> {
    kind.presets
        .iter()
        .map(|preset| (preset.name, preset.source))
}

fn of_kind(kinds: Kinds, kind: &'static Kind, partial: bool) -> Value {
    // A preset may supply any key.
    let has_presets = !kind.presets.is_empty();
    let mut schema = table(&kinds.keys(Some(kind)), partial || has_presets);
    schema["title"] = kind.name.into();
    schema["description"] = kind.help.into();
    schema["properties"]["kind"] = choice([(kind.name, kind.help)].into_iter());
    let mut selectors = vec![json!({ "required": ["kind"] })];
    if has_presets {
        schema["properties"]["preset"] = choice(presets(kind));
        selectors.push(json!({ "required": ["preset"] }));
    }
    let is_implied = match kinds.default {
        DefaultKind::None => false,
        DefaultKind::Named(name) => name == kind.name,
        DefaultKind::Computed(_) => true,
    };
    if !partial && !is_implied {
        schema["anyOf"] = selectors.into();
    }
    schema
}

fn table(keys: &[&Key], partial: bool) -> Value {
    let property = |key: &&Key| {
        let mut about = json!({ "description": key.help });
        if let Type::Number(dimension, _) = key.ty
            && !dimension.unit.is_empty()
            && !dimension.needs_unit
        {
            about["description"] =
                format!("{} A bare number is in {}.", key.help, dimension.unit).into();
        }
        if let Presence::Default(text) = key.presence
            && let Ok(value) = text.parse::<toml::Value>()
        {
            about["default"] = json!(value);
        }
        (key.name.to_owned(), merged(about, of(&key.ty, partial)))
    };
    let required = keys
        .iter()
        .filter(|key| !partial && key.presence == Presence::Required);
    json!({
        "type": "object",
        "properties": keys.iter().map(property).collect::<Map<_, _>>(),
        "required": required.map(|key| key.name).collect::<Value>(),
        "additionalProperties": false,
    })
}

/// Names with their meanings. The constants are for completion, and the pattern for other spellings.
fn choice<'a>(names: impl Iterator<Item = (&'a str, &'a str)>) -> Value {
    let either_case = |c: char| match c {
        '-' | '_' => "[-_]".to_owned(),
        _ if c.is_ascii_alphabetic() => {
            format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase())
        }
        _ if c.is_ascii_digit() => c.to_string(),
        _ => format!("[{c}]"),
    };
    let (mut options, patterns): (Vec<Value>, Vec<String>) = names
        .map(|(name, help)| {
            let option = match help {
                "" => json!({ "const": name }),
                _ => json!({ "const": name, "description": help }),
            };
            (option, name.chars().map(either_case).collect())
        })
        .unzip();
    options.push(
        json!({ "type": "string", "pattern": format!("^\\s*({})\\s*$", patterns.join("|")) }),
    );
    json!({ "anyOf": options })
}
