//! Joins a file's equations into one graph, by putting each definition where it is used.

use std::collections::HashMap;

use super::document::Document;
use super::mathml::Equation;
use super::xml::{Checked, refuse};
use crate::expression::graph::{Graph, Id, Input, Node};

/// Something to know about a source variable. For a state, `Value` is its initial value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantity {
    Value(usize),
    /// Per unit of the source of time.
    Rate(usize),
}

pub struct Definitions<'a> {
    document: &'a Document<'a>,
    equations: HashMap<Quantity, &'a Equation>,
}

impl<'a> Definitions<'a> {
    pub fn new(document: &'a Document<'a>) -> Checked<Self> {
        let mut equations = HashMap::new();
        let mut computed = vec![false; document.variables.len()];
        let initial = document.initial_values.iter().map(|e| (e, false));
        for (equation, is_math) in initial.chain(document.equations.iter().map(|e| (e, true))) {
            let variable = &document.variables[document.subject(equation)];
            let quantity = match equation.subject {
                Input::Derivative(_) => Quantity::Rate(variable.source),
                _ => Quantity::Value(variable.source),
            };
            let again = is_math && std::mem::replace(&mut computed[variable.source], true);
            if equations.insert(quantity, equation).is_some() || again {
                let message = format!("`{}` is defined twice; keep one definition", variable.name);
                return refuse(equation.at, message);
            }
        }
        Ok(Self {
            document,
            equations,
        })
    }

    pub fn get(&self, quantity: Quantity) -> Option<&'a Equation> {
        self.equations.get(&quantity).copied()
    }

    /// The quantity behind an input of an equation, and the factor that converts it.
    fn meaning(&self, input: Input) -> (Quantity, f64) {
        let variables = &self.document.variables;
        match input {
            Input::Variable(v) => (
                Quantity::Value(variables[v].source),
                variables[v].conversion,
            ),
            Input::Derivative(index) => {
                let (state, time) = self.document.derivatives[index];
                let factor = variables[state].conversion / variables[time].conversion;
                (Quantity::Rate(variables[state].source), factor)
            }
            _ => unreachable!("a file has only variables and derivatives"),
        }
    }

    fn needs(&self, equation: &Equation) -> Vec<Quantity> {
        let need = |node: &Node| match *node {
            Node::Input(input) => Some(self.meaning(input).0),
            _ => None,
        };
        equation.graph.nodes().iter().filter_map(need).collect()
    }

    fn name(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Value(v) => format!("`{}`", self.document.variables[v].name),
            Quantity::Rate(v) => format!("the rate of `{}`", self.document.variables[v].name),
        }
    }
}

pub struct Resolver<'a> {
    definitions: &'a Definitions<'a>,
    /// For each source, the user's value and factor.
    changes: &'a [(Option<f64>, f64)],
    pub graph: Graph,
    known: HashMap<Quantity, Id>,
    /// The quantities in the order in which they were resolved.
    pub order: Vec<(Quantity, Id)>,
}

impl<'a> Resolver<'a> {
    pub fn new(definitions: &'a Definitions<'a>, changes: &'a [(Option<f64>, f64)]) -> Self {
        Self {
            definitions,
            changes,
            graph: Graph::new(),
            known: HashMap::new(),
            order: Vec::new(),
        }
    }

    /// Makes a variable `factor` times an input, whatever the file says.
    pub fn bind(&mut self, variable: usize, input: Input, factor: f64) {
        let input = self.graph.input(input);
        let value = self.graph.scaled(input, factor);
        self.known.insert(Quantity::Value(variable), value);
    }

    /// A depth-first search with its own stack, since a chain of definitions can be any length.
    pub fn resolve(&mut self, goal: Quantity) -> Checked<Id> {
        let definitions = self.definitions;
        let mut path: Vec<(Quantity, &Equation, Vec<Quantity>)> = Vec::new();
        let mut entered = HashMap::new();
        let mut next = Some(goal);
        loop {
            if let Some(quantity) = next.filter(|next| !self.known.contains_key(next)) {
                let Some(equation) = definitions.get(quantity) else {
                    let (Quantity::Value(v) | Quantity::Rate(v)) = quantity;
                    let name = definitions.name(quantity);
                    let message = format!("{name} has no value; give it one, or connect it");
                    return refuse(definitions.document.variables[v].at, message);
                };
                if let Some(start) = entered.insert(quantity, path.len()) {
                    let members = path[start..].iter().take(10);
                    let members: Vec<_> = members.map(|step| definitions.name(step.0)).collect();
                    let message = format!(
                        "algebraic loops are not supported; solve this one by hand: {}",
                        members.join(", ")
                    );
                    return refuse(equation.at, message);
                }
                path.push((quantity, equation, definitions.needs(equation)));
            }
            let Some((quantity, equation, needs)) = path.last_mut() else {
                return Ok(self.known[&goal]);
            };
            next = needs.pop();
            if next.is_none() {
                self.define(*quantity, equation);
                path.pop();
            }
        }
    }

    fn define(&mut self, quantity: Quantity, equation: &Equation) {
        let ids = self.graph.import(&equation.graph, |graph, input| {
            let (need, factor) = self.definitions.meaning(input);
            graph.scaled(self.known[&need], factor)
        });
        let (_, factor) = self.definitions.meaning(equation.subject);
        let mut value = self.graph.scaled(ids[equation.value], 1.0 / factor);
        if let Quantity::Value(variable) = quantity {
            let (set, scale) = self.changes[variable];
            value = set.map_or(value, |set| self.graph.number(set));
            value = self.graph.scaled(value, scale);
        }
        self.known.insert(quantity, value);
        self.order.push((quantity, value));
    }
}
