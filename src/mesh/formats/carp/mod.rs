//! The text files of CARP and openCARP. Nodes count from 0, and lengths are in micrometres.

mod read;
mod write;

pub use read::{read, surface, vertices};
pub use write::{carp_files, write_carp};

/// Millimetres in the format's unit.
const UNIT: f64 = 1e-3;
