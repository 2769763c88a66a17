//! The scenario file.

pub mod document;
