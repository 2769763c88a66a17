//! The reader of VTK's legacy format, up to version 5.1. Nodes and cells are numbered from 0.

use super::grid::{self, Grid};
use super::numbers::number_type;
use super::raw::{Checked, DAMAGED, RawMesh, TRUNCATED, excerpt};
use super::scanner::{Scanner, real, whole};
use super::vtu::cells::POLYDATA;
use crate::math::Vec3;
use crate::mesh::{Array, Support};

struct Reader<'a> {
    scanner: Scanner<'a>,
    binary: bool,
    grid: Grid,
    /// What the arrays now being read lie on, and their rows.
    section: Option<(Support, usize)>,
    /// `CELLS` and `CELL_TYPES` come in either order, and the first waits for the other.
    untyped: Option<Cells>,
    types: Option<Vec<f64>>,
    /// Of the last array, which its metadata may name.
    components: usize,
}

/// VTK takes any scalars of one byte for colours, and divides them by 255 in a text file.
const COLOUR: &str = "a colour";

/// The end of each cell, and the points of all.
type Cells = (Vec<f64>, Vec<f64>);

pub fn read(bytes: &[u8]) -> Checked<RawMesh> {
    let mut scanner = Scanner::new(bytes);
    scanner.line();
    scanner.line();
    let binary = match scanner.word() {
        word if word.eq_ignore_ascii_case(b"ASCII") => false,
        word if word.eq_ignore_ascii_case(b"BINARY") => true,
        word => return Err(scanner.expected("ASCII or BINARY", word)),
    };
    let mut reader = Reader {
        scanner,
        binary,
        grid: Grid::default(),
        section: None,
        untyped: None,
        types: None,
        components: 3,
    };
    while reader.scanner.row() {
        reader.keyword()?;
    }
    if reader.untyped.is_some() || reader.types.is_some() || reader.grid.cell_count() == 0 {
        let message = format!("the cells or their types are missing: {TRUNCATED}");
        return Err(reader.scanner.fail(message));
    }
    Ok(reader.grid.raw)
}

impl Reader<'_> {
    fn count(&self, at: usize) -> Checked<usize> {
        let count = self.scanner.field(at, whole, "a count")?;
        Ok(usize::try_from(count).unwrap_or(usize::MAX))
    }

    fn text(&self, at: usize) -> String {
        let word = self.scanner.fields.get(at).copied().unwrap_or_default();
        String::from_utf8_lossy(word).to_lowercase()
    }

    fn next_is(&self, keyword: &[u8]) -> bool {
        let start = self.scanner.rest().trim_ascii_start().get(..keyword.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(keyword))
    }

    fn row(&mut self) -> Checked<()> {
        match self.scanner.row() {
            true => Ok(()),
            false => Err(self.scanner.expected("an array", b"")),
        }
    }

    fn keyword(&mut self) -> Checked<()> {
        let keyword = self.text(0);
        let polydata = POLYDATA.iter().find(|section| section.legacy == keyword);
        match keyword.as_str() {
            "dataset" if matches!(&*self.text(1), "unstructured_grid" | "polydata") => {}
            "dataset" if !self.scanner.rest().is_empty() => {
                return Err(self.scanner.fail(format!(
                    "this VTK file holds {}, which is not supported; open it in ParaView, apply \
                     Threshold or Append Datasets, and save the unstructured grid",
                    excerpt(self.text(1).as_bytes())
                )));
            }
            "points" if self.grid.raw.nodes.is_empty() => {
                let values = self.values(self.count(1)?.saturating_mul(3), &self.text(2))?;
                for (point, number) in values.as_chunks::<3>().0.iter().zip(0..) {
                    self.grid.raw.push_node(number, Vec3::from(*point))?;
                }
            }
            "cells" if self.section.is_none() => self.untyped = Some(self.cells()?),
            "cell_types" if self.section.is_none() => {
                self.types = Some(self.values(self.count(1)?, "int")?)
            }
            "point_data" => self.open(Support::Nodes, self.grid.raw.nodes.len())?,
            "cell_data" => self.open(Support::Cells, self.grid.cell_count())?,
            "field" => self.field()?,
            "metadata" => self.metadata(),
            _ => match polydata.filter(|_| self.section.is_none()) {
                Some(section) => {
                    let cells = self.cells()?;
                    self.push(std::iter::repeat(section.cell_type.into()), &cells)?;
                }
                None => self.attribute(&keyword)?,
            },
        }
        if self.types.is_some()
            && let Some(cells) = self.untyped.take()
        {
            let types = self
                .types
                .take()
                .filter(|types| types.len() == cells.0.len());
            let wrong = || format!("CELL_TYPES does not match CELLS: {DAMAGED}");
            self.push(
                types.ok_or_else(|| self.scanner.fail(wrong()))?.into_iter(),
                &cells,
            )?;
        }
        Ok(())
    }

    fn push(&mut self, types: impl Iterator<Item = f64>, (ends, points): &Cells) -> Checked<()> {
        let nodes: Vec<u32> = (0..).take(self.grid.raw.nodes.len()).collect();
        self.grid.push_all(types, ends, points, &nodes)
    }

    fn open(&mut self, on: Support, rows: usize) -> Checked<()> {
        let stated = self.count(1)?;
        if stated != rows || rows == 0 {
            let cut = self.scanner.rest().is_empty();
            return Err(self.scanner.fail(format!(
                "the data has {stated} rows where {rows} are needed: {}",
                if cut { TRUNCATED } else { DAMAGED }
            )));
        }
        self.section = Some((on, rows));
        Ok(())
    }

    fn values(&mut self, count: usize, kind: &str) -> Checked<Vec<f64>> {
        if !self.binary {
            let values = (0..count).map(|_| self.scanner.next(real, "a number"));
            let byte = |value: f64| {
                if kind == COLOUR {
                    (255.0 * value).round()
                } else {
                    value
                }
            };
            return values.map(|value| value.map(byte)).collect();
        }
        let name = match kind {
            "char" | "signed_char" | "vtktypeint8" => "Int8",
            "unsigned_char" | "vtktypeuint8" | COLOUR => "UInt8",
            "short" | "vtktypeint16" => "Int16",
            "unsigned_short" | "vtktypeuint16" => "UInt16",
            // VTK narrows its identifiers when it writes them.
            "int" | "vtkidtype" | "vtktypeint32" => "Int32",
            "unsigned_int" | "vtktypeuint32" => "UInt32",
            "long" | "vtktypeint64" => "Int64",
            "unsigned_long" | "vtktypeuint64" => "UInt64",
            "float" | "vtktypefloat32" => "Float32",
            "double" | "vtktypefloat64" => "Float64",
            "bit" => {
                let bytes = self.scanner.take(count.div_ceil(8))?;
                let bit = |at: usize| f64::from(bytes[at / 8] >> (7 - at % 8) & 1);
                return Ok((0..count).map(bit).collect());
            }
            _ => "",
        };
        let unknown = || self.scanner.expected("a type of number", kind.as_bytes());
        let (size, convert) = number_type(name).ok_or_else(unknown)?;
        Ok(convert(
            self.scanner.take(count.saturating_mul(size))?,
            true,
        ))
    }

    /// Version 5 has offsets. Earlier ones put each cell's count before its points.
    fn cells(&mut self) -> Checked<Cells> {
        let (count, size) = (self.count(1)?, self.count(2)?);
        if self.next_is(b"OFFSETS") {
            self.row()?;
            let offsets = self.values(count, &self.text(1))?;
            self.row()?;
            let points = self.values(size, &self.text(1))?;
            return Ok((offsets.into_iter().skip(1).collect(), points));
        }
        let mut points = self.values(size, "int")?;
        let (mut ends, mut at, mut end) = (Vec::new(), 0, 0);
        for cell in 0..count {
            let length = points.get(at).copied().and_then(grid::index);
            let Some(length) = length.filter(|&length| length < size - at) else {
                return Err(format!(
                    "cell {cell} runs past the end of the cells: {DAMAGED}"
                ));
            };
            points.copy_within(at + 1..at + 1 + length, end);
            (at, end) = (at + 1 + length, end + length);
            ends.push(end as f64);
        }
        Ok((ends, points))
    }

    fn attribute(&mut self, keyword: &str) -> Checked<()> {
        let unknown = |scanner: &Scanner| scanner.expected("a keyword", scanner.fields[0]);
        let Some((_, rows)) = self.section else {
            return Err(unknown(&self.scanner));
        };
        let name = unescape(self.scanner.fields.get(1).copied().unwrap_or_default());
        let (components, kind) = match keyword {
            "scalars" if self.scanner.fields.len() > 3 => (self.count(3)?, self.text(2)),
            "scalars" | "global_ids" | "pedigree_ids" | "edge_flags" => (1, self.text(2)),
            "vectors" | "normals" => (3, self.text(2)),
            "tensors6" => (6, self.text(2)),
            "tensors" => (9, self.text(2)),
            "texture_coordinates" => (self.count(2)?, self.text(3)),
            "color_scalars" => (self.count(2)?, COLOUR.into()),
            "lookup_table" => {
                let count = self.count(2)?.saturating_mul(4);
                return self.values(count, "unsigned_char").map(drop);
            }
            _ => return Err(unknown(&self.scanner)),
        };
        if keyword == "scalars" && self.next_is(b"LOOKUP_TABLE") {
            self.row()?;
        }
        self.array(name, components, rows, &kind)
    }

    fn field(&mut self) -> Checked<()> {
        for _ in 0..self.count(2)? {
            self.row()?;
            if self.text(0) == "metadata" && self.scanner.fields.len() == 1 {
                self.metadata();
                self.row()?;
            }
            if self.text(0) != "null_array" {
                let name = unescape(self.scanner.fields[0]);
                self.array(name, self.count(1)?, self.count(2)?, &self.text(3))?;
            }
        }
        Ok(())
    }

    fn array(&mut self, name: String, components: usize, rows: usize, kind: &str) -> Checked<()> {
        let count = rows.saturating_mul(components);
        self.components = components;
        if kind.ends_with("string") {
            return (0..count).try_for_each(|_| self.skip_string());
        }
        let values = self.values(count, kind)?;
        if let Some((on, _)) = self
            .section
            .filter(|section| section.1 == rows && count > 0)
        {
            self.grid.add(Array {
                name,
                on,
                components,
                values,
            });
        }
        Ok(())
    }

    fn skip_string(&mut self) -> Checked<()> {
        if !self.binary {
            let line = self.scanner.line().map(drop);
            return line.ok_or_else(|| self.scanner.expected("a string", b""));
        }
        // The top two bits tell how many bytes the length takes.
        let first = self.scanner.take(1)?[0];
        let more = self.scanner.take([7, 3, 1, 0][usize::from(first >> 6)])?;
        let shift = |length: usize, &byte: &u8| length << 8 | usize::from(byte);
        let length = more.iter().fold(usize::from(first & 0x3F), shift);
        self.scanner.take(length).map(drop)
    }

    /// An empty line ends it, unless that stands for a component with no name.
    fn metadata(&mut self) {
        let has_text = |line: &[u8]| !line.trim_ascii().is_empty();
        while let Some(line) = self.scanner.line().filter(|line| has_text(line)) {
            if line.trim_ascii().eq_ignore_ascii_case(b"COMPONENT_NAMES") {
                (0..self.components)
                    .map_while(|_| self.scanner.line())
                    .for_each(drop);
            }
        }
    }
}

/// Names have `%20` for a space, and so on.
fn unescape(mut word: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let [first, rest @ ..] = word {
        let digits = rest.get(..2).filter(|_| *first == b'%');
        let code = digits.and_then(|d| u8::from_str_radix(str::from_utf8(d).ok()?, 16).ok());
        bytes.push(code.unwrap_or(*first));
        word = &rest[if code.is_some() { 2 } else { 0 }..];
    }
    String::from_utf8_lossy(&bytes).into()
}
