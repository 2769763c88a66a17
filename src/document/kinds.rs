//! Which kind and preset a table names.

use super::place::Place;
use super::raw::{Data, Raw, join};
use super::schema::{Kind, Kinds, Preset, Type, alternatives};
use super::suggest;
use crate::error::Result;
use crate::names;

/// A kind and perhaps a preset, each with the value that named it.
pub struct Selection {
    pub kind: &'static Kind,
    pub raw: Raw,
    pub preset: Option<(&'static Preset, Raw)>,
}

impl Selection {
    fn named(kinds: Kinds, raw: &Raw, key: &str) -> Result<Self> {
        let key = join(key, "kind");
        let name = name(raw, &key)?;
        let kind = kinds.find(name).ok_or_else(|| {
            let valid: Vec<_> = kinds.kinds.iter().map(|kind| kind.name).collect();
            suggest::unknown_name("kind", name, &valid, raw, &key)
        })?;
        Ok(Self {
            kind,
            raw: raw.clone(),
            preset: None,
        })
    }

    /// A kind that the user did not type.
    pub fn implied(kinds: Kinds, name: &str, place: &Place, key: &str) -> Result<Self> {
        let raw = Raw::new(Data::Text(name.to_owned()), place.implied());
        Self::named(kinds, &raw, key)
    }
}

/// The table for which a bare name of a kind or a preset stands.
pub fn spelled_out(kinds: Kinds, raw: Raw) -> Raw {
    let Data::Text(name) = &raw.data else {
        return raw;
    };
    let is_preset = kinds.find(name).is_none() && !owners(kinds, name).is_empty();
    let label = if is_preset { "preset" } else { "kind" };
    let place = raw.place.clone();
    Raw::new(Data::Table(vec![(label.to_owned(), raw)]), place)
}

/// What `table` selects with its `kind` and its `preset`, if it has either.
pub fn select(kinds: Kinds, table: &Raw, key: &str) -> Result<Option<Selection>> {
    let named = table.get("kind");
    let named = named.map(|raw| Selection::named(kinds, raw, key));
    let named = named.transpose()?;
    let has_presets = |kind: &Kind| !kind.presets.is_empty();
    let Some(raw) = (table.get("preset")).filter(|_| kinds.kinds.iter().any(has_presets)) else {
        return Ok(named);
    };
    let preset_key = join(key, "preset");
    let name = name(raw, &preset_key)?;
    let owners = owners(kinds, name);
    if owners.is_empty() {
        let narrowed = named.map(|named| named.kind).filter(|k| has_presets(k));
        let pool = narrowed.map_or(kinds.kinds, std::slice::from_ref);
        let presets = pool.iter().flat_map(|kind| kind.presets);
        let valid: Vec<_> = presets.map(|preset| preset.name).collect();
        let error = suggest::unknown_name("preset", name, &valid, raw, &preset_key);
        return Err(error);
    }
    let agrees = |kind: &Kind| named.as_ref().is_none_or(|n| n.kind.name == kind.name);
    let agreeing: Vec<_> = owners.iter().filter(|owner| agrees(owner.0)).collect();
    let [&(kind, preset)] = agreeing[..] else {
        let owners = alternatives(owners.iter().map(|owner| format!("\"{}\"", owner.0.name)));
        return Err(raw.place.error(
            &format!("`{preset_key}`: \"{name}\" is a preset of the kind {owners}"),
            &format!("write kind = {owners}, or choose another preset"),
        ));
    };
    let mut selection = match named {
        Some(named) => named,
        None => Selection::implied(kinds, kind.name, &raw.place, key)?,
    };
    selection.preset = Some((preset, raw.clone()));
    Ok(Some(selection))
}

fn owners(kinds: Kinds, name: &str) -> Vec<(&'static Kind, &'static Preset)> {
    let owned = |kind: &'static Kind| {
        let preset = kind.presets.iter().find(|p| names::same(p.name, name))?;
        Some((kind, preset))
    };
    kinds.kinds.iter().filter_map(owned).collect()
}

fn name<'a>(raw: &'a Raw, key: &str) -> Result<&'a str> {
    match &raw.data {
        Data::Text(name) => Ok(name),
        _ => Err(suggest::mismatch(&Type::Text, raw, key)),
    }
}
