//! The term g(a, b, x) = a/(2b) (exp(b x) − 1), of which most laws are sums.

use crate::math::Lanes;
use crate::tissue::Parameter;
use crate::tissue::response::Slopes;

#[derive(Debug, Clone)]
pub struct Exponential {
    pub a: Parameter,
    pub b: Parameter,
}

/// A fibre this near to its rest length counts as taut, so that rounding does not decide the
/// stiffness of unloaded tissue.
pub const TAUT: f64 = 1e-10;

impl Exponential {
    /// g(x)
    #[inline(always)]
    pub fn of(&self, point: usize, x: Lanes) -> Slopes {
        let b = self.b.at(point);
        let first = 0.5 * self.a.at(point) * (b * x).exp();
        Slopes {
            first,
            second: b * first,
        }
    }

    /// g(x²)
    #[inline(always)]
    pub fn of_square(&self, point: usize, x: Lanes) -> Slopes {
        let power = self.b.at(point) * x * x;
        let size = self.a.at(point) * power.exp();
        Slopes {
            first: size * x,
            second: size * (1.0 + 2.0 * power),
        }
    }

    /// g(⟨x⟩²), for what bears no compression.
    #[inline(always)]
    pub fn in_tension(&self, point: usize, x: Lanes) -> Slopes {
        let Slopes { first, second } = self.of_square(point, x.at_least(0.0));
        Slopes {
            first,
            second: (x + TAUT).if_positive(second, Lanes::ZERO),
        }
    }
}
