//! A law whose energy the user types. Its stress and its moduli are symbolic derivatives.

mod checks;
mod energy;
mod keys;
mod symmetry;

pub use keys::KIND;

use super::Law;
use crate::expression::graph::{Id, ZERO};
use crate::expression::machine::with_scratch;
use crate::expression::program::{FIRST_STATE, Program};
use crate::math::tensor::{PAIRS, Symmetric};
use crate::math::{Lanes, Mat3, vectorised};
use crate::tissue::Response;
use energy::Energy;

pub struct Formula {
    energy: Energy,
    /// Gives the energy and the six stresses.
    stress: Program,
    /// Gives those, and then the moduli at `places`.
    tangent: Program,
    /// The rows and columns of the moduli's upper triangle that are not always zero.
    places: Vec<[usize; 2]>,
}

impl Formula {
    pub fn new(energy: Energy) -> Self {
        let (first, moduli) = energy.nodes[energy.whole()].split_at(7);
        let entries = energy::upper_triangle().zip(moduli.iter().copied());
        let (places, moduli): (_, Vec<Id>) = entries.filter(|entry| entry.1 != ZERO).unzip();
        let compile = |ids: &[Id]| Program::new(&energy.graph, ids, 6 + energy.arrays.len(), false);
        Self {
            stress: compile(first),
            tangent: compile(&[first, &moduli].concat()),
            places,
            energy,
        }
    }

    /// The number of points at which the parameters may differ.
    fn points(&self) -> usize {
        self.energy.arrays.first().map_or(1, |array| array.len())
    }

    /// What one of the two programs gives at a strain that is the same in all lanes.
    fn outputs(&self, program: &Program, point: usize, voigt: [f64; 6]) -> Vec<Lanes> {
        let arrays = self.energy.arrays.iter().map(|array| array[point]);
        let states: Vec<Lanes> = voigt.map(Lanes::splat).into_iter().chain(arrays).collect();
        let mut outputs = Vec::with_capacity(program.outputs.len());
        program.evaluate(Lanes::ZERO, &states, |_, value| outputs.push(value));
        outputs
    }
}

/// Green's strain in Voigt's form.
fn voigt(c: &Mat3) -> [f64; 6] {
    PAIRS.map(|[i, j]| match i == j {
        true => 0.5 * (c[(i, j)] - 1.0),
        false => c[(i, j)],
    })
}

impl Law for Formula {
    fn respond(&self, point: usize, c: &Symmetric, response: &mut Response) {
        let (program, places) = match response.with_moduli {
            true => (&self.tangent, &self.places[..]),
            false => (&self.stress, &[][..]),
        };
        with_scratch(program.registers, |registers| {
            vectorised(
                #[inline(always)]
                || {
                    let (strain, arrays) = registers[FIRST_STATE..].split_at_mut(6);
                    for k in 0..3 {
                        (strain[k], strain[k + 3]) = (0.5 * (c[k] - 1.0), c[k + 3]);
                    }
                    for (register, array) in arrays.iter_mut().zip(&self.energy.arrays) {
                        *register = array[point];
                    }
                    let (registers, _) = registers.as_chunks_mut::<1>();
                    program.run(registers);
                    // The slope of ln x is finite where x is negative. This makes the stress no
                    // number wherever the energy is none, so that the solver rejects the state.
                    let undefined = 0.0 * program.outputs[0].read(registers, 0);
                    for (stress, output) in response.stress.iter_mut().zip(&program.outputs[1..]) {
                        *stress += output.read(registers, 0) + undefined;
                    }
                    for (&[i, j], output) in places.iter().zip(&program.outputs[7..]) {
                        let modulus = output.read(registers, 0);
                        response.moduli[i][j] += modulus;
                        if i != j {
                            response.moduli[j][i] += modulus;
                        }
                    }
                },
            );
        });
    }

    fn undefined_part(&self, point: usize, lane: usize, c: &Mat3) -> Option<String> {
        let outputs = self.outputs(&self.stress, point, voigt(c));
        let is_defined = outputs.iter().all(|value| checks::is_finite(value.0[lane]));
        (!is_defined).then(|| {
            let (term, _) = self.undefined_term(point, lane, voigt(c));
            self.energy.quote(term)
        })
    }
}
