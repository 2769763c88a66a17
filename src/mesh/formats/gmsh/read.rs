//! The reader of MSH 2.2 and 4.1.
//!
//! Counts in the file only bound loops, each turn of which consumes input. A false count therefore
//! ends at the end of the file, having allocated no more than the file holds.

use std::collections::{HashMap, HashSet};

use super::cursor::Cursor;
use super::data::Views;
use super::elements;
use crate::math::Vec3;
use crate::mesh::Support;
use crate::mesh::formats::numbering::Numbering;
use crate::mesh::formats::raw::{
    Checked, DAMAGED, Kind, Labels, REMESH, RawMesh, TRUNCATED, listed,
};

const SAVE_AGAIN: &str = "save the mesh again as version 4.1 (`gmsh FILE -save -format msh41`)";

/// Each group of an entity is stored for each of its elements, so this bounds the memory.
const MOST_GROUPS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Two,
    Four,
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    raw: RawMesh,
    labels: Labels,
    nodes: Numbering,
    /// The physical tags of each entity, by its dimension and number.
    entities: HashMap<(i64, i64), Vec<i64>>,
    /// The nodes of the element being read.
    element: Vec<u32>,
}

pub fn read(bytes: &[u8]) -> Checked<RawMesh> {
    let mut reader = Reader {
        cursor: Cursor::new(bytes),
        raw: RawMesh::default(),
        labels: Labels::default(),
        nodes: Numbering::default(),
        entities: HashMap::new(),
        element: Vec::new(),
    };
    let mut views = Views::new(bytes.len());
    let mut cells = Numbering::default();
    let mut version = None;
    let mut has_elements = false;
    while let Some(section) = reader.cursor.open_section() {
        match (section, version) {
            (b"MeshFormat", None) => version = Some(reader.format()?),
            (b"NOD" | b"Nodes", None) => {
                let message = format!("there is no $MeshFormat, as in MSH 1; {SAVE_AGAIN}");
                return Err(reader.cursor.fail(message));
            }
            (b"PhysicalNames", _) => reader.physical_names()?,
            (b"Entities", Some(Version::Four)) => reader.entities(false)?,
            (b"PartitionedEntities", Some(Version::Four)) => reader.entities(true)?,
            (b"Nodes", Some(Version::Two)) => reader.nodes_2(false)?,
            (b"ParametricNodes", Some(Version::Two)) => reader.nodes_2(true)?,
            (b"Nodes", Some(Version::Four)) => reader.nodes_4()?,
            (b"Elements", Some(Version::Two)) => reader.elements_2()?,
            (b"Elements", Some(Version::Four)) => reader.elements_4()?,
            (b"NodeData", _) => {
                views.read(&mut reader.cursor, Support::Nodes, &reader.nodes, None)?
            }
            (b"ElementData" | b"ElementNodeData", _) if reader.raw.shape.is_some() => {
                for &number in &reader.raw.cell_numbers[cells.count()..] {
                    cells.push(number);
                }
                let shape = reader.raw.shape.filter(|_| section == b"ElementNodeData");
                views.read(&mut reader.cursor, Support::Cells, &cells, shape)?;
            }
            _ => reader.cursor.skip_section()?,
        }
        reader.cursor.close_section()?;
        has_elements |= section == b"Elements" && version.is_some();
    }
    if !has_elements {
        let message = format!("there is no section $Elements: {TRUNCATED}");
        return Err(reader.cursor.fail(message));
    }
    let mut raw = reader.raw;
    raw.repeats_cells = version == Some(Version::Two);
    raw.warnings.extend(empty_groups(&reader.labels));
    raw.labels.push(reader.labels);
    views.finish(&mut raw);
    Ok(raw)
}

/// Warns of the groups that have a name and no element.
fn empty_groups(labels: &Labels) -> Option<String> {
    let mut empty = Vec::new();
    for marks in [&labels.facets, &labels.cells] {
        let used: HashSet<i64> = marks.members.iter().map(|member| member.0).collect();
        let unused = marks
            .names
            .iter()
            .filter(|(tag, _)| !used.contains(tag) && !marks.refused.contains(&tag.to_string()));
        empty.extend(unused.map(|(_, name)| format!("\"{name}\"")));
    }
    (!empty.is_empty()).then(|| {
        format!(
            "these physical groups hold no elements: {}; Gmsh loses them all in version 2.2 with \
             Mesh.SaveAll, so turn that off, or save version 4.1",
            listed(empty)
        )
    })
}

impl Reader<'_> {
    fn format(&mut self) -> Checked<Version> {
        let number: f64 = self.cursor.text("the format's version")?;
        let file_type: u8 = self.cursor.text("0 for text or 1 for binary")?;
        let size: u8 = self.cursor.text("the size of a number")?;
        let version = match number {
            2.0..3.0 => Version::Two,
            4.1 => Version::Four,
            _ => {
                return Err(self.cursor.fail(format!(
                    "MSH version {number:?} is not supported, only 2.2 and 4.1; {SAVE_AGAIN}"
                )));
            }
        };
        match (file_type, size, version) {
            (0, ..) => {}
            (1, 8, _) | (1, 4, Version::Four) => self.cursor.begin_binary(size == 8)?,
            _ => {
                return Err(self.cursor.fail(format!(
                    "file type {file_type} with numbers of {size} bytes is unknown; {SAVE_AGAIN}"
                )));
            }
        }
        Ok(version)
    }

    fn physical_names(&mut self) -> Checked<()> {
        for _ in 0..self.cursor.text::<u64>("the count of names")? {
            let dimension: i64 = self.cursor.text("a dimension")?;
            let tag = self.cursor.text("a physical tag")?;
            let name = self.cursor.quoted()?;
            let marks = match dimension {
                2 => &mut self.labels.facets,
                3 => &mut self.labels.cells,
                _ => continue,
            };
            if !name.is_empty() {
                marks.names.insert(tag, name);
            }
        }
        Ok(())
    }

    fn entities(&mut self, partitioned: bool) -> Checked<()> {
        let cursor = &mut self.cursor;
        if partitioned {
            cursor.size()?;
            let ghosts = cursor.size()?;
            cursor.skip(ghosts.saturating_mul(2), Cursor::int)?;
        }
        let counts = [
            cursor.size()?,
            cursor.size()?,
            cursor.size()?,
            cursor.size()?,
        ];
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let entity = cursor.int()?;
                let mut parent_dimension = dimension;
                if partitioned {
                    parent_dimension = cursor.int()?;
                    cursor.int()?;
                    let partitions = cursor.size()?;
                    cursor.skip(partitions, Cursor::int)?;
                }
                cursor.skip(if dimension == 0 { 3 } else { 6 }, Cursor::real)?;
                let mut tags = Vec::new();
                for _ in 0..cursor.size()? {
                    // The sign is the entity's orientation within the group.
                    tags.push(cursor.int()?.saturating_abs());
                }
                if dimension > 0 {
                    let bounds = cursor.size()?;
                    cursor.skip(bounds, Cursor::int)?;
                }
                // A cut between partitions inherits the tags of the volume that it cuts.
                if parent_dimension == dimension {
                    tags.sort_unstable();
                    tags.dedup();
                    if tags.len() > MOST_GROUPS {
                        return Err(cursor.fail(format!(
                            "entity {entity} is in over {MOST_GROUPS} physical groups; delete \
                             those that you do not need"
                        )));
                    }
                    self.entities.insert((dimension, entity), tags);
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, number: u64) -> Checked<()> {
        let cursor = &mut self.cursor;
        let position = Vec3::new(cursor.real()?, cursor.real()?, cursor.real()?);
        self.raw.push_node(number, position)?;
        if !self.nodes.push(number) {
            return Err(cursor.fail(format!("node {number} is defined twice: {DAMAGED}")));
        }
        Ok(())
    }

    fn nodes_2(&mut self, parametric: bool) -> Checked<()> {
        let count: u64 = self.cursor.text("the count of nodes")?;
        self.cursor.end_line();
        for _ in 0..count {
            let number = self.cursor.natural()?;
            self.node(number)?;
            if parametric {
                let dimension = self.cursor.natural()?;
                self.cursor.int()?;
                // Unlike version 4, this gives a node in a volume no parameters.
                self.cursor.skip(dimension % 3, Cursor::real)?;
            }
        }
        Ok(())
    }

    fn nodes_4(&mut self) -> Checked<()> {
        let blocks = self.cursor.size()?;
        self.cursor.skip(3, Cursor::size)?;
        let mut numbers = Vec::new();
        for _ in 0..blocks {
            let dimension = self.cursor.natural()?;
            self.cursor.int()?;
            let parametric = self.cursor.int()? != 0;
            for _ in 0..self.cursor.size()? {
                numbers.push(self.cursor.size()?);
            }
            for number in numbers.drain(..) {
                self.node(number)?;
                if parametric {
                    self.cursor.skip(dimension, Cursor::real)?;
                }
            }
        }
        Ok(())
    }

    fn element_type(&mut self) -> Checked<(Kind, usize)> {
        let number = self.cursor.int()?;
        elements::describe(number).ok_or_else(|| {
            self.cursor
                .fail(format!("element type {number} is not supported; {REMESH}"))
        })
    }

    fn elements_2(&mut self) -> Checked<()> {
        let mut left: u64 = self.cursor.text("the count of elements")?;
        self.cursor.end_line();
        while left > 0 {
            if self.cursor.is_binary() {
                let element_type = self.element_type()?;
                let (count, tags) = (self.cursor.natural()?, self.cursor.natural()?);
                for _ in 0..count {
                    let number = self.cursor.natural()?;
                    self.element_2(number, element_type, tags)?;
                }
                left = left.saturating_sub(count);
            } else {
                let number = self.cursor.natural()?;
                let element_type = self.element_type()?;
                let tags = self.cursor.natural()?;
                self.element_2(number, element_type, tags)?;
                left -= 1;
            }
        }
        Ok(())
    }

    /// The first of an element's tags is its physical group, with 0 for none.
    fn element_2(&mut self, number: u64, element_type: (Kind, usize), tags: u64) -> Checked<()> {
        let physical = if tags > 0 { self.cursor.int()? } else { 0 };
        self.cursor.skip(tags.saturating_sub(1), Cursor::int)?;
        let group = (physical != 0).then_some(physical.saturating_abs());
        self.element(number, element_type, group.as_slice(), Version::Two)
    }

    fn elements_4(&mut self) -> Checked<()> {
        let blocks = self.cursor.size()?;
        self.cursor.skip(3, Cursor::size)?;
        let entities = std::mem::take(&mut self.entities);
        for _ in 0..blocks {
            let entity = (self.cursor.int()?, self.cursor.int()?);
            let tags = entities.get(&entity).map_or(&[][..], Vec::as_slice);
            let element_type = self.element_type()?;
            for _ in 0..self.cursor.size()? {
                let number = self.cursor.size()?;
                self.element(number, element_type, tags, Version::Four)?;
            }
        }
        self.entities = entities;
        Ok(())
    }

    /// Reads an element's nodes, and adds it to the mesh and to its groups.
    fn element(
        &mut self,
        number: u64,
        (kind, size): (Kind, usize),
        tags: &[i64],
        version: Version,
    ) -> Checked<()> {
        self.element.clear();
        for _ in 0..size {
            let node = match version {
                Version::Two => self.cursor.natural()?,
                Version::Four => self.cursor.size()?,
            };
            match self.nodes.get(node) {
                Some(index) => self.element.push(index),
                None if kind == Kind::Skipped => {}
                None => {
                    return Err(self.cursor.fail(format!(
                        "cell {number} refers to node {node}, which the file does not define: \
                         {DAMAGED}"
                    )));
                }
            }
        }
        if let Kind::Solid(shape) = kind {
            elements::reorder(shape, &mut self.element);
        }
        let place = |message| self.cursor.fail(message);
        let item = self.raw.push_element(number, kind, &self.element, place)?;
        self.labels.mark(kind, item, tags.iter().copied());
        Ok(())
    }
}
