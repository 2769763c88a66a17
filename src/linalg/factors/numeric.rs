//! The left-looking supernodal factorisation, on the branches of the tree at once.
//!
//! An unsymmetric matrix is L D Uᵀ, with two `sides` of one structure. A symmetric one has one side,
//! which stands for both.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::real::Real;
use super::symbolic::{Structure, Supernode, Tree};
use crate::math::{keep_loop_scalar, vectorised};

/// The rows of a panel that one task takes. It is fixed, so that threads do not change the rounding.
const STRIP: usize = 384;

/// Sets a side's panel of a supernode to the matrix's entries, or for the second side its transpose's,
/// given the panel's row for each row.
pub type Load<'a, T> = &'a (dyn Fn(usize, &Supernode, &[u32], &mut [T]) + Sync);

/// The panels and pivots of consecutive supernodes.
struct Part<'a, T> {
    sides: Vec<&'a mut [T]>,
    pivots: &'a mut [T],
    /// The entries and the pivots before them.
    before: (usize, usize),
}

impl<T> Part<'_, T> {
    fn split_at(&mut self, supernode: &Supernode) -> [Part<'_, T>; 2] {
        let before = (supernode.offset, supernode.columns.start);
        let sides = self.sides.iter_mut();
        let sides: (Vec<_>, Vec<_>) = sides
            .map(|side| side.split_at_mut(before.0 - self.before.0))
            .unzip();
        let pivots = self.pivots.split_at_mut(before.1 - self.before.1);
        let part = |sides, pivots, before| Part {
            sides,
            pivots,
            before,
        };
        [
            part(sides.0, pivots.0, self.before),
            part(sides.1, pivots.1, before),
        ]
    }

    fn panel(&self, side: usize, supernode: &Supernode) -> &[T] {
        let side = &self.sides[side % self.sides.len()];
        &side[supernode.offset - self.before.0..][..supernode.entries()]
    }
}

/// Sets `sides` to L and U without their unit diagonals, and `pivots` to D. Gives nothing at a zero pivot.
pub fn factorise<T: Real>(
    structure: &Structure,
    load: Load<T>,
    sides: Vec<&mut [T]>,
    pivots: &mut [T],
) -> Option<()> {
    let before = (0, 0);
    grow(
        structure,
        &structure.tree,
        load,
        Part {
            sides,
            pivots,
            before,
        },
    )
}

fn grow<T: Real>(
    structure: &Structure,
    tree: &Tree,
    load: Load<T>,
    mut part: Part<T>,
) -> Option<()> {
    let supernodes = &structure.supernodes;
    if let Some([left, right]) = tree.branches.as_deref() {
        let [first, second] = part.split_at(&supernodes[right.first]);
        let done = rayon::join(
            || grow(structure, left, load, first),
            || grow(structure, right, load, second),
        );
        done.0.and(done.1)?;
    }
    let (mut places, mut work) = (vec![0; structure.slots.len()], Work::default());
    for target in &supernodes[tree.trunk.clone()] {
        let (width, height) = (target.columns.len(), target.height());
        let rows = target
            .columns
            .clone()
            .chain(target.below.iter().map(|&row| row as usize));
        rows.zip(0..).for_each(|(row, place)| places[row] = place);
        let [done, own] = part.split_at(target);
        let mut panels = Vec::new();
        for (side, panel) in own.sides.into_iter().enumerate() {
            let panel = &mut panel[..target.entries()];
            panel.fill(T::default());
            load(side, target, &places, panel);
            let mut panel = MatMut::from_column_major_slice_mut(panel, height, width);
            let update = |work: &mut Work<T>, (index, mut strip): (usize, MatMut<T>)| {
                for &[source, from] in &target.sources {
                    let source = (&supernodes[source as usize], from as usize);
                    work.subtract(
                        source,
                        (&done, side),
                        (target, &places),
                        (STRIP * index, strip.rb_mut()),
                    );
                }
            };
            if height <= STRIP {
                update(&mut work, (0, panel.rb_mut()));
            } else {
                let strips = strips(panel.rb_mut()).into_par_iter().enumerate();
                strips.for_each_init(Work::default, update);
            }
            panels.push(panel);
        }
        eliminate(panels, &mut own.pivots[..width])?;
    }
    Some(())
}

fn strips<T>(mut panel: MatMut<'_, T>) -> Vec<MatMut<'_, T>> {
    let mut strips = Vec::new();
    while panel.nrows() > STRIP {
        let (strip, rest) = panel.split_at_row_mut(STRIP);
        strips.push(strip);
        panel = rest;
    }
    strips.push(panel);
    strips
}

/// Factors a supernode's panels, which have had all their updates.
fn eliminate<T: Real>(panels: Vec<MatMut<T>>, pivots: &mut [T]) -> Option<()> {
    let width = pivots.len();
    let halves = panels
        .into_iter()
        .map(|panel| panel.split_at_row_mut(width));
    let (mut tops, rests): (Vec<_>, Vec<_>) = halves.unzip();
    if let [lower, upper] = &mut tops[..] {
        factor_unsymmetric([lower, upper]);
    } else {
        let room = cholesky_in_place_scratch::<T>(width, Par::Seq, Default::default());
        let (top, mut scratch) = (tops[0].rb_mut(), MemBuffer::new(room));
        let stack = MemStack::new(&mut scratch);
        cholesky_in_place(top, Default::default(), Par::Seq, stack, Default::default()).ok()?;
    }
    for j in 0..width {
        pivots[j] = tops[0][(j, j)];
        tops.iter_mut()
            .for_each(|top| column(top, j)[..=j].fill(T::default()));
    }
    for (rest, other) in rests.into_iter().zip(tops.iter().rev()) {
        strips(rest).into_par_iter().for_each(|mut strip| {
            solve_unit_lower_triangular_in_place(
                other.rb(),
                strip.rb_mut().transpose_mut(),
                Par::Seq,
            );
            for (j, &pivot) in pivots.iter().enumerate() {
                let inverse = T::round(1.0 / pivot.into());
                column(&mut strip, j)
                    .iter_mut()
                    .for_each(|value| *value *= inverse);
            }
        });
    }
    Some(())
}

/// From the lower triangles of a square matrix and of its transpose, to L and U with D on their diagonals.
fn factor_unsymmetric<T: Real>(mut sides: [&mut MatMut<T>; 2]) {
    let (mut sum, mut weights) = (Vec::new(), Vec::new());
    for j in 0..sides[0].ncols() {
        for side in 0..2 {
            weights.clear();
            weights.extend((0..j).map(|k| sides[1 - side][(j, k)] * sides[0][(k, k)]));
            sum.clear();
            sum.extend_from_slice(&column(sides[side], j)[j..]);
            vectorised(
                #[inline(always)]
                || {
                    for (k, &weight) in weights.iter().enumerate() {
                        for (sum, &value) in sum.iter_mut().zip(&column(sides[side], k)[j..]) {
                            *sum -= value * weight;
                        }
                    }
                },
            );
            let inverse = T::round(1.0 / sum[0].into());
            sum[1..].iter_mut().for_each(|value| *value *= inverse);
            column(sides[side], j)[j..].copy_from_slice(&sum);
        }
    }
}

#[inline(always)]
fn column<'a, T>(strip: &'a mut MatMut<T>, j: usize) -> &'a mut [T] {
    let column = strip.rb_mut().col_mut(j).try_as_col_major_mut();
    column.expect("panels are stored by columns").as_slice_mut()
}

#[derive(Default)]
struct Work<T> {
    scaled: Vec<T>,
    product: Vec<T>,
    runs: Vec<Run>,
}

/// The rows that one vector takes from a product to a strip.
const SPAN: usize = 8;

/// Consecutive rows of a product that are consecutive in one span of a strip too.
struct Run {
    /// Where the span starts in the strip, and in a column of the product with its padding.
    starts: [u32; 2],
    /// The run's rows within the span.
    rows: [u8; 2],
}

impl<T: Real> Work<T> {
    /// Takes a source's L D Uᵀ, or its transpose, from the strip of a target's panel that starts at its row `top`.
    fn subtract(
        &mut self,
        (source, from): (&Supernode, usize),
        (done, side): (&Part<T>, usize),
        (target, places): (&Supernode, &[u32]),
        (top, mut strip): (usize, MatMut<T>),
    ) {
        let below = &source.below[from..];
        let above =
            |place: usize| below.partition_point(|&row| (places[row as usize] as usize) < place);
        let (rows, across) = (
            above(top)..above(top + strip.nrows()),
            above(target.columns.len()),
        );
        let (width, height) = (source.columns.len(), source.height());
        if rows.is_empty() || width == 0 {
            return;
        }
        let [panel, other] = [side, side + 1].map(|side| done.panel(side, source));
        let pivots = &done.pivots[source.columns.start - done.before.1..];
        self.scaled.clear();
        for (column, &pivot) in other.chunks_exact(height).zip(pivots) {
            self.scaled.extend(
                column[width + from..][..across]
                    .iter()
                    .map(|&value| value * pivot),
            );
        }
        let left = MatRef::from_column_major_slice(panel, height, width)
            .subrows(width + from + rows.start, rows.len());
        let right = MatRef::from_row_major_slice(&self.scaled, width, across);

        let (count, place) = (rows.len(), |k: usize| places[below[k] as usize] as usize);
        if place(rows.end - 1) - place(rows.start) == count - 1
            && place(across - 1) - place(0) == across - 1
        {
            let block = strip.submatrix_mut(place(rows.start) - top, place(0), count, across);
            return matmul(block, Accum::Add, left, right, T::round(-1.0), Par::Seq);
        }
        let padded = count * across + 2 * SPAN;
        (self.product).resize(self.product.len().max(padded), T::default());
        let product = &mut self.product[SPAN..][..count * across];
        let block = MatMut::from_column_major_slice_mut(product, count, across);
        matmul(block, Accum::Replace, left, right, T::round(1.0), Par::Seq);
        let targets = rows.map(|k| place(k) - top);
        if strip.nrows() < SPAN {
            for (k, row) in targets.enumerate() {
                (0..across).for_each(|j| strip[(row, place(j))] -= product[j * count + k]);
            }
            return;
        }
        self.find_runs(targets, strip.nrows());
        vectorised(
            #[inline(always)]
            || {
                for j in 0..across {
                    let product = &self.product[j * count..];
                    take(&self.runs, product, column(&mut strip, place(j)));
                }
            },
        );
    }

    fn find_runs(&mut self, targets: impl Iterator<Item = usize>, height: usize) {
        self.runs.clear();
        for (k, row) in targets.enumerate() {
            let start = (row - row % SPAN).min(height - SPAN);
            let (starts, within) = (
                [start, SPAN + k + start - row].map(|at| at as u32),
                (row - start) as u8,
            );
            match self.runs.last_mut() {
                Some(run) if run.starts == starts => run.rows[1] = within + 1,
                _ => self.runs.push(Run {
                    starts,
                    rows: [within, within + 1],
                }),
            }
        }
    }
}

/// Takes one column of a product from one of a strip. Row by row, that would cost as much as the product.
#[inline(always)]
fn take<T: Real>(runs: &[Run], product: &[T], column: &mut [T]) {
    for run in runs {
        let values = &product[run.starts[1] as usize..][..SPAN];
        let span = &mut column[run.starts[0] as usize..][..SPAN];
        let [from, to] = [i32::from(run.rows[0]), i32::from(run.rows[1])];
        let mut rest = [T::default(); SPAN];
        for i in 0..SPAN {
            rest[i] = span[i] - values[i].masked((from <= i as i32) & ((i as i32) < to));
        }
        span.copy_from_slice(&rest);
        keep_loop_scalar();
    }
}
