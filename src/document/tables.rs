//! Validation of tables, with their defaults.

use super::kinds::{self, Selection};
use super::node::{Node, Value};
use super::raw::{Raw, join};
use super::schema::{DefaultKind, Key, Kind, Kinds, Presence};
use super::validate::{Checked, Failure, Validator, all};
use super::{merge, suggest};
use crate::error::Result;

type Entries = Vec<(String, Node)>;

impl Validator<'_> {
    pub fn table(self, keys: &'static [Key], raw: &Raw, key: &str) -> Checked<Value> {
        let keys = Key::flatten(keys);
        let valid: Vec<_> = keys.iter().map(|key| key.name).collect();
        self.refuse_unknown(&valid, None, raw, key)?;
        Ok(Value::Table(self.entries(&keys, raw, key)?))
    }

    pub fn kinds(self, kinds: Kinds, raw: &Raw, key: &str) -> Checked<Value> {
        let mut raw = kinds::spelled_out(kinds, raw.clone());
        let mut selection = kinds::select(kinds, &raw, key)?;
        if selection.is_none() && !self.partial {
            selection = self.default_kind(kinds, &raw, key)?;
        }
        let kind = selection.as_ref().map(|selection| selection.kind);
        let keys = kinds.keys(kind);
        let mut valid: Vec<_> = keys.iter().map(|key| key.name).collect();
        valid.push("kind");
        if kinds.kinds.iter().any(|kind| !kind.presets.is_empty()) {
            valid.push("preset");
        }
        self.refuse_unknown(&valid, kind.map(|kind| (kinds, kind)), &raw, key)?;

        let Some(selection) = selection else {
            let waits = self.kinds_may_wait && matches!(kinds.default, DefaultKind::Computed(_));
            if !self.partial && !waits {
                return Err(Failure::Missing(suggest::missing_kind(kinds, &raw, key)));
            }
            let entries = self.with_partial(true).entries(&keys, &raw, key)?;
            return Ok(Value::Table(entries));
        };
        let label = |name: &str, text: &str, raw: &Raw| {
            let node = Node::new(&join(key, name), raw, Value::Text(text.to_owned()));
            (name.to_owned(), node)
        };
        let mut entries = vec![label("kind", selection.kind.name, &selection.raw)];
        if let Some((preset, raw)) = &selection.preset {
            entries.push(label("preset", preset.name, raw));
        }
        if !self.partial {
            raw = merge::with_preset(kinds, &selection, raw, key)?;
        }
        entries.extend(self.entries(&keys, &raw, key)?);
        Ok(Value::Table(entries))
    }

    fn default_kind(self, kinds: Kinds, table: &Raw, key: &str) -> Result<Option<Selection>> {
        let name = match (self.computed(&join(key, "kind")), kinds.default) {
            (Some(toml::Value::String(name)), _) => name,
            (_, DefaultKind::Named(name)) => name,
            _ => return Ok(None),
        };
        Selection::implied(kinds, name, &table.place, key).map(Some)
    }

    fn refuse_unknown(
        self,
        valid: &[&str],
        chosen: Option<(Kinds, &Kind)>,
        table: &Raw,
        key: &str,
    ) -> Result<()> {
        let mut entries = table.entries().iter();
        let Some((name, raw)) = entries.find(|entry| !valid.contains(&entry.0.as_str())) else {
            return Ok(());
        };
        let full = raw.home.clone().unwrap_or_else(|| join(key, name));
        let help = suggest::for_unknown_key(name, valid, chosen, self.root);
        let message = format!("unknown key `{full}`");
        Err(raw.place.of_key().error(&message, &help))
    }

    /// While the kind is unknown, `keys` may repeat a name, and any of its types will do.
    fn entries(self, keys: &[&'static Key], table: &Raw, key: &str) -> Checked<Entries> {
        let entry = |(index, wanted): (usize, &&Key)| {
            let namesake = |other: &&&Key| other.name == wanted.name;
            if keys[..index].iter().any(|other| namesake(&other)) {
                return Ok(None);
            }
            let full = join(key, wanted.name);
            let node = match table.get(wanted.name) {
                Some(raw) => {
                    let types = keys.iter().filter(namesake).map(|key| &key.ty);
                    self.first(types.collect(), raw, &full)
                }
                None if self.partial => None,
                None => (self.stand_in(wanted, table, &full)?)
                    .map(|raw| self.check(&wanted.ty, &raw, &full)),
            };
            Ok(node.transpose()?.map(|node| (wanted.name.to_owned(), node)))
        };
        let entries = all(keys.iter().enumerate().map(entry))?;
        Ok(entries.into_iter().flatten().collect())
    }

    /// What takes the place of a key that `table` leaves out.
    fn stand_in(self, wanted: &Key, table: &Raw, key: &str) -> Checked<Option<Raw>> {
        let inside = format!("{key}.");
        let holds_computed = self.computed.iter().any(|c| c.0.starts_with(&inside));
        Ok(Some(match (self.computed(key), wanted.presence) {
            (Some(value), _) => Raw::built_in(&value.to_string(), &table.place)?,
            (_, Presence::Default(toml)) => Raw::built_in(toml, &table.place)?,
            _ if holds_computed => Raw::table(table.place.implied()),
            (_, Presence::Required) => {
                return Err(Failure::Missing(suggest::missing_key(wanted, table, key)));
            }
            _ => return Ok(None),
        }))
    }

    fn computed(&self, key: &str) -> Option<&toml::Value> {
        let entry = self.computed.iter().find(|entry| entry.0 == key);
        entry.map(|entry| &entry.1)
    }
}
