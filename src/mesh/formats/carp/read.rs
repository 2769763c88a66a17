//! The reader of `.pts`, `.elem`, `.lon`, `.surf` and `.vtx`.

use std::path::{Path, PathBuf};

use crate::mesh::formats::files::{self, with_file, with_sibling};
use crate::mesh::formats::numbering::Numbering;
use crate::mesh::formats::order;
use crate::mesh::formats::raw::{Checked, Kind, Labels, RawMesh, TRUNCATED, WEDGES};
use crate::mesh::formats::scanner::{Scanner, integer, real, whole};
use crate::mesh::{Array, Shape, Support};

pub fn read(path: &Path) -> Checked<RawMesh> {
    let (mut raw, mut labels) = (RawMesh::default(), Labels::default());
    raw.unit = Some(super::UNIT);
    let numbering = with_sibling(path, "pts", |bytes| points(bytes, &mut raw))?;
    let solid = with_sibling(path, "elem", |bytes| {
        elements(bytes, &numbering, &mut raw, &mut labels)
    })?;
    order::choose(&mut raw, &order::CARP);
    if path.with_extension("lon").exists() {
        // A run that does not use the fibres should not stop for them.
        match with_sibling(path, "lon", |bytes| directions(bytes, &solid)) {
            Ok(arrays) => raw.arrays = arrays,
            Err(message) => raw.warnings.push(format!("no fibres were read: {message}")),
        }
    }
    for (name, file) in surface_files(path) {
        let first = raw.facets.len() as u32;
        with_file(&file, |bytes| surface(bytes, &numbering, &mut raw))?;
        if raw.facets.len() as u32 == first {
            let warning = format!(
                "{} has no faces, so there is no surface `{name}`",
                files::name(&file)
            );
            raw.warnings.push(warning);
        }
        labels.facets.add(name, first..raw.facets.len() as u32);
    }
    raw.labels.push(labels);
    Ok(raw)
}

/// The files `MESH.NAME.surf`, with their names.
pub(super) fn surface_files(path: &Path) -> Vec<(String, PathBuf)> {
    let stem = format!("{}.", files::name(&path.with_extension("")));
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let entries = folder.unwrap_or(Path::new(".")).read_dir();
    let named = |file: PathBuf| {
        let whole = files::name(&file);
        let name = whole.strip_prefix(&stem)?.strip_suffix(".surf")?;
        // `heart.fine.surf` is not of `heart` if there is a `heart.fine.pts`.
        let other = name.contains('.') || file.with_extension("pts").exists();
        (!other).then(|| (name.to_owned(), file))
    };
    let entries = entries.into_iter().flatten().flatten();
    let mut found: Vec<_> = entries
        .filter_map(|entry| named(path.with_file_name(entry.file_name())))
        .collect();
    found.sort();
    found
}

fn points(bytes: &[u8], raw: &mut RawMesh) -> Checked<Numbering> {
    let (mut scanner, mut numbering) = (Scanner::new(bytes), Numbering::default());
    scanner.row();
    let count = scanner.field(0, whole, "the count of nodes")?;
    for number in 0..count {
        scanner.row_of(number, count, "nodes")?;
        raw.push_node(number, scanner.point(0)?)?;
        numbering.push(number);
    }
    scanner.finish(count, "nodes")?;
    Ok(numbering)
}

fn element_type(word: &[u8]) -> Option<(Kind, usize)> {
    Some(
        match [*word.first()?, *word.get(1)?]
            .map(|c| c.to_ascii_lowercase())
            .as_slice()
        {
            b"tt" => (Kind::Solid(Shape::Tet4), 4),
            b"hx" => (Kind::Solid(Shape::Hex8), 8),
            b"tr" => (Kind::Triangle, 3),
            b"qd" => (Kind::Quadrilateral, 4),
            b"ln" | b"ch" => (Kind::Skipped, 2),
            b"pr" => (WEDGES, 6),
            b"py" => (Kind::Refused("pyramids"), 5),
            b"oc" => (Kind::Refused("octahedra"), 6),
            _ => return None,
        },
    )
}

/// Tells of each element whether it is a solid.
fn elements(
    bytes: &[u8],
    numbering: &Numbering,
    raw: &mut RawMesh,
    labels: &mut Labels,
) -> Checked<Vec<bool>> {
    let (mut scanner, mut nodes, mut solid) = (Scanner::new(bytes), Vec::new(), Vec::new());
    scanner.row();
    let count = scanner.field(0, whole, "the count of elements")?;
    for number in 0..count {
        scanner.row_of(number, count, "elements")?;
        let (kind, size) = scanner.field(0, element_type, "a type of element, such as Tt")?;
        numbering.read(&scanner, 1..1 + size, &mut nodes)?;
        let item = raw.push_element(number, kind, &nodes, |message| scanner.fail(message))?;
        if scanner.fields.len() > 1 + size {
            labels.mark(kind, item, [scanner.field(1 + size, integer, "a tag")?]);
        }
        solid.push(kind.is_solid());
    }
    scanner.finish(count, "elements")?;
    Ok(solid)
}

/// Adds the faces of a `.surf` file, which has one or more blocks, each after its count.
pub fn surface(bytes: &[u8], numbering: &Numbering, raw: &mut RawMesh) -> Checked<()> {
    let (mut scanner, mut nodes) = (Scanner::new(bytes), Vec::new());
    let face = |word: &[u8]| {
        element_type(word).filter(|found| matches!(found.0, Kind::Triangle | Kind::Quadrilateral))
    };
    while scanner.row() {
        let count = scanner.field(0, whole, "the count of faces")?;
        for number in 0..count {
            scanner.row_of(number, count, "faces")?;
            let (kind, size) = scanner.field(0, face, "Tr or Qd")?;
            numbering.read(&scanner, 1..1 + size, &mut nodes)?;
            raw.push_cell(number, kind, &nodes)?;
        }
    }
    Ok(())
}

/// The nodes of a `.vtx` file.
pub fn vertices(bytes: &[u8], numbering: &Numbering) -> Checked<Vec<u32>> {
    let (mut scanner, mut node, mut nodes) = (Scanner::new(bytes), Vec::new(), Vec::new());
    scanner.row();
    let count = scanner.field(0, whole, "the count of nodes")?;
    while (nodes.len() as u64) < count {
        scanner.row_of(nodes.len() as u64, count, "nodes")?;
        if !matches!(scanner.fields[0], b"intra" | b"extra") {
            numbering.read(&scanner, 0..1, &mut node)?;
            nodes.push(node[0]);
        }
    }
    scanner.finish(count, "nodes")?;
    Ok(nodes)
}

/// The fibres, and perhaps sheets, of a file with a row for each element, given which are `solid`.
fn directions(bytes: &[u8], solid: &[bool]) -> Checked<Vec<Array>> {
    let mut scanner = Scanner::new(bytes);
    if scanner.row() && scanner.fields.len() == 1 {
        scanner.row();
    }
    let columns = scanner.fields.len();
    if !matches!(columns, 3 | 6 | 9) {
        return Err(scanner.expected("3, 6 or 9 numbers a row", &scanner.fields.join(&b' ')));
    }
    let array = |name: &&str| Array {
        name: (*name).into(),
        on: Support::Cells,
        components: 3,
        values: Vec::new(),
    };
    let mut arrays: Vec<Array> = ["fibre", "sheet"]
        .iter()
        .take(columns / 3)
        .map(array)
        .collect();
    let mut rows = 0;
    while !scanner.fields.is_empty() {
        if solid.get(rows) == Some(&true) {
            for at in 0..3 * arrays.len() {
                let value = scanner.field(at, real, "a number")?;
                arrays[at / 3].values.push(value);
            }
        }
        rows += 1;
        scanner.row();
    }
    if rows != solid.len() {
        return Err(format!(
            "there are {rows} rows for {} elements; either these are another mesh's fibres, or \
             {TRUNCATED}",
            solid.len()
        ));
    }
    Ok(arrays)
}
