//! The term g(a, b, x) = a/(2b) (exp(b x) − 1), of which most laws are sums.

use super::response::Slopes;
use super::{Parameter, Symmetry, Values};
use crate::document::Node;
use crate::error::Result;
use crate::math::Lanes;

#[derive(Debug, Clone)]
pub struct Exponential {
    pub a: Parameter,
    pub b: Parameter,
    /// k of the switch 1 / (1 + exp(−k x)), if that replaces ⟨x⟩.
    steepness: Option<Parameter>,
}

/// A fibre this near to its rest length counts as taut, so that rounding does not decide the
/// stiffness of unloaded tissue.
pub const TAUT: f64 = 1e-10;

impl Symmetry {
    /// This symmetry, if the term that has it is present.
    pub(super) fn of(self, term: &Option<Exponential>) -> Self {
        term.as_ref().map_or(Self::Isotropic, |_| self)
    }
}

impl Exponential {
    /// The term with the values `a` and `b` followed by `suffix`, unless it is absent or zero.
    pub fn read(node: &Node, values: &Values, suffix: &str) -> Result<Option<Self>> {
        let (a, b) = (format!("a{suffix}"), format!("b{suffix}"));
        match (node.get(&a), node.get(&b)) {
            (None, None) => Ok(None),
            (Some(a), _) if values.of(a).is_zero() => Ok(None),
            (Some(a), Some(b)) => Ok(Some(Self {
                a: values.of(a),
                b: values.of(b),
                steepness: node.get("switch_steepness").map(|k| values.of(k)),
            })),
            (Some(given), None) | (None, Some(given)) => Err(given.error(
                format!("`{a}` and `{b}` go together"),
                "give both, or leave both out",
            )),
        }
    }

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

    /// H(x) g(x²), with the smooth switch H.
    #[inline(always)]
    fn switched(&self, point: usize, x: Lanes, k: Lanes) -> Slopes {
        let (Slopes { first, second }, power) =
            (self.of_square(point, x), self.b.at(point) * x * x);
        // (exp(p) − 1) / p, which is 1 + p/2 near 0.
        let growth = (power - 1e-6).if_positive(
            (power.exp() - 1.0) / power.at_least(1e-6),
            1.0 + 0.5 * power,
        );
        let energy = 0.5 * self.a.at(point) * x * x * growth;
        let on = 1.0 / (1.0 + (-k * x).exp());
        let slope = k * on * (1.0 - on);
        Slopes {
            first: on * first + slope * energy,
            second: on * second + slope * (2.0 * first + k * (1.0 - 2.0 * on) * energy),
        }
    }

    /// g(⟨x⟩²), for what bears no compression.
    #[inline(always)]
    pub fn in_tension(&self, point: usize, x: Lanes) -> Slopes {
        if let Some(steepness) = &self.steepness {
            return self.switched(point, x, steepness.at(point));
        }
        let Slopes { first, second } = self.of_square(point, x.at_least(0.0));
        Slopes {
            first,
            second: (x + TAUT).if_positive(second, Lanes::ZERO),
        }
    }
}
