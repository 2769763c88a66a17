//! Chooses how each state of a system takes a step.

use super::graph::{Graph, Id, Input, ONE, Op};
use super::system::{MOST_NODES, System};

#[derive(Debug, Clone, Copy)]
enum Method {
    /// The rate is a + b y, with a and b functions of the potential alone.
    Gate([Id; 2]),
    /// The rate is linear in the state with this slope, and the step is exponential.
    Linear(Id),
    /// As `Linear`, but one of a Markov chain. Separate exponential steps would leak probability,
    /// so it takes Euler's, shortened where that would overshoot.
    Chain(Id),
    Euler,
}

pub struct Scheme {
    graph: Graph,
    rates: Vec<Id>,
    methods: Vec<Method>,
}

/// The formulas of one step.
pub struct Formulas {
    pub graph: Graph,
    /// The states that move first, each by a factor and an addend from the table.
    pub gates: Vec<(usize, [Id; 2])>,
    /// The changes of the other states, and last that of the potential.
    pub changes: Vec<(usize, Id)>,
}

impl Scheme {
    pub fn new(system: &System) -> Self {
        let (mut graph, rates) = (system.graph.clone(), system.rates.clone());
        let states = rates.len() - 1;
        let mut methods = vec![Method::Euler; rates.len()];
        let mut linear_reads = vec![Vec::new(); states];
        for k in 0..states {
            if graph.nodes().len() > 3 * MOST_NODES {
                break;
            }
            methods[k] = match graph.linear_parts(rates[k], Input::State(k)) {
                Some(parts) if parts.iter().all(|&id| !graph.makeup(id).others) => {
                    Method::Gate(parts)
                }
                Some([_, slope]) => {
                    linear_reads[k] = graph.inputs(rates[k]);
                    Method::Linear(slope)
                }
                None => Method::Euler,
            };
        }
        for k in 0..states {
            let exchanges = |input: &Input| match *input {
                Input::State(other) => other != k && linear_reads[other].contains(&Input::State(k)),
                _ => false,
            };
            if let (Method::Linear(slope), true) =
                (methods[k], linear_reads[k].iter().any(exchanges))
            {
                methods[k] = Method::Chain(slope);
            }
        }
        Self {
            graph,
            rates,
            methods,
        }
    }

    pub fn formulas(&self, dt: f64, tabulate_gates: bool) -> Formulas {
        let mut graph = self.graph.clone();
        let (mut gates, mut changes) = (Vec::new(), Vec::new());
        for (k, &method) in self.methods.iter().enumerate() {
            let euler = graph.scaled(self.rates[k], dt);
            match method {
                Method::Gate([a, b]) if tabulate_gates => {
                    let (a, b) = (graph.scaled(a, dt), graph.scaled(b, dt));
                    let ratio = graph.unary(Op::ExpRatio, b);
                    gates.push((k, [graph.unary(Op::Exp, b), graph.mul(a, ratio)]));
                }
                Method::Gate([_, slope]) | Method::Linear(slope) => {
                    let exponent = graph.scaled(slope, dt);
                    let ratio = graph.unary(Op::ExpRatio, exponent);
                    changes.push((k, graph.mul(euler, ratio)));
                }
                Method::Chain(slope) => {
                    let stiffness = graph.scaled(slope, -dt);
                    let divisor = graph.binary(Op::Max, stiffness, ONE);
                    changes.push((k, graph.div(euler, divisor)));
                }
                Method::Euler => changes.push((k, euler)),
            }
        }
        Formulas {
            graph,
            gates,
            changes,
        }
    }
}
