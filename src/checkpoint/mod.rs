//! The checkpoint file: a line that names it, the format, a checksum, a header, and a snapshot.
//!
//! Every release reads the header. Only the build that wrote a snapshot goes on from it, since
//! another's numerics may differ. Any other computes the run again.

mod format_1;

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::activation::Cells;
use crate::circulation::closed::Readings;
use crate::error::{Error, Result};

pub const NAME: &str = "checkpoint";
/// The version, and a hash of the sources.
pub const BUILD: &str = env!("CARDIOSIM_BUILD");
const MARK: &[u8] = b"cardiosim checkpoint\n";
/// A change to [`Header`], or to any type within it, needs a new format and a reader of the old one.
const FORMAT: u32 = 2;

/// The times of the frames that have been written, for each series by name.
pub type Series = Vec<(String, Vec<f64>)>;

#[derive(Default, Serialize, Deserialize)]
pub struct Header {
    pub build: String,
    /// A hash of the inputs.
    pub identity: u64,
    /// The beats that have begun.
    pub beats: usize,
    pub frames: Series,
    pub end_state: Option<EndState>,
}

/// What the end of one run's beats leaves to another's.
#[derive(Default, Serialize, Deserialize)]
pub struct EndState {
    pub circulation: Option<Readings>,
    pub cells: Option<Cells>,
}

pub struct Checkpoint {
    pub header: Header,
    snapshot: Vec<u8>,
}

fn bytes_of(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain values can be written to memory")
}

impl Checkpoint {
    pub fn new(header: Header, snapshot: &impl Serialize) -> Self {
        Self {
            header,
            snapshot: bytes_of(snapshot),
        }
    }

    pub fn is_of_this_build(&self) -> bool {
        self.header.build == BUILD
    }

    pub fn into_snapshot<T: DeserializeOwned>(self) -> Option<T> {
        postcard::from_bytes(&self.snapshot).ok()
    }

    pub fn size(&self) -> usize {
        self.snapshot.len()
    }

    pub fn encode(mut self) -> Vec<u8> {
        self.snapshot.splice(..0, bytes_of(&self.header));
        let sum = xxh3_64(&self.snapshot).to_le_bytes();
        (self.snapshot).splice(..0, [MARK, &FORMAT.to_le_bytes(), &sum].concat());
        self.snapshot
    }

    /// The checkpoint in a folder of results, if there is one. `cure` is the advice if it is unusable.
    pub fn read(folder: &Path, cure: &str) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let refuse = |problem: &str| Error::in_file(&path, format!("{problem}\n  help: {cure}"));
        let mut bytes = match std::fs::read(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|cause| refuse(&format!("cannot read it: {cause}")))?,
        };
        let parts = bytes.strip_prefix(MARK).and_then(|rest| {
            let (format, rest) = rest.split_first_chunk()?;
            let (sum, body) = rest.split_first_chunk()?;
            Some((u32::from_le_bytes(*format), u64::from_le_bytes(*sum), body))
        });
        let (format, sum, body) = parts.ok_or_else(|| refuse("this is not a checkpoint"))?;
        if format > FORMAT {
            return Err(refuse(&format!(
                "this checkpoint has format {format}, from a newer cardiosim; this one reads formats up to {FORMAT}"
            )));
        }
        let read = match format {
            _ if xxh3_64(body) != sum => None,
            1 => format_1::header(body).map(|header| (header, &[][..])),
            _ => postcard::take_from_bytes(body).ok(),
        };
        let (header, snapshot) = read.ok_or_else(|| refuse("this checkpoint is damaged"))?;
        bytes.drain(..bytes.len() - snapshot.len());
        Ok(Some(Self {
            header,
            snapshot: bytes,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whole numbers below 128 take one byte in format 2, and so do the lengths of such lists.
    #[test]
    fn both_formats_give_the_end_state() {
        let floats = |values: &[f64]| {
            values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect()
        };
        let ring: Vec<f64> = (0..40).map(f64::from).collect();
        let (ring, states): (Vec<u8>, Vec<u8>) = (floats(&ring), floats(&[0.5; 8]));
        let potential: Vec<u8> = floats(&[-80.0]);

        let list = |length: usize, bytes: &[u8]| [&(length as u64).to_le_bytes(), bytes].concat();
        let text = |bytes: &[u8]| list(bytes.len(), bytes);
        let cells = [list(1, &list(1, &potential)), text(&[3]), list(1, &states)].concat();
        let sections = [
            text(b"settled"),
            text(&list(1, &ring)),
            text(b"cells"),
            text(&cells),
        ];
        let first = [
            list(7, &[]),
            list(2, &[]),
            list(0, &[]),
            list(2, &sections.concat()),
        ]
        .concat();
        let second = [
            &[1, b'x', 7, 2, 0, 1, 1],
            &ring[..],
            &[1, 1, 1],
            &potential,
            &[1, 1, 3, 8],
            &states,
        ]
        .concat();

        let folder = tempfile::tempdir().unwrap();
        for (format, body) in [(1u32, first), (2, second)] {
            let file = [
                MARK,
                &format.to_le_bytes(),
                &xxh3_64(&body).to_le_bytes(),
                &body,
            ];
            std::fs::write(folder.path().join(NAME), file.concat()).unwrap();
            let checkpoint = Checkpoint::read(folder.path(), "").unwrap().unwrap();
            assert!(!checkpoint.is_of_this_build());
            assert_eq!(
                (checkpoint.header.identity, checkpoint.header.beats),
                (7, 2)
            );
            let EndState { circulation, cells } = checkpoint.header.end_state.unwrap();
            assert_eq!(
                circulation.map(|ring| [ring.volumes[1], ring.backward[7]]),
                Some([9.0, 39.0])
            );
            let expected = Cells {
                nodes: 1,
                potential: vec![-80.0],
                groups: vec![(vec![3], vec![0.5; 8])],
            };
            assert_eq!(cells, Some(expected));
        }
    }
}
