//! Forward and backward substitution with supernodal factors.
//!
//! A supernode is a dense column-major panel. The kernels take its columns four at a time and its
//! rows in whole vectors, with no loop for a remainder: the panel is zero on and above its
//! diagonal, and what a vector reads past a column's end meets padding in the work array.

use rayon::prelude::*;

use super::real::Real;
use super::symbolic::{Structure, Supernode, Tree};
use crate::math::{keep_loop_scalar, vectorised};

/// The rows that one vector operation covers. The factors need this much padding at their end.
pub const WIDTH: usize = 16;
const PACKING_TASKS: usize = 8;

/// L or U, without its unit diagonal.
#[derive(Default, Clone)]
pub struct Side<T> {
    /// The panels as they were factored, and after [`Self::pack`] their packed columns.
    pub values: Vec<T>,
    /// That of each column.
    units: Vec<T>,
    /// Where each packed panel starts.
    starts: Vec<usize>,
}

impl<T: Real> Side<T> {
    /// Each share of the supernodes closes up towards its own start.
    pub fn pack(&mut self, structure: &Structure) {
        self.units.resize(structure.slots.len(), T::default());
        let (mut values, mut units) = (&mut self.values[..], &mut self.units[..]);
        let length = structure.entries().div_ceil(PACKING_TASKS).max(1);
        let shares = (structure.supernodes)
            .chunk_by(|a, b| a.offset / length == b.offset / length)
            .map(|share| {
                let entries = share.iter().map(Supernode::entries).sum();
                let columns = share.iter().map(|one| one.columns.len()).sum();
                let parts = values
                    .split_off_mut(..entries)
                    .zip(units.split_off_mut(..columns));
                (share, parts.expect("the supernodes tile the factors"))
            });
        let shares = Vec::from_iter(shares).into_par_iter().with_max_len(1);
        self.starts = shares
            .flat_map_iter(|(share, (values, units))| pack(share, values, units))
            .collect();
    }
}

/// Packs consecutive supernodes, and tells where each then starts in the whole factors.
fn pack<T: Real>(supernodes: &[Supernode], values: &mut [T], units: &mut [T]) -> Vec<usize> {
    let (first, mut starts, mut end) = (&supernodes[0], Vec::new(), 0);
    for supernode in supernodes {
        starts.push(first.offset + end);
        let (mut from, height) = (supernode.offset - first.offset, supernode.height());
        let units = &mut units[supernode.columns.start - first.columns.start..];
        for units in units[..supernode.columns.len()].chunks_mut(T::PACKED) {
            T::pack(&mut values[from..], height, units);
            values.copy_within(from..from + height, end);
            (from, end) = (from + T::PACKED * height, end + height);
        }
    }
    starts
}

/// Solves L D Uᵀ x = b in place, with one side for both or with two.
pub fn solve<T: Real>(structure: &Structure, sides: &[Side<T>], inverse_pivots: &[T], x: &mut [T]) {
    let with = |side| Substitution {
        supernodes: &structure.supernodes,
        side,
        inverse_pivots,
    };
    with(&sides[0]).forward(&structure.tree, x);
    with(&sides[sides.len() - 1]).backward(&structure.tree, x);
}

struct Panel<'a, T> {
    values: &'a [T],
    units: &'a [T],
    height: usize,
}

impl<T: Real> Panel<'_, T> {
    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> T {
        self.values[column / T::PACKED * self.height + row].unpack(column) * self.units[column]
    }

    /// How far ahead to ask for memory: the next four columns, or farther in a short panel.
    #[inline(always)]
    fn lookahead(&self) -> isize {
        (4 / T::PACKED * self.height).max(1024) as isize
    }

    /// `count` vectors of a packed column, from the vector `first` on.
    #[inline(always)]
    fn vectors(&self, column: usize, first: usize, count: usize) -> &[[T; WIDTH]] {
        &self.values[column / T::PACKED * self.height + first * WIDTH..]
            .as_chunks()
            .0[..count]
    }

    /// Eliminates the `N` columns from `first` on.
    #[inline(always)]
    fn forward<const N: usize>(&self, first: usize, work: &mut [T]) {
        let mut solved = [T::default(); N];
        for j in 0..N {
            solved[j] = work[first + j];
            for i in 0..j {
                solved[j] -= self.at(first + j, first + i) * solved[i];
            }
        }
        let work = &mut work.as_chunks_mut::<WIDTH>().0[first / WIDTH..];
        let mut columns = [&[][..]; N];
        for j in 0..N {
            columns[j] = self.vectors(first + j, first / WIDTH, work.len());
        }
        let mut factors = [T::default(); N];
        for j in 0..N {
            factors[j] -= solved[j] * self.units[first + j];
        }
        for k in 0..work.len() {
            let mut rows = work[k];
            for j in 0..N {
                let words = read(columns[j - j % T::PACKED], k, j, self.lookahead());
                rows = multiply_add((words, j), [factors[j]; WIDTH], rows);
            }
            work[k] = rows;
        }
    }

    /// Solves for the `N` unknowns from `first` on. `work` holds the later ones, and zeros before.
    #[inline(always)]
    fn backward<const N: usize>(&self, first: usize, right: &[T], work: &mut [T]) {
        let known = &work.as_chunks::<WIDTH>().0[first / WIDTH..];
        let mut columns = [&[][..]; N];
        for j in 0..N {
            columns[j] = self.vectors(first + j, first / WIDTH, known.len());
        }
        let mut sums = [[T::default(); WIDTH]; N];
        for k in 0..known.len() {
            for j in 0..N {
                let words = read(columns[j - j % T::PACKED], k, j, -self.lookahead());
                sums[j] = multiply_add((words, j), known[k], sums[j]);
            }
        }
        // Whole vectors go to memory first, or the totals below would break up those of the loop.
        let sums = std::hint::black_box(sums);
        let mut solved = [T::default(); N];
        for j in (0..N).rev() {
            solved[j] = right[first + j] - total(&sums[j]) * self.units[first + j];
            for i in j + 1..N {
                solved[j] -= self.at(first + i, first + j) * solved[i];
            }
        }
        work[first..first + N].copy_from_slice(&solved);
    }
}

/// The `k`th vector of the packed column that holds the column `j`.
#[inline(always)]
fn read<T: Real>(vectors: &[[T; WIDTH]], k: usize, j: usize, lookahead: isize) -> [T; WIDTH] {
    if j.is_multiple_of(T::PACKED) {
        prefetch(&vectors[k], lookahead);
    }
    vectors[k]
}

/// Asks for the memory `distance` numbers from `rows`. The processor does not foresee short columns.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
fn prefetch<T>(rows: &[T; WIDTH], distance: isize) {
    // SAFETY: a prefetch is a hint that reads nothing, so any address will do.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch(rows.as_ptr().wrapping_offset(distance).cast(), _MM_HINT_T0);
    }
}

#[inline(always)]
fn multiply_add<T: Real>(
    (words, column): ([T; WIDTH], usize),
    b: [T; WIDTH],
    mut sum: [T; WIDTH],
) -> [T; WIDTH] {
    for i in 0..WIDTH {
        sum[i] += words[i].unpack(column) * b[i];
    }
    keep_loop_scalar();
    sum
}

#[inline(always)]
fn total<T: Real>(parts: &[T; WIDTH]) -> T {
    let mut sum = [T::default(); 4];
    for i in 0..4 {
        sum[i] = (parts[i] + parts[i + 8]) + (parts[i + 4] + parts[i + 12]);
    }
    (sum[0] + sum[2]) + (sum[1] + sum[3])
}

/// Its vectors hold the rows from a tree's first to the last of all. A left branch works on a
/// copy, so that both branches can reach the rows of the trunks above them.
struct Substitution<'a, T> {
    supernodes: &'a [Supernode],
    side: &'a Side<T>,
    inverse_pivots: &'a [T],
}

impl<T: Real> Substitution<'_, T> {
    #[inline(always)]
    fn panel(&self, index: usize) -> (&Supernode, Panel<'_, T>) {
        let supernode = &self.supernodes[index];
        let panel = Panel {
            values: &self.side.values[self.side.starts[index]..],
            units: &self.side.units[supernode.columns.clone()],
            height: supernode.height(),
        };
        (supernode, panel)
    }

    /// The number of rows before a tree.
    fn start(&self, tree: &Tree) -> usize {
        self.supernodes[tree.first].columns.start
    }

    /// The number of rows in a tree's left branch, and in both.
    fn extents(&self, [left, right]: &[Tree; 2]) -> (usize, usize) {
        let end = self.supernodes[right.trunk.end - 1].columns.end;
        (self.start(right) - self.start(left), end - self.start(left))
    }

    fn forward(&self, tree: &Tree, x: &mut [T]) {
        if let Some(branches @ [left, right]) = tree.branches.as_deref() {
            let (cut, end) = self.extents(branches);
            let mut copy = vec![T::default(); x.len()];
            let (own, rest) = x.split_at_mut(cut);
            let first = || {
                copy[..cut].copy_from_slice(own);
                self.forward(left, &mut copy);
                own.copy_from_slice(&copy[..cut]);
            };
            rayon::join(first, || self.forward(right, rest));
            (x[end..].iter_mut().zip(&copy[end..])).for_each(|(x, &change)| *x += change);
        }
        let (start, mut work) = (self.start(tree), Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for index in tree.trunk.clone() {
                    let (supernode, panel) = self.panel(index);
                    let columns = supernode.columns.clone();
                    let width = columns.len();
                    work.clear();
                    work.extend_from_slice(&x[columns.start - start..][..width]);
                    work.resize(panel.height.next_multiple_of(WIDTH), T::default());
                    let whole = width - width % 4;
                    for first in (0..whole).step_by(4) {
                        panel.forward::<4>(first, &mut work);
                    }
                    match width - whole {
                        1 => panel.forward::<1>(whole, &mut work),
                        2 => panel.forward::<2>(whole, &mut work),
                        3 => panel.forward::<3>(whole, &mut work),
                        _ => {}
                    }
                    for (column, &value) in columns.zip(&work) {
                        x[column - start] = value * self.inverse_pivots[column];
                    }
                    for (&row, &change) in supernode.below.iter().zip(&work[width..]) {
                        x[row as usize - start] += change;
                    }
                }
            },
        );
    }

    fn backward(&self, tree: &Tree, x: &mut [T]) {
        let (start, mut work) = (self.start(tree), Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for index in tree.trunk.clone().rev() {
                    let (supernode, panel) = self.panel(index);
                    let width = supernode.columns.len();
                    work.clear();
                    work.resize(panel.height.next_multiple_of(WIDTH), T::default());
                    for (&row, known) in supernode.below.iter().zip(&mut work[width..]) {
                        *known = x[row as usize - start];
                    }
                    let own = &mut x[supernode.columns.start - start..][..width];
                    let whole = width - width % 4;
                    match width - whole {
                        1 => panel.backward::<1>(whole, own, &mut work),
                        2 => panel.backward::<2>(whole, own, &mut work),
                        3 => panel.backward::<3>(whole, own, &mut work),
                        _ => {}
                    }
                    for block in (0..whole / 4).rev() {
                        panel.backward::<4>(4 * block, own, &mut work);
                    }
                    own.copy_from_slice(&work[..width]);
                }
            },
        );
        if let Some(branches @ [left, right]) = tree.branches.as_deref() {
            let ((cut, _), mut copy) = (self.extents(branches), x.to_vec());
            let (own, rest) = x.split_at_mut(cut);
            let first = || {
                self.backward(left, &mut copy);
                own.copy_from_slice(&copy[..cut]);
            };
            rayon::join(first, || self.backward(right, rest));
        }
    }
}
