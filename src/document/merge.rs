//! Deep merging of raw tables, for presets and overlays.

use super::kinds::{self, Selection};
use super::raw::{Data, Raw, join};
use super::schema::{DefaultKind, Kinds, Type};
use super::validate::fitting;
use crate::error::Result;

/// `top` over `base`. Tables merge unless their kinds differ or `top` names a preset, which means
/// the same wherever it stands. Any other value replaces.
pub fn over(ty: &Type, base: Raw, top: Raw, key: &str) -> Result<Raw> {
    match *ty {
        Type::Partial(inner) => over(inner, base, top, key),
        Type::Either(types) => {
            let knows_both = |ty: &Type| {
                let mut entries = base.entries().iter().chain(top.entries());
                entries.all(|(name, _)| match (ty, name.as_str()) {
                    (Type::Kinds(_), "kind" | "preset") => true,
                    _ => ty.child(name, None).is_some(),
                })
            };
            let mut branches = fitting(types, &top).into_iter();
            match branches.find(|ty| top.is_table() && knows_both(ty)) {
                Some(branch) => over(branch, base, top, key),
                None => Ok(top),
            }
        }
        Type::Kinds(kinds) => {
            let mut base = kinds::spelled_out(kinds, base);
            let mut top = kinds::spelled_out(kinds, top);
            let mut kind = match kinds.default {
                DefaultKind::Named(name) => Some(name),
                _ => None,
            };
            if let Some(selection) = kinds::select(kinds, &base, key)? {
                kind = Some(selection.kind.name);
                base = with_preset(kinds, &selection, base, key)?;
            }
            if let Some(selection) = kinds::select(kinds, &top, key)? {
                if kind.is_some_and(|kind| kind != selection.kind.name) {
                    return Ok(top);
                }
                kind = Some(selection.kind.name);
                if let (Some((preset, named)), Data::Table(below)) =
                    (&selection.preset, &mut base.data)
                {
                    let values = Raw::built_in_table(preset.toml, &named.place)?;
                    below.retain(|(name, _)| {
                        kinds.kept_under_preset.contains(&&**name) && values.get(name).is_none()
                    });
                }
                top = with_preset(kinds, &selection, top, key)?;
            }
            entrywise(ty, kind, base, top, key)
        }
        Type::Table(_) | Type::Map(_) => entrywise(ty, None, base, top, key),
        _ => Ok(top),
    }
}

/// `table` over the values of the preset that it names.
pub fn with_preset(kinds: Kinds, selection: &Selection, table: Raw, key: &str) -> Result<Raw> {
    let Some((preset, named)) = &selection.preset else {
        return Ok(table);
    };
    let values = Raw::built_in_table(preset.toml, &named.place)?;
    let kind = Some(selection.kind.name);
    entrywise(&Type::Kinds(kinds), kind, values, table, key)
}

fn entrywise(ty: &Type, kind: Option<&str>, base: Raw, mut top: Raw, key: &str) -> Result<Raw> {
    if let (Data::Table(below), Data::Table(above)) = (base.data, &mut top.data) {
        for (name, mut value) in std::mem::replace(above, below) {
            let Some(entry) = above.iter_mut().find(|entry| entry.0 == name) else {
                above.push((name, value));
                continue;
            };
            if let Some(child) = ty.child(&name, kind) {
                value = over(child, entry.1.clone(), value, &join(key, &name))?;
            }
            entry.1 = value;
        }
    }
    Ok(top)
}
