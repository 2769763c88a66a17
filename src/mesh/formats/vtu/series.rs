//! The frames of a time series, and the collection that lists them for ParaView.

use flate2::Compression;

use super::encode::{self, CLOSING, OPENING};
use crate::mesh::Mesh;

/// A field of one frame.
#[derive(Debug, Clone, Copy)]
pub struct PointArray<'a> {
    pub name: &'a str,
    /// Six make a symmetric tensor, in the order xx, yy, zz, xy, yz, xz.
    pub components: usize,
    /// The components at each node in turn.
    pub values: &'a [f32],
}

/// A mesh's solid cells, compressed once for all the frames that share them.
#[derive(Debug, Clone)]
pub struct VtuSeries {
    geometry: String,
    nodes: usize,
}

impl VtuSeries {
    pub fn new(mesh: &Mesh) -> Self {
        let mut geometry = String::new();
        // Every frame repeats these bytes, so they are worth more effort than the fields.
        encode::geometry(&mut geometry, &mesh.plain(), &[], Compression::new(3));
        Self {
            geometry,
            nodes: mesh.nodes.len(),
        }
    }

    /// The file of one frame. Each array must have its components at every node.
    pub fn encode(&self, time: f64, arrays: &[PointArray]) -> Vec<u8> {
        let mut out = format!(
            "{OPENING}<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" \
             NumberOfTuples=\"1\" format=\"ascii\">{time:?}</DataArray>\n</FieldData>\n"
        );
        out += &self.geometry;
        out += "<PointData";
        if (arrays.iter()).any(|array| array.name == "displacement" && array.components == 3) {
            out += " Vectors=\"displacement\"";
        }
        if let Some(tensor) = arrays.iter().find(|array| array.components == 6) {
            out += &format!(" Tensors=\"{}\"", encode::escape(tensor.name));
        }
        out += ">\n";
        for array in arrays {
            let PointArray {
                name,
                components,
                values,
            } = *array;
            assert_eq!(values.len(), self.nodes * components, "length of {name}");
            encode::array(&mut out, name, components, values, Compression::fast());
        }
        out += "</PointData>\n";
        out += CLOSING;
        out.into_bytes()
    }
}

/// A ParaView collection of frames, each a time and a path relative to the collection.
pub fn pvd(frames: &[(f64, String)]) -> String {
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
    );
    for (time, file) in frames {
        let file = encode::escape(file);
        out += &format!("<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{file}\"/>\n");
    }
    out + "</Collection>\n</VTKFile>\n"
}
