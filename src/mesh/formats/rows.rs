//! Arrays as plain rows of numbers, one for each node or cell of the mesh's file.

use std::path::Path;

use super::columns::{self, Column, Columns};
use super::matching::{centres, normalised};
use super::raw::{Checked, TRUNCATED};
use super::scanner::{Scanner, real};
use super::{FileRows, Rows, files};
use crate::math::Vec3;
use crate::mesh::{Array, Mesh, Support};

/// The formats of CARP and Chaste, whose first line is no row and whose rows are cells.
const OF_CELLS: [&str; 3] = ["lon", "axi", "ortho"];

/// The stems of headings that stand for positions, in the singular.
const POSITIONS: [&str; 9] = [
    "",
    "point",
    "pos",
    "position",
    "coord",
    "coordinate",
    "node",
    "centre",
    "center",
];
const ONLY_POSITIONS: &str = "it holds only positions; add the directions, in three columns headed as in fibre_x, fibre_y and fibre_z";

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

/// The arrays of a table, for a key that needs so many `components`, and the warnings about it.
pub fn read(
    path: &Path,
    bytes: &[u8],
    mesh: &Mesh,
    file: &FileRows,
    components: usize,
) -> Checked<(Vec<Array>, Vec<String>)> {
    let of_cells = OF_CELLS.contains(&&*files::extension(path));
    let Columns {
        mut height,
        numeric: mut columns,
        text: mut ignored,
        warning: skipped,
    } = columns::read(path, bytes, of_cells)?;
    let fits = |count| {
        [&file.nodes, &file.cells]
            .iter()
            .any(|rows| rows.count == count)
    };
    // One column may begin with its count, or with the 0 that pandas heads it with.
    if let [
        Column {
            values: Ok(only),
            heading,
            ..
        },
    ] = &mut columns[..]
        && fits(height - 1)
        && (only[0] == (height - 1) as f64
            || only[0] == 0.0
                && heading.is_empty()
                && support(height, file, of_cells).is_err()
                && files::extension(path) == "csv")
    {
        only.remove(0);
        height -= 1;
    }
    let (on, rows) = support(height, file, of_cells)?;
    let layout = Layout { mesh, on, rows };
    let (mut arrays, mut has_positions) = (Vec::new(), false);
    if components == 3 {
        let vectors = columns::take_vectors(&mut columns)?;
        let count = vectors.len();
        arrays = layout.directions(vectors)?;
        has_positions = arrays.len() < count;
    }
    if columns.len() + 3 * arrays.len() > components {
        for counter in columns.extract_if(.., |column| column.is_counter) {
            if counter.values.is_ok_and(|numbers| !numbers.is_sorted()) {
                return Err(format!(
                    "its column `{}`, which numbers the rows, does not count up; sort the rows as they are in the mesh's file, or delete that column",
                    counter.heading
                ));
            }
        }
    }
    if !arrays.is_empty() {
        ignored.extend(columns.iter().map(|column| format!("`{}`", column.heading)));
    } else if has_positions && columns.len() < 3 {
        return Err(ONLY_POSITIONS.into());
    } else {
        arrays = layout.by_place(columns, components, of_cells)?;
    }
    let warning =
        (!ignored.is_empty()).then(|| format!("these columns are ignored: {}", ignored.join(", ")));
    Ok((arrays, skipped.into_iter().chain(warning).collect()))
}

/// How a table's rows lie on the mesh.
struct Layout<'a> {
    mesh: &'a Mesh,
    on: Support,
    /// That of each of the mesh's nodes or cells.
    rows: Vec<u32>,
}

impl Layout<'_> {
    fn array(&self, name: &str, columns: &[Vec<f64>]) -> Array {
        let row = |&row: &u32| columns.iter().map(move |column| column[row as usize]);
        Array {
            name: name.into(),
            on: self.on,
            components: columns.len(),
            values: self.rows.iter().flat_map(row).collect(),
        }
    }

    /// The vectors that are not positions, each named by its stem.
    fn directions(&self, vectors: Vec<(String, Vec<Column>)>) -> Checked<Vec<Array>> {
        let (mut arrays, is_alone) = (Vec::new(), vectors.len() == 1);
        for (stem, columns) in vectors {
            let array = self.array(
                if stem.is_empty() { "xyz" } else { &stem },
                &numbers(columns)?,
            );
            let is_place = POSITIONS.contains(
                &stem
                    .strip_suffix('s')
                    .filter(|rest| rest.len() > 2)
                    .unwrap_or(&stem),
            );
            match (self.are_positions(&array), have_one_length(&array)) {
                (true, is_unit) if !is_unit || is_place && !is_alone => {}
                (false, false) if is_place => {
                    return Err(format!(
                        "its columns `{}` are neither unit fibres, nor the positions of the mesh's nodes or cells in \
                         their order; sort the rows as they are in the mesh's file, or head directions as in fibre_x",
                        array.name
                    ));
                }
                _ => arrays.push(array),
            }
        }
        Ok(arrays)
    }

    /// The arrays of columns that only their order tells apart.
    fn by_place(
        &self,
        columns: Vec<Column>,
        components: usize,
        of_cells: bool,
    ) -> Checked<Vec<Array>> {
        let mut columns = numbers(columns)?;
        let counts_up = |column: &[f64]| column.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        if columns.len() > components && columns.len() % 3 != 0 && counts_up(&columns[0]) {
            columns.remove(0);
        }
        if columns.len() >= components + 3 && self.are_positions(&self.array("", &columns[..3])) {
            columns.drain(..3);
        }
        match (columns.len(), components) {
            (3, 3) => match self.array("fibre", &columns) {
                only if !have_one_length(&only) && self.are_positions(&only) => Err(ONLY_POSITIONS.into()),
                only => Ok(vec![only]),
            },
            (6 | 9, 3) => match self.array("fibre", &columns[..3]) {
                fibre if of_cells || have_one_length(&fibre) => Ok(vec![fibre, self.array("sheet", &columns[3..6])]),
                _ => Err("its first three columns are neither unit fibres, nor the positions of the mesh's nodes or cells in their order; keep only the directions' columns".into()),
            },
            (width, _) if width == components => Ok(vec![self.array("values", &columns)]),
            (width, _) => Err(format!(
                "its rows have {width} numbers where {components} are needed; keep only those columns, \
                 with the rows in the order of the mesh's file"
            )),
        }
    }

    /// In any unit.
    fn are_positions(&self, array: &Array) -> bool {
        let mesh = self.mesh;
        let places = match self.on {
            Support::Nodes => mesh.nodes.clone(),
            Support::Cells => centres(&mesh.nodes, mesh.shape, &mesh.connectivity),
        };
        let (points, places) = (normalised(&vectors(array), None), normalised(&places, None));
        points
            .iter()
            .zip(places)
            .all(|(a, b)| (a - b).norm() < 1e-2)
    }
}

fn numbers(columns: Vec<Column>) -> Checked<Vec<Vec<f64>>> {
    columns.into_iter().map(|column| column.values).collect()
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

fn vectors(array: &Array) -> Vec<Vec3> {
    array
        .values
        .chunks(3)
        .map(Vec3::from_column_slice)
        .collect()
}

/// Whether most are unit vectors, or zero.
fn have_one_length(array: &Array) -> bool {
    let vectors = vectors(array);
    let is_unit = |v: &&Vec3| v.norm() == 0.0 || (v.norm() - 1.0).abs() < 0.05;
    2 * vectors.iter().filter(is_unit).count() > vectors.len()
}
