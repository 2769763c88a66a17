//! Validation of plain values.

use std::ops::Bound;
use std::path::PathBuf;

use super::node::Value;
use super::raw::{Data, Raw};
use super::schema::{Range, Type, figure};
use super::suggest;
use crate::error::Result;
use crate::names;
use crate::units::{self, Dimension};

/// The plain value that `raw` is, or why it is not a `ty`.
pub fn check(ty: &Type, raw: &Raw, key: &str) -> Result<Value> {
    let mismatch = || suggest::mismatch(ty, raw, key);
    match (*ty, &raw.data) {
        (Type::Number(..) | Type::Integer(..), Data::Float(number)) if !number.is_finite() => {
            let message = format!("`{key}` is {}, which is not a finite number", raw.show());
            Err(raw.place.error(&message, &suggest::advice(ty)))
        }
        (Type::Number(dimension, range), data) => {
            let value = match *data {
                Data::Text(ref text) => units::parse(text, dimension).map_err(|mistake| {
                    let message = format!("`{key}`: {}", mistake.message);
                    raw.place.error(&message, &mistake.help)
                })?,
                Data::Integer(_) | Data::Float(_) if dimension.needs_unit => {
                    let message = format!("`{key}` is {} and needs its unit", dimension.name);
                    return Err(raw.place.error(&message, &dimension.advice()));
                }
                Data::Integer(whole) => whole as f64,
                Data::Float(number) => number,
                _ => return Err(mismatch()),
            };
            within(value, dimension, range, raw, key)?;
            let unit = dimension.needs_unit.then_some(dimension.unit);
            Ok(Value::Number(value, unit))
        }
        (Type::Integer(min, max), data) => {
            let whole = match *data {
                Data::Integer(whole) => i128::from(whole),
                Data::Float(number) if number.fract() == 0.0 => number as i128,
                _ => return Err(mismatch()),
            };
            match i64::try_from(whole) {
                Ok(whole) if (min..=max).contains(&whole) => Ok(Value::Integer(whole)),
                _ => {
                    let message = format!("`{key}` is {}, which is out of range", raw.show());
                    Err(raw.place.error(&message, &suggest::advice(ty)))
                }
            }
        }
        (Type::Any, &Data::Integer(whole)) => Ok(Value::Integer(whole)),
        (Type::Any, &Data::Float(number)) if number.is_finite() => Ok(Value::Number(number, None)),
        (Type::Any, Data::Text(text)) => Ok(Value::Text(text.clone())),
        (Type::Bool | Type::Any, Data::Bool(truth)) => Ok(Value::Bool(*truth)),
        (Type::Text, _) => Ok(Value::Text(text(raw).ok_or_else(mismatch)?.to_owned())),
        (Type::Path, _) => path(text(raw).ok_or_else(mismatch)?, raw, key).map(Value::Path),
        (Type::Choice(choices), _) => {
            let name = text(raw).ok_or_else(mismatch)?;
            match choices.iter().find(|choice| names::same(choice, name)) {
                Some(choice) => Ok(Value::Text((*choice).to_owned())),
                None => Err(suggest::unknown_name("choice", name, choices, raw, key)),
            }
        }
        _ => Err(mismatch()),
    }
}

/// A flag's bare string stays a string even if it happens to read as a number or a date.
fn text(raw: &Raw) -> Option<&str> {
    match &raw.data {
        Data::Text(text) => Some(text),
        Data::List(_) | Data::Table(_) => None,
        _ => raw.place.flag_text(),
    }
}

fn within(value: f64, dimension: Dimension, range: Range, raw: &Raw, key: &str) -> Result<()> {
    if range.contains(value) {
        return Ok(());
    }
    let allowed = format!("{} {}", range.describe(), dimension.unit);
    let allowed = allowed.trim_end();
    let is_fraction = dimension.unit.is_empty()
        && matches!(range.high, Bound::Included(high) | Bound::Excluded(high) if high <= 1.0);
    let typed = figure(value);
    let help = match units::parse(&format!("{typed} %"), units::NONE) {
        Ok(fraction) if is_fraction && value >= 1.0 && range.contains(fraction) => {
            format!(
                "it is a fraction: for {typed} %, write {}",
                figure(fraction)
            )
        }
        _ if range.contains(-value) => "check its sign".into(),
        _ if dimension.unit.is_empty() => "choose a value in that range".into(),
        _ => format!("check the value and its unit; {}", dimension.advice()),
    };
    let message = format!("`{key}` must be {allowed}, but it is {}", raw.show());
    Err(raw.place.error(&message, &help))
}

fn path(text: &str, raw: &Raw, key: &str) -> Result<PathBuf> {
    if text.trim().is_empty() {
        return Err(raw.place.error(&format!("`{key}` is empty"), "name a file"));
    }
    if text.contains(char::is_control) {
        return Err(raw.place.error(
            &format!("`{key}` has a backslash that TOML reads as an escape, such as \\n or \\t"),
            "write a Windows path with / or in 'single quotes'",
        ));
    }
    let folder = raw.place.folder();
    let literal = folder.join(text);
    if text.contains('\\') && !literal.exists() {
        return Ok(folder.join(text.replace('\\', "/")));
    }
    Ok(literal)
}
