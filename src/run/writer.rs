//! Writes the wall's frames and the checkpoints in their order, on a thread of its own.

use std::sync::Arc;
use std::sync::mpsc::Receiver;

use crate::checkpoint::{self, Checkpoint};
use crate::error::Result;
use crate::mechanics::Solid;
use crate::mesh::formats::VtuSeries;
use crate::model::{MechanicsModel, Model};
use crate::output::{Folder, Frames, encode_frame};
use crate::protocol::Step;
use crate::results::{FIELDS, Fields};

pub enum Record {
    /// It comes before any step.
    Solid(Arc<Solid>),
    Step(Box<Step>),
    Checkpoint(Box<Checkpoint>),
    /// There is no equilibrium beyond the last step.
    Failure,
}

const SERIES: &str = "fields";

pub fn write(folder: &Folder, model: &Model, records: Receiver<Record>) -> Result<()> {
    for record in &records {
        match (record, model) {
            (Record::Solid(solid), Model::Mechanics(model)) => {
                return write_wall(folder, model, &solid, records);
            }
            (Record::Checkpoint(checkpoint), _) => {
                folder.replace(checkpoint::NAME, &checkpoint.encode())?
            }
            _ => {}
        }
    }
    Ok(())
}

fn write_wall(
    folder: &Folder,
    model: &MechanicsModel,
    solid: &Solid,
    records: Receiver<Record>,
) -> Result<()> {
    let mesh = &solid.body.space.mesh;
    let fields = |wanted: &[&str]| {
        let frames = model.fibres.as_ref().map(|fibres| fibres.at_nodes(mesh));
        Fields::new(solid, wanted, frames)
    };
    let series = (!model.fields.is_empty())
        .then(|| (Frames::new(folder, SERIES, mesh), fields(&model.fields)));
    let with_activation = model.wave_fields.contains(&"activation_time");
    let write = |step: &Step| {
        series.as_ref().map_or(Ok(()), |(frames, fields)| {
            let mut arrays = fields.evaluate(step);
            arrays.extend(model.anatomy.iter().cloned());
            let times = step.moment.activation.clone().filter(|_| with_activation);
            arrays.extend(times.map(|times| ("activation_time", 1, times)));
            frames.write(step.moment.time, &arrays)
        })
    };
    let mut last: Option<Box<Step>> = None;
    for record in records {
        match (record, &last) {
            (Record::Step(step), _) => {
                if step.moment.frame {
                    write(&step)?;
                }
                last = Some(step);
            }
            (Record::Checkpoint(mut checkpoint), _) => {
                // This series was behind when the checkpoint was made, and has just caught up.
                let frames = &mut checkpoint.header.frames;
                frames.retain(|(name, _)| name != SERIES);
                frames.push((SERIES.into(), folder.times(SERIES)));
                folder.replace(checkpoint::NAME, &checkpoint.encode())?;
            }
            (Record::Failure, Some(step)) => {
                let arrays = fields(FIELDS).evaluate(step);
                let frame = encode_frame(&VtuSeries::new(mesh), step.moment.time, &arrays);
                folder.write("last_good.vtu", &frame)?;
            }
            (Record::Failure, None) | (Record::Solid(_), _) => {}
        }
    }
    // A run that breaks off leaves its last state to look at.
    last.filter(|step| !step.moment.frame)
        .map_or(Ok(()), |step| write(&step))?;
    series.map_or(Ok(()), |(frames, _)| frames.finish())
}
