//! Compiles a graph into instructions on registers.
//!
//! An interpreter pays for each instruction in loads and stores, while arithmetic is nearly free.
//! So every operand carries a factor and an addend, which absorb all work with constants, and an
//! instruction takes in a sum or a product that nothing else needs.

use super::graph::{Graph, Id, Input, Node, Op};

// The first registers. The states follow, then the columns of the table, then the temporaries.
pub const NOTHING: usize = 0;
pub const POTENTIAL: usize = 1;
pub const STIMULUS: usize = 2;
pub const FIRST_STATE: usize = 3;

/// `factor` × a register + `addend`
#[derive(Debug, Clone, Copy)]
pub struct Operand {
    pub register: usize,
    pub factor: f64,
    pub addend: f64,
}

impl Operand {
    const fn of(register: usize) -> Self {
        Self {
            register,
            factor: 1.0,
            addend: 0.0,
        }
    }

    fn affine(self, factor: f64, addend: f64) -> Self {
        Self {
            register: self.register,
            factor: self.factor * factor,
            addend: self.addend * factor + addend,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Code {
    Plain(Op),
    /// x + y + z
    AddAdd,
    /// x y + z
    MulAdd,
    /// x y z
    MulMul,
    /// (x + y) z
    AddMul,
    /// x / y + z
    DivAdd,
    /// x / y × z
    DivMul,
}

#[derive(Debug, Clone, Copy)]
pub struct Instruction {
    pub code: Code,
    pub operands: [Operand; 3],
    pub target: usize,
}

pub struct Program {
    pub instructions: Vec<Instruction>,
    pub outputs: Vec<Operand>,
    /// The functions of the potential that it expects in registers.
    pub columns: Vec<Id>,
    pub states: usize,
    pub registers: usize,
}

impl Program {
    pub fn new(graph: &Graph, outputs: &[Id], states: usize, tabulate: bool) -> Self {
        let (computed, columns) = select(graph, outputs, tabulate);
        let mut operands = vec![Operand::of(NOTHING); graph.nodes().len()];
        for (k, &column) in columns.iter().enumerate() {
            operands[column] = Operand::of(FIRST_STATE + states + k);
        }
        let first_temporary = FIRST_STATE + states + columns.len();
        let mut instructions = Vec::new();
        for id in computed {
            operands[id] = match (graph.nodes()[id], as_affine(graph, id)) {
                (_, Some((x, factor, addend))) => operands[x].affine(factor, addend),
                (Node::Number(bits), _) => Operand::of(NOTHING).affine(1.0, f64::from_bits(bits)),
                (Node::Input(Input::Potential), _) => Operand::of(POTENTIAL),
                (Node::Input(Input::Stimulus), _) => Operand::of(STIMULUS),
                (Node::Input(Input::State(k)), _) => Operand::of(FIRST_STATE + k),
                (Node::Input(input), _) => unreachable!("{input:?} is not part of a system"),
                (Node::Apply(op, ids), _) => {
                    let target = first_temporary + instructions.len();
                    instructions.push(Instruction {
                        code: Code::Plain(op),
                        operands: ids.map(|id| operands[id]),
                        target,
                    });
                    Operand::of(target)
                }
            };
        }
        let mut program = Self {
            registers: first_temporary + instructions.len(),
            instructions,
            outputs: outputs.iter().map(|&id| operands[id]).collect(),
            columns,
            states,
        };
        program.fuse(first_temporary);
        program.reuse_registers(first_temporary);
        program
    }

    /// How many times each register is read.
    fn reads(&self) -> Vec<usize> {
        let mut reads = vec![0; self.registers];
        let operands = self.instructions.iter().flat_map(|i| &i.operands);
        for operand in operands.chain(&self.outputs) {
            reads[operand.register] += 1;
        }
        reads
    }

    fn fuse(&mut self, first_temporary: usize) {
        let mut reads = self.reads();
        for index in 0..self.instructions.len() {
            let outer = self.instructions[index];
            for side in 0..2 {
                let (link, other) = (outer.operands[side], outer.operands[1 - side]);
                if link.register < first_temporary || reads[link.register] != 1 {
                    continue;
                }
                let inner = self.instructions[link.register - first_temporary];
                let (Code::Plain(first), Code::Plain(second)) = (inner.code, outer.code) else {
                    continue;
                };
                let [x, y, _] = inner.operands;
                let x = x.affine(link.factor, 0.0);
                let (sum, shifted) = (
                    y.affine(link.factor, link.addend),
                    other.affine(1.0, link.addend),
                );
                let (code, operands) = match (first, second) {
                    (Op::Add, Op::Add) => (Code::AddAdd, [x, sum, other]),
                    (Op::Add, Op::Mul) => (Code::AddMul, [x, sum, other]),
                    (Op::Mul, Op::Add) => (Code::MulAdd, [x, y, shifted]),
                    (Op::Div, Op::Add) => (Code::DivAdd, [x, y, shifted]),
                    (Op::Mul, Op::Mul) if link.addend == 0.0 => (Code::MulMul, [x, y, other]),
                    (Op::Div, Op::Mul) if link.addend == 0.0 => (Code::DivMul, [x, y, other]),
                    _ => continue,
                };
                self.instructions[index].code = code;
                self.instructions[index].operands = operands;
                reads[link.register] = 0;
                break;
            }
        }
        self.instructions.retain(|i| reads[i.target] > 0);
    }

    /// Hands a temporary on after its last reading, so that all registers fit the fastest cache.
    fn reuse_registers(&mut self, first_temporary: usize) {
        let mut reads = self.reads();
        let mut renamed: Vec<usize> = (0..self.registers).collect();
        let mut free = Vec::new();
        self.registers = first_temporary;
        for instruction in &mut self.instructions {
            for operand in &mut instruction.operands {
                let old = operand.register;
                operand.register = renamed[old];
                reads[old] -= 1;
                if old >= first_temporary && reads[old] == 0 {
                    free.push(renamed[old]);
                }
            }
            renamed[instruction.target] = free.pop().unwrap_or_else(|| {
                self.registers += 1;
                self.registers - 1
            });
            instruction.target = renamed[instruction.target];
        }
        for output in &mut self.outputs {
            output.register = renamed[output.register];
        }
    }
}

/// The nodes to compute, in order, and those to read from a table.
fn select(graph: &Graph, outputs: &[Id], tabulate: bool) -> (Vec<Id>, Vec<Id>) {
    let mut needed = vec![false; graph.nodes().len()];
    for &output in outputs {
        needed[output] = true;
    }
    let (mut computed, mut columns) = (Vec::new(), Vec::new());
    for id in (0..needed.len()).rev() {
        if !needed[id] {
            continue;
        }
        if let Node::Apply(op, operands) = graph.nodes()[id] {
            let makeup = graph.makeup(id);
            let smooth = !makeup.others && !op.jumps();
            if tabulate && smooth && makeup.costly && as_affine(graph, id).is_none() {
                columns.push(id);
                continue;
            }
            for operand in operands {
                needed[operand] = true;
            }
        }
        computed.push(id);
    }
    computed.reverse();
    (computed, columns)
}

/// A node as another node with a finite factor and addend, if it is no more than that.
fn as_affine(graph: &Graph, id: Id) -> Option<(Id, f64, f64)> {
    let (op, x, y) = match graph.nodes()[id] {
        Node::Apply(op @ (Op::Add | Op::Mul), [x, y, _]) => (op, x, y),
        Node::Apply(Op::Untabulated, [x, ..]) => return Some((x, 1.0, 0.0)),
        _ => return None,
    };
    let (other, constant) = match (graph.constant(x), graph.constant(y)) {
        (Some(constant), _) => (y, constant),
        (_, constant) => (x, constant?),
    };
    constant.is_finite().then_some(match op {
        Op::Add => (other, 1.0, constant),
        _ => (other, constant, 0.0),
    })
}
