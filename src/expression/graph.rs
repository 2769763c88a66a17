//! Expressions as a graph in which equal subexpressions are one node and constants are folded.
//!
//! A node comes after its operands, so every pass over a graph is a loop and none recurses.

use std::collections::HashMap;

pub type Id = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input {
    /// A variable of the file and its derivative, before the equations are joined.
    Variable(usize),
    Derivative(usize),
    Potential,
    /// One of the numbered values that a program is given: a state of a cell, or a strain.
    State(usize),
    Stimulus,
    Time,
}

/// Truth is 1 and falsehood 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Mul,
    Div,
    Pow,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Max,
    /// The same, but with the slope of the first operand wherever the two are equal to rounding.
    AtLeast,
    /// (eˣ − 1) / x
    ExpRatio,
    /// Rounds to a grid of 10⁻⁶ that holds no round number.
    Dodge,
    /// Its operand, as the end of what may be read from a table.
    Untabulated,
    Less,
    AtMost,
    Equal,
    And,
    Or,
    /// The second operand if the first is true, else the third.
    Select,
    Floor,
    Rem,
    Factorial,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Asinh,
    Acosh,
    Atanh,
}

impl Op {
    #[inline(always)]
    pub fn apply(self, x: f64, y: f64, z: f64) -> f64 {
        const GRID: f64 = 1.0 / (1 << 20) as f64;
        match self {
            Self::Add => x + y,
            Self::Mul => x * y,
            Self::Div => x / y,
            Self::Pow => x.powf(y),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Max | Self::AtLeast if x > y || x.is_nan() => x,
            Self::Max | Self::AtLeast => y,
            Self::ExpRatio if x == 0.0 => 1.0,
            Self::ExpRatio => x.exp_m1() / x,
            Self::Dodge => ((x / GRID).floor() + 0.5) * GRID,
            Self::Untabulated => x,
            Self::Less => f64::from(x < y),
            Self::AtMost => f64::from(x <= y),
            Self::Equal => f64::from(x == y),
            Self::And => f64::from((x != 0.0) & (y != 0.0)),
            Self::Or => f64::from((x != 0.0) | (y != 0.0)),
            Self::Select if x != 0.0 => y,
            Self::Select => z,
            Self::Floor => x.floor(),
            Self::Rem => x % y,
            Self::Factorial if x < 0.0 || x.fract() != 0.0 => f64::NAN,
            Self::Factorial => (1..=x.min(171.0) as u32).map(f64::from).product(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
        }
    }

    /// Whether its result jumps, so that it must not be interpolated.
    pub fn jumps(self) -> bool {
        use Op::*;
        matches!(self, Less | AtMost | Equal | And | Or | Floor | Rem)
    }

    fn is_costly(self) -> bool {
        use Op::*;
        !(self.jumps() || matches!(self, Add | Mul | Abs | Max | AtLeast | Select | Untabulated))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number.
    Number(u64),
    Input(Input),
    /// Operands that the operation does not have are [`ZERO`].
    Apply(Op, [Id; 3]),
}

pub const ZERO: Id = 0;
pub const ONE: Id = 1;

/// What a node is made from.
#[derive(Debug, Clone, Copy, Default)]
pub struct Makeup {
    pub potential: bool,
    /// Any other input.
    pub others: bool,
    /// Any operation that takes longer than a look into a table.
    pub costly: bool,
}

#[derive(Debug, Clone)]
pub struct Graph {
    nodes: Vec<Node>,
    makeup: Vec<Makeup>,
    ids: HashMap<Node, Id>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            makeup: Vec::new(),
            ids: HashMap::new(),
        };
        graph.number(0.0);
        graph.number(1.0);
        graph
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn makeup(&self, id: Id) -> Makeup {
        self.makeup[id]
    }

    pub fn constant(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn insert(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with(|| {
            let mut makeup = Makeup::default();
            match node {
                Node::Number(_) => {}
                Node::Input(Input::Potential) => makeup.potential = true,
                Node::Input(_) => makeup.others = true,
                Node::Apply(op, operands) => {
                    makeup.costly = op.is_costly();
                    makeup.others = op == Op::Untabulated;
                    for part in operands.map(|id| self.makeup[id]) {
                        makeup.potential |= part.potential;
                        makeup.others |= part.others;
                        makeup.costly |= part.costly;
                    }
                }
            }
            self.nodes.push(node);
            self.makeup.push(makeup);
            self.nodes.len() - 1
        })
    }

    pub fn number(&mut self, value: f64) -> Id {
        // Adding zero turns −0 into 0.
        self.insert(Node::Number((value + 0.0).to_bits()))
    }

    pub fn input(&mut self, input: Input) -> Id {
        self.insert(Node::Input(input))
    }

    pub fn apply(&mut self, op: Op, operands: [Id; 3]) -> Id {
        let [x, y, z] = operands;
        match (op, operands.map(|id| self.constant(id))) {
            (_, [Some(x), Some(y), Some(z)]) => self.number(op.apply(x, y, z)),
            (Op::Add | Op::Mul, _) if y < x => self.apply(op, [y, x, z]),
            (Op::Add, _) if x == ZERO => y,
            (Op::Mul, _) if x == ONE => y,
            (Op::Mul | Op::Div, _) if x == ZERO => ZERO,
            (Op::Div, [_, Some(divisor), _]) => self.scaled(x, 1.0 / divisor),
            (Op::Pow, [_, Some(0.5), _]) => self.unary(Op::Sqrt, x),
            (Op::Pow, [_, Some(n), _]) if n.fract() == 0.0 && n.abs() <= 64.0 => {
                let power = self.power(x, n.abs() as u32);
                if n < 0.0 { self.div(ONE, power) } else { power }
            }
            (Op::And, _) if x == ZERO || y == ZERO => ZERO,
            (Op::Or, [first, second, _]) if first.or(second).is_some_and(|c| c != 0.0) => ONE,
            (Op::Select, [Some(0.0), ..]) => z,
            (Op::Select, [condition, ..]) if condition.is_some() || y == z => y,
            _ => self.insert(Node::Apply(op, operands)),
        }
    }

    fn power(&mut self, base: Id, exponent: u32) -> Id {
        let mut power = ONE;
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = self.mul(power, power);
            if (exponent >> bit) & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        power
    }

    pub fn unary(&mut self, op: Op, x: Id) -> Id {
        self.apply(op, [x, ZERO, ZERO])
    }

    pub fn binary(&mut self, op: Op, x: Id, y: Id) -> Id {
        self.apply(op, [x, y, ZERO])
    }

    pub fn add(&mut self, x: Id, y: Id) -> Id {
        self.binary(Op::Add, x, y)
    }

    pub fn sub(&mut self, x: Id, y: Id) -> Id {
        let negative = self.scaled(y, -1.0);
        self.add(x, negative)
    }

    pub fn mul(&mut self, x: Id, y: Id) -> Id {
        self.binary(Op::Mul, x, y)
    }

    pub fn div(&mut self, x: Id, y: Id) -> Id {
        self.binary(Op::Div, x, y)
    }

    pub fn scaled(&mut self, x: Id, factor: f64) -> Id {
        let factor = self.number(factor);
        self.mul(x, factor)
    }

    /// Copies `other` into this graph with its inputs replaced, and gives each node's new id.
    pub fn import(
        &mut self,
        other: &Graph,
        mut replace: impl FnMut(&mut Graph, Input) -> Id,
    ) -> Vec<Id> {
        let mut ids = Vec::with_capacity(other.nodes.len());
        for &node in &other.nodes {
            ids.push(match node {
                Node::Number(_) => self.insert(node),
                Node::Input(input) => replace(self, input),
                Node::Apply(op, operands) => self.apply(op, operands.map(|id| ids[id])),
            });
        }
        ids
    }

    /// The nodes that `roots` are made from, with the roots, in order.
    pub fn needed(&self, roots: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; roots.iter().max().map_or(0, |last| last + 1)];
        for &root in roots {
            needed[root] = true;
        }
        for id in (0..needed.len()).rev() {
            if let (true, Node::Apply(_, operands)) = (needed[id], self.nodes[id]) {
                for operand in operands {
                    needed[operand] = true;
                }
            }
        }
        (0..needed.len()).filter(|&id| needed[id]).collect()
    }

    /// The value of every node, in a graph whose only inputs are these states.
    pub fn values(&self, states: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            values.push(match node {
                Node::Number(bits) => f64::from_bits(bits),
                Node::Input(Input::State(k)) => states[k],
                Node::Input(_) => f64::NAN,
                Node::Apply(op, [x, y, z]) => op.apply(values[x], values[y], values[z]),
            });
        }
        values
    }

    /// The inputs that `root` reads.
    pub fn inputs(&self, root: Id) -> Vec<Input> {
        let input = |id: Id| match self.nodes[id] {
            Node::Input(input) => Some(input),
            _ => None,
        };
        self.needed(&[root]).into_iter().filter_map(input).collect()
    }

    /// `root` as a + b `input`, if it is linear in that input.
    pub fn linear_parts(&mut self, root: Id, input: Input) -> Option<[Id; 2]> {
        // Most rates are not linear, and a dry run keeps their debris out of the graph.
        let mut reads = vec![false; root + 1];
        let mut path = Vec::new();
        for id in self.needed(&[root]) {
            reads[id] = match self.nodes[id] {
                Node::Apply(op, operands) => match (op, operands.map(|id| reads[id])) {
                    (_, [false, false, false]) => false,
                    (Op::Add, _) | (Op::Mul | Op::Select, [false, ..]) => true,
                    (Op::Mul | Op::Div, [_, false, _]) => true,
                    _ => return None,
                },
                node => node == Node::Input(input),
            };
            path.extend(reads[id].then_some(id));
        }
        let mut parts: Vec<[Id; 2]> = (0..=root).map(|id| [id, ZERO]).collect();
        for id in path {
            parts[id] = match self.nodes[id] {
                Node::Apply(op, [x, y, z]) => [0, 1].map(|k| match op {
                    Op::Add => self.add(parts[x][k], parts[y][k]),
                    Op::Select => self.apply(op, [x, parts[y][k], parts[z][k]]),
                    _ if reads[x] => self.binary(op, parts[x][k], y),
                    _ => self.mul(x, parts[y][k]),
                }),
                _ => [ZERO, ONE],
            };
        }
        Some(parts[root])
    }
}
