//! Regroups each product, so that its factors in the potential alone become one.
//!
//! That one is then a single column of a table. It also brings the two zeros of a term such as
//! V (c eⱽ − c₀) / (eⱽ − 1) together, where they cancel.

use crate::expression::graph::{Graph, Id, Node, ONE, Op};

/// `constant` × `of_potential` × `rest`
#[derive(Clone, Copy)]
struct Product {
    constant: f64,
    of_potential: Id,
    rest: Id,
}

impl Product {
    fn of(graph: &Graph, id: Id) -> Self {
        let (constant, of_potential, rest) = match graph.constant(id) {
            Some(constant) => (constant, ONE, ONE),
            None if graph.makeup(id).others => (1.0, ONE, id),
            None => (1.0, id, ONE),
        };
        Self {
            constant,
            of_potential,
            rest,
        }
    }

    fn joined(self, graph: &mut Graph) -> Id {
        let varying = graph.mul(self.of_potential, self.rest);
        graph.scaled(varying, self.constant)
    }
}

/// Adds the regrouped `roots` to the graph.
pub fn regroup(graph: &mut Graph, roots: &[Id]) -> Vec<Id> {
    let mut products = vec![Product::of(graph, ONE); graph.nodes().len()];
    for id in graph.needed(roots) {
        products[id] = match graph.nodes()[id] {
            Node::Apply(op @ (Op::Mul | Op::Div), [x, y, _]) => {
                let (x, y) = (products[x], products[y]);
                Product {
                    constant: op.apply(x.constant, y.constant, 0.0),
                    of_potential: graph.binary(op, x.of_potential, y.of_potential),
                    rest: graph.binary(op, x.rest, y.rest),
                }
            }
            Node::Apply(op, operands) => {
                let nernst = (op == Op::Ln).then(|| log_of_ratio(graph, products[operands[0]]));
                let id = nernst.flatten().unwrap_or_else(|| {
                    let operands = operands.map(|operand| products[operand].joined(graph));
                    graph.apply(op, operands)
                });
                Product::of(graph, id)
            }
            _ => Product::of(graph, id),
        };
    }
    roots.iter().map(|&id| products[id].joined(graph)).collect()
}

/// ln(k / x) as ln k − ln x, which spares each Nernst potential a division.
fn log_of_ratio(graph: &mut Graph, ratio: Product) -> Option<Id> {
    let Node::Apply(Op::Div, [ONE, x, _]) = graph.nodes()[ratio.rest] else {
        return None;
    };
    (ratio.constant > 0.0 && ratio.of_potential == ONE).then(|| {
        let (ln_k, ln_x) = (graph.number(ratio.constant.ln()), graph.unary(Op::Ln, x));
        let negative = graph.scaled(ln_x, -1.0);
        graph.add(ln_k, negative)
    })
}
