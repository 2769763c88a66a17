//! The reader of VTU and VTP files. Nodes and cells are numbered from 0 across all pieces, as in ParaView.

use super::document::{DataArray, Document, Piece};
use super::{OVERLAPPING_TAG, TAG_ARRAY, cells, decode};
use crate::mesh::formats::grid::{Grid, integer};
use crate::mesh::formats::raw::{Checked, DAMAGED, Labels, RawMesh};
use crate::mesh::{Array, Support};

/// A piece, with the file that holds it.
#[derive(Clone, Copy)]
struct Part<'a> {
    document: &'a Document<'a>,
    piece: &'a Piece<'a>,
}

pub fn read(bytes: &[u8]) -> Checked<RawMesh> {
    read_all([(None, bytes)].into_iter())
}

/// The pieces of some files, each perhaps with its name for messages, as one mesh.
pub(super) fn read_all<'a>(
    files: impl Iterator<Item = (Option<String>, &'a [u8])>,
) -> Checked<RawMesh> {
    let documents = files.map(|(name, bytes)| Document::named(name, bytes));
    let documents = documents.collect::<Checked<Vec<_>>>()?;
    let parts = (documents.iter()).flat_map(|document| {
        document
            .pieces
            .iter()
            .map(move |piece| Part { document, piece })
    });
    let parts: Vec<Part> = parts.filter(|part| part.piece.cells > 0).collect();
    let mut grid = Grid::default();
    for (index, part) in parts.iter().enumerate() {
        let points = part.required("Points", "Points", part.piece.points.saturating_mul(3))?;
        let nodes = grid.push_points(&points, index + 1 < parts.len())?;
        part.cells(&mut grid, &nodes)?;
    }
    // Pieces overlap by their ghost cells.
    grid.raw.repeats_cells = parts.len() > 1;
    for array in parts.first().map_or(&[][..], |part| &part.piece.arrays) {
        match array.parent.as_str() {
            "PointData" => join(&mut grid, &parts, array, Support::Nodes)?,
            "CellData" => join(&mut grid, &parts, array, Support::Cells)?,
            _ => {}
        }
    }
    let mut raw = grid.raw;
    add_overlapping_tags(&mut raw);
    for document in &documents {
        name_tags(document, &mut raw.labels);
    }
    Ok(raw)
}

impl Part<'_> {
    /// The values of an array that no piece can do without. The points' array may have any name.
    fn required(self, parent: &str, name: &str, count: usize) -> Checked<Vec<f64>> {
        let wanted = |a: &&DataArray| a.parent == parent && (parent == "Points" || a.name == name);
        let Some(array) = self.piece.arrays.iter().find(wanted) else {
            let message = format!("<{parent}> lacks the array \"{name}\": {DAMAGED}");
            return Err(self.document.fail(self.piece.position, &message));
        };
        decode::values(self.document, array, count)
    }

    fn cells(self, grid: &mut Grid, nodes: &[u32]) -> Checked<()> {
        let lists = |parent: &str, count: usize| {
            let ends = self.required(parent, "offsets", count)?;
            let length = ends.last().map_or(0, |&end| end as usize);
            Checked::Ok((self.required(parent, "connectivity", length)?, ends))
        };
        if !self.document.is_polydata {
            let types = self.required("Cells", "types", self.piece.cells)?;
            let (points, ends) = lists("Cells", self.piece.cells)?;
            return grid.push_all(types.into_iter(), &ends, &points, nodes);
        }
        for (section, &count) in cells::POLYDATA.iter().zip(&self.piece.sections) {
            if count > 0 {
                let (points, ends) = lists(section.xml, count)?;
                let types = std::iter::repeat(section.cell_type.into());
                grid.push_all(types, &ends, &points, nodes)?;
            }
        }
        Ok(())
    }
}

/// Joins an array of the first piece with its namesakes in the others.
fn join(grid: &mut Grid, parts: &[Part], first: &DataArray, on: Support) -> Checked<()> {
    let (name, components) = (&first.name, first.components);
    let mut values = Vec::new();
    for Part { document, piece } in parts {
        let same = |a: &&DataArray| {
            (&a.parent, &a.name, a.components) == (&first.parent, name, components)
        };
        let Some(part) = piece.arrays.iter().find(same) else {
            let warning = format!("skipped the array \"{name}\", which some pieces lack");
            grid.raw.warnings.push(warning);
            return Ok(());
        };
        if !decode::is_numeric(part) {
            let warning = format!("skipped the array \"{name}\", which does not hold numbers");
            grid.raw.warnings.push(warning);
            return Ok(());
        }
        let rows = match on {
            Support::Nodes => piece.points,
            Support::Cells => piece.cells,
        };
        values.extend(decode::values(
            document,
            part,
            rows.saturating_mul(components),
        )?);
    }
    grid.add(Array {
        name: name.clone(),
        on,
        components,
        values,
    });
    Ok(())
}

fn add_overlapping_tags(raw: &mut RawMesh) {
    let number = |name: &str| name.strip_prefix(OVERLAPPING_TAG)?.parse::<i64>().ok();
    let is_ours = |labels: &&mut Labels| labels.array.as_deref() == Some(TAG_ARRAY);
    let Some(labels) = raw.labels.iter_mut().find(is_ours) else {
        return;
    };
    raw.arrays.retain(|array| match number(&array.name) {
        Some(tag) if array.on == Support::Cells && array.components == 1 => {
            let cells = array.values.iter().zip(0..).filter(|cell| *cell.0 == 1.0);
            labels.cells.members.extend(cells.map(|cell| (tag, cell.1)));
            false
        }
        _ => true,
    });
    raw.labels
        .retain(|labels| labels.array.as_deref().and_then(number).is_none());
}

/// Takes the names of tags from the field data, which may also hold anything else.
fn name_tags(document: &Document, all: &mut [Labels]) {
    let position = |name| all.iter().position(|l| l.array.as_deref() == Some(name));
    let Some(named) = position(TAG_ARRAY).or_else(|| position("gmsh:physical")) else {
        return;
    };
    for field in document.fields.iter().filter(|f| !f.name.is_empty()) {
        let (tag, marks) = match decode::values(document, field, 2).as_deref() {
            Ok(&[tag, 2.0]) => (tag, &mut all[named].facets),
            Ok(&[tag, 3.0]) => (tag, &mut all[named].cells),
            _ => continue,
        };
        if let Some(tag) = integer(tag).filter(|_| field.number_type.contains("Int")) {
            marks.names.insert(tag, field.name.clone());
        }
    }
}
