//! The two precisions of the factors, and how each keeps them for the substitutions.
//!
//! A substitution is as fast as memory. So once single factors are complete, each column is rounded
//! to 16-bit multiples of a unit of its own, and two columns share the room of one. That error is
//! amplified only by the square root of the matrix's condition, and so weighs no more than the
//! factorisation's own.

use std::ops::{Add, Mul, Sub};

use crate::math::vectorised;

/// `f32` or `f64`.
pub trait Real:
    faer::traits::RealField
    + Copy
    + Default
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Into<f64>
{
    /// The columns that share one number.
    const PACKED: usize;

    fn round(value: f64) -> Self;

    /// Itself or zero, with no branch.
    fn masked(self, keep: bool) -> Self;

    /// Packs the first [`Self::PACKED`] of `columns`, or as many as have `units`, into the first.
    fn pack(columns: &mut [Self], height: usize, units: &mut [Self]);

    /// One column's entry, in its unit.
    fn unpack(self, column: usize) -> Self;
}

impl Real for f64 {
    const PACKED: usize = 1;

    fn round(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn masked(self, keep: bool) -> Self {
        Self::from_bits(self.to_bits() & u64::from(keep).wrapping_neg())
    }

    fn pack(_: &mut [Self], _: usize, units: &mut [Self]) {
        units[0] = 1.0;
    }

    #[inline(always)]
    fn unpack(self, _: usize) -> Self {
        self
    }
}

/// Adding this rounds a number to an integer, and leaves that integer in the low bits.
const ROUNDER: f32 = (3 << 22) as f32;

impl Real for f32 {
    const PACKED: usize = 2;

    fn round(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn masked(self, keep: bool) -> Self {
        Self::from_bits(self.to_bits() & u32::from(keep).wrapping_neg())
    }

    fn pack(columns: &mut [Self], height: usize, units: &mut [Self]) {
        let (first, second) = columns[..height * units.len()].split_at_mut(height);
        vectorised(
            #[inline(always)]
            || {
                let scale = f32::from(i16::MAX) / largest(first);
                units[0] = 1.0 / (65536.0 * scale);
                for word in first.iter_mut() {
                    *word = Self::from_bits((*word * scale + ROUNDER).to_bits() << 16);
                }
                if let Some(unit) = units.get_mut(1) {
                    let scale = f32::from(i16::MAX) / largest(second);
                    *unit = 1.0 / (65536.0 * scale);
                    for (word, value) in first.iter_mut().zip(second) {
                        let low = (*value * scale + ROUNDER).to_bits() & 0xffff;
                        *word = Self::from_bits(word.to_bits() | low);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn unpack(self, column: usize) -> Self {
        let bits = match column % 2 {
            0 => self.to_bits() & 0xffff_0000,
            _ => self.to_bits() << 16,
        };
        bits as i32 as f32
    }
}

/// The largest size in a column, and never so small that its unit would vanish. Sizes are in the
/// order of their bits.
#[inline(always)]
fn largest(column: &[f32]) -> f32 {
    let mut largest = 1e-10f32.to_bits();
    for value in column {
        largest = largest.max(value.abs().to_bits());
    }
    f32::from_bits(largest)
}
