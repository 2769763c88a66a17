//! Studies that solve many times over.

pub mod fit;
