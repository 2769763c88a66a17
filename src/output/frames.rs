//! Frames for ParaView.

use super::Folder;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::mesh::formats::{PointArray, VtuSeries, pvd};
use crate::results::Field;

pub struct Frames<'a> {
    folder: &'a Folder,
    name: &'static str,
    series: VtuSeries,
    written: Vec<(f64, String)>,
}

impl<'a> Frames<'a> {
    /// A series of files in the subfolder `name`, listed by `name.pvd`.
    pub fn new(folder: &'a Folder, name: &'static str, mesh: &Mesh) -> Self {
        Self {
            folder,
            name,
            series: VtuSeries::new(mesh),
            written: Vec::new(),
        }
    }

    pub fn write(&mut self, time: f64, fields: &[Field]) -> Result<()> {
        let arrays: Vec<_> = fields
            .iter()
            .map(|(name, components, values)| PointArray {
                name,
                components: *components,
                values,
            })
            .collect();
        let file = format!("{}/frame_{:04}.vtu", self.name, self.written.len());
        self.folder
            .write(&file, &self.series.encode(time, &arrays))?;
        self.written.push((time, file));
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.folder
            .write(&format!("{}.pvd", self.name), pvd(&self.written).as_bytes())
    }
}
