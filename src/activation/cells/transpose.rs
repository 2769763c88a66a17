//! Turns a table's rows, one for each cell, into columns with a lane for each cell.
//!
//! The compiler makes a poor job of this, which then takes as long as all the rest of a step.

use crate::math::{LANES, Lanes};

type Square = [Lanes; LANES];

/// The way to transpose on this processor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transposer(Instructions);

#[derive(Debug, Clone, Copy, PartialEq)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Transposer {
    /// Those that this processor can run, the fastest last.
    fn available() -> Vec<Self> {
        let candidates = [
            (Instructions::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx, is_x86_feature_detected!("avx")),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, is_x86_feature_detected!("avx512f")),
        ];
        let usable = candidates.into_iter().filter(|&(_, present)| present);
        usable.map(|(instructions, _)| Self(instructions)).collect()
    }

    pub fn fastest() -> Self {
        (Self::available().pop()).unwrap_or(Self(Instructions::Portable))
    }

    /// Makes each square of `columns` the transpose of `rows` at its index.
    #[inline(always)]
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
    pub fn fill(self, columns: &mut [Square], rows: impl Fn(usize) -> Square) {
        match self.0 {
            Instructions::Portable => portable(columns, rows),
            // SAFETY: only `available` makes these variants, once it has detected their feature.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx => unsafe { x86::avx(columns, rows) },
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { x86::avx512(columns, rows) },
        }
    }
}

#[inline(always)]
fn portable(columns: &mut [Square], rows: impl Fn(usize) -> Square) {
    for (index, columns) in columns.iter_mut().enumerate() {
        let rows = rows(index);
        for i in 0..LANES {
            for j in 0..LANES {
                columns[i].0[j] = rows[j].0[i];
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code)]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::Square;

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn avx512(columns: &mut [Square], rows: impl Fn(usize) -> Square) {
        for (index, columns) in columns.iter_mut().enumerate() {
            let rows = rows(index);
            // SAFETY: both types are 64 numbers, for which any bits are valid.
            let mut x = unsafe { transmute::<Square, [__m512d; 8]>(rows) };
            let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
            let high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
            // Three perfect shuffles of 64 entries swap the three bits of row and column.
            for _ in 0..3 {
                let old = x;
                for i in 0..4 {
                    x[2 * i] = _mm512_permutex2var_pd(old[i], low, old[i + 4]);
                    x[2 * i + 1] = _mm512_permutex2var_pd(old[i], high, old[i + 4]);
                }
            }
            // SAFETY: as above.
            *columns = unsafe { transmute::<[__m512d; 8], Square>(x) };
        }
    }

    #[inline]
    #[target_feature(enable = "avx")]
    pub fn avx(columns: &mut [Square], rows: impl Fn(usize) -> Square) {
        for (index, columns) in columns.iter_mut().enumerate() {
            let rows = rows(index);
            // SAFETY: both types are 64 numbers, for which any bits are valid.
            let x = unsafe { transmute::<Square, [[__m256d; 2]; 8]>(rows) };
            let mut y = x;
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let (a, b) = (x[4 * i][j], x[4 * i + 1][j]);
                let (c, d) = (x[4 * i + 2][j], x[4 * i + 3][j]);
                let (even_ab, even_cd) = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
                let (odd_ab, odd_cd) = (_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));
                y[4 * j][i] = _mm256_permute2f128_pd::<0x20>(even_ab, even_cd);
                y[4 * j + 1][i] = _mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd);
                y[4 * j + 2][i] = _mm256_permute2f128_pd::<0x31>(even_ab, even_cd);
                y[4 * j + 3][i] = _mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd);
            }
            // SAFETY: as above.
            *columns = unsafe { transmute::<[[__m256d; 2]; 8], Square>(y) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_transposes() {
        let rows = std::array::from_fn(|i| Lanes::from_fn(|j| (10 * i + j) as f64));
        let expected = std::array::from_fn(|j| Lanes::from_fn(|i| (10 * i + j) as f64));
        for transposer in Transposer::available() {
            let mut columns = [[Lanes::ZERO; LANES]];
            transposer.fill(&mut columns, |_| rows);
            assert_eq!(columns, [expected], "{transposer:?}");
        }
    }
}
