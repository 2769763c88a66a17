//! The checkpoint file: a line that names it, the format, a checksum, and named sections.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use crate::archive::{Archive, Stored, stored};
use crate::error::{Error, Result};

pub const NAME: &str = "checkpoint";
const MARK: &[u8] = b"cardiosim checkpoint\n";
const FORMAT: u32 = 1;

/// The times of the frames that have been written, for each series by name.
pub type Series = Vec<(String, Vec<f64>)>;

#[derive(Default)]
pub struct Checkpoint {
    /// A hash of the inputs.
    pub identity: u64,
    /// The beats that have begun.
    pub beats: usize,
    pub frames: Series,
    sections: Vec<Section>,
}

#[derive(Default)]
struct Section {
    name: String,
    bytes: Vec<u8>,
}

impl Stored for Section {
    fn store(&mut self, archive: &mut Archive) {
        self.name.store(archive);
        archive.bytes(&mut self.bytes);
    }
}

stored!(Checkpoint: identity, beats, frames, sections);

/// Saves into a checkpoint, or restores from one.
pub struct Sections<'a> {
    checkpoint: &'a mut Checkpoint,
    restoring: bool,
    whole: bool,
}

impl Sections<'_> {
    pub fn store(&mut self, name: &str, store: impl FnOnce(&mut Archive)) {
        if !self.restoring {
            let (name, bytes) = (name.into(), Archive::save(store));
            self.checkpoint.sections.push(Section { name, bytes });
        } else if self.whole {
            let bytes = self.checkpoint.take(name);
            self.whole = bytes
                .and_then(|bytes| Archive::restore(bytes, store))
                .is_some();
        }
    }

    /// The same for a section that older checkpoints lack. Restoring one of those skips it.
    pub fn store_if_present(&mut self, name: &str, store: impl FnOnce(&mut Archive)) {
        if !self.restoring || self.checkpoint.has(name) {
            self.store(name, store);
        }
    }
}

impl Checkpoint {
    pub fn save(&mut self, store: impl FnOnce(&mut Sections)) {
        store(&mut Sections {
            checkpoint: self,
            restoring: false,
            whole: true,
        });
    }

    /// Tells whether it held all that `store` asked for.
    pub fn restore(&mut self, store: impl FnOnce(&mut Sections)) -> bool {
        let mut sections = Sections {
            checkpoint: self,
            restoring: true,
            whole: true,
        };
        store(&mut sections);
        sections.whole
    }

    pub fn has(&self, name: &str) -> bool {
        self.sections.iter().any(|section| section.name == name)
    }

    pub fn take(&mut self, name: &str) -> Option<Vec<u8>> {
        let at = self
            .sections
            .iter()
            .position(|section| section.name == name)?;
        Some(self.sections.swap_remove(at).bytes)
    }

    /// The value with which a section starts.
    pub fn first_of<T: Stored + Default>(&self, name: &str) -> Option<T> {
        let section = self.sections.iter().find(|section| section.name == name)?;
        let mut value = T::default();
        Archive::restore(section.bytes.clone(), |archive| {
            value.store(archive);
            archive.skip_rest();
        })?;
        Some(value)
    }

    pub fn size(&self) -> usize {
        self.sections
            .iter()
            .map(|section| section.bytes.len())
            .sum()
    }

    pub fn encode(mut self) -> Vec<u8> {
        let body = Archive::save(|archive| self.store(archive));
        drop(self);
        [
            MARK,
            &FORMAT.to_le_bytes(),
            &xxh3_64(&body).to_le_bytes(),
            &body,
        ]
        .concat()
    }

    /// The checkpoint in a folder of results, if there is one. `cure` is the advice if it is unusable.
    pub fn read(folder: &Path, cure: &str) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let refuse = |problem: &str| Error::in_file(&path, format!("{problem}\n  help: {cure}"));
        let mut bytes = match std::fs::read(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|cause| refuse(&format!("cannot read it: {cause}")))?,
        };
        let header = bytes.strip_prefix(MARK).and_then(|rest| {
            let (format, rest) = rest.split_first_chunk()?;
            Some((
                u32::from_le_bytes(*format),
                u64::from_le_bytes(*rest.first_chunk()?),
            ))
        });
        let (format, sum) = header.ok_or_else(|| refuse("this is not a checkpoint"))?;
        if format != FORMAT {
            return Err(refuse(&format!(
                "this checkpoint has format {format}, from a newer cardiosim; this one reads format {FORMAT}"
            )));
        }
        bytes.drain(..MARK.len() + 12);
        let mut checkpoint = Self::default();
        if xxh3_64(&bytes) != sum
            || Archive::restore(bytes, |archive| checkpoint.store(archive)).is_none()
        {
            return Err(refuse("this checkpoint is damaged"));
        }
        Ok(Some(checkpoint))
    }
}
