//! The XML of a VTU file, with its arrays still encoded.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::cells::POLYDATA;
use crate::mesh::formats::raw::{Checked, DAMAGED, TRUNCATED, line_of};

#[derive(Default)]
pub struct Document<'a> {
    /// For messages, if it is not the file that the user named.
    name: Option<String>,
    pub bytes: &'a [u8],
    pub is_polydata: bool,
    pub big_endian: bool,
    /// Whether the sizes before binary data take eight bytes, not four.
    pub wide_headers: bool,
    pub compressor: Option<String>,
    /// From after the appended data's underscore to the end of the file.
    pub appended: &'a [u8],
    pub appended_is_raw: bool,
    pub pieces: Vec<Piece<'a>>,
    pub fields: Vec<DataArray<'a>>,
}

pub struct Piece<'a> {
    pub position: usize,
    pub points: usize,
    pub cells: usize,
    /// The cells in each section of PolyData.
    pub sections: [usize; 4],
    pub arrays: Vec<DataArray<'a>>,
}

pub struct DataArray<'a> {
    pub position: usize,
    /// The element around it, such as `Points` or `CellData`.
    pub parent: String,
    pub name: String,
    pub number_type: String,
    pub components: usize,
    pub format: String,
    pub offset: Option<usize>,
    pub text: Cow<'a, str>,
}

impl<'a> Document<'a> {
    pub fn parse(bytes: &'a [u8]) -> Checked<Self> {
        Self::named(None, bytes)
    }

    pub fn named(name: Option<String>, bytes: &'a [u8]) -> Checked<Self> {
        let mut document = Self {
            name,
            bytes,
            ..Self::default()
        };
        let mut reader = Reader::from_reader(bytes);
        reader.config_mut().expand_empty_elements = true;
        let mut open: Vec<String> = Vec::new();
        let mut array = None;
        loop {
            let position = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                let at_end = !bytes.iter().skip(position).any(|&byte| byte == b'>');
                let cure = if at_end { TRUNCATED } else { DAMAGED };
                document.fail(position, &format!("the XML is broken ({cause}): {cure}"))
            })?;
            let parent = open.last().map_or("", String::as_str);
            match event {
                Event::Start(element) => {
                    let name = element.name().0;
                    match name {
                        "VTKFile" => document.read_header(&element),
                        "Piece" => document.read_piece(&element, position),
                        "DataArray" => DataArray::new(&element, parent, position)
                            .map(|opened| array = Some(opened)),
                        // Raw data is not XML, so the parser must stop here.
                        "AppendedData" => {
                            let rest = bytes.get(reader.buffer_position() as usize..);
                            let rest = rest.unwrap_or_default().trim_ascii_start();
                            document.appended = rest.strip_prefix(b"_").unwrap_or_default();
                            let encoding = attribute(&element, "encoding")?;
                            document.appended_is_raw = encoding.as_deref() == Some("raw");
                            return Ok(document);
                        }
                        _ => Ok(()),
                    }
                    .map_err(|message| document.fail(position, &message))?;
                    open.push(name.into());
                }
                Event::Text(text) if parent == "DataArray" => {
                    if let Some(array) = &mut array {
                        array.add_text(text.into_inner());
                    }
                }
                Event::End(_) => match open.pop().as_deref() {
                    Some("VTKFile") => return Ok(document),
                    Some("DataArray") => document.keep(array.take()),
                    _ => {}
                },
                Event::Eof => {
                    let message = format!("<{parent}> breaks off: {TRUNCATED}");
                    return Err(document.fail(position, &message));
                }
                _ => {}
            }
        }
    }

    /// Puts the line of a byte before a message.
    pub fn fail(&self, position: usize, message: &str) -> String {
        let file = self
            .name
            .as_ref()
            .map_or(String::new(), |name| format!("in {name}: "));
        format!("{file}line {}: {message}", line_of(self.bytes, position))
    }

    fn read_header(&mut self, element: &BytesStart) -> Checked<()> {
        match attribute(element, "type")?.unwrap_or_default().as_str() {
            "UnstructuredGrid" => {}
            "PolyData" => self.is_polydata = true,
            other => {
                return Err(format!(
                    "this VTK file is of type \"{other}\", which is not supported; open it in \
                     ParaView and save one UnstructuredGrid (.vtu)"
                ));
            }
        }
        self.big_endian = attribute(element, "byte_order")?.as_deref() == Some("BigEndian");
        self.wide_headers = attribute(element, "header_type")?.as_deref() == Some("UInt64");
        self.compressor = attribute(element, "compressor")?.filter(|name| !name.is_empty());
        Ok(())
    }

    fn read_piece(&mut self, element: &BytesStart, position: usize) -> Checked<()> {
        let count =
            |name| number(element, name)?.ok_or_else(|| format!("<Piece> lacks {name}: {DAMAGED}"));
        let mut sections = [0; 4];
        for (size, section) in sections.iter_mut().zip(&POLYDATA) {
            *size = number(element, &format!("NumberOf{}", section.xml))?.unwrap_or(0);
        }
        self.pieces.push(Piece {
            position,
            points: count("NumberOfPoints")?,
            cells: match self.is_polydata {
                true => sections.into_iter().fold(0, usize::saturating_add),
                false => count("NumberOfCells")?,
            },
            sections,
            arrays: Vec::new(),
        });
        Ok(())
    }

    fn keep(&mut self, array: Option<DataArray<'a>>) {
        match (array, self.pieces.last_mut()) {
            (Some(array), _) if array.parent == "FieldData" => self.fields.push(array),
            (Some(array), Some(piece)) => piece.arrays.push(array),
            _ => {}
        }
    }
}

impl<'a> DataArray<'a> {
    fn new(element: &BytesStart, parent: &str, position: usize) -> Checked<Self> {
        Ok(Self {
            position,
            parent: parent.into(),
            name: attribute(element, "Name")?.unwrap_or_default(),
            number_type: attribute(element, "type")?.unwrap_or_default(),
            components: number(element, "NumberOfComponents")?.unwrap_or(1).max(1),
            format: attribute(element, "format")?.unwrap_or_else(|| "ascii".into()),
            offset: number(element, "offset")?,
            text: Cow::Borrowed(""),
        })
    }

    /// Comments and VTK's information keys split an array's text into parts.
    fn add_text(&mut self, text: Cow<'a, str>) {
        if text.trim_ascii().is_empty() {
            return;
        }
        if self.text.is_empty() {
            self.text = text;
        } else {
            self.text.to_mut().extend([" ", &text]);
        }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Checked<Option<String>> {
    let broken = |cause: &dyn std::fmt::Display| format!("the XML is broken ({cause}): {DAMAGED}");
    let Some(attribute) = element.try_get_attribute(name).map_err(|e| broken(&e))? else {
        return Ok(None);
    };
    let value = attribute.normalized_value(XmlVersion::Implicit1_0);
    Ok(Some(value.map_err(|e| broken(&e))?.into_owned()))
}

fn number<T: FromStr>(element: &BytesStart, name: &str) -> Checked<Option<T>> {
    let Some(text) = attribute(element, name)?.filter(|text| !text.trim().is_empty()) else {
        return Ok(None);
    };
    let number = text.trim().parse().map(Some);
    number.map_err(|_| format!("{name}=\"{text}\" is not a whole number: {DAMAGED}"))
}
