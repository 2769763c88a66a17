//! Whoever watches a simulation: a progress bar, a log, or the files of a run.

use std::sync::Arc;

use super::Step;
use crate::activation::Wave;
use crate::error::Result;
use crate::linalg::{Effort, Iteration};
use crate::mechanics::Solid;
use crate::mesh::Mesh;

/// An observer only reads, so it changes no result. An error from it ends the simulation.
pub trait Observer {
    /// Fails once the simulation should stop. It is asked at least once in each iteration.
    fn go_on(&self) -> Result<()> {
        Ok(())
    }

    /// The share of the whole simulation that is `done`, and its present stage in words.
    fn progress(&mut self, _done: f64, _stage: &str, _detail: &str) {}

    fn iteration(&mut self, _iteration: &Iteration) {}

    fn attempt(&mut self, _attempt: &Attempt) {}

    /// The wall with no load, once a prestress has found it.
    fn unloaded(&mut self, _mesh: &dyn Fn() -> Mesh) -> Result<()> {
        Ok(())
    }

    /// The wall, prestressed, before any of its steps.
    fn solid(&mut self, _solid: &Arc<Solid>) {}

    /// Whether it wants the frames that fall between the wall's steps.
    fn wants_frames(&self) -> bool {
        false
    }

    /// An accepted step of the wall, or such a frame.
    fn step(&mut self, _step: &Step) -> Result<()> {
        Ok(())
    }

    /// The electrical wave, when a frame of it is due.
    fn wave_frame(&mut self, _wave: &Wave) -> Result<()> {
        Ok(())
    }
}

/// An observer that does nothing.
pub struct Unobserved;

impl Observer for Unobserved {}

/// One try at a step, from one value of the protocol's parameter to another.
#[derive(Debug, Clone, Copy)]
pub struct Attempt {
    pub from: f64,
    pub to: f64,
    pub effort: Effort,
    pub outcome: Outcome,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Accepted,
    NoEquilibrium,
    /// A valve moves within the step, which is taken again to land on that.
    PassedEvent,
    /// Its error in time is too large.
    Inaccurate,
}
