//! Sparse matrices of 4×4 blocks, one for each pair of nodes that share a cell.

use std::ops::Range;
use std::sync::Arc;

use super::Graph;
use crate::math::vectorised;

/// The unknowns of one node.
pub const SLOTS: usize = 4;

/// Indexed by the row's slot, then the column's.
pub type Block = [[f64; SLOTS]; SLOTS];

/// The blocks on and below the diagonal, column by column. Each column starts at its diagonal.
pub struct Pattern {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Pattern {
    pub fn new(graph: &Graph) -> Self {
        let mut pattern = Self {
            starts: vec![0],
            rows: Vec::new(),
        };
        for column in 0..graph.nodes() {
            pattern.rows.extend(
                graph
                    .neighbours(column)
                    .iter()
                    .filter(|&&row| row as usize >= column),
            );
            pattern.starts.push(pattern.rows.len());
        }
        pattern
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of the first block of a column, or the count of all for the column past the last.
    pub fn start(&self, column: usize) -> usize {
        self.starts[column]
    }

    pub fn range(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    pub fn rows(&self, column: usize) -> &[u32] {
        &self.rows[self.range(column)]
    }

    /// The number of the block that couples two nodes of one cell, in either order.
    pub fn find(&self, a: usize, b: usize) -> usize {
        let (row, column) = (a.max(b), a.min(b));
        self.starts[column]
            + self
                .rows(column)
                .partition_point(|&other| (other as usize) < row)
    }
}

/// The lower half of a matrix that is either symmetric or skew.
pub struct BlockMatrix {
    pub pattern: Arc<Pattern>,
    pub blocks: Vec<Block>,
    /// The upper half is this, 1 or −1, times the lower's transpose.
    pub mirror: f64,
}

impl BlockMatrix {
    pub fn zeros(pattern: Arc<Pattern>, mirror: f64) -> Self {
        Self {
            blocks: vec![Block::default(); pattern.rows.len()],
            pattern,
            mirror,
        }
    }

    pub fn diagonal(&self, node: usize) -> &Block {
        &self.blocks[self.pattern.start(node)]
    }

    /// The row and block of each entry in a column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, &Block)> {
        let rows = self.pattern.rows(column).iter().map(|&row| row as usize);
        rows.zip(&self.blocks[self.pattern.range(column)])
    }

    /// y += A x
    pub fn add_product(&self, x: &[f64], y: &mut [f64]) {
        let (x, y) = (x.as_chunks::<SLOTS>().0, y.as_chunks_mut::<SLOTS>().0);
        vectorised(
            #[inline(always)]
            || {
                for column in 0..self.pattern.nodes() {
                    let (rows, blocks) = (
                        self.pattern.rows(column),
                        &self.blocks[self.pattern.range(column)],
                    );
                    let own = x[column];
                    let mut upper = [0.0; SLOTS];
                    for (&row, block) in rows.iter().zip(blocks) {
                        let row = row as usize;
                        let other = if row == column { [0.0; SLOTS] } else { x[row] };
                        let mut sum = y[row];
                        for j in 0..SLOTS {
                            for i in 0..SLOTS {
                                sum[i] += block[i][j] * own[j];
                                upper[i] += block[j][i] * other[j];
                            }
                        }
                        y[row] = sum;
                    }
                    for i in 0..SLOTS {
                        y[column][i] += self.mirror * upper[i];
                    }
                }
            },
        );
    }
}
