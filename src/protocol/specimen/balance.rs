//! The stretches that leave a specimen's unloaded faces free of normal stress.
//!
//! The unknowns are the logarithms x of those stretches. With τ the Kirchhoff stress at no
//! pressure, and q the pressure times J, each unloaded face has τ_ii = q, and the volume has
//! h(J) + q / K = 0. Both are linear in q, so q needs no guess.

use nalgebra::{Matrix4, Vector4};

use super::Load;
use crate::math::{LANES, Lanes, Mat3, tensor};
use crate::tissue::{PointDrive, Strain, StrainRate, Stress, Tissue};

const TOLERANCE: f64 = 1e-11;
/// The longest step in x. Tissue that is soft at rest would send a full step far up its exponential.
const LONGEST_STEP: f64 = 0.2;
/// In kPa. The exponential saturates instead of overflowing, so its size has to tell.
const OVERFLOW: f64 = 1e15;

/// An equilibrium.
#[derive(Debug, Clone, Copy)]
pub struct State {
    /// The diagonal of F.
    pub stretch: [f64; 3],
    pub gradient: Mat3,
    /// On the reference axes.
    pub cauchy: Mat3,
}

impl State {
    pub fn rest() -> Self {
        Self {
            stretch: [1.0; 3],
            gradient: Mat3::identity(),
            cauchy: Mat3::zeros(),
        }
    }

    /// J F⁻¹
    fn adjugate(&self) -> Mat3 {
        let [a, b, c] = [0, 1, 2].map(|i| self.gradient.column(i));
        Mat3::from_columns(&[b.cross(&c), c.cross(&a), a.cross(&b)]).transpose()
    }

    pub fn first_piola(&self) -> Mat3 {
        self.cauchy * self.adjugate().transpose()
    }

    pub fn second_piola(&self) -> Mat3 {
        self.adjugate() * self.first_piola() / self.gradient.determinant()
    }
}

/// The equations at one guess.
struct Equations {
    gradient: Mat3,
    kirchhoff: Mat3,
    /// Its rows are the three faces and the volume, and its columns x and q.
    matrix: Matrix4<f64>,
    right: Vector4<f64>,
}

/// The last guess that was accepted, and the Newton step from it.
struct Base {
    x: [f64; 3],
    inverse: Matrix4<f64>,
    step: Vector4<f64>,
    damping: f64,
}

/// Newton's method in one lane.
struct Search {
    load: Load,
    free: [bool; 3],
    x: [f64; 3],
    base: Option<Base>,
    outcome: Option<Option<State>>,
}

/// Solves for up to eight loads at once, from a guess of x.
pub fn solve(
    tissue: &Tissue,
    loads: &[Load],
    (drive, rate): (PointDrive, Option<StrainRate>),
    guess: [f64; 3],
) -> [Option<State>; LANES] {
    let mut searches: Vec<_> = loads.iter().map(|&load| Search::new(load, guess)).collect();
    let is_determined = |search: &Search| tissue.bulk.is_none() && search.free_axes().count() == 1;
    let mut stress = Stress::default();
    stress.response.with_moduli = !searches.iter().all(is_determined);
    for _ in 0..80 {
        let mut gradients = [Mat3::identity(); LANES];
        for (gradient, search) in gradients.iter_mut().zip(&searches) {
            *gradient = search.gradient();
        }
        let packed = tensor::pack(&gradients);
        let strain = Strain {
            point: 0,
            c: tensor::gram(&packed),
            volume_ratio: tensor::determinant(&packed),
            pressure: Lanes::ZERO,
        };
        tissue.respond(&strain, drive, 0.0, &mut stress);
        if let Some(rate) = rate {
            rate.add_stress(tissue.viscosity.at(0), &strain.c, &mut stress.response);
        }
        for (lane, search) in searches.iter_mut().enumerate() {
            if search.outcome.is_some() {
                continue;
            }
            let equations = search.equations(gradients[lane], &stress, lane);
            if is_determined(search) {
                search.outcome = Some(equations.map(|equations| search.state(&equations)));
            } else {
                search.iterate(equations);
            }
        }
        if searches.iter().all(|search| search.outcome.is_some()) {
            break;
        }
    }
    std::array::from_fn(|lane| searches.get(lane)?.outcome?)
}

impl Search {
    /// The guess is moved to keep its own volume under the load.
    fn new(load: Load, guess: [f64; 3]) -> Self {
        let given = load.stretches();
        let free = given.map(|stretch| stretch.is_none());
        let x: [f64; 3] = std::array::from_fn(|i| given[i].map_or(guess[i], f64::ln));
        let count = free.iter().filter(|&&free| free).count() as f64;
        let shift = (guess.iter().sum::<f64>() - x.iter().sum::<f64>()) / count;
        let x = std::array::from_fn(|i| if free[i] { x[i] + shift } else { x[i] });
        Self {
            load,
            free,
            x,
            base: None,
            outcome: None,
        }
    }

    fn free_axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&i| self.free[i])
    }

    fn gradient(&self) -> Mat3 {
        let mut gradient = Mat3::zeros();
        for (i, given) in self.load.stretches().into_iter().enumerate() {
            gradient[(i, i)] = given.unwrap_or_else(|| self.x[i].exp());
        }
        if let Load::Shear {
            mode: [face, along],
            amount,
        } = self.load
        {
            gradient[(along, face)] = amount;
        }
        gradient
    }

    /// The Kirchhoff stress of a weight that hangs on the fibre. The equations hold the rest.
    fn pull(&self, gradient: &Mat3) -> f64 {
        match self.load {
            Load::Weight(nominal) => nominal * gradient[(0, 0)],
            _ => 0.0,
        }
    }

    /// Nothing at a pole or an overflow.
    fn equations(&self, gradient: Mat3, stress: &Stress, lane: usize) -> Option<Equations> {
        let response = &stress.response;
        let mut kirchhoff =
            gradient * tensor::symmetric_lane(&response.stress, lane) * gradient.transpose();
        kirchhoff[(0, 0)] -= self.pull(&gradient);
        if !kirchhoff.iter().all(|value| value.abs() < OVERFLOW) {
            return None;
        }
        let square = |i: usize| gradient[(i, i)] * gradient[(i, i)];
        let (mut matrix, mut right) = (Matrix4::identity(), Vector4::zeros());
        for i in self.free_axes() {
            for j in self.free_axes() {
                matrix[(i, j)] = square(i) * response.moduli[i][j].0[lane] * square(j);
            }
            // The last two terms keep a tissue with no stiffness across its fibres solvable.
            matrix[(i, i)] += 2.0 * kirchhoff[(i, i)] + 1e-14 * matrix[(i, i)].abs() + 1e-20;
            matrix[(i, 3)] = -1.0;
            right[i] = -kirchhoff[(i, i)];
            // With g = ln J or J − 1, and g′ its slope in ln J, h = g g′ has the slope g′ (2g′ − 1).
            let slope = -stress.by_pressure[i].0[lane] * square(i);
            matrix[(3, i)] = slope * (2.0 * slope - 1.0);
            right[3] = stress.constraint.0[lane] * slope;
        }
        matrix[(0, 0)] += self.pull(&gradient);
        matrix[(3, 3)] = -stress.compliance.0[lane];
        Some(Equations {
            gradient,
            kirchhoff,
            matrix,
            right,
        })
    }

    fn state(&self, equations: &Equations) -> State {
        let Equations {
            gradient,
            kirchhoff,
            ..
        } = *equations;
        let normal = self.free_axes().map(|i| kirchhoff[(i, i)]);
        let pressure = normal.sum::<f64>() / self.free_axes().count() as f64;
        let mut cauchy = (kirchhoff - Mat3::identity() * pressure) / gradient.determinant();
        self.free_axes().for_each(|i| cauchy[(i, i)] = 0.0);
        cauchy[(0, 0)] += self.pull(&gradient) / gradient.determinant();
        State {
            stretch: gradient.diagonal().into(),
            gradient,
            cauchy,
        }
    }

    /// Judges the guess by Deuflhard's test, which needs no scale for the residuals: the base's
    /// matrix must ask for a shorter step from here than it did from the base.
    fn iterate(&mut self, equations: Option<Equations>) {
        let length = |step: &Vector4<f64>| step.xyz().norm();
        let accepted = equations.and_then(|equations| {
            let inverse = equations.matrix.full_piv_lu().try_inverse()?;
            let step = inverse * equations.right;
            let normals = self.free_axes().map(|i| equations.right[i]);
            let (low, high) = normals.fold((f64::MAX, f64::MIN), |(a, b), v| (a.min(v), b.max(v)));
            // Under a huge load, round-off in the stress hides the last digits of the stretches.
            let at_round_off = high - low < 1e-14 * equations.kirchhoff.amax()
                && equations.matrix[(3, 3)] == 0.0
                && equations.right[3].abs() < TOLERANCE;
            if length(&step) < TOLERANCE || at_round_off {
                self.outcome = Some(Some(self.state(&equations)));
            }
            let is_nearer =
                |base: &Base| length(&(base.inverse * equations.right)) < length(&base.step);
            let damping = (LONGEST_STEP / length(&step)).min(1.0);
            (length(&step).is_finite() && self.base.as_ref().is_none_or(is_nearer)).then_some(
                Base {
                    x: self.x,
                    inverse,
                    step,
                    damping,
                },
            )
        });
        if self.outcome.is_some() {
            return;
        }
        match (accepted, &mut self.base) {
            (Some(base), _) => self.base = Some(base),
            (None, Some(base)) => base.damping *= 0.4,
            (None, None) => self.outcome = Some(None),
        }
        if let Some(base) = &self.base {
            self.x = std::array::from_fn(|i| base.x[i] + base.damping * base.step[i]);
        }
    }
}
