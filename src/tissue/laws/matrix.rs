//! The isotropic term g(I₁ − 3), and Colombo's (2014) two ways to give I₂ a share w of it.

use super::Law;
use crate::document::{FRACTION, Kinds};
use crate::tissue::exponential::Exponential;
use crate::tissue::prelude::*;

const SECOND_INVARIANT: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new("additive", "(1 − w) g(I₁ − 3) + w g(I₂ − 3).", &[]),
        Kind::new("vito", "g((1 − w)(I₁ − 3) + w (I₂ − 3)).", &[]),
    ])
    .common(&[Key::required(
        "weight",
        varying!(NONE, FRACTION),
        "The share w of I₂. The ω and δ of Colombo (2014) are 1 − w.",
    )]),
);

pub const MATRIX_AND_FIBRES: &[Key] = &[
    Key::optional("a", STIFFNESS, "The matrix's stiffness."),
    Key::optional("b", EXPONENT, "The matrix's exponent."),
    Key::optional("a_f", STIFFNESS, "The fibres' stiffness."),
    Key::optional("b_f", EXPONENT, "The fibres' exponent."),
];
pub const WITH_SMOOTH_SWITCH: Key = Key::optional(
    "switch_steepness",
    varying!(NONE, Range::closed(1.0, 1e6)),
    "k in the smooth switch 1 / (1 + exp(−k (I₄ − 1))), which then turns fibres and sheets off in compression.",
);
pub const WITH_SECOND_INVARIANT: Key = Key::optional(
    "second_invariant",
    SECOND_INVARIANT,
    "Lets the matrix depend on I₂ as well as on I₁.",
);

pub struct Matrix {
    term: Exponential,
    second_invariant: Option<SecondInvariant>,
}

enum SecondInvariant {
    /// (1 − w) g(I₁ − 3) + w g(I₂ − 3)
    Additive(Parameter),
    /// g((1 − w)(I₁ − 3) + w (I₂ − 3))
    Vito(Parameter),
}

/// A matrix as a part of its law, or else as a law of its own, if it alone is to be isochoric.
type Placed = (Option<Matrix>, Option<Box<dyn Law>>);

impl Matrix {
    pub fn read(node: &Node, values: &Values) -> Result<Placed> {
        let form = node.get("second_invariant");
        if let (Some(form), None) = (form, node.get("a")) {
            return Err(form.error(
                "there is no matrix for I₂ to act on",
                "give `a` and `b`, or remove this key",
            ));
        }
        let second_invariant = form.map(|form| match form.kind() {
            "additive" => SecondInvariant::Additive(values.of(&form["weight"])),
            "vito" => SecondInvariant::Vito(values.of(&form["weight"])),
            other => unreachable!("the schema has no form `{other}`"),
        });
        let mut matrix = Exponential::read(node, values, "")?.map(|term| Self {
            term,
            second_invariant,
        });
        let apart = matrix.take_if(|_| node["split"].text() == "matrix");
        let alone = |matrix: Self| {
            super::law(
                #[inline(always)]
                move |point, c, response| matrix.add(point, c, response),
            )
        };
        Ok((matrix, apart.map(alone)))
    }

    #[inline(always)]
    pub(super) fn add(&self, point: usize, c: &Symmetric, response: &mut Response) {
        let i1 = c[0] + c[1] + c[2];
        let Some(form) = &self.second_invariant else {
            return response.add(self.term.of(point, i1 - 3.0), [0, 1, 2], [Lanes::ONE; 3]);
        };
        let i2 =
            c[0] * c[1] + c[0] * c[2] + c[1] * c[2] - (c[3] * c[3] + c[4] * c[4] + c[5] * c[5]);
        let mut gradient = [i1 - c[0], i1 - c[1], i1 - c[2], -c[3], -c[4], -c[5]];
        let (slopes, by_i2) = match form {
            SecondInvariant::Additive(weight) => {
                let w = weight.at(point);
                let first = self.term.of(point, i1 - 3.0).times(1.0 - w);
                response.add(first, [0, 1, 2], [Lanes::ONE; 3]);
                let second = self.term.of(point, i2 - 3.0).times(w);
                (second, second.first)
            }
            SecondInvariant::Vito(weight) => {
                let w = weight.at(point);
                for k in 0..3 {
                    gradient[k] = w * gradient[k] + (1.0 - w);
                    gradient[k + 3] *= w;
                }
                let both = self.term.of(point, (1.0 - w) * i1 + w * i2 - 3.0);
                (both, w * both.first)
            }
        };
        response.add(slopes, [0, 1, 2, 3, 4, 5], gradient);
        for k in 0..3 {
            response.add_curvature(k, (k + 1) % 3, by_i2);
            response.add_curvature(k + 3, k + 3, -0.5 * by_i2);
        }
    }
}
