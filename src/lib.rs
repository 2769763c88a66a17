//! A finite-element heart simulator.

mod error;
mod fem;
mod fibres;
mod linalg;
mod math;
mod mechanics;
mod mesh;
mod names;
mod output;
mod scenario;
mod text;
mod tissue;
mod units;

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}
