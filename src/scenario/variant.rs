//! What studies ask of a scenario.

use super::document::{Change, Document, Type};
use super::{Model, SCHEMA, Scenario};
use crate::error::Result;

/// What the program takes before any mesh.
const LEAST_BYTES: f64 = 20e6;

impl Scenario {
    pub fn schema() -> &'static Type {
        &SCHEMA
    }

    /// The defaults that depend on the mesh or the protocol are in it only after [`Self::build`].
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The scenario as typed, with each change made in turn.
    pub fn with(&self, changes: &[Change]) -> Result<Self> {
        Ok(Self::new(self.document.with(changes)?, &self.title))
    }

    /// The scenario as typed, with one more `--set KEY=VALUE`.
    pub fn with_set(&self, assignment: &str) -> Result<Self> {
        Ok(Self {
            path: self.path.clone(),
            ..Self::new(self.document.with_set(assignment)?, &self.title)
        })
    }

    /// The scenario as typed, with none of the defaults that building has filled in.
    pub fn fresh(&self) -> Result<Self> {
        Ok(Self {
            path: self.path.clone(),
            ..self.with(&[])?
        })
    }

    pub fn protocol_kind(&self) -> &str {
        self.document.root()["protocol"].kind()
    }
}

impl Model {
    /// An estimate of the memory that it takes to run.
    pub fn bytes(&self) -> f64 {
        LEAST_BYTES.max(match self {
            Self::Mechanics(model) => model.bytes,
            Self::Activation(model) => model.activation.bytes,
            Self::Specimens(_) | Self::Cell(_) => 0.0,
        })
    }
}
