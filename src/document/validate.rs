//! The walk of a raw value against its type.

use super::node::{Node, Value};
use super::raw::{Data, Raw, join};
use super::schema::Type;
use super::{scalars, suggest};
use crate::error::Error;
use crate::units;

#[derive(Clone, Copy)]
pub struct Validator<'a> {
    /// The whole schema, in which a stray key's home is sought.
    pub root: &'static Type,
    pub computed: &'a [(String, toml::Value)],
    /// Whether keys may be left out, and stay out.
    pub partial: bool,
    /// Whether a computed kind may still be to come.
    pub kinds_may_wait: bool,
}

pub enum Failure {
    /// A missing key. Any other failure goes first, since a misspelt or misplaced key causes both.
    Missing(Error),
    Wrong(Error),
}

pub type Checked<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Wrong(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let (Failure::Missing(error) | Failure::Wrong(error)) = failure;
        error
    }
}

/// All the values, or the failure that is most worth reporting.
pub fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let mut values = Vec::new();
    let mut missing = None;
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(failure @ Failure::Missing(_)) => missing = missing.or(Some(failure)),
            Err(failure) => return Err(failure),
        }
    }
    missing.map_or(Ok(values), Err)
}

impl Validator<'_> {
    pub fn new(root: &'static Type) -> Self {
        Self {
            root,
            computed: &[],
            partial: false,
            kinds_may_wait: true,
        }
    }

    pub fn with_partial(self, partial: bool) -> Self {
        Self { partial, ..self }
    }

    pub fn check(self, ty: &Type, raw: &Raw, key: &str) -> Checked<Node> {
        let key = raw.home.as_deref().unwrap_or(key);
        let value = match (*ty, &raw.data) {
            (Type::Partial(inner), _) => return self.with_partial(true).check(inner, raw, key),
            (Type::Either(types), _) => {
                let failure = || Err(suggest::mismatch(ty, raw, key).into());
                return self
                    .first(fitting(types, raw), raw, key)
                    .unwrap_or_else(failure);
            }
            (Type::Any, Data::List(_)) => return self.check(&Type::List(&Type::Any), raw, key),
            (Type::Any, Data::Table(_)) => return self.check(&Type::Map(&Type::Any), raw, key),
            (Type::List(item), Data::List(items)) => self.list(item, items, key)?,
            (Type::Tuple(item, count), Data::List(items)) if items.len() == count => {
                self.list(item, items, key)?
            }
            (Type::Map(item), Data::Table(entries)) => Value::Table(all(entries
                .iter()
                .map(|(name, raw)| Ok((name.clone(), self.check(item, raw, &join(key, name))?))))?),
            (Type::Table(keys), Data::Table(_)) => self.table(keys, raw, key)?,
            (Type::Kinds(kinds), Data::Table(_) | Data::Text(_)) => self.kinds(kinds, raw, key)?,
            _ => scalars::check(ty, raw, key)?,
        };
        Ok(Node::new(key, raw, value))
    }

    /// The value as the first of `types` that accepts it, or else the most relevant failure.
    pub fn first(self, mut types: Vec<&Type>, raw: &Raw, key: &str) -> Option<Checked<Node>> {
        types.sort_by_key(|ty| !has_shape(ty, raw));
        let results = types.into_iter().map(|ty| self.check(ty, raw, key));
        results.min_by_key(Result::is_err)
    }

    fn list(self, item: &Type, items: &[Raw], key: &str) -> Checked<Value> {
        // An overlay replaces a list as a whole, so its items must be complete.
        let whole = self.with_partial(false);
        let check = |(i, raw)| whole.check(item, raw, &format!("{key}.{i}"));
        Ok(Value::List(all(items.iter().enumerate().map(check))?))
    }
}

/// The branches of an `Either` that have the shape of `raw`.
pub fn fitting(types: &'static [Type], raw: &Raw) -> Vec<&'static Type> {
    let mut found = Vec::new();
    for ty in types {
        match ty {
            Type::Either(nested) => found.extend(fitting(nested, raw)),
            _ if has_shape(ty, raw) => found.push(ty),
            _ => {}
        }
    }
    if let Data::Text(text) = &raw.data
        && found.iter().any(|ty| matches!(ty, Type::Text))
    {
        let is_path = looks_like_path(text);
        found.sort_by_key(|ty| match ty {
            Type::Path if is_path => 1,
            Type::Text => 2,
            Type::Path => 3,
            _ => 0,
        });
    }
    found
}

fn has_shape(ty: &Type, raw: &Raw) -> bool {
    match (ty, &raw.data) {
        (Type::Number(..), Data::Text(text)) => units::is_quantity(text),
        (Type::Either(types), _) => types.iter().any(|ty| has_shape(ty, raw)),
        (Type::Partial(inner), _) => has_shape(inner, raw),
        (Type::Number(..) | Type::Integer(..), Data::Integer(_) | Data::Float(_))
        | (Type::Bool, Data::Bool(_))
        | (Type::Text | Type::Path | Type::Choice(_) | Type::Kinds(_), Data::Text(_))
        | (Type::List(_) | Type::Tuple(..), Data::List(_))
        | (Type::Table(_) | Type::Kinds(_) | Type::Map(_), Data::Table(_)) => true,
        _ => false,
    }
}

/// An extension starts with a letter, so that `Surface.1` is a name.
fn looks_like_path(text: &str) -> bool {
    let extension = text.rsplit_once('.').map_or("", |parts| parts.1);
    text.contains(['/', '\\'])
        || extension.starts_with(|c: char| c.is_ascii_alphabetic())
            && extension.len() <= 6
            && extension.chars().all(|c| c.is_ascii_alphanumeric())
}
