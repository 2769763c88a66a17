//! `$NodeData`, `$ElementData` and `$ElementNodeData`, which Gmsh calls views, as arrays.

use super::cursor::Cursor;
use crate::mesh::formats::numbering::Numbering;
use crate::mesh::formats::raw::{Checked, DAMAGED, RawMesh, counted};
use crate::mesh::{Array, Shape, Support, TET_EDGES};

pub struct Views {
    views: Vec<View>,
    /// How many more values may be stored. A view need not list every node, so without a limit a
    /// short file could ask for any amount of memory.
    budget: usize,
}

/// The first time step of a view, which may be spread over several sections.
struct View {
    name: String,
    on: Support,
    /// Whether each cell has values of its own at its nodes, in our order.
    by_cell_nodes: bool,
    step: u64,
    has_later_steps: bool,
    components: usize,
    /// The nodes or cells that have values.
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Views {
    pub fn new(file_length: usize) -> Self {
        Self {
            views: Vec::new(),
            budget: file_length.saturating_mul(8),
        }
    }

    /// `$ElementNodeData` comes with the shape of the solid `cells`.
    pub fn read(
        &mut self,
        cursor: &mut Cursor,
        on: Support,
        items: &Numbering,
        cells: Option<Shape>,
    ) -> Checked<()> {
        let mut name = String::new();
        for string in 0..cursor.text::<u64>("the count of strings")? {
            let text = cursor.quoted()?;
            if string == 0 {
                name = text;
            }
        }
        if name.is_empty() {
            name = format!("view_{}", self.views.len());
        }
        for _ in 0..cursor.text::<u64>("the count of real tags")? {
            cursor.text::<f64>("a number")?;
        }
        let mut integers = Vec::new();
        for _ in 0..cursor.text::<u64>("the count of integer tags")? {
            integers.push(cursor.text::<u32>("a whole number")?);
        }
        let [step, components @ (1..), count, ..] = integers[..] else {
            let message = format!("the array \"{name}\" does not give its size: {DAMAGED}");
            return Err(cursor.fail(message));
        };
        let (step, components) = (u64::from(step), components as usize);
        cursor.end_line();

        let by_cell_nodes = cells.is_some();
        let known = (self.views.iter())
            .position(|v| (&v.name, v.on, v.by_cell_nodes) == (&name, on, by_cell_nodes));
        let index = known.unwrap_or_else(|| {
            self.views.push(View {
                name,
                on,
                by_cell_nodes,
                step,
                has_later_steps: false,
                components,
                rows: Vec::new(),
                values: Vec::new(),
            });
            self.views.len() - 1
        });
        let view = &mut self.views[index];
        let wanted = (view.step, view.components) == (step, components);
        view.has_later_steps |= !wanted;
        for _ in 0..count {
            let row = items.get(cursor.natural()?).filter(|_| wanted);
            let nodes = if by_cell_nodes { cursor.natural()? } else { 1 };
            let (length, start) = (nodes.saturating_mul(components as u64), view.values.len());
            let Some(row) = row else {
                cursor.skip(length, Cursor::real)?;
                continue;
            };
            view.rows.push(row);
            for _ in 0..length {
                view.values.push(cursor.real()?);
            }
            if let Some(shape) = cells {
                let given = view.values.split_off(start);
                view.values
                    .extend(at_our_nodes(shape, &given, components).ok_or_else(|| {
                        cursor.fail(format!(
                            "a cell has values at only {nodes} nodes: {DAMAGED}"
                        ))
                    })?);
            }
        }
        Ok(())
    }

    /// Adds the views to the mesh, with NaN where they have no value.
    pub fn finish(mut self, raw: &mut RawMesh) {
        for mut view in self.views.into_iter().filter(|view| !view.rows.is_empty()) {
            if view.by_cell_nodes {
                view.gather(raw);
            }
            let View {
                name, components, ..
            } = view;
            let (count, item) = match view.on {
                Support::Nodes => (raw.nodes.len(), "node"),
                Support::Cells => (raw.cell_count(), "cell"),
            };
            let length = count.saturating_mul(components);
            if length > self.budget {
                raw.warnings.push(format!(
                    "skipped the array \"{name}\", which has values for only {} of {count}",
                    counted(view.rows.len(), item)
                ));
                continue;
            }
            self.budget -= length;
            if view.has_later_steps {
                let warning = format!("only the first time step of the array \"{name}\" is read");
                raw.warnings.push(warning);
            }
            let mut values = vec![f64::NAN; length];
            for (&row, given) in view.rows.iter().zip(view.values.chunks_exact(components)) {
                values[row as usize * components..][..components].copy_from_slice(given);
            }
            raw.arrays.push(Array {
                name,
                on: view.on,
                components,
                values,
            });
        }
    }
}

/// A cell's values at each of its nodes. They may be given to another order than the cell's own.
fn at_our_nodes(shape: Shape, given: &[f64], components: usize) -> Option<Vec<f64>> {
    let (count, mut order) = (given.len() / components, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    super::elements::reorder(shape, &mut order);
    let ends = |node: usize| match node {
        _ if count == 1 => [0; 2],
        _ if count == shape.nodes() || node < shape.corners() => [order[node] as usize; 2],
        _ => TET_EDGES[node - 4],
    };
    let mean = |[a, b]: [usize; 2], k: usize| {
        Some((given.get(a * components + k)? + given.get(b * components + k)?) / 2.0)
    };
    let all = 0..shape.nodes() * components;
    all.map(|at| mean(ends(at / components), at % components))
        .collect()
}

impl View {
    /// Makes values at each cell's nodes into values at the nodes if neighbours agree on them, and
    /// else into each cell's mean.
    fn gather(&mut self, raw: &mut RawMesh) {
        let (size, width) = (raw.shape.map_or(1, Shape::nodes), self.components);
        let cell = |&cell: &u32| &raw.connectivity[cell as usize * size..][..size];
        let nodes: Vec<u32> = self.rows.iter().flat_map(cell).copied().collect();
        let slack = 1e-6
            * self
                .values
                .iter()
                .fold(0.0, |most, value| value.abs().max(most));
        let mut first = vec![None; raw.nodes.len()];
        let is_continuous =
            nodes
                .iter()
                .zip(self.values.chunks_exact(width))
                .all(|(&node, own)| {
                    let other: &[f64] = first[node as usize].get_or_insert(own);
                    own.iter().zip(other).all(|(a, b)| (a - b).abs() <= slack)
                });
        if is_continuous {
            (self.on, self.rows) = (Support::Nodes, nodes);
            return;
        }
        let cells = || self.values.chunks_exact(size * width);
        if cells().any(|own| own.chunks_exact(width).any(|row| *row != own[..width])) {
            raw.warnings.push(format!(
                "the array \"{}\" jumps between cells, so each cell takes the mean of its nodes' values",
                self.name
            ));
        }
        let mean =
            |own: &[f64], k: usize| own[k..].iter().step_by(width).sum::<f64>() / size as f64;
        self.values = cells()
            .flat_map(|own| (0..width).map(move |k| mean(own, k)))
            .collect();
    }
}
