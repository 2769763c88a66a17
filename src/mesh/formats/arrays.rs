//! Arrays that come in a file of their own.

use std::path::Path;

use super::detect::{self, Role};
use super::matching::{Places, centres, normalised};
use super::raw::Checked;
use super::{FileRows, files, repair, rows};
use crate::error::{Error, Result};
use crate::mesh::{Array, Mesh, Support};

/// The array of vectors whose name is a usual one for `fibre` or for `sheet`.
pub fn direction<'a>(arrays: &'a [Array], role: &str) -> Option<&'a Array> {
    let usual: &[&str] = match role {
        "fibre" => &["fibre", "fiber", "f0", "f", "fib"],
        "sheet" => &["sheet", "s0", "s"],
        _ => &[],
    };
    let is_called = |array: &Array, usual: &str| {
        let name = array.name.to_lowercase();
        array.components == 3 && (name == usual || name.strip_suffix('s') == Some(usual))
    };
    let named = |usual: &&str| arrays.iter().find(|array| is_called(array, usual));
    // As in `fiber_direction` or `sheetVec`.
    let is_described = |array: &&Array| {
        let mut name = array.name.to_lowercase();
        name.retain(char::is_alphanumeric);
        let mut endings = usual.iter().filter_map(|usual| name.strip_prefix(usual));
        array.components == 3
            && endings
                .any(|end| ["dir", "direction", "vec", "vector", "orientation"].contains(&end))
    };
    usual
        .iter()
        .find_map(named)
        .or_else(|| arrays.iter().find(is_described))
}

/// Whether an array's name says that it is another direction than `role`, which is `fibre` or `sheet`.
pub fn is_other_direction(name: &str, role: &str) -> bool {
    let name = name.to_lowercase();
    let has = |wanted: &[&str]| {
        let mut words = name.split(|c: char| !c.is_alphabetic());
        words.any(|word| wanted.contains(&word))
    };
    let is_normal = has(&["normal", "normals", "sheetnormal"]) || matches!(&*name, "n" | "n0");
    match role {
        "fibre" => {
            is_normal
                || matches!(&*name, "s" | "s0" | "t")
                || ["sheet", "cross", "transvers", "transmural"]
                    .iter()
                    .any(|part| name.contains(part))
                || has(&["trans"])
        }
        "sheet" => is_normal,
        _ => false,
    }
}

/// The arrays of a table, or of another file with the same cells as `mesh`, in any order and any
/// unit. They are for the scenario's `key`, which needs so many `components`. The reader's warnings
/// come too.
pub fn import_arrays(
    path: &Path,
    mesh: &Mesh,
    file: Option<&FileRows>,
    (key, components): (&str, usize),
) -> Result<(Vec<Array>, Vec<String>)> {
    let own = FileRows::of(mesh);
    read(path, mesh, file.unwrap_or(&own), components)
        .map_err(|message| Error::in_file(path, format!("given as `{key}`: {message}")))
}

fn read(
    path: &Path,
    mesh: &Mesh,
    file: &FileRows,
    components: usize,
) -> Checked<(Vec<Array>, Vec<String>)> {
    let bytes = files::load(path)?;
    if rows::is_table(path, &bytes) {
        return rows::read(path, &bytes, mesh, file, components);
    }
    let mut raw = detect::read(path, &bytes, Role::Array)?;
    if raw.shape.is_none() {
        return Err(
            "it has no solid cells to match with the mesh's; save the array on the mesh \
                    itself, or as rows of numbers"
                .into(),
        );
    }
    // Repairs to this copy of the mesh change no value.
    let warnings = std::mem::take(&mut raw.warnings);
    let shape = repair::mend(&mut raw, 1.0)?;
    repair::orient(&mut raw, shape)?;
    repair::drop_unused_nodes(&mut raw);
    if raw.connectivity == mesh.connectivity {
        return Ok((raw.arrays, warnings));
    }
    // The file may hold the cells that `mesh.cells` has left out, too.
    let whole = Some(file.bounds).filter(|_| raw.cell_count() > mesh.cell_count());
    let (theirs, ours) = (normalised(&raw.nodes, None), normalised(&mesh.nodes, whole));
    let all = |found: Vec<Option<u32>>| found.into_iter().collect::<Option<Vec<u32>>>();
    let nodes = all(Places::of_nodes(&theirs, shape, &raw.connectivity).find(&ours));
    let cells = Places::of_cells(&theirs, shape, &raw.connectivity);
    let cells = all(cells.find(&centres(&ours, mesh.shape, &mesh.connectivity)));
    let had_arrays = !raw.arrays.is_empty();
    raw.arrays.retain_mut(|array| {
        let Some(rows) = (if array.on == Support::Nodes {
            &nodes
        } else {
            &cells
        }) else {
            return false;
        };
        let row = |&at: &u32| &array.values[at as usize * array.components..][..array.components];
        array.values = rows.iter().flat_map(row).copied().collect();
        true
    });
    if had_arrays && raw.arrays.is_empty() {
        return Err(format!(
            "this file's {} nodes and {} cells differ from the mesh's {} and {}, in number or in \
             place; save the array on the same mesh",
            theirs.len(),
            raw.cell_count(),
            ours.len(),
            mesh.cell_count()
        ));
    }
    Ok((raw.arrays, warnings))
}
