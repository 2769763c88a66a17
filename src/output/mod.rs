//! What a run writes.

pub mod page;
