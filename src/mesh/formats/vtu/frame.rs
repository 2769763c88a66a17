//! Our own frames, read back one array at a time.

use super::document::{Document, Piece};
use super::{cells, decode};
use crate::math::Vec3;
use crate::mesh::formats::grid::index;
use crate::mesh::formats::raw::Checked;
use crate::mesh::{Mesh, Shape};

const FOREIGN: &str = "this is not a frame as a run writes it";

pub struct VtuFrame<'a>(Document<'a>);

impl<'a> VtuFrame<'a> {
    pub fn parse(bytes: &'a [u8]) -> Checked<Self> {
        let document = Document::parse(bytes)?;
        match document.pieces[..] {
            [Piece { cells: 1.., .. }] => Ok(Self(document)),
            _ => Err(FOREIGN.into()),
        }
    }

    fn piece(&self) -> &Piece<'a> {
        &self.0.pieces[0]
    }

    fn values(&self, parent: &str, name: &str, count: usize) -> Checked<Vec<f64>> {
        let mut arrays = self.piece().arrays.iter();
        let array = arrays.find(|array| array.parent == parent && array.name == name);
        let array = array.ok_or_else(|| format!("it lacks the array \"{name}\""))?;
        decode::values(&self.0, array, count)
    }

    pub fn has(&self, name: &str) -> bool {
        (self.piece().arrays.iter()).any(|array| array.parent == "PointData" && array.name == name)
    }

    /// A point array that must hold `count` values.
    pub fn array(&self, name: &str, count: usize) -> Checked<Vec<f64>> {
        self.values("PointData", name, count)
    }

    /// The nodes and cells, in the file's own order.
    pub fn mesh(&self) -> Checked<Mesh> {
        let Piece { points, cells, .. } = *self.piece();
        let types = self.values("Cells", "types", cells)?;
        let is_shape = |&shape: &Shape| {
            types
                .iter()
                .all(|&code| code == f64::from(cells::types(shape).1))
        };
        let shapes = [Shape::Tet4, Shape::Tet10, Shape::Hex8];
        let shape = shapes.into_iter().find(is_shape).ok_or(FOREIGN)?;
        let coordinates = self.values("Points", "Points", points.saturating_mul(3))?;
        let numbers = self.values("Cells", "connectivity", cells * shape.nodes())?;
        let node = |number: f64| {
            index(number)
                .filter(|&node| node < points)
                .map(|node| node as u32)
        };
        let connectivity: Option<_> = numbers.into_iter().map(node).collect();
        if !coordinates.iter().all(|value| value.abs() < 1e12) {
            return Err(FOREIGN.into());
        }
        Ok(Mesh {
            nodes: coordinates.chunks(3).map(Vec3::from_column_slice).collect(),
            shape,
            connectivity: connectivity.ok_or(FOREIGN)?,
            surfaces: Vec::new(),
            tags: Vec::new(),
            arrays: Vec::new(),
        })
    }
}

/// The time and the file of each frame of a collection.
pub fn read_pvd(text: &str) -> Checked<Vec<(f64, String)>> {
    let document =
        roxmltree::Document::parse(text).map_err(|cause| format!("the XML is broken ({cause})"))?;
    let frame = |set: roxmltree::Node| {
        let time: f64 = set.attribute("timestep")?.parse().ok()?;
        time.is_finite()
            .then_some((time, set.attribute("file")?.to_owned()))
    };
    let sets = document
        .descendants()
        .filter(|node| node.has_tag_name("DataSet"));
    let frames: Option<_> = sets.map(frame).collect();
    frames.ok_or_else(|| "a <DataSet> lacks its timestep or its file".into())
}
