//! The outcomes that a study's folder holds.
//!
//! A member with a folder speaks through its own `summary.json`, which is written last. Specimens
//! and crashes are lines in `members/records/`. Each process appends to a file of its own, since
//! appending to a shared one is not safe on a network file system.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use serde_json::{Value, json};

use super::pool::held;
use super::{Identity, Outcome, Status};
use crate::error::{Error, Result};

pub struct Store {
    path: PathBuf,
    records: Mutex<Records>,
}

#[derive(Default)]
struct Records {
    files: Vec<PathBuf>,
    /// The file and the offset of each member's latest line.
    places: HashMap<Identity, (usize, u64)>,
    /// The last of `files` and its length, once this process has begun it.
    own: Option<(File, u64)>,
}

/// The summary of a run that left none.
pub fn crash(reason: &str) -> Value {
    json!({ "status": Status::Crashed.name(), "format": 1, "error": reason })
}

impl Store {
    /// Reads what is there now, and writes nothing yet.
    pub fn open(out: &Path) -> Self {
        let path = out.join("members");
        let entries = path
            .join("records")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        let mut records = Records {
            files: entries.map(|entry| entry.path()).collect(),
            ..Records::default()
        };
        records.files.sort();
        for (number, file) in records.files.iter().enumerate() {
            let Ok(mut reader) = File::open(file).map(BufReader::new) else {
                continue;
            };
            let (mut line, mut offset) = (String::new(), 0);
            while let Ok(length @ 1..) = reader.read_line(&mut line) {
                // A line with no end was cut short by a kill.
                let name = line.split_once(' ').filter(|_| line.ends_with('\n'));
                if let Some(identity) =
                    name.and_then(|(name, _)| u64::from_str_radix(name, 16).ok())
                {
                    records.places.insert(Identity(identity), (number, offset));
                }
                offset += length as u64;
                line.clear();
            }
        }
        Self {
            path,
            records: Mutex::new(records),
        }
    }

    pub fn folder(&self, identity: Identity) -> PathBuf {
        self.path.join(identity.to_string())
    }

    pub fn outcome(&self, identity: Identity) -> Outcome {
        let own = || fs::read_to_string(self.folder(identity).join("summary.json")).ok();
        let read = |text: String| Outcome::of(&serde_json::from_str(&text).ok()?);
        (own().and_then(read))
            .or_else(|| self.recorded(identity).and_then(read))
            .unwrap_or_else(|| Outcome::failed(Status::Missing, "it has not run to its end"))
    }

    fn recorded(&self, identity: Identity) -> Option<String> {
        let records = held(&self.records);
        let &(number, offset) = records.places.get(&identity)?;
        let mut reader = BufReader::new(File::open(&records.files[number]).ok()?);
        drop(records);
        let mut line = String::new();
        reader.seek(SeekFrom::Start(offset)).ok()?;
        reader.read_line(&mut line).ok()?;
        Some(line.split_once(' ')?.1.to_owned())
    }

    pub(super) fn record(&self, identity: Identity, summary: Value) -> Result<Outcome> {
        let (folder, line) = (self.path.join("records"), format!("{identity} {summary}\n"));
        let Records { files, places, own } = &mut *held(&self.records);
        let mut append = || {
            let (file, length) = match own {
                Some(own) => own,
                None => {
                    // Later files sort later, so that their lines win.
                    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
                    let path = folder.join(format!(
                        "{:015}-{:016x}.txt",
                        now.as_millis(),
                        fastrand::u64(..) ^ u64::from(std::process::id())
                    ));
                    fs::create_dir_all(&folder)?;
                    let file = File::create_new(&path)?;
                    files.push(path);
                    own.insert((file, 0))
                }
            };
            let whole = |file: &mut File| {
                file.set_len(*length)
                    .and_then(|()| file.seek(SeekFrom::End(0)))
            };
            file.write_all(line.as_bytes())
                .inspect_err(|_| drop(whole(file)))?;
            places.insert(identity, (files.len() - 1, *length));
            *length += line.len() as u64;
            std::io::Result::Ok(())
        };
        append().map_err(|cause| Error::writing(&folder, cause))?;
        Ok(Outcome::of(&summary)
            .unwrap_or_else(|| Outcome::failed(Status::Crashed, "its summary has no status")))
    }
}
