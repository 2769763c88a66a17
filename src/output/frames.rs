//! Frames for ParaView.

use super::Folder;
use super::folder::frame_file;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::mesh::formats::{PointArray, VtuSeries, pvd};
use crate::results::Field;

pub struct Frames<'a> {
    folder: &'a Folder,
    name: &'static str,
    series: VtuSeries,
}

pub fn encode_frame(series: &VtuSeries, time: f64, fields: &[Field]) -> Vec<u8> {
    let arrays: Vec<_> = fields
        .iter()
        .map(|(name, components, values)| PointArray {
            name,
            components: *components,
            values,
        })
        .collect();
    series.encode(time, &arrays)
}

impl<'a> Frames<'a> {
    /// A series of files in the subfolder `name`, listed by `name.pvd`. It goes on from the frames
    /// that the folder has kept.
    pub fn new(folder: &'a Folder, name: &'static str, mesh: &Mesh) -> Self {
        Self {
            folder,
            name,
            series: VtuSeries::new(mesh),
        }
    }

    pub fn write(&self, time: f64, fields: &[Field]) -> Result<()> {
        let name = frame_file(self.name, self.folder.times(self.name).len());
        self.folder
            .write_frame(&name, &encode_frame(&self.series, time, fields))?;
        let mut all = self.folder.frames();
        match all.iter_mut().find(|(series, _)| series == self.name) {
            Some((_, times)) => times.push(time),
            None => all.push((self.name.into(), vec![time])),
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let times = self.folder.times(self.name).into_iter().enumerate();
        let written: Vec<_> = times
            .map(|(frame, time)| (time, frame_file(self.name, frame)))
            .filter(|(_, name)| !self.folder.has_lost(name))
            .collect();
        self.folder
            .write(&format!("{}.pvd", self.name), pvd(&written).as_bytes())
    }
}
