//! The repairs that lose nothing, and the checks on single nodes and cells.

use rayon::prelude::*;

use super::jacobian::{self, Verdict};
use super::raw::{Checked, RawMesh, counted, no_solid};
use crate::mesh::{Shape, Support};

/// No square or cube of a coordinate under this overflows.
const FARTHEST: f64 = 1e50;

/// Makes a file's cells those of a mesh in millimetres, and gives their shape.
pub fn mend(raw: &mut RawMesh, unit: f64) -> Checked<Shape> {
    let row = |cell: u32| cell + raw.set_aside.partition_point(|&before| before <= cell) as u32;
    raw.cell_rows = (0..).take(raw.cell_count()).map(row).collect();
    let refusal = || (raw.refusal.clone()).unwrap_or_else(|| no_solid(raw.surface_cells > 0));
    let shape = raw.shape.ok_or_else(refusal)?;
    if raw.reduced {
        let warning = "kept only the corners of the hexahedra, so their edges are straight";
        raw.warnings.push(warning.into());
    }
    scale(raw, unit)?;
    match shape.corners() {
        4 => merge_repeated_cells::<4>(raw, shape),
        _ => merge_repeated_cells::<8>(raw, shape),
    }
    Ok(shape)
}

/// Converts the nodes to millimetres. Only those in use need be finite.
fn scale(raw: &mut RawMesh, unit: f64) -> Checked<()> {
    for node in &mut raw.nodes {
        *node *= unit;
    }
    for &node in &raw.connectivity {
        let position = raw.nodes[node as usize];
        if !position.iter().all(|x| x.abs() < FARTHEST) {
            return Err(format!(
                "node {} has a coordinate that is not finite: ({:?}, {:?}, {:?}); correct it, or \
                 export the mesh again",
                raw.node_numbers[node as usize], position.x, position.y, position.z
            ));
        }
    }
    Ok(())
}

/// Keeps the first of the cells that have the same corners, and gives it the tags of all.
fn merge_repeated_cells<const CORNERS: usize>(raw: &mut RawMesh, shape: Shape) {
    let cells = raw.connectivity.chunks_exact(shape.nodes());
    let mut keys: Vec<([u32; CORNERS], u32)> = cells
        .map(|cell| {
            let mut corners = std::array::from_fn(|corner| cell[corner]);
            corners.sort_unstable();
            corners
        })
        .zip(0..)
        .collect();
    keys.par_sort_unstable();
    let mut first = vec![0; keys.len()];
    for copies in keys.chunk_by(|a, b| a.0 == b.0) {
        for copy in copies {
            first[copy.1 as usize] = copies[0].1 as usize;
        }
    }
    let keep: Vec<bool> = (0..first.len()).map(|cell| first[cell] == cell).collect();
    let Some(example) = keep.iter().position(|&kept| !kept) else {
        return;
    };
    if !raw.repeats_cells {
        raw.warnings.push(format!(
            "merged {}, such as cell {}, which repeats cell {}",
            counted(keep.iter().filter(|&&kept| !kept).count(), "repeated cell"),
            raw.cell_numbers[example],
            raw.cell_numbers[first[example]]
        ));
    }

    let renumbered = renumbering(&keep);
    for labels in &mut raw.labels {
        for (_, cell) in &mut labels.cells.members {
            *cell = renumbered[first[*cell as usize]];
        }
    }
    for array in raw.arrays.iter_mut().filter(|a| a.on == Support::Cells) {
        // The file may give a value for only one of the copies.
        let width = array.components;
        for (cell, &original) in first.iter().enumerate() {
            if array.values[original * width].is_nan() {
                let copy = cell * width..(cell + 1) * width;
                array.values.copy_within(copy, original * width);
            }
        }
    }
    keep_cells(raw, shape, &keep);
}

/// Drops the other cells with their values, and gives the new index of each that is kept.
pub fn keep_cells(raw: &mut RawMesh, shape: Shape, keep: &[bool]) -> Vec<u32> {
    for array in raw.arrays.iter_mut().filter(|a| a.on == Support::Cells) {
        retain_rows(&mut array.values, array.components, keep);
    }
    retain_rows(&mut raw.connectivity, shape.nodes(), keep);
    retain_rows(&mut raw.cell_numbers, 1, keep);
    retain_rows(&mut raw.cell_rows, 1, keep);
    renumbering(keep)
}

/// Turns the cells that are inside out, and refuses those that no turning can mend.
pub fn orient(raw: &mut RawMesh, shape: Shape) -> Checked<()> {
    let verdicts: Vec<Verdict> = raw
        .connectivity
        .par_chunks_exact_mut(shape.nodes())
        .map(|cell| {
            let verdict = jacobian::judge(shape, cell, &raw.nodes);
            if verdict == Verdict::Inverted {
                shape.mirror(cell);
            }
            verdict
        })
        .collect();
    let find = |verdict| {
        let first = verdicts.iter().position(|&v| v == verdict)?;
        let count = verdicts.iter().filter(|&&v| v == verdict).count();
        Some((first, counted(count, "cell")))
    };
    if let Some((cell, count)) = find(Verdict::Flat) {
        return Err(format!(
            "{} is flat: it has no volume ({count} like this); mesh the solid again, or optimise \
             the mesh to remove its slivers",
            describe_cell(raw, shape, cell)
        ));
    }
    if let Some((cell, count)) = find(Verdict::Folded) {
        let (fault, cure) = match shape {
            Shape::Hex8 => (
                "twists",
                "smooth the mesh there, or check the order of its nodes",
            ),
            _ => (
                "curves",
                "optimise the mesh (in Gmsh, Mesh.HighOrderOptimize = 2), refine it, or export it \
                 with order 1",
            ),
        };
        return Err(format!(
            "{} is tangled: it {fault} so much that its Jacobian is negative inside ({count} like \
             this); {cure}",
            describe_cell(raw, shape, cell)
        ));
    }
    if let Some((cell, count)) = find(Verdict::Inverted) {
        raw.warnings.push(format!(
            "reordered the nodes of {count} that had a negative volume, such as cell {}",
            raw.cell_numbers[cell]
        ));
    }
    Ok(())
}

fn describe_cell(raw: &RawMesh, shape: Shape, cell: usize) -> String {
    let corners = &raw.connectivity[cell * shape.nodes()..][..shape.corners()];
    let numbers: Vec<String> = corners
        .iter()
        .map(|&node| raw.node_numbers[node as usize].to_string())
        .collect();
    let number = raw.cell_numbers[cell];
    format!("cell {number} (nodes {})", numbers.join(", "))
}

/// Drops the nodes of no solid cell, and gives the old index of each that is kept. The facets are
/// left behind, so this comes last.
pub fn drop_unused_nodes(raw: &mut RawMesh) -> Vec<u32> {
    let mut used = vec![false; raw.nodes.len()];
    for &node in &raw.connectivity {
        used[node as usize] = true;
    }
    let renumbered = renumbering(&used);
    for node in &mut raw.connectivity {
        *node = renumbered[*node as usize];
    }
    retain_rows(&mut raw.nodes, 1, &used);
    for array in raw.arrays.iter_mut().filter(|a| a.on == Support::Nodes) {
        retain_rows(&mut array.values, array.components, &used);
    }
    (0..)
        .zip(used)
        .filter_map(|(node, used)| used.then_some(node))
        .collect()
}

/// Each kept item's index among those kept.
fn renumbering(keep: &[bool]) -> Vec<u32> {
    let mut count = 0;
    keep.iter()
        .map(|&kept| {
            let index = count;
            count += u32::from(kept);
            index
        })
        .collect()
}

fn retain_rows<T: Copy>(values: &mut Vec<T>, width: usize, keep: &[bool]) {
    let mut end = 0;
    for row in (0..keep.len()).filter(|&row| keep[row]) {
        values.copy_within(row * width..(row + 1) * width, end);
        end += width;
    }
    values.truncate(end);
}
