//! The observer that turns what it sees into files, and lets another see it too.

use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use super::writer::Record;
use crate::activation::Wave;
use crate::error::{Error, Result};
use crate::linalg::Iteration;
use crate::mechanics::Solid;
use crate::mesh::{Mesh, formats};
use crate::model::Model;
use crate::output::{Folder, WaveFrames};
use crate::protocol::observer::Attempt;
use crate::protocol::{Observer, Step};

pub struct Recorder<'a> {
    pub folder: &'a Folder,
    records: SyncSender<Record>,
    wants_frames: bool,
    wave_frames: Option<WaveFrames<'a>>,
    other: &'a mut dyn Observer,
}

impl<'a> Recorder<'a> {
    pub fn new(
        folder: &'a Folder,
        model: &Model,
        records: SyncSender<Record>,
        other: &'a mut dyn Observer,
    ) -> Self {
        let frames =
            |series, activation, fields| WaveFrames::new(folder, series, activation, fields);
        Self {
            folder,
            records,
            wants_frames: matches!(model, Model::Mechanics(model) if !model.fields.is_empty()),
            wave_frames: match model {
                Model::Mechanics(model) => (model.excitation.as_ref())
                    .map(|own| frames("potential", &own.activation, &model.wave_fields)),
                Model::Activation(model) => {
                    Some(frames("fields", &model.activation, &model.fields))
                }
                Model::Specimens(_) | Model::Cell(_) => None,
            },
            other,
        }
    }

    /// A writer that has stopped has an error of its own to tell.
    pub fn send(&self, record: Record) -> Result<()> {
        self.records.send(record).map_err(|_| Error::Interrupted)
    }

    /// Closes the wave's series, writes its maps, and lets the writer end.
    pub fn finish(self, wave: Option<&Wave>) -> Result<()> {
        drop(self.records);
        (self.wave_frames.zip(wave)).map_or(Ok(()), |(frames, wave)| frames.finish(wave))
    }
}

impl Observer for Recorder<'_> {
    fn go_on(&self) -> Result<()> {
        self.other.go_on()
    }

    fn progress(&mut self, done: f64, stage: &str, detail: &str) {
        self.other.progress(done, stage, detail);
    }

    fn iteration(&mut self, iteration: &Iteration) {
        self.other.iteration(iteration);
    }

    fn attempt(&mut self, attempt: &Attempt) {
        self.other.attempt(attempt);
    }

    fn unloaded(&mut self, mesh: &dyn Fn() -> Mesh) -> Result<()> {
        (self.folder).write("unloaded.vtu", &formats::vtu_bytes(&mesh()))
    }

    fn solid(&mut self, solid: &Arc<Solid>) {
        // The first step finds out if the writer has stopped.
        let _ = self.send(Record::Solid(solid.clone()));
    }

    fn wants_frames(&self) -> bool {
        self.wants_frames
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        self.send(Record::Step(Box::new(step.clone())))
    }

    fn wave_frame(&mut self, wave: &Wave) -> Result<()> {
        (self.wave_frames.as_ref()).map_or(Ok(()), |frames| frames.write(wave))
    }
}
