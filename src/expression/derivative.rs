//! Symbolic derivatives of a graph.

use super::graph::{Graph, Id, Input, Node, ONE, Op, ZERO};

/// The operands of [`Op::AtLeast`] count as equal if they are this near.
const TIE: f64 = 1e-10;

/// The derivative of each of `roots` with respect to `input`.
pub fn derivatives(graph: &mut Graph, roots: &[Id], input: Input) -> Vec<Id> {
    let mut slopes = vec![ZERO; graph.nodes().len()];
    for id in graph.needed(roots) {
        slopes[id] = match graph.nodes()[id] {
            Node::Input(read) if read == input => ONE,
            Node::Apply(op, operands) => match operands.map(|operand| slopes[operand]) {
                [ZERO, ZERO, ZERO] => ZERO,
                inner => chain_rule(graph, id, op, operands, inner),
            },
            _ => ZERO,
        };
    }
    roots.iter().map(|&id| slopes[id]).collect()
}

/// The derivative of the node `value`, from its operands and their derivatives.
fn chain_rule(g: &mut Graph, value: Id, op: Op, [x, y, _]: [Id; 3], [dx, dy, dz]: [Id; 3]) -> Id {
    // (constant + sign × base²) to the power of `exponent`
    let quadratic = |g: &mut Graph, constant: f64, sign: f64, base: Id, exponent: f64| {
        let (square, constant) = (g.mul(base, base), g.number(constant));
        let signed = g.scaled(square, sign);
        let (sum, exponent) = (g.add(constant, signed), g.number(exponent));
        match g.constant(exponent) {
            Some(1.0) => sum,
            _ => g.binary(Op::Pow, sum, exponent),
        }
    };
    // A root is infinitely steep at zero, where a state may well start.
    let over_base = |g: &mut Graph, numerator: Id| {
        let ratio = g.div(numerator, x);
        g.apply(Op::Select, [x, ratio, ZERO])
    };
    let outer = match op {
        Op::Add => return g.add(dx, dy),
        Op::Mul => {
            let (first, second) = (g.mul(dx, y), g.mul(x, dy));
            return g.add(first, second);
        }
        Op::Div => {
            let moved = g.mul(value, dy);
            let numerator = g.sub(dx, moved);
            return g.div(numerator, y);
        }
        Op::Pow => {
            let (power, logarithm) = (g.mul(y, value), g.unary(Op::Ln, x));
            let (by_base, by_exponent) = (over_base(g, power), g.mul(value, logarithm));
            let (first, second) = (g.mul(by_base, dx), g.mul(by_exponent, dy));
            return g.add(first, second);
        }
        Op::Select => return g.apply(op, [x, dy, dz]),
        Op::Max | Op::AtLeast => {
            let margin = g.number(if op == Op::Max { 0.0 } else { TIE });
            let favoured = g.add(x, margin);
            let first_wins = g.binary(Op::Less, y, favoured);
            return g.apply(Op::Select, [first_wins, dx, dy]);
        }
        Op::Abs => {
            let (negative, minus_one) = (g.binary(Op::Less, x, ZERO), g.number(-1.0));
            g.apply(Op::Select, [negative, minus_one, ONE])
        }
        Op::Exp => value,
        Op::Ln => g.div(ONE, x),
        Op::Sqrt => {
            let half = g.scaled(value, 0.5);
            over_base(g, half)
        }
        Op::Sin => g.unary(Op::Cos, x),
        Op::Cos => {
            let sine = g.unary(Op::Sin, x);
            g.scaled(sine, -1.0)
        }
        Op::Sinh => g.unary(Op::Cosh, x),
        Op::Cosh => g.unary(Op::Sinh, x),
        Op::Tan => quadratic(g, 1.0, 1.0, value, 1.0),
        Op::Tanh => quadratic(g, 1.0, -1.0, value, 1.0),
        Op::Asin => quadratic(g, 1.0, -1.0, x, -0.5),
        Op::Acos => {
            let of_arcsine = quadratic(g, 1.0, -1.0, x, -0.5);
            g.scaled(of_arcsine, -1.0)
        }
        Op::Atan => quadratic(g, 1.0, 1.0, x, -1.0),
        Op::Asinh => quadratic(g, 1.0, 1.0, x, -0.5),
        Op::Acosh => quadratic(g, -1.0, 1.0, x, -0.5),
        Op::Atanh => quadratic(g, 1.0, -1.0, x, -1.0),
        Op::Rem | Op::Dodge | Op::Untabulated => ONE,
        Op::Less | Op::AtMost | Op::Equal | Op::And | Op::Or | Op::Floor | Op::Factorial => ZERO,
        Op::ExpRatio => unreachable!("only a step has this operation, and no rate"),
    };
    g.mul(outer, dx)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression::program::Program;
    use crate::math::Lanes;

    #[test]
    fn every_derivative_matches_a_central_difference() {
        use Op::*;
        let unary = [
            Exp, Ln, Sqrt, Abs, Sin, Cos, Tan, Sinh, Cosh, Tanh, Asin, Acos, Atan, Asinh, Acosh,
            Atanh,
        ];
        for op in unary
            .into_iter()
            .chain([Add, Mul, Div, Pow, Max, AtLeast, Select])
        {
            let mut graph = Graph::new();
            let y = graph.input(Input::State(0));
            let x = graph.scaled(y, if op == Acosh { 4.0 } else { 1.5 });
            let value = match op {
                _ if unary.contains(&op) => graph.unary(op, x),
                _ => {
                    let square = graph.mul(y, y);
                    graph.binary(op, x, square)
                }
            };
            let slope = derivatives(&mut graph, &[value], Input::State(0))[0];
            let program = Program::new(&graph, &[value, slope], 1, false);
            let (mut results, h) = (Vec::new(), 1e-5);
            let states = [Lanes::from_fn(|lane| 0.4 + h * lane as f64)];
            program.evaluate(Lanes::ZERO, &states, |_, result| results.push(result.0));
            let difference = (results[0][2] - results[0][0]) / (2.0 * h);
            assert!((results[1][1] - difference).abs() < 1e-7, "{op:?}");
        }
    }
}
