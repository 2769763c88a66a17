//! Messages for values that do not fit the schema, with their cures.

use super::raw::{Data, Raw, join};
use super::schema::{Key, Kind, Kinds, Type, alternatives};
use crate::error::Error;
use crate::names;

/// How to write a value of this type.
pub fn advice(ty: &Type) -> String {
    match *ty {
        Type::Number(dimension, _) => dimension.advice(),
        Type::Integer(i64::MIN, i64::MAX) => "write a whole number".into(),
        Type::Integer(min, i64::MAX) => format!("write a whole number of at least {min}"),
        Type::Integer(min, max) => format!("write a whole number from {min} to {max}"),
        Type::Bool => "write true or false, with no quotes".into(),
        Type::Text | Type::Path => format!("write {} in \"quotes\"", ty.describe()),
        Type::Partial(inner) => advice(inner),
        _ => format!("write {}", sketch(ty)),
    }
}

/// The outline of a value of this type.
fn sketch(ty: &Type) -> String {
    match *ty {
        Type::Tuple(_, count) => format!("[{}]", vec!["…"; count].join(", ")),
        Type::List(_) => "[…]".into(),
        Type::Table(keys) => {
            let keys = Key::flatten(keys);
            let entries: Vec<_> = keys.iter().map(|key| format!("{} = …", key.name)).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        Type::Kinds(kinds) => format!("{{ kind = … }} with {}", kind_names(kinds.kinds)),
        Type::Map(_) => "{ name = … }".into(),
        Type::Either(types) => alternatives(types.iter().map(sketch)),
        Type::Partial(inner) => sketch(inner),
        _ => ty.describe(),
    }
}

fn kind_names<'a>(kinds: impl IntoIterator<Item = &'a Kind>) -> String {
    alternatives(kinds.into_iter().map(|kind| format!("\"{}\"", kind.name)))
}

/// A value of the wrong shape.
pub fn mismatch(ty: &Type, raw: &Raw, key: &str) -> Error {
    let steps: Vec<_> = (key.split('.'))
        .filter(|step| step.parse::<usize>().is_err())
        .collect();
    let header = steps.join(".");
    let is_table = |ty: &Type| {
        matches!(
            ty,
            Type::Table(_) | Type::Kinds(_) | Type::Map(_) | Type::Partial(_)
        )
    };
    let help = match (ty, &raw.data) {
        (Type::List(item), Data::Table(_)) if is_table(item) => format!(
            "start each item with double brackets, [[{header}]]; in `--set`, count them from `{key}.0`"
        ),
        (_, Data::List(items)) if is_table(ty) && items.iter().any(Raw::is_table) => {
            format!("there is only one, so write [{header}] with single brackets")
        }
        (Type::List(item), _) if is_table(item) => format!("start each item with [[{header}]]"),
        (Type::List(_), _) if !raw.is_table() => {
            format!("put it in brackets: [{}]", raw.show())
        }
        (Type::Integer(..), Data::Text(_)) => format!("{}, with no quotes", advice(ty)),
        _ => advice(ty),
    };
    let (wanted, given) = (ty.describe(), raw.show());
    let message = format!("`{key}` must be {wanted}, but it is {given}");
    raw.place.error(&message, &help)
}

pub fn missing_key(wanted: &Key, table: &Raw, key: &str) -> Error {
    let cure = match wanted.ty {
        Type::Table(_) | Type::Kinds(_) if key == wanted.name => format!("add a [{key}] table"),
        _ => format!("add `{} = …` and {}", wanted.name, advice(&wanted.ty)),
    };
    let help = format!("{cure}\n{}", wanted.help);
    table.place.error(&format!("`{key}` is missing"), &help)
}

pub fn missing_kind(kinds: Kinds, table: &Raw, key: &str) -> Error {
    let fits = |kind: &&'static Kind| {
        let keys = kinds.keys(Some(kind));
        (table.entries().iter()).all(|entry| keys.iter().any(|key| key.name == entry.0))
    };
    let mut fitting: Vec<_> = kinds.kinds.iter().filter(fits).collect();
    if fitting.is_empty() {
        fitting.extend(kinds.kinds);
    }
    table.place.error(
        &format!("`{}` is missing", join(key, "kind")),
        &format!("add kind = {}", kind_names(fitting)),
    )
}

/// A kind, preset or choice that is not among the `valid` ones.
pub fn unknown_name(what: &str, name: &str, valid: &[&str], raw: &Raw, key: &str) -> Error {
    let mut help = Vec::new();
    match names::nearest(name, valid.iter().copied()) {
        Some(near) if is_close(name, near) => help.push(format!("did you mean \"{near}\"?")),
        Some(near) => help.push(format!("the nearest {what} is \"{near}\"")),
        None => {}
    }
    help.push(format!("the {what}s are {}", valid.join(", ")));
    let message = format!("`{key}`: unknown {what} {}", raw.show());
    raw.place.error(&message, &help.join("\n"))
}

/// The help for a key that is not among the `valid` ones of its table and `chosen` kind.
pub fn for_unknown_key(
    name: &str,
    valid: &[&str],
    chosen: Option<(Kinds, &Kind)>,
    root: &Type,
) -> String {
    let mut help = Vec::new();
    if let Some((kinds, kind)) = chosen {
        let has_key = |kind: &&Kind| Key::flatten(kind.keys).iter().any(|key| key.name == name);
        let others = kind_names(kinds.kinds.iter().filter(has_key));
        if !others.is_empty() {
            let this = kind.name;
            help.push(format!(
                "`{name}` belongs to kind = {others}, but the kind here is \"{this}\""
            ));
        }
    }
    let mut found = Vec::new();
    homes(name, root, "", false, &mut found);
    if help.is_empty() && !found.is_empty() {
        help.push(format!("`{name}` belongs {}", alternatives(found)));
    }
    let slips = valid.iter().copied().filter(|key| is_slip(name, key));
    match names::nearest(name, slips) {
        Some(near) if help.is_empty() => help.push(format!("did you mean `{near}`?")),
        _ if valid.is_empty() => help.push("this table takes no keys".into()),
        _ => {
            let first = |&(i, name): &(usize, &&str)| !valid[..i].contains(name);
            let all: Vec<_> = (valid.iter().enumerate().filter(first))
                .map(|(_, name)| *name)
                .collect();
            help.push(format!("the keys here are {}", all.join(", ")));
        }
    }
    help.join("\n")
}

/// Whether `typed` is a misspelling of `key`. One letter tells `a_f` from `a_s`, so a symbol may
/// only have letters doubled or swapped, while a word may have a wrong one.
fn is_slip(typed: &str, key: &str) -> bool {
    let parts = |name: &str| -> Vec<String> {
        name.split(['_', '-', ' ']).map(str::to_lowercase).collect()
    };
    let [typed, key] = [typed, key].map(parts);
    let is_alike = |(at, (a, b)): (usize, (&String, &String))| {
        let [mut x, y] = [a, b].map(|part| part.chars().collect::<Vec<_>>());
        let (longer, distance) = (x.len().max(y.len()), strsim::damerau_levenshtein(a, b));
        let shared = x.iter().zip(&y).take_while(|pair| pair.0 == pair.1).count();
        let is_swapped = distance == 1 && strsim::hamming(a, b) == Ok(2);
        // A doubled subscript, as in `b_ff`, is another subscript.
        if at == 0 {
            x.dedup();
        }
        a == b
            || x == y
            || is_swapped
            || distance == 1 && (longer > 4 || y.len() > 2 && shared > 0)
            || distance == 2 && (longer > 7 || shared > 3)
    };
    typed.concat() == key.concat()
        || typed.len() == key.len() && typed.iter().zip(&key).enumerate().all(is_alike)
}

fn is_close(a: &str, b: &str) -> bool {
    let distance = strsim::damerau_levenshtein(&a.to_lowercase(), &b.to_lowercase());
    distance <= 1 + b.len() / 4
}

/// Adds each table under `key` that has a key `name`.
fn homes(name: &str, ty: &Type, key: &str, in_list: bool, found: &mut Vec<String>) {
    let keys = match *ty {
        Type::Table(keys) => Key::flatten(keys),
        Type::Kinds(kinds) => kinds.keys(None),
        Type::List(item) => return homes(name, item, key, true, found),
        Type::Either(types) => {
            return (types.iter()).for_each(|ty| homes(name, ty, key, in_list, found));
        }
        _ => return,
    };
    let home = match key {
        "" => "at the top level of the file".to_owned(),
        _ if in_list => format!("in [[{key}]]"),
        _ => format!("in [{key}]"),
    };
    if keys.iter().any(|key| key.name == name) && !found.contains(&home) {
        found.push(home);
    }
    for child in keys {
        homes(name, &child.ty, &join(key, child.name), false, found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_suggested_key_is_another_quantity() {
        let valid = [
            "a",
            "a_f",
            "a_fs",
            "b_f",
            "fix",
            "endo_radii",
            "resistance",
            "fibre",
        ];
        for (typed, expected) in [
            ("a_n", ""),
            ("mu", ""),
            ("b_ff", ""),
            ("a_fn", ""),
            ("epi_radii", ""),
            ("elastance", ""),
            ("af", "a_f"),
            ("A_F", "a_f"),
            ("a_sf", "a_fs"),
            ("fx", "fix"),
            ("fiber", "fibre"),
            ("endo_radius", "endo_radii"),
            ("resistence", "resistance"),
        ] {
            let help = for_unknown_key(typed, &valid, None, &Type::Table(&[]));
            match expected {
                "" => assert_eq!(help, format!("the keys here are {}", valid.join(", "))),
                key => assert_eq!(help, format!("did you mean `{key}`?")),
            }
        }
    }
}
