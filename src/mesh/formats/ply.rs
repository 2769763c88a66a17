//! The reader of PLY, in text or binary, for a file that marks a surface.

use super::grid::index;
use super::numbers::{Convert, number_type};
use super::raw::{Checked, DAMAGED, RawMesh, TRUNCATED};
use super::scanner::{Scanner, real, whole};
use crate::math::Vec3;

type Number = (usize, Convert);

struct Element<'a> {
    name: &'a [u8],
    count: u64,
    properties: Vec<Property<'a>>,
}

struct Property<'a> {
    name: &'a [u8],
    /// The type of its length, if it is a list.
    length: Option<Number>,
    value: Number,
}

fn number(word: &[u8]) -> Option<Number> {
    number_type(match word {
        b"char" | b"int8" => "Int8",
        b"uchar" | b"uint8" => "UInt8",
        b"short" | b"int16" => "Int16",
        b"ushort" | b"uint16" => "UInt16",
        b"int" | b"int32" => "Int32",
        b"uint" | b"uint32" => "UInt32",
        b"int64" => "Int64",
        b"uint64" => "UInt64",
        b"float" | b"float32" => "Float32",
        b"double" | b"float64" => "Float64",
        _ => return None,
    })
}

/// The elements, and whether binary data is big-endian.
fn header<'a>(scanner: &mut Scanner<'a>) -> Checked<(Vec<Element<'a>>, Option<bool>)> {
    let (mut elements, mut big_endian) = (Vec::<Element>::new(), None);
    while scanner.row() {
        let of_type = |at| scanner.field(at, number, "a type of number");
        match (&scanner.fields[..], elements.last_mut()) {
            ([b"end_header"], _) => return Ok((elements, big_endian)),
            ([b"format", b"binary_big_endian", ..], _) => big_endian = Some(true),
            ([b"format", b"binary_little_endian", ..], _) => big_endian = Some(false),
            ([b"element", name, ..], _) => elements.push(Element {
                name,
                count: scanner.field(2, whole, "a count")?,
                properties: Vec::new(),
            }),
            ([b"property", kind, .., name], Some(element)) => {
                let is_list = *kind == b"list";
                element.properties.push(Property {
                    name,
                    length: is_list.then(|| of_type(2)).transpose()?,
                    value: of_type(if is_list { 3 } else { 1 })?,
                });
            }
            _ => {}
        }
    }
    Err(format!("there is no end_header: {TRUNCATED}"))
}

pub fn read(bytes: &[u8]) -> Checked<RawMesh> {
    let mut scanner = Scanner::new(bytes);
    let (elements, big_endian) = header(&mut scanner)?;
    let mut next = |(size, convert): Number| match big_endian {
        Some(big_endian) => Ok(convert(scanner.take(size)?, big_endian)[0]),
        None => scanner.next(real, "a number"),
    };
    let (mut raw, mut faces) = (RawMesh::default(), Vec::new());
    for element in elements.iter().filter(|own| !own.properties.is_empty()) {
        for row in 0..element.count {
            let mut point = Vec3::zeros();
            for property in &element.properties {
                let length = property.length.map_or(Ok(1.0), &mut next)?;
                let values = (0..length as u64).map(|_| next(property.value));
                let values = values.collect::<Checked<Vec<f64>>>()?;
                match (element.name, property.name, &values[..]) {
                    (b"vertex", &[axis @ b'x'..=b'z'], &[value]) => {
                        point[usize::from(axis - b'x')] = value;
                    }
                    (b"face", b"vertex_indices" | b"vertex_index", _) => faces.push(values),
                    _ => {}
                }
            }
            if element.name == b"vertex" {
                raw.push_node(row, point)?;
            }
        }
    }
    for (number, face) in faces.into_iter().enumerate() {
        let count = raw.nodes.len();
        let node = |node: f64| index(node).filter(|&node| node < count).map(|n| n as u32);
        let nodes: Option<Vec<u32>> = face.into_iter().map(node).collect();
        raw.push_polygon(&nodes.ok_or_else(|| {
            format!("face {number} refers to a vertex that is not among the {count}: {DAMAGED}")
        })?)?;
    }
    Ok(raw)
}
