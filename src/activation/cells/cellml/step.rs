//! The step of a CellML model: a look into its table, its gates, and its program.

use std::ops::Range;
use std::sync::Arc;

use super::factor::regroup;
use super::scheme::Scheme;
use crate::activation::cells::Stepper;
use crate::activation::cells::table::{self, ROWS, Table};
use crate::expression::graph::{Graph, Id, Input, Op};
use crate::expression::machine::with_scratch;
use crate::expression::program::{FIRST_STATE, POTENTIAL, Program, STIMULUS};
use crate::math::{LANES, Lanes, vectorised};

/// The batches that go through the program together.
const BATCHES: usize = 8;
/// The rows from −120 to 80 mV, where a column has to be right.
const PHYSIOLOGICAL: Range<usize> = 640..2240;

pub struct Step {
    /// Two columns for each gate, then those of the program.
    table: Arc<Table>,
    gates: Vec<usize>,
    program: Program,
    /// The state that each output of the program changes. The last output is the potential's.
    changed: Vec<usize>,
}

impl Step {
    pub fn new(scheme: &Scheme, dt: f64) -> Self {
        // A pole cannot be interpolated, even if another term cancels it.
        [(true, true), (true, false), (false, false)]
            .into_iter()
            .find_map(|(gates, currents)| Self::tabulating(scheme, dt, gates, currents))
            .expect("a table without columns has no pole")
    }

    fn tabulating(scheme: &Scheme, dt: f64, gates: bool, currents: bool) -> Option<Self> {
        let formulas = scheme.formulas(dt, gates);
        let mut graph = formulas.graph;
        let (mut changed, changes): (Vec<usize>, Vec<Id>) = formulas.changes.into_iter().unzip();
        let states = changed.pop()?;
        let program = if currents {
            let changes = regroup(&mut graph, &changes);
            Program::new(&graph, &changes, states, true)
        } else {
            direct(&graph, &changes, states)
        };
        let (gates, pairs): (Vec<usize>, Vec<[Id; 2]>) = formulas.gates.into_iter().unzip();
        let table = tabulate(&graph, &[pairs.as_flattened(), &program.columns].concat())?;
        Some(Self {
            table,
            gates,
            program,
            changed,
        })
    }

    /// The work of a step, in instructions.
    pub fn cost(&self) -> usize {
        self.program.instructions.len() + self.program.states + self.table.width() + 20
    }

    /// Advances as many whole groups of `N` batches as there are from `first`, and gives their end.
    fn advance<const N: usize>(&self, block: &mut Block, mut first: usize) -> usize {
        let (program, count) = (&self.program, self.program.states);
        let (columns, registers) = block.scratch.split_at_mut(self.table.width());
        let (registers, _) = registers.as_chunks_mut::<N>();
        while first + N <= block.potential.len() {
            let potential = &mut block.potential[first..][..N];
            let states = &mut block.states[first * count..][..N * count];
            let stimulus = block.stimulus.map(|all| &all[first..][..N]);
            vectorised(
                #[inline(always)]
                || {
                    for batch in 0..N {
                        let y = &mut states[batch * count..][..count];
                        self.table.read(potential[batch], columns);
                        let (pairs, others) = columns.split_at(2 * self.gates.len());
                        for (&k, [factor, addend]) in self.gates.iter().zip(pairs.as_chunks().0) {
                            y[k] = y[k] * *factor + *addend;
                        }
                        registers[POTENTIAL][batch] = potential[batch];
                        registers[STIMULUS][batch] = stimulus.map_or(Lanes::ZERO, |s| s[batch]);
                        let (of_states, rest) = registers[FIRST_STATE..].split_at_mut(count);
                        for (register, y) in of_states.iter_mut().zip(y) {
                            register[batch] = *y;
                        }
                        for (register, x) in rest.iter_mut().zip(&others[..program.columns.len()]) {
                            register[batch] = *x;
                        }
                    }
                },
            );
            program.run(registers);
            vectorised(
                #[inline(always)]
                || {
                    for (&k, change) in self.changed.iter().zip(&program.outputs) {
                        for batch in 0..N {
                            states[batch * count + k] += change.read(registers, batch);
                        }
                    }
                    let change = &program.outputs[self.changed.len()];
                    for batch in 0..N {
                        potential[batch] += change.read(registers, batch);
                    }
                },
            );
            first += N;
        }
        first
    }
}

struct Block<'a> {
    potential: &'a mut [Lanes],
    states: &'a mut [Lanes],
    stimulus: Option<&'a [Lanes]>,
    scratch: &'a mut [Lanes],
}

impl Stepper for Step {
    fn step(&self, potential: &mut [Lanes], states: &mut [Lanes], stimulus: Option<&[Lanes]>) {
        assert_eq!(states.len(), potential.len() * self.program.states);
        let length = self.table.width() + BATCHES * self.program.registers;
        with_scratch(length, |scratch| {
            let mut block = Block {
                potential,
                states,
                stimulus,
                scratch,
            };
            let done = self.advance::<BATCHES>(&mut block, 0);
            self.advance::<1>(&mut block, done);
        });
    }
}

/// A program that needs no table. It moves the potential by under 10⁻⁶ mV, off any 0/0.
pub fn direct(graph: &Graph, outputs: &[Id], states: usize) -> Program {
    let mut dodging = Graph::new();
    let ids = dodging.import(graph, |graph, input| {
        let id = graph.input(input);
        match input {
            Input::Potential => graph.unary(Op::Dodge, id),
            _ => id,
        }
    });
    let outputs: Vec<Id> = outputs.iter().map(|&id| ids[id]).collect();
    Program::new(&dodging, &outputs, states, false)
}

/// The table of some functions of the potential, unless one has a pole.
fn tabulate(graph: &Graph, columns: &[Id]) -> Option<Arc<Table>> {
    let program = Program::new(graph, columns, 0, false);
    let mut values = vec![Vec::with_capacity(ROWS); columns.len()];
    for first in (0..ROWS).step_by(LANES) {
        let v = Lanes::from_fn(|lane| table::potential(first + lane));
        program.evaluate(v, &[], |column, value| values[column].extend(value.0));
    }
    for column in &mut values {
        if has_pole(&column[PHYSIOLOGICAL]) {
            return None;
        }
        // A formula may fail at potentials for which it was never meant.
        let below = (0..PHYSIOLOGICAL.start).rev().map(|row| (row, row + 1));
        for (row, inner) in below.chain((PHYSIOLOGICAL.end..ROWS).map(|row| (row, row - 1))) {
            if !column[row].is_finite() {
                column[row] = column[inner];
            }
        }
    }
    Some(Table::new(columns.len(), |row, entries| {
        for (entry, column) in entries.iter_mut().zip(&values) {
            *entry = column[row];
        }
    }))
}

/// Towards a pole, a function at least doubles in the last row on either side.
fn has_pole(column: &[f64]) -> bool {
    let soars = |outer: f64, inner: f64| inner.abs() > 1.5 * outer.abs();
    column.iter().any(|value| !value.is_finite())
        || (column.windows(4)).any(|w| soars(w[0], w[1]) && soars(w[3], w[2]))
}
