//! A simulation that writes a folder: its frames and checkpoints as it goes, and then its results.

mod checkpointer;
mod identity;
mod recorder;
mod writer;

pub use checkpointer::Origin;
pub use identity::{Identities, Identity};

use std::path::Path;
use std::sync::mpsc;

use crate::checkpoint;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::output::{self, Folder};
use crate::protocol::Observer;
use crate::results::Results;
use crate::scenario::Built;
use crate::simulation::Simulation;
use checkpointer::Checkpointer;
use recorder::Recorder;
use writer::Record;

pub struct Run<'a> {
    model: &'a Model,
    title: String,
    folder: Folder,
    checkpointer: Checkpointer,
    /// Those that are known before the first step.
    pub warnings: Vec<String>,
}

impl<'a> Run<'a> {
    /// Takes over the folder `out` for a model. With `resume`, the run goes on from the checkpoint there.
    pub fn open(built: &'a Built, out: &Path, resume: bool) -> Result<Self> {
        let model = &built.model;
        let mut checkpointer = Checkpointer::new(built, out, resume)?;
        if let Model::Activation(model) = model {
            checkpointer.expect_nodes(model.activation.grid.nodes.len());
        }
        let inputs: Vec<&Path> = built.inputs.iter().map(AsRef::as_ref).collect();
        let folder = Folder::resume(out, output::FILES, &inputs, checkpointer.frames())?;
        folder.write("resolved.toml", built.resolved(folder.path()).as_bytes())?;
        Ok(Self {
            model,
            title: built.title.clone(),
            warnings: [built.warnings.clone(), Vec::from_iter(folder.lost_frames())].concat(),
            folder,
            checkpointer,
        })
    }

    pub fn origin(&self) -> Origin {
        self.checkpointer.origin
    }

    /// Solves, while another thread writes. A simulation that is interrupted or finds no
    /// equilibrium still has results, whose status says so.
    pub fn simulate(&mut self, observer: &mut dyn Observer) -> Result<Results> {
        let (model, folder) = (self.model, &self.folder);
        let mut simulation = Simulation::new(model, self.warnings.clone());
        let ending = std::thread::scope(|scope| {
            let (records, receiver) = mpsc::sync_channel(16);
            let writer = scope.spawn(|| writer::write(folder, model, receiver));
            let mut recorder = Recorder::new(folder, model, records, observer);
            let solved = follow(&mut simulation, &mut self.checkpointer, &mut recorder);
            let closed = recorder.finish(simulation.wave());
            let written = writer.join();
            written
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .and(closed)
                .and(solved)
        });
        match ending {
            Ok(()) | Err(Error::NoEquilibrium(_) | Error::Interrupted) => Ok(simulation.finish()),
            Err(Error::System(problem)) if folder.path().join(checkpoint::NAME).exists() => {
                Err(Error::System(format!(
                    "{problem}\n  help: once that is mended, the same command with --resume goes on from the last checkpoint"
                )))
            }
            Err(error) => Err(error),
        }
    }

    /// Writes the trace, the report and the summary.
    pub fn write(&self, results: &Results) -> Result<()> {
        output::write_results(&self.folder, &self.title, results)
    }
}

fn follow(
    simulation: &mut Simulation,
    checkpointer: &mut Checkpointer,
    recorder: &mut Recorder,
) -> Result<()> {
    checkpointer.restore(simulation, recorder)?;
    loop {
        let going = simulation.step(recorder);
        let saves = match going {
            Ok(true) => checkpointer.is_due(),
            // More beats may follow those of a wall, and nothing follows a wave alone.
            Ok(false) => simulation.trace().is_some(),
            Err(Error::Interrupted) => true,
            Err(Error::NoEquilibrium(_)) => {
                return recorder.send(Record::Failure).and(going.map(drop));
            }
            Err(_) => false,
        };
        if saves && let Some(checkpoint) = checkpointer.save(simulation, recorder.folder) {
            recorder.send(Record::Checkpoint(checkpoint.into()))?;
        }
        if !going? {
            return Ok(());
        }
    }
}
