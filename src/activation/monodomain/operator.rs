//! The mass and stiffness matrices, in slices of eight rows that are multiplied together.

use rayon::prelude::*;

use crate::activation::grid::BLOCK;
use crate::activation::medium::{Matrices, Medium};
use crate::math::LANES;

pub type Row = [f32; LANES];

/// One entry off the diagonal from each row of a slice. A short row names itself, with zeros.
#[derive(Clone, Copy)]
pub struct Entries {
    pub columns: [u32; LANES],
    pub mass: Row,
    pub stiffness: Row,
}

/// Its rows are padded to whole blocks with nodes that touch no others.
pub struct Operator {
    pub nodes: usize,
    starts: Vec<usize>,
    entries: Vec<Entries>,
    /// The sum of each row of the mass. Those of the stiffness are zero.
    pub sums: Vec<f32>,
    pub mass_diagonal: Vec<f32>,
    pub stiffness_diagonal: Vec<f32>,
    /// The blocks that each block touches, itself included.
    pub neighbours: Vec<Vec<u32>>,
}

impl Operator {
    /// Zeros in the places that `pairs` lists, perhaps repeatedly, each time that it is called.
    pub fn with_pattern(nodes: usize, pairs: impl Fn(&mut dyn FnMut(u32, u32))) -> Self {
        let padded = nodes.next_multiple_of(BLOCK);
        let mut bounds = vec![0; padded + 1];
        pairs(&mut |row, column| bounds[row as usize + 1] += usize::from(row != column));
        (0..padded).for_each(|row| bounds[row + 1] += bounds[row]);
        let (mut columns, mut ends) = (vec![0; bounds[padded]], bounds.clone());
        pairs(&mut |row, column| {
            let (start, end) = (bounds[row as usize], &mut ends[row as usize]);
            if row != column && !columns[start..*end].contains(&column) {
                columns[*end] = column;
                *end += 1;
            }
        });
        let mut starts = vec![0];
        for first in (0..padded).step_by(LANES) {
            let lengths = (first..first + LANES).map(|row| ends[row] - bounds[row]);
            starts.push(starts[first / LANES] + lengths.max().unwrap_or(0));
        }
        let mut entries = Vec::with_capacity(starts[padded / LANES]);
        for (slice, range) in starts.windows(2).enumerate() {
            entries.extend((0..range[1] - range[0]).map(|at| Entries {
                columns: std::array::from_fn(|lane| {
                    let row = slice * LANES + lane;
                    let own = &columns[bounds[row]..ends[row]];
                    own.get(at).copied().unwrap_or(row as u32)
                }),
                mass: [0.0; LANES],
                stiffness: [0.0; LANES],
            }));
        }
        let touched = |block: usize| {
            let mut blocks = vec![block as u32];
            let rows = block * BLOCK..(block + 1) * BLOCK;
            for column in rows.flat_map(|row| &columns[bounds[row]..ends[row]]) {
                if !blocks.contains(&(column / BLOCK as u32)) {
                    blocks.push(column / BLOCK as u32);
                }
            }
            blocks
        };
        let mut sums = vec![0.0; nodes];
        sums.resize(padded, 1.0);
        Self {
            nodes,
            neighbours: (0..padded / BLOCK).into_par_iter().map(touched).collect(),
            starts,
            entries,
            mass_diagonal: sums.clone(),
            stiffness_diagonal: vec![0.0; padded],
            sums,
        }
    }

    /// Adds to a place of the pattern.
    pub fn add(&mut self, row: u32, column: u32, mass: f32, stiffness: f32) {
        let (at, lane) = (row as usize, row as usize % LANES);
        self.sums[at] += mass;
        if row == column {
            self.mass_diagonal[at] += mass;
            return;
        }
        self.stiffness_diagonal[at] -= stiffness;
        let slice = &mut self.entries[self.starts[at / LANES]..self.starts[at / LANES + 1]];
        let entries = slice
            .iter_mut()
            .find(|entries| entries.columns[lane] == column);
        let entries = entries.expect("the pattern has this place");
        entries.mass[lane] += mass;
        entries.stiffness[lane] += stiffness;
    }

    /// `spacing` is about the distance between nodes, by which single precision is kept in range.
    /// `consistent` is the share of the consistent mass in linear elements.
    pub fn assemble(medium: &Medium, spacing: f64, consistent: f64) -> Self {
        let grid = &medium.grid;
        // Sums within a cell of the carrier come first, since they need no search.
        let of_element = |points: &[usize]| -> Vec<[usize; 2]> {
            (points
                .iter()
                .flat_map(|&a| points.iter().map(move |&b| [a, b])))
            .collect()
        };
        let all: Vec<[usize; 2]> = grid.elements().flat_map(of_element).collect();
        let mut pairs = all.clone();
        pairs.sort_unstable();
        pairs.dedup();
        let slots: Vec<usize> = (all
            .iter()
            .map(|pair| pairs.partition_point(|other| other < pair)))
        .collect();
        drop(all);

        let cells = grid.carrier.cell_count();
        let mut operator = Self::with_pattern(grid.nodes.len(), |place| {
            for nodes in (0..cells).map(|cell| grid.nodes_in(cell)) {
                pairs.iter().for_each(|&[a, b]| place(nodes[a], nodes[b]));
            }
        });
        let of_cell = |cell: usize| {
            let (mut sums, mut matrices) = (vec![[0.0; 2]; pairs.len()], Matrices::ZERO);
            let slots = slots.chunks_exact(grid.shape.nodes().pow(2));
            for (index, (points, slots)) in grid.elements().zip(slots).enumerate() {
                let tensor = medium.tensor(cell, index, points);
                medium.integrate(cell, points, &tensor, consistent, &mut matrices);
                for (at, &slot) in slots.iter().enumerate() {
                    sums[slot][0] += matrices.mass[at];
                    sums[slot][1] += matrices.stiffness[at];
                }
            }
            sums
        };
        let (batch, scale) = (((1 << 19) / pairs.len()).max(1), spacing.powi(-3));
        for first in (0..cells).step_by(batch) {
            let batch = first..cells.min(first + batch);
            let all: Vec<_> = batch.clone().into_par_iter().map(of_cell).collect();
            for (nodes, sums) in batch.map(|cell| grid.nodes_in(cell)).zip(all) {
                for (&[a, b], sum) in pairs.iter().zip(sums) {
                    let [mass, stiffness] = sum.map(|value| (value * scale) as f32);
                    operator.add(nodes[a], nodes[b], mass, stiffness);
                }
            }
        }
        operator
    }

    pub fn blocks(&self) -> usize {
        self.neighbours.len()
    }

    #[inline(always)]
    pub fn slice(&self, slice: usize) -> &[Entries] {
        &self.entries[self.starts[slice]..self.starts[slice + 1]]
    }
}
