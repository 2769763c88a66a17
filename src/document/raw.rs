//! TOML values as they were typed, each with its place.

use toml::de::{DeTable, DeValue};

use super::place::Place;
use super::schema::figure;
use super::syntax;
use crate::error::{Error, Result};

/// Deeper than any schema, and shallow enough for every recursion here.
pub const MAX_DEPTH: usize = 24;

#[derive(Debug, Clone)]
pub struct Raw {
    pub data: Data,
    pub place: Place,
    /// The dotted key under which it was typed, once an overlay has moved it.
    pub home: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Data {
    Integer(i64),
    Float(f64),
    Bool(bool),
    Text(String),
    Date(String),
    List(Vec<Raw>),
    Table(Vec<(String, Raw)>),
}

impl Raw {
    pub fn new(data: Data, place: Place) -> Self {
        Self {
            data,
            place,
            home: None,
        }
    }

    pub fn table(place: Place) -> Self {
        Self::new(Data::Table(Vec::new()), place)
    }

    /// The whole of a file.
    pub fn parse_table(file: &Place) -> Result<Self> {
        let table = DeTable::parse(file.text()).map_err(|error| syntax::explain(file, &error))?;
        Self::convert(&DeValue::Table(table.into_inner()), file.clone(), 0)
    }

    /// A value written in the schema, filled in on behalf of `place`.
    pub fn built_in(toml: &str, place: &Place) -> Result<Self> {
        let value = DeValue::parse(toml).map_err(|error| broken_schema(toml, &error))?;
        Self::convert(value.get_ref(), place.implied(), 0)
    }

    /// Lines of `key = value` written in the schema, filled in on behalf of `place`.
    pub fn built_in_table(toml: &str, place: &Place) -> Result<Self> {
        let table = DeTable::parse(toml).map_err(|error| broken_schema(toml, &error))?;
        Self::convert(&DeValue::Table(table.into_inner()), place.implied(), 0)
    }

    pub fn convert(value: &DeValue, place: Place, depth: usize) -> Result<Self> {
        if depth > MAX_DEPTH {
            return Err(too_deep(&place));
        }
        let float = |text: &str| Data::Float(text.parse().unwrap_or(f64::NAN));
        let data = match value {
            DeValue::String(text) => Data::Text(text.to_string()),
            DeValue::Integer(whole) => match i64::from_str_radix(whole.as_str(), whole.radix()) {
                Ok(whole) => Data::Integer(whole),
                Err(_) => float(&whole.to_string()),
            },
            DeValue::Float(number) => float(number.as_str()),
            DeValue::Boolean(truth) => Data::Bool(*truth),
            DeValue::Datetime(date) => Data::Date(date.to_string()),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| {
                    Self::convert(item.get_ref(), place.at(item.span(), None), depth + 1)
                });
                Data::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(entries) => {
                let entries = entries.iter().map(|(name, value)| {
                    let place = place.at(value.span(), Some(name.span()));
                    let value = Self::convert(value.get_ref(), place, depth + 1)?;
                    Ok((name.get_ref().to_string(), value))
                });
                Data::Table(entries.collect::<Result<_>>()?)
            }
        };
        Ok(Self::new(data, place))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.data, Data::Table(_))
    }

    /// The entries of a table. Any other value has none.
    pub fn entries(&self) -> &[(String, Raw)] {
        match &self.data {
            Data::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn get(&self, name: &str) -> Option<&Raw> {
        let entry = self.entries().iter().find(|entry| entry.0 == name);
        entry.map(|entry| &entry.1)
    }

    /// The value in a few words, for a message.
    pub fn show(&self) -> String {
        match &self.data {
            Data::Integer(whole) => whole.to_string(),
            Data::Float(number) => figure(*number),
            Data::Bool(truth) => truth.to_string(),
            Data::Text(text) if text.chars().count() > 60 => format!("\"{text:.60}…\""),
            Data::Text(text) => format!("\"{text}\""),
            Data::Date(date) => format!("the date or time {date}"),
            Data::List(items) => format!("a list of {}", items.len()),
            Data::Table(_) => "a table".into(),
        }
    }
}

/// The dotted key of `name` inside the table at `key`.
pub fn join(key: &str, name: &str) -> String {
    match key {
        "" => name.to_owned(),
        _ => format!("{key}.{name}"),
    }
}

pub fn too_deep(place: &Place) -> Error {
    place.error(
        &format!("values are nested more than {MAX_DEPTH} deep"),
        "no key needs that many levels; remove the extra brackets or dots",
    )
}

fn broken_schema(toml: &str, error: &toml::de::Error) -> Error {
    let cause = error.message();
    Error::System(format!("the built-in value `{toml}` is not TOML: {cause}"))
}
