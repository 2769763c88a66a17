//! Arrays as plain rows of numbers, one for each node or cell of the mesh's file.

use std::path::Path;

use super::matching::{centres, normalised};
use super::raw::{Checked, TRUNCATED};
use super::scanner::{Scanner, real, whole};
use super::{FileRows, Rows, files};
use crate::error::Result;
use crate::math::Vec3;
use crate::mesh::{Array, Mesh, Support};
use crate::table::Table;

/// The formats of CARP and Chaste, whose first line is no row and whose rows are cells.
const OF_CELLS: [&str; 3] = ["lon", "axi", "ortho"];

/// Whether a file is a table, by its extension or else by its first word.
pub fn is_table(path: &Path, bytes: &[u8]) -> bool {
    let extension = files::extension(path);
    let is_mesh = matches!(
        &*extension,
        "pts" | "elem" | "node" | "ele" | "face" | "stl"
    );
    let is_named = matches!(&*extension, "txt" | "csv" | "tsv" | "dat" | "vec");
    is_named
        || OF_CELLS.contains(&&*extension)
        || !is_mesh && real(Scanner::new(bytes).word()).is_some()
}

/// The arrays of a table, for a key that needs so many `components`.
pub fn read(
    path: &Path,
    bytes: &[u8],
    mesh: &Mesh,
    file: &FileRows,
    components: usize,
) -> Checked<Vec<Array>> {
    let of_cells = OF_CELLS.contains(&&*files::extension(path));
    let mut columns = columns(path, bytes, of_cells, components)?;
    if let [only] = &mut columns[..]
        && only[0] == (only.len() - 1) as f64
        && [file.nodes.count, file.cells.count].contains(&(only.len() - 1))
    {
        only.remove(0);
    }
    let (on, rows) = support(columns[0].len(), file, of_cells)?;
    let counts_up = |column: &[f64]| column.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    if columns.len() > components && columns.len() % 3 != 0 && counts_up(&columns[0]) {
        columns.remove(0);
    }
    for column in &mut columns {
        *column = rows.iter().map(|&row| column[row as usize]).collect();
    }
    if columns.len() >= components + 3 && are_positions(&vectors(&columns[..3]), mesh, on) {
        columns.drain(..3);
    }
    let array = |(name, columns): (&str, &[Vec<f64>])| Array {
        name: name.into(),
        on,
        components,
        values: (0..rows.len())
            .flat_map(|row| columns.iter().map(move |c| c[row]))
            .collect(),
    };
    match (columns.len(), components) {
        (3, 3) => Ok(vec![array(("fibre", &columns))]),
        (6 | 9, 3) if of_cells || have_one_length(&vectors(&columns[..3])) => {
            Ok(["fibre", "sheet"]
                .into_iter()
                .zip(columns.chunks(3))
                .map(array)
                .collect())
        }
        (6 | 9, 3) => Err(
            "its first three columns are neither unit fibres, nor the positions of the \
                           mesh's nodes or cells in their order; keep only the directions' columns"
                .into(),
        ),
        (width, _) if width == components => Ok(vec![array(("values", &columns))]),
        (width, _) => Err(format!(
            "its rows have {width} numbers where {components} are needed; keep only those columns, \
             with the rows in the order of the mesh's file"
        )),
    }
}

/// A table that begins with a line of one count is a simulator's. Any other may be a spreadsheet's.
fn columns(path: &Path, bytes: &[u8], of_cells: bool, components: usize) -> Checked<Vec<Vec<f64>>> {
    let mut scanner = Scanner::new(bytes);
    let is_count = scanner.row() && matches!(scanner.fields[..], [only] if whole(only).is_some());
    if is_count {
        scanner.row();
    }
    let width = scanner.fields.len();
    if !(of_cells || is_count && width > 1) {
        let prefix = format!("{}: ", path.display());
        let columns = Table::read(path).and_then(|table| {
            let order = by_headings(table.names())
                .filter(|_| components == 3)
                .unwrap_or((0..table.width()).collect());
            order
                .into_iter()
                .map(|column| table.numbers(column))
                .collect::<Result<_>>()
        });
        return columns.map_err(|error| error.to_string().replacen(&prefix, "", 1));
    }
    let mut columns = vec![Vec::new(); width.max(1)];
    loop {
        if scanner.fields.len() > width {
            return Err(scanner.expected("the end of the row", scanner.fields[width]));
        }
        for (at, column) in columns.iter_mut().enumerate() {
            column.push(scanner.field(at, real, "a number")?);
        }
        if !scanner.row() {
            return Ok(columns);
        }
    }
}

/// The order of columns whose headings are those of vectors, such as `fibre_x`: any others first,
/// then positions, fibres, sheets and normals.
fn by_headings(names: &[String]) -> Option<Vec<usize>> {
    let rank = |name: &String| {
        let mut name = name.to_lowercase();
        name.retain(char::is_alphanumeric);
        let axis = name.pop().filter(|axis| matches!(axis, 'x'..='z'))?;
        let kind = ['f', 's', 'n']
            .iter()
            .position(|&first| name.starts_with(first));
        Some((kind, name, axis))
    };
    let ranks: Vec<_> = names.iter().map(rank).collect();
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&column| &ranks[column]);
    let count = |end: char| ranks.iter().flatten().filter(|rank| rank.2 == end).count();
    (count('x') > 0 && count('x') == count('y') && count('y') == count('z')).then_some(order)
}

/// What the rows stand for, and the row of each of the mesh's own. A table may list all that the
/// mesh's file does, or only what the mesh has kept of that.
fn support(count: usize, file: &FileRows, of_cells: bool) -> Checked<(Support, Vec<u32>)> {
    let fit = |rows: &Rows| match count {
        _ if count == rows.count => Some(rows.kept.clone()),
        _ => (count == rows.kept.len()).then(|| (0..).take(count).collect()),
    };
    match (fit(&file.nodes), fit(&file.cells)) {
        (Some(_), Some(_)) if !of_cells => Err(format!(
            "its {count} rows fit both the nodes and the cells; save the array in a .vtu file"
        )),
        (_, Some(rows)) => Ok((Support::Cells, rows)),
        (Some(rows), _) => Ok((Support::Nodes, rows)),
        _ => Err(format!(
            "there are {count} rows for {} nodes and {} cells; either it is another mesh's, or {TRUNCATED}",
            file.nodes.count, file.cells.count
        )),
    }
}

fn vectors(columns: &[Vec<f64>]) -> Vec<Vec3> {
    let rows = 0..columns[0].len();
    rows.map(|row| Vec3::from_fn(|k, _| columns[k][row]))
        .collect()
}

/// In any unit.
fn are_positions(points: &[Vec3], mesh: &Mesh, on: Support) -> bool {
    let places = match on {
        Support::Nodes => mesh.nodes.clone(),
        Support::Cells => centres(&mesh.nodes, mesh.shape, &mesh.connectivity),
    };
    let (points, places) = (normalised(points, None), normalised(&places, None));
    points
        .iter()
        .zip(places)
        .all(|(a, b)| (a - b).norm() < 1e-2)
}

/// Whether most are unit vectors, or zero.
fn have_one_length(vectors: &[Vec3]) -> bool {
    let is_unit = |v: &&Vec3| v.norm() == 0.0 || (v.norm() - 1.0).abs() < 0.05;
    2 * vectors.iter().filter(is_unit).count() > vectors.len()
}
