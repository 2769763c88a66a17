//! A typed energy as a graph, with the first and second derivatives of each of its terms.

use std::collections::HashMap;
use std::sync::Arc;

use crate::expression::derivative::derivatives;
use crate::expression::graph::{Graph, Id, Input, ONE, Op, ZERO};
use crate::expression::syntax::{Form, Operation, Term};
use crate::math::Lanes;
use crate::tissue::Parameter;

/// The names that a formula reads the strain by.
pub const STRAINS: [&str; 14] = [
    "I1", "I2", "I4f", "I4s", "I4n", "I8fs", "I8fn", "I8sn", "Eff", "Ess", "Enn", "Efs", "Efn",
    "Esn",
];

/// A term's value, its six stresses, and the upper triangle of its moduli by columns.
pub type Derivatives<T> = [T; 28];

/// The row and the column of each of the moduli in [`Derivatives`].
pub fn upper_triangle() -> impl Iterator<Item = [usize; 2]> {
    (0..6).flat_map(|column| (0..=column).map(move |row| [row, column]))
}

/// The graph's first six inputs are Green's strain in Voigt's form, with each shear doubled, so that
/// the derivatives with respect to them are the stress and the moduli. The arrays follow.
pub struct Energy {
    pub text: String,
    pub terms: Vec<Term>,
    pub graph: Graph,
    /// Of each term.
    pub nodes: Vec<Derivatives<Id>>,
    pub arrays: Vec<Arc<[Lanes]>>,
}

impl Energy {
    /// Each name in `terms` must be a strain or one of `parameters`. If the law `is_split`, it is
    /// given the isochoric tensor. Otherwise it takes the volume out of I₁ and I₂ itself.
    pub fn new(
        text: &str,
        terms: Vec<Term>,
        parameters: &[(&str, Parameter)],
        is_split: bool,
    ) -> Self {
        let (mut graph, mut arrays, mut names) = (Graph::new(), Vec::new(), HashMap::new());
        for (name, parameter) in parameters {
            // A uniform value is folded into the graph, so the work on constants is done once.
            let id = match parameter {
                Parameter::Uniform(value) => graph.number(*value),
                Parameter::Varying(values) => {
                    arrays.push(values.clone());
                    graph.input(Input::State(5 + arrays.len()))
                }
            };
            names.insert(*name, id);
        }
        let mut lower = |graph: &mut Graph, voigt: [Id; 6], at_rest: Option<&[Id]>| {
            names.extend(STRAINS.into_iter().zip(strains(graph, voigt, is_split)));
            let mut ids = Vec::with_capacity(terms.len());
            for term in &terms {
                let id = match term.form {
                    Form::Number(number) => graph.number(number),
                    Form::Name => names[&text[term.span.clone()]],
                    Form::Apply(operation, operands) => {
                        apply(graph, operation, operands.map(|operand| ids[operand]))
                    }
                };
                ids.push(at_rest.map_or(id, |at_rest| {
                    within_poles(graph, &terms, term, id, [&ids, at_rest])
                }));
            }
            ids
        };
        let at_rest = lower(&mut graph, [ZERO; 6], None);
        let voigt = std::array::from_fn(|k| graph.input(Input::State(k)));
        let mut columns = vec![lower(&mut graph, voigt, Some(&at_rest))];
        for k in 0..6 {
            columns.push(derivatives(&mut graph, &columns[0], Input::State(k)));
        }
        for k in 0..6 {
            let moduli = derivatives(&mut graph, &columns[1..k + 2].concat(), Input::State(k));
            columns.extend(moduli.chunks(terms.len()).map(<[Id]>::to_vec));
        }
        Self {
            text: text.to_owned(),
            nodes: (0..terms.len())
                .map(|term| std::array::from_fn(|k| columns[k][term]))
                .collect(),
            terms,
            graph,
            arrays,
        }
    }

    /// The place of the whole formula among the terms.
    pub fn whole(&self) -> usize {
        self.terms.len() - 1
    }

    /// Every term with its derivatives at one strain, for finding the term that is at fault.
    pub fn terms_at(&self, point: usize, lane: usize, voigt: [f64; 6]) -> Vec<Derivatives<f64>> {
        let arrays = self.arrays.iter().map(|array| array[point].0[lane]);
        let states: Vec<f64> = voigt.into_iter().chain(arrays).collect();
        let values = self.graph.values(&states);
        let of_term = |ids: &Derivatives<Id>| ids.map(|id| values[id]);
        self.nodes.iter().map(of_term).collect()
    }

    /// A term's text on one line, shortened if it is long.
    pub fn quote(&self, term: usize) -> String {
        let words = self.text[self.terms[term].span.clone()].split_whitespace();
        match words.collect::<Vec<_>>().join(" ") {
            text if text.chars().count() > 70 => format!("`{text:.70}…`"),
            text => format!("`{text}`"),
        }
    }
}

/// The value of each of [`STRAINS`].
fn strains(g: &mut Graph, voigt: [Id; 6], is_split: bool) -> Vec<Id> {
    let mut c = voigt;
    let mut green = voigt;
    for k in 0..3 {
        let twice = g.scaled(voigt[k], 2.0);
        c[k] = g.add(twice, ONE);
        green[k + 3] = g.scaled(voigt[k + 3], 0.5);
    }
    let (mut i1, mut i2) = (ZERO, ZERO);
    let mut minors = [ZERO; 3];
    for (k, [i, j, shear]) in [[1, 2, 5], [0, 2, 4], [0, 1, 3]].into_iter().enumerate() {
        let (along, across) = (g.mul(c[i], c[j]), g.mul(c[shear], c[shear]));
        minors[k] = g.sub(along, across);
        (i1, i2) = (g.add(i1, c[k]), g.add(i2, minors[k]));
    }
    if !is_split {
        let mut determinant = g.mul(c[0], minors[0]);
        for (factor, factors) in [(2.0, [3, 4, 5]), (-1.0, [4, 4, 1]), (-1.0, [3, 3, 2])] {
            let factor = g.number(factor);
            let product = factors
                .iter()
                .fold(factor, |so_far, &k| g.mul(so_far, c[k]));
            determinant = g.add(determinant, product);
        }
        let exponent = g.number(-1.0 / 3.0);
        let shrink = g.binary(Op::Pow, determinant, exponent);
        let square = g.mul(shrink, shrink);
        (i1, i2) = (g.mul(i1, shrink), g.mul(i2, square));
    }
    // Neither isochoric invariant is ever below 3 but by rounding, which would spoil (I1 - 3)^1.5.
    let three = g.number(3.0);
    let invariants = [i1, i2].map(|invariant| g.binary(Op::AtLeast, invariant, three));
    [&invariants[..], &c, &green].concat()
}

fn apply(g: &mut Graph, operation: Operation, [x, y]: [Id; 2]) -> Id {
    // At a tie the slope is that of the side that varies. So a fibre at its rest length counts as
    // taut, as it does in the built-in laws.
    let max = |g: &mut Graph, x: Id, y: Id| {
        let is_constant = |id| {
            !g.inputs(id)
                .iter()
                .any(|input| matches!(input, Input::State(..6)))
        };
        let [x, y] = if is_constant(x) { [y, x] } else { [x, y] };
        g.binary(Op::AtLeast, x, y)
    };
    match operation {
        Operation::Add => g.add(x, y),
        Operation::Subtract => g.sub(x, y),
        Operation::Multiply => g.mul(x, y),
        Operation::Divide => g.div(x, y),
        Operation::Power => g.binary(Op::Pow, x, y),
        Operation::Negate => g.scaled(x, -1.0),
        Operation::Exp => g.unary(Op::Exp, x),
        Operation::Ln => g.unary(Op::Ln, x),
        Operation::Sqrt => g.unary(Op::Sqrt, x),
        Operation::Abs => g.unary(Op::Abs, x),
        Operation::Tanh => g.unary(Op::Tanh, x),
        Operation::Max => max(g, x, y),
        Operation::Min => {
            let [x, y] = [x, y].map(|id| g.scaled(id, -1.0));
            let greater = max(g, x, y);
            g.scaled(greater, -1.0)
        }
    }
}

/// The `value` of a term, but no number where a factor of its divisor has lost the sign that it has
/// at rest. Beyond such a pole 1/(a − E)² is finite again, and Newton's method could settle there.
fn within_poles(
    g: &mut Graph,
    terms: &[Term],
    term: &Term,
    value: Id,
    [ids, at_rest]: [&[Id]; 2],
) -> Id {
    let is_negative = |g: &Graph, term: usize| g.constant(ids[term]).is_some_and(|n| n < 0.0);
    let mut factors = match term.form {
        Form::Apply(Operation::Divide, [_, divisor]) => vec![divisor],
        Form::Apply(Operation::Power, [base, exponent]) if is_negative(g, exponent) => vec![base],
        _ => Vec::new(),
    };
    let (mut guarded, undefined) = (value, g.number(f64::NAN));
    while let Some(factor) = factors.pop() {
        match terms[factor].form {
            _ if ids[factor] == at_rest[factor] => {}
            Form::Apply(Operation::Multiply, both) => factors.extend(both),
            Form::Apply(Operation::Power | Operation::Divide | Operation::Abs, [first, _]) => {
                factors.push(first);
            }
            _ => {
                let product = g.mul(ids[factor], at_rest[factor]);
                let keeps_sign = g.binary(Op::Less, ZERO, product);
                guarded = g.apply(Op::Select, [keeps_sign, guarded, undefined]);
            }
        }
    }
    guarded
}
