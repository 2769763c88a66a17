//! The strain that the tissue has in the mesh as given.
//!
//! At each point a tensor P maps the stress-free tissue's own axes into the mesh's fibre frame.
//! Fibres stay fibres and sheets stay sheets (Vaverka 2022, eq. 5.100), so P is upper triangular.

use rayon::prelude::*;

use super::springs::Springs;
use super::{Solid, State, vector};
use crate::linalg::SLOTS;
use crate::math::tensor::{self, Symmetric, Tensor};
use crate::math::{LANES, Lanes, Vec3};

/// How a vector of numbers describes the prestrain. Zeros stand for none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Prestrain {
    /// The displacement of each node to a stress-free shape, laid out as in a state.
    Shape,
    /// The six components of P at each point, with logarithms on the diagonal. They need not fit together.
    Pointwise,
}

const COMPONENTS: usize = 6 * LANES;

/// The upper triangular P with P Pᵀ = `b`.
fn root(b: &Symmetric) -> Tensor {
    let nn = b[2].sqrt();
    let (fn_, sn) = (b[4] / nn, b[5] / nn);
    let ss = (b[1] - sn * sn).sqrt();
    let fs = (b[3] - fn_ * sn) / ss;
    let ff = (b[0] - fs * fs - fn_ * fn_).sqrt();
    [
        [ff, fs, fn_],
        [Lanes::ZERO, ss, sn],
        [Lanes::ZERO, Lanes::ZERO, nn],
    ]
}

fn unpack(values: &[f64]) -> Tensor {
    let mut p = tensor::ZERO;
    for (&[i, j], &lanes) in tensor::PAIRS.iter().zip(values.as_chunks().0) {
        p[i][j] = if i == j {
            Lanes(lanes).exp()
        } else {
            Lanes(lanes)
        };
    }
    p
}

/// The numbers of a pointwise prestrain at one point.
pub fn pack(p: &Tensor) -> [f64; COMPONENTS] {
    let components = tensor::PAIRS.map(|[i, j]| if i == j { p[i][j].ln().0 } else { p[i][j].0 });
    std::array::from_fn(|k| components[k / LANES][k % LANES])
}

impl Solid {
    pub fn no_prestrain(&self, form: Prestrain) -> Vec<f64> {
        match form {
            Prestrain::Shape => vec![0.0; self.interior()],
            Prestrain::Pointwise => vec![0.0; COMPONENTS * self.body.space.points()],
        }
    }

    /// Replaces the prestrain. Tells whether the new one is possible, with no cell inside out.
    pub fn set_prestrain(&mut self, form: Prestrain, values: &[f64]) -> bool {
        let factors: Vec<Tensor> = match form {
            Prestrain::Pointwise => values.par_chunks(COMPONENTS).map(unpack).collect(),
            Prestrain::Shape => self.body.map_gradients(values, |_, pulled_back| {
                let volume = tensor::determinant(pulled_back);
                let scale = volume.if_positive(1.0 / (volume * volume), Lanes::splat(f64::NAN));
                root(&tensor::scaled(
                    &tensor::adjugate(&tensor::gram(pulled_back)),
                    scale,
                ))
            }),
        };
        let is_possible = |p: &Tensor| (tensor::determinant(p).ln()).sum().is_finite();
        if !factors.iter().all(is_possible) {
            return false;
        }
        if form == Prestrain::Shape {
            let rest = self.positions(values);
            for springs in &mut self.supports.springs {
                springs.rest_at(&self.body.space.positions, &rest);
            }
        }
        self.body.prestrain(factors, form == Prestrain::Pointwise);
        true
    }

    /// Makes the springs just taut enough to bear the net force and moment of the cavities'
    /// `pressures` in the mesh as given. No strain of the tissue can bear those.
    pub fn tauten(&mut self, pressures: &[f64]) {
        let (given, mut forces) = (&self.body.space.positions, vec![0.0; self.interior()]);
        for (cavity, &pressure) in self.cavities.iter().zip(pressures) {
            cavity.add_forces(given, pressure, &mut forces);
        }
        let all = &mut self.supports.springs;
        all.iter_mut().for_each(|each| each.rest_at(given, given));
        let stiffnesses: Vec<_> = all.iter().flat_map(Springs::stiffnesses).collect();
        let forces = (given.iter().enumerate()).map(|(node, &at)| (at, vector(&forces, node)));
        let shift = self.rigid.yielding(stiffnesses.into_iter(), forces);
        all.iter_mut().for_each(|each| each.shift(&shift));
    }

    /// The change of `values` that would take a state's displacements back, if the tissue kept its
    /// stress: Sellier's (2011) step for a shape, and F_p ← F F_p (Maas et al. 2016) for points.
    pub fn prestrain_change(&self, form: Prestrain, values: &[f64], state: &State) -> Vec<f64> {
        if form == Prestrain::Shape {
            let slots = state.0[..self.interior()].iter().enumerate();
            return slots
                .map(|(slot, x)| if slot % SLOTS < 3 { -x } else { 0.0 })
                .collect();
        }
        let frames = self.body.map_gradients(&self.rest().0, |_, frame| *frame);
        let changes = self.body.map_gradients(&state.0, |point, deformed| {
            let old = &values[point * COMPONENTS..][..COMPONENTS];
            let total = tensor::product(deformed, &unpack(old));
            let transposed = tensor::product(&tensor::transpose(&total), &frames[point]);
            let new = pack(&root(&tensor::gram(&transposed)));
            std::array::from_fn::<f64, COMPONENTS, _>(|k| new[k] - old[k])
        });
        changes.into_flattened()
    }

    /// How far each node has moved, by rank.
    pub fn displacements<'a>(&self, state: &'a State) -> impl Iterator<Item = Vec3> + use<'a> {
        (0..self.body.space.nodes()).map(|node| vector(&state.0, node))
    }

    /// A state with a share of the displacements of another, and all its pressures.
    pub fn drawn_back(&self, state: &State, share: f64) -> State {
        let mut state = state.clone();
        for slots in state.0[..self.interior()].chunks_exact_mut(SLOTS) {
            slots[..3].iter_mut().for_each(|x| *x *= share);
        }
        state
    }

    /// The state whose displacements are those of a stress-free shape.
    pub fn state_of_shape(&self, values: &[f64]) -> State {
        let mut state = self.rest();
        state.0[..values.len()].copy_from_slice(values);
        state
    }
}
