//! The flag `--set KEY=VALUE`.

use toml::de::DeValue;

use super::place::Place;
use super::raw::{self, Data, MAX_DEPTH, Raw};
use super::schema::Type;
use super::{kinds, syntax};
use crate::error::Result;

pub fn apply(root: &mut Raw, schema: &Type, assignment: &str) -> Result<()> {
    let (key, text) = assignment.split_once('=').unwrap_or_default();
    let place = Place::flag(assignment, text.trim());
    let steps = steps(key).ok_or_else(|| {
        place.error(
            "`--set` needs a dotted key, `=` and a value",
            "write it like --set material.a=0.5 or --set \"protocol.pressure=8 mmHg\"",
        )
    })?;
    *reach(root, schema, &steps, &place)? = value(&place)?;
    Ok(())
}

/// The value at the end of `steps`, with the tables and lists on the way made as needed.
pub fn reach<'a>(
    root: &'a mut Raw,
    schema: &Type,
    steps: &[String],
    place: &Place,
) -> Result<&'a mut Raw> {
    if steps.len() > MAX_DEPTH {
        return Err(raw::too_deep(place));
    }
    let mut target = root;
    let mut ty = Some(schema);
    for (depth, step) in steps.iter().enumerate() {
        if let Some(&(Type::Kinds(kinds) | Type::Partial(&Type::Kinds(kinds)))) = ty {
            *target = kinds::spelled_out(kinds, target.clone());
        }
        let is_map = matches!(ty, Some(Type::Map(_)));
        ty = ty.and_then(|ty| ty.child(step, None));
        let is_index = depth > 0 && !is_map && step.parse::<usize>().is_ok();
        let is_new = target.entries().is_empty();
        // A plain value gives way, and validation then says whether a table may stand there.
        if !matches!(target.data, Data::List(_)) && is_new && is_index {
            *target = Raw::new(Data::List(Vec::new()), place.clone());
        } else if !matches!(target.data, Data::List(_) | Data::Table(_)) {
            *target = Raw::table(place.clone());
        }
        target = enter(target, step, &steps[..depth].join("."), place)?;
    }
    Ok(target)
}

/// The parts of a dotted key. Dots inside quotes do not divide it, and `a[0]` is `a.0`.
pub fn steps(key: &str) -> Option<Vec<String>> {
    let mut steps = vec![String::new()];
    let mut quoted = false;
    for c in key.chars() {
        match c {
            '"' => quoted = !quoted,
            '.' | '[' if !quoted => steps.push(String::new()),
            ']' if !quoted => {}
            _ => steps.last_mut()?.push(c),
        }
    }
    let trimmed = |step: &String| Some(step.trim().to_owned()).filter(|step| !step.is_empty());
    steps.iter().map(trimmed).collect()
}

/// The item or entry `step` of the list or table at `key`, which is added if it is missing.
fn enter<'a>(parent: &'a mut Raw, step: &str, key: &str, place: &Place) -> Result<&'a mut Raw> {
    let blank = Raw::table(place.clone());
    match &mut parent.data {
        Data::List(items) => {
            let count = items.len();
            let Some(index) = step.parse::<usize>().ok().filter(|&index| index <= count) else {
                return Err(place.error(
                    &format!("`{key}` is a list of {count}, with no item `{step}`"),
                    &format!("items count from `{key}.0`, and `{key}.{count}` adds one"),
                ));
            };
            if index == count {
                items.push(blank);
            }
            Ok(&mut items[index])
        }
        Data::Table(entries) => {
            let index = entries.iter().position(|entry| entry.0 == step);
            let index = index.unwrap_or_else(|| {
                entries.push((step.to_owned(), blank));
                entries.len() - 1
            });
            Ok(&mut entries[index].1)
        }
        _ => unreachable!("plain values are replaced before they are entered"),
    }
}

pub fn value(place: &Place) -> Result<Raw> {
    let text = place.text();
    match DeValue::parse(text) {
        Ok(value) => Raw::convert(value.get_ref(), place.at(value.span(), None), 0),
        Err(error) if text.starts_with(['[', '{', '"']) => Err(place.error(
            &syntax::headline(&error),
            "close every bracket, and put text in \"quotes\"\n\
             a shell removes those quotes unless the whole KEY=VALUE is in 'single quotes'",
        )),
        Err(_) => Ok(Raw::new(Data::Text(text.to_owned()), place.clone())),
    }
}
