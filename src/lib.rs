//! A finite-element heart simulator.

mod error;
mod math;
mod mesh;
mod names;
mod output;
mod scenario;
mod text;
mod units;
