//! Reads a header from a checkpoint of format 1.
//!
//! Its numbers are little-endian, and a list, a text or an option starts with its length in 64 bits.
//! It holds the identity, the beats, the frames, and named sections of bytes.

use super::{EndState, Header};
use crate::activation::Cells;
use crate::circulation::closed::Readings;

/// The numbers that simple cells store for each block of nodes, and the size of such a block.
const SIMPLE_STATES: usize = 3;
const BLOCK: usize = 64;
/// Ionic cells store each state for this many at once.
const LANES: usize = 8;

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn whole(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    fn number(&mut self) -> Option<f64> {
        self.whole().map(f64::from_bits)
    }

    fn numbers(&mut self, count: usize) -> Option<Vec<f64>> {
        (0..count).map(|_| self.number()).collect()
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.whole()?).map(|_| item(self)).collect()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.whole()? as usize;
        self.0.split_off(..length)
    }

    fn readings(&mut self) -> Option<Readings> {
        let mut ring = || self.numbers(8)?.try_into().ok();
        Some(Readings {
            pressures: ring()?,
            volumes: ring()?,
            flows: ring()?,
            forward: ring()?,
            backward: ring()?,
        })
    }

    fn cells(&mut self) -> Option<Cells> {
        let (nodes, potential) = (self.whole()? as usize, self.list(Self::number)?);
        let are_simple = self.0.len() == size_of::<f64>() * SIMPLE_STATES * potential.len();
        let mut groups = Vec::new();
        while !self.0.is_empty() {
            groups.push(match are_simple {
                true => (Vec::new(), self.numbers(SIMPLE_STATES * BLOCK)?),
                false => (
                    self.bytes()?.to_vec(),
                    self.list(|state| state.numbers(LANES))?.concat(),
                ),
            });
        }
        Some(Cells {
            nodes,
            potential,
            groups,
        })
    }
}

pub fn header(body: &[u8]) -> Option<Header> {
    let mut body = Reader(body);
    let (identity, beats) = (body.whole()?, body.whole()? as usize);
    // The run is computed again, so it keeps no frames.
    body.list(|series| series.bytes().and_then(|_| series.list(Reader::number)))?;
    let sections = body.list(|section| Some((section.bytes()?, section.bytes()?)))?;
    let section = |name: &[u8]| Some(Reader(sections.iter().find(|own| own.0 == name)?.1));
    let end_state = section(b"settled").and_then(|mut settled| {
        Some(EndState {
            circulation: settled.list(Reader::readings)?.pop(),
            cells: section(b"cells").and_then(|mut cells| cells.cells()),
        })
    });
    Some(Header {
        identity,
        beats,
        end_state,
        ..Header::default()
    })
}
