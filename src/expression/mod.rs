//! Arithmetic that users supply: the rates of a CellML model, and a strain energy typed as text.
//!
//! Either becomes a [`graph`], which gains its exact [`derivative`]s and is compiled into a
//! [`program`] that the [`machine`] runs on eight points at once. [`syntax`] reads the text.

pub mod derivative;
pub mod graph;
pub mod machine;
pub mod program;
pub mod syntax;
