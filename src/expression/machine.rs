//! Runs a program on several batches at once, which spreads the cost of decoding it.

use std::cell::{Cell, RefCell};

use super::graph::Op;
use super::program::{Code, FIRST_STATE, NOTHING, Operand, POTENTIAL, Program, STIMULUS};
use crate::math::{LANES, Lanes, vectorised};

/// Lends this thread's scratch space, which is allocated only when it has to grow.
pub fn with_scratch<R>(length: usize, work: impl FnOnce(&mut [Lanes]) -> R) -> R {
    thread_local! {
        static SCRATCH: RefCell<Vec<Lanes>> = const { RefCell::new(Vec::new()) };
    }
    SCRATCH.with_borrow_mut(|scratch| {
        if scratch.len() < length {
            scratch.resize(length, Lanes::ZERO);
        }
        work(&mut scratch[..length])
    })
}

impl Operand {
    #[inline(always)]
    pub fn read<const BATCHES: usize>(
        &self,
        registers: &[[Lanes; BATCHES]],
        batch: usize,
    ) -> Lanes {
        registers[self.register][batch] * self.factor + self.addend
    }
}

impl Program {
    /// Gives `output` each result of a program without columns, for one unstimulated batch.
    pub fn evaluate(&self, v: Lanes, states: &[Lanes], mut output: impl FnMut(usize, Lanes)) {
        with_scratch(self.registers, |registers| {
            registers[POTENTIAL] = v;
            registers[STIMULUS] = Lanes::ZERO;
            registers[FIRST_STATE..][..self.states].copy_from_slice(states);
            let (registers, _) = registers.as_chunks_mut::<1>();
            self.run(registers);
            for (index, operand) in self.outputs.iter().enumerate() {
                output(index, operand.read(registers, 0));
            }
        });
    }

    /// Runs the instructions, on registers that hold the inputs.
    pub fn run<const BATCHES: usize>(&self, registers: &mut [[Lanes; BATCHES]]) {
        vectorised(
            #[inline(always)]
            || self.interpret(registers),
        );
    }

    #[inline(always)]
    fn interpret<const BATCHES: usize>(&self, registers: &mut [[Lanes; BATCHES]]) {
        registers[NOTHING] = [Lanes::ZERO; BATCHES];
        // The target may be one of the operands.
        let cells = Cell::from_mut(registers).as_slice_of_cells();
        for instruction in &self.instructions {
            let target = cells[instruction.target].as_array_of_cells();
            macro_rules! each_batch {
                (|$($x:ident),*| $value:expr) => {{
                    let [$($x,)* ..] = instruction.operands;
                    $(let $x = (&cells[$x.register], $x.factor, $x.addend);)*
                    for batch in 0..BATCHES {
                        $(let $x = $x.0.as_array_of_cells()[batch].get() * $x.1 + $x.2;)*
                        target[batch].set($value);
                    }
                }};
            }
            match instruction.code {
                Code::AddAdd => each_batch!(|x, y, z| x + y + z),
                Code::MulAdd => each_batch!(|x, y, z| x * y + z),
                Code::MulMul => each_batch!(|x, y, z| x * y * z),
                Code::AddMul => each_batch!(|x, y, z| (x + y) * z),
                Code::DivAdd => each_batch!(|x, y, z| x / y + z),
                Code::DivMul => each_batch!(|x, y, z| x / y * z),
                Code::Plain(op) => match op {
                    Op::Add => each_batch!(|x, y| x + y),
                    Op::Mul => each_batch!(|x, y| x * y),
                    Op::Div => each_batch!(|x, y| x / y),
                    Op::Exp => each_batch!(|x| x.exp()),
                    Op::Sqrt => each_batch!(|x| x.sqrt()),
                    Op::Abs => each_batch!(|x| x.magnitude()),
                    Op::Ln => each_batch!(|x| ln(x)),
                    Op::Pow => each_batch!(|x, y| pow(x, y)),
                    Op::ExpRatio => each_batch!(|x| exp_ratio(x)),
                    Op::Max | Op::AtLeast => each_batch!(|x, y| by_lane(Op::Max, x, y, y)),
                    Op::Less => each_batch!(|x, y| by_lane(Op::Less, x, y, y)),
                    Op::AtMost => each_batch!(|x, y| by_lane(Op::AtMost, x, y, y)),
                    Op::And => each_batch!(|x, y| by_lane(Op::And, x, y, y)),
                    Op::Or => each_batch!(|x, y| by_lane(Op::Or, x, y, y)),
                    Op::Select => each_batch!(|x, y, z| x.magnitude().if_positive(y, z)),
                    _ => each_batch!(|x, y| rare(op, x, y)),
                },
            }
        }
    }
}

#[inline(always)]
fn by_lane(op: Op, x: Lanes, y: Lanes, z: Lanes) -> Lanes {
    let mut result = Lanes::ZERO;
    for lane in 0..LANES {
        result.0[lane] = op.apply(x.0[lane], y.0[lane], z.0[lane]);
    }
    result
}

#[inline(never)]
fn rare(op: Op, x: Lanes, y: Lanes) -> Lanes {
    by_lane(op, x, y, y)
}

/// `fast` in the lanes where `x` is positive and finite, and the scalar operation in the others.
#[inline(always)]
fn unless_special(fast: Lanes, op: Op, x: Lanes, y: Lanes) -> Lanes {
    let ordinary = (f64::MAX - x).if_positive(x - f64::MIN_POSITIVE, Lanes::ZERO);
    let mut all = true;
    for lane in 0..LANES {
        all &= ordinary.0[lane] > 0.0;
    }
    if all {
        fast
    } else {
        ordinary.if_positive(fast, rare(op, x, y))
    }
}

#[inline(always)]
fn ln(x: Lanes) -> Lanes {
    unless_special(x.ln(), Op::Ln, x, x)
}

#[inline(always)]
fn pow(x: Lanes, y: Lanes) -> Lanes {
    // The base of max(x, 0)^2.5 is zero in most batches, which should not take the scalar path.
    let vanishes = (f64::MIN_POSITIVE - x.magnitude()).if_positive(y, Lanes::ZERO);
    let x = vanishes.if_positive(Lanes::ONE, x);
    vanishes.if_positive(
        Lanes::ZERO,
        unless_special((y * x.ln()).exp(), Op::Pow, x, y),
    )
}

#[inline(always)]
fn exp_ratio(x: Lanes) -> Lanes {
    let series = 1.0 + x * (0.5 + x * (1.0 / 6.0));
    (x.magnitude() - 1e-4).if_positive((x.exp() - 1.0) / x, series)
}
