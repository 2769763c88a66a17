//! VTU files in every style, written without the product's help.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::{Compression, write::ZlibEncoder};

use super::Model;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    Ascii,
    /// With the header and the data encoded together, unlike `Appended`.
    Inline,
    Appended,
    Raw,
}

#[derive(Debug, Clone, Copy)]
pub struct Style {
    pub encoding: Encoding,
    pub zlib: bool,
    pub wide: bool,
    pub big_endian: bool,
}

impl Style {
    pub const TEXT: Self = Self {
        encoding: Encoding::Ascii,
        zlib: false,
        wide: false,
        big_endian: false,
    };

    pub fn all() -> impl Iterator<Item = Self> {
        use Encoding::*;
        (0..32).map(|bits| Self {
            encoding: [Ascii, Inline, Appended, Raw][bits & 3],
            zlib: bits & 4 != 0,
            wide: bits & 8 != 0,
            big_endian: bits & 16 != 0,
        })
    }

    /// The file has each node's z as `height`, each cell's first tag as `label`, and `extra`.
    /// Quadratic cells are of the Lagrange types.
    pub fn write(self, pieces: &[Model], extra: &[(&str, &[f64])]) -> Vec<u8> {
        let mut appended = Vec::new();
        let mut xml = format!(
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" byte_order=\"{}Endian\" \
             header_type=\"UInt{}\" {}>\n<UnstructuredGrid>\n",
            if self.big_endian { "Big" } else { "Little" },
            if self.wide { 64 } else { 32 },
            ["", "compressor=\"vtkZLibDataCompressor\""][usize::from(self.zlib)]
        );
        for Model { nodes, cells, .. } in pieces {
            let mut array = |name: &str, values: &mut dyn Iterator<Item = f64>| {
                self.array(name, &values.collect::<Vec<_>>(), &mut appended)
            };
            let sizes = || cells.iter().map(|cell| cell.1.len() as f64);
            let mut ends = sizes().scan(0.0, |end, size| {
                *end += size;
                Some(*end)
            });
            let mut types = sizes().map(|size| match size {
                2.0 => 3.0,
                3.0 => 5.0,
                4.0 => 10.0,
                5.0 => 14.0,
                6.0 => 69.0,
                8.0 => 12.0,
                _ => 71.0,
            });
            let mut connectivity = cells.iter().flat_map(|c| &c.1).map(|&n| n as f64);
            xml += &format!(
                "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>{}</Points>\n\
                 <Cells>{}{}{}</Cells>\n<PointData>{}</PointData>\n<CellData>{}",
                nodes.len(),
                cells.len(),
                array("Points", &mut nodes.iter().flatten().copied()),
                array("connectivity", &mut connectivity),
                array("offsets", &mut ends),
                array("types", &mut types),
                array("height", &mut nodes.iter().map(|node| node.z)),
                array("label", &mut cells.iter().map(|cell| cell.0[0] as f64)),
            );
            for (name, values) in extra {
                xml += &array(name, &mut values.iter().copied());
            }
            xml += "</CellData>\n</Piece>\n";
        }
        xml += "</UnstructuredGrid>\n";
        if appended.is_empty() {
            return (xml + "</VTKFile>").into();
        }
        let encoding = ["base64", "raw"][usize::from(self.encoding == Encoding::Raw)];
        xml += &format!("<AppendedData encoding=\"{encoding}\">\n _");
        [xml.as_bytes(), &appended, b"\n</AppendedData></VTKFile>"].concat()
    }

    fn ordered(self, little_endian: &[u8]) -> Vec<u8> {
        let mut bytes = little_endian.to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    fn array(self, name: &str, values: &[f64], appended: &mut Vec<u8>) -> String {
        let (number_type, bytes): (_, fn(f64) -> Vec<u8>) = match name {
            "connectivity" => ("Int64", |x| (x as i64).to_le_bytes().into()),
            "offsets" | "label" => ("Int32", |x| (x as i32).to_le_bytes().into()),
            "types" => ("UInt8", |x| vec![x as u8]),
            "height" => ("Float32", |x| (x as f32).to_le_bytes().into()),
            _ => ("Float64", |x| x.to_le_bytes().into()),
        };
        let mut data: Vec<u8> = (values.iter().flat_map(|&x| self.ordered(&bytes(x)))).collect();
        let mut sizes = vec![data.len()];
        if self.zlib {
            sizes = vec![data.len().div_ceil(48), 48, data.len() % 48];
            for block in std::mem::take(&mut data).chunks(48) {
                let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
                encoder.write_all(block).unwrap();
                let block = encoder.finish().unwrap();
                sizes.push(block.len());
                data.extend(block);
            }
        }
        let width = if self.wide { 8 } else { 4 };
        let header: Vec<u8> = (sizes.iter())
            .flat_map(|&size| self.ordered(&(size as u64).to_le_bytes()[..width]))
            .collect();

        let offset = appended.len();
        let (format, text) = match self.encoding {
            Encoding::Ascii => ("ascii", values.iter().map(|x| format!("{x} ")).collect()),
            Encoding::Inline => ("binary", STANDARD.encode([header, data].concat())),
            Encoding::Appended => {
                appended.extend((STANDARD.encode(header) + &STANDARD.encode(data)).bytes());
                ("appended", String::new())
            }
            Encoding::Raw => {
                appended.extend([header, data].concat());
                ("appended", String::new())
            }
        };
        format!(
            "<DataArray type=\"{number_type}\" Name=\"{name}\" NumberOfComponents=\"{}\" \
             format=\"{format}\" offset=\"{offset}\">\n{text}\n\
             <InformationKey><Value>5</Value></InformationKey></DataArray>\n",
            if name == "Points" { 3 } else { 1 }
        )
    }
}
