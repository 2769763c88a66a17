//! Functions of the potential, interpolated linearly in tables.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::transpose::Transposer;
use crate::math::{LANES, Lanes};

const ROWS_PER_MV: f64 = 8.0;
/// The odd fraction keeps each row clear of the round potentials where rate laws are 0/0.
const LOWEST: f64 = -200.0 + 1.0 / 300.0;
pub const ROWS: usize = 3200;

/// The potential of a row.
pub fn potential(row: usize) -> f64 {
    LOWEST + row as f64 / ROWS_PER_MV
}

/// The row below each potential, and the way from it to the next. Potentials beyond the table
/// take its ends. NaN takes some row, and a fraction that is NaN.
#[inline(always)]
fn locate(v: Lanes) -> ([usize; LANES], Lanes) {
    // Adding this leaves the nearest integer in the low bits, faster than a saturating cast.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let place = ((v - LOWEST) * ROWS_PER_MV).at_least(0.0);
    let place = place.at_most((ROWS - 2) as f64);
    let rounded = (place - 0.5) + ROUNDER;
    let mut rows = [0; LANES];
    for lane in 0..LANES {
        rows[lane] = (rounded.0[lane].to_bits() as u32 as usize).min(ROWS - 2);
    }
    (rows, place - (rounded - ROUNDER))
}

/// Many functions. A row is contiguous, so a cell reads a few whole cache lines.
#[derive(PartialEq)]
pub struct Table {
    /// The length of a row, in groups of `LANES` columns.
    groups: usize,
    values: Vec<Lanes>,
    transposer: Transposer,
}

impl Table {
    /// Has `fill` write each row. Equal tables share their memory, and so their place in the cache.
    pub fn new(columns: usize, mut fill: impl FnMut(usize, &mut [f64])) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<Table>>> = Mutex::new(Vec::new());
        let groups = columns.div_ceil(LANES);
        let mut row = vec![[0.0; LANES]; groups];
        let mut values = Vec::with_capacity(ROWS * groups);
        for index in 0..ROWS {
            fill(index, &mut row.as_flattened_mut()[..columns]);
            values.extend(row.iter().copied().map(Lanes));
        }
        let table = Arc::new(Self {
            groups,
            values,
            transposer: Transposer::fastest(),
        });
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|other| other.strong_count() > 0);
        let twin = in_use.iter().flat_map(Weak::upgrade).find(|t| *t == table);
        twin.unwrap_or_else(|| {
            in_use.push(Arc::downgrade(&table));
            table
        })
    }

    /// The number of columns, padded to whole groups.
    pub fn width(&self) -> usize {
        self.groups * LANES
    }

    /// Fills `columns`, which is [`width`](Self::width) long.
    #[inline(always)]
    pub fn read(&self, v: Lanes, columns: &mut [Lanes]) {
        let (rows, fraction) = locate(v);
        let (columns, _) = columns.as_chunks_mut::<LANES>();
        let groups = columns.len();
        debug_assert_eq!(groups, self.groups);
        let values = &self.values[..];
        let mut starts = rows;
        for start in &mut starts {
            *start *= groups;
        }
        self.transposer.fill(
            columns,
            #[inline(always)]
            move |group| {
                let mut cells = [Lanes::ZERO; LANES];
                for lane in 0..LANES {
                    let index = starts[lane] + group;
                    let (below, above) = (values[index], values[index + groups]);
                    cells[lane] = below + (above - below) * fraction.0[lane];
                }
                cells
            },
        );
    }
}

/// One function.
pub struct Curve(Box<[f64; ROWS]>);

impl Curve {
    pub fn new(function: impl Fn(f64) -> f64) -> Self {
        Self(Box::new(std::array::from_fn(|i| function(potential(i)))))
    }

    #[inline(always)]
    pub fn at(&self, v: Lanes) -> Lanes {
        let (rows, fraction) = locate(v);
        let (mut below, mut above) = (Lanes::ZERO, Lanes::ZERO);
        for lane in 0..LANES {
            below.0[lane] = self.0[rows[lane]];
            above.0[lane] = self.0[rows[lane] + 1];
        }
        below + (above - below) * fraction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines() -> Arc<Table> {
        Table::new(11, |row, columns| {
            for (k, column) in columns.iter_mut().enumerate() {
                *column = k as f64 * potential(row) + 1.0;
            }
        })
    }

    #[test]
    fn lines_are_exact_inside_and_held_outside() {
        let v = [
            -1e300,
            LOWEST,
            -85.23,
            0.0,
            potential(7),
            37.4,
            1e9,
            f64::NAN,
        ];
        let mut columns = [Lanes::ZERO; 16];
        lines().read(Lanes(v), &mut columns);
        let curve = Curve::new(|v| v).at(Lanes(v));
        for lane in 0..7 {
            let held = v[lane].clamp(LOWEST, potential(ROWS - 2));
            assert!((curve.0[lane] - held).abs() < 1e-10);
            for k in 0..11 {
                assert!((columns[k].0[lane] - (k as f64 * held + 1.0)).abs() < 1e-10);
            }
        }
        assert!(columns[3].0[7].is_nan() && curve.0[7].is_nan());
    }

    #[test]
    fn equal_tables_are_shared() {
        assert!(Arc::ptr_eq(&lines(), &lines()));
    }
}
