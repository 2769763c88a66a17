//! A finite-element heart simulator.
//!
//! The product is the `cardiosim` command, and [`main`] is all that the library promises.
//! `docs/architecture.md` maps the modules.

mod activation;
mod archive;
mod checkpoint;
mod circulation;
mod cli;
mod error;
mod expression;
mod fem;
mod fibres;
mod file;
mod linalg;
mod machine;
mod math;
mod mechanics;
mod mesh;
mod names;
mod output;
mod protocol;
mod results;
mod scenario;
mod study;
mod table;
mod text;
mod tissue;
mod units;

pub use cli::main;
