//! Eight numbers that go through the same arithmetic.
//!
//! Every operation is a loop that the compiler turns into vector instructions once it is inlined
//! into [`vectorised`]. None fuses a multiplication with an addition, so each instruction set
//! gives the same bits.

use serde::{Deserialize, Serialize};

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, PI};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

pub const LANES: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Runs `kernel` compiled for the widest vectors that this processor has. Mark the closure, and
/// all that it calls, `#[inline(always)]`: what is not inlined keeps the baseline instructions.
#[multiversion::multiversion(
    targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2+fma"),
    attrs(inline)
)]
// Inlining lets each kernel compile with its caller, and not all of them in one unit.
#[inline]
pub fn vectorised<R, F: FnOnce() -> R>(kernel: F) -> R {
    kernel()
}

/// Keeps the compiler from vectorising the loop around this call. Left to itself it spreads the
/// turns of an outer loop over a vector, with gathers, instead of the lanes.
#[inline(always)]
#[allow(unsafe_code)]
pub fn keep_loop_scalar() {
    // SAFETY: the statement is empty. Measured, it makes assembly several times as fast.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

macro_rules! each_lane {
    (|$i:ident| $value:expr) => {{
        let mut result = [0.0; LANES];
        for $i in 0..LANES {
            result[$i] = $value;
        }
        keep_loop_scalar();
        Lanes(result)
    }};
}

macro_rules! operator {
    ($name:ident $method:ident $op:tt $(, $assign:ident $assign_method:ident)?) => {
        impl $name for Lanes {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                each_lane!(|i| self.0[i] $op other.0[i])
            }
        }
        impl $name<f64> for Lanes {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: f64) -> Lanes {
                each_lane!(|i| self.0[i] $op other)
            }
        }
        impl $name<Lanes> for f64 {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                each_lane!(|i| self $op other.0[i])
            }
        }
        $(impl $assign for Lanes {
            #[inline(always)]
            fn $assign_method(&mut self, other: Lanes) {
                *self = $name::$method(*self, other);
            }
        })?
    };
}

operator!(Add add +, AddAssign add_assign);
operator!(Sub sub -, SubAssign sub_assign);
operator!(Mul mul *, MulAssign mul_assign);
operator!(Div div /);

impl Neg for Lanes {
    type Output = Lanes;
    #[inline(always)]
    fn neg(self) -> Lanes {
        each_lane!(|i| -self.0[i])
    }
}

/// Adding this rounds a number to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// ln 2 in two parts, the first so short that its multiples by exponents are exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);
    pub const ONE: Self = Self::splat(1.0);

    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    pub fn from_fn(value: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(value))
    }

    /// `yes` in the lanes that are positive, and `no` in the others.
    #[inline(always)]
    pub fn if_positive(self, yes: Self, no: Self) -> Self {
        each_lane!(|i| if self.0[i] > 0.0 { yes.0[i] } else { no.0[i] })
    }

    #[inline(always)]
    pub fn magnitude(self) -> Self {
        self.if_positive(self, -self)
    }

    #[inline(always)]
    pub fn at_least(self, bound: f64) -> Self {
        each_lane!(|i| if self.0[i] < bound { bound } else { self.0[i] })
    }

    #[inline(always)]
    pub fn at_most(self, bound: f64) -> Self {
        each_lane!(|i| if self.0[i] > bound { bound } else { self.0[i] })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        each_lane!(|i| self.0[i].sqrt())
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let x = self.0;
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }

    /// The exponential. It saturates beyond ±700, where it would leave the range of `f64`.
    #[inline(always)]
    pub fn exp(self) -> Self {
        const TAYLOR: [f64; 14] = series(1, 0, 1.0);
        let x = self.at_least(-700.0).at_most(700.0);
        let rounded = x * LOG2_E + ROUNDER;
        let exponent = rounded - ROUNDER;
        let rest = x - exponent * LN_2[0] - exponent * LN_2[1];
        let power = each_lane!(|i| f64::from_bits(rounded.0[i].to_bits().wrapping_add(1023) << 52));
        rest.polynomial(&TAYLOR) * power
    }

    /// The natural logarithm of positive lanes. Other lanes get a meaningless value.
    #[inline(always)]
    pub fn ln(self) -> Self {
        const ATANH: [f64; 10] = {
            let mut terms = [0.0; 10];
            let mut k = 0;
            while k < terms.len() {
                terms[k] = 2.0 / (2 * k + 1) as f64;
                k += 1;
            }
            terms
        };
        const FRACTION: u64 = (1 << 52) - 1;
        let low = FRAC_1_SQRT_2.to_bits();
        let (mut mantissa, mut exponent) = (Self::ZERO, Self::ZERO);
        for i in 0..LANES {
            // The shift puts the mantissa between √½ and √2, where the series is short.
            let bits = self.0[i].to_bits().wrapping_add(1f64.to_bits() - low);
            mantissa.0[i] = f64::from_bits((bits & FRACTION) + low);
            exponent.0[i] = f64::from_bits((bits >> 52) | ROUNDER.to_bits());
        }
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        s * (s * s).polynomial(&ATANH) + (exponent - (ROUNDER + 1023.0)) * std::f64::consts::LN_2
    }

    /// sin(π x) for x between −½ and ½.
    #[inline(always)]
    pub fn sin_pi(self) -> Self {
        const TAYLOR: [f64; 10] = series(2, 1, -1.0);
        let x = self * PI;
        x * (x * x).polynomial(&TAYLOR)
    }

    /// Horner's rule on the even and the odd terms apart, which halves the chain of dependencies.
    #[inline(always)]
    fn polynomial<const N: usize>(self, terms: &[f64; N]) -> Self {
        let square = self * self;
        let (mut even, mut odd) = (Self::splat(terms[N - 2]), Self::splat(terms[N - 1]));
        for k in (0..N / 2 - 1).rev() {
            even = even * square + terms[2 * k];
            odd = odd * square + terms[2 * k + 1];
        }
        even + odd * self
    }
}

/// The terms `sign`^k / (`stride` k + `first`)! of a Taylor series, with `first` 0 or 1.
const fn series<const N: usize>(stride: usize, first: usize, sign: f64) -> [f64; N] {
    let mut terms = [1.0; N];
    let (mut k, mut n) = (1, first);
    while k < N {
        terms[k] = sign * terms[k - 1];
        while n < stride * k + first {
            n += 1;
            terms[k] /= n as f64;
        }
        k += 1;
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_match_the_standard_library() {
        for step in -2000..=2000 {
            let x = f64::from(step) / 4000.0;
            let lane = |value: Lanes| value.0[3];
            for scale in [1e-3, 3.0, 1300.0] {
                let exp = (x * scale).exp();
                assert!((lane(Lanes::splat(x * scale).exp()) / exp - 1.0).abs() < 1e-15);
                assert!((lane(Lanes::splat(exp).ln()) - exp.ln()).abs() <= 1e-15 * exp.ln().abs());
            }
            assert!((lane(Lanes::splat(x).sin_pi()) - (PI * x).sin()).abs() < 1e-15);
        }
        assert!(Lanes::splat(1e9).exp().0[0].is_finite());
        assert!(Lanes::splat(f64::NAN).exp().0[0].is_nan());
    }
}
