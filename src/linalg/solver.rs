//! Solves with a Jacobian, by GMRES on factors that are renewed only when that pays.

use std::time::Instant;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::factors::{Factors, Ldlt, Structure, equilibrate};
use super::krylov::{Gmres, Goal};
use super::{Jacobian, add_scaled, dot, weighted_norm};
use crate::archive::{Archive, Stored, stored};

/// How often one stage ran, and for how long.
#[derive(Debug, Clone, Copy, Default)]
pub struct Work {
    pub count: usize,
    pub seconds: f64,
}

stored!(Work: count, seconds);

impl Work {
    pub fn time<R>(&mut self, job: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = job();
        self.count += 1;
        self.seconds += start.elapsed().as_secs_f64();
        result
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Statistics {
    /// Of Newton's method.
    pub iterations: usize,
    pub residuals: Work,
    pub tangents: Work,
    pub factorisations: Work,
    /// Counted in Krylov iterations.
    pub solves: Work,
    /// The part of them that goes to the factors.
    pub substitutions: Work,
    /// The size of the factors, and the multiplications and additions that make them.
    pub factor_entries: usize,
    pub factor_operations: f64,
}

stored!(Statistics: iterations, residuals, tangents, factorisations, solves, substitutions);

/// Factors of an earlier Jacobian, with what it takes to solve for the border.
///
/// The factors hold a spring at each anchor. Each spring has a border unknown of its own, the
/// force that cancels it, so the springs leave no trace in a solution.
struct Preconditioner {
    factors: Box<dyn Factors>,
    scales: Vec<f64>,
    /// The response of the factored matrix to each border column, then to each anchor's.
    responses: Vec<Vec<f64>>,
}

/// Sets its second argument to the Jacobian times the first.
type Product<'a> = &'a dyn Fn(&[f64], &mut [f64]);

/// The iterations that a solve takes soon after a factorisation.
const FRESH_ITERATIONS: f64 = 2.0;
/// More than this many beyond those show that the factors lack something.
const SKEW_ITERATIONS: f64 = 3.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Precision {
    Single,
    /// Fresh single factors have failed.
    Double,
    /// So have double ones, so rounding is not what ails this problem.
    SingleAgain,
}

pub struct LinearSolver {
    structure: Structure,
    preconditioner: Preconditioner,
    precision: Precision,
    /// Whether the factors hold the skew part, at twice the cost, since fresh ones have missed it.
    with_skew: bool,
    gmres: Gmres,
    /// The cost of a factorisation, in Krylov iterations. It comes from counts and not from a
    /// clock, so that a run can be repeated exactly.
    factor_cost: f64,
    /// The iterations that fresh factors would have saved; infinite if there are no factors.
    regret: f64,
    /// Whether there are factors at all, however stale.
    factored: bool,
}

impl Stored for LinearSolver {
    fn store(&mut self, archive: &mut Archive) {
        let mut kind = self.precision as u8 + 4 * u8::from(self.with_skew);
        kind.store(archive);
        let precision = match kind % 4 {
            0 => Precision::Single,
            1 => Precision::Double,
            _ => Precision::SingleAgain,
        };
        self.choose(precision, kind >= 4);
        self.regret.store(archive);
    }
}

impl LinearSolver {
    pub fn new(jacobian: &Jacobian) -> Self {
        let structure = Structure::new(&jacobian.symmetric.pattern, jacobian.constraints.free());
        let entries = (structure.entries() + 24 * jacobian.symmetric.blocks.len()) as f64;
        let border = (jacobian.columns.len() + jacobian.anchors.len()) as f64;
        Self {
            factor_cost: 10.0 + 0.05 * structure.operations() / entries + border,
            structure,
            preconditioner: Preconditioner {
                factors: Ldlt::<f32>::boxed(false),
                scales: Vec::new(),
                responses: Vec::new(),
            },
            precision: Precision::Single,
            with_skew: false,
            gmres: Gmres::default(),
            regret: f64::INFINITY,
            factored: false,
        }
    }

    /// Those of a solver that has done nothing yet.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            factor_entries: self.structure.entries(),
            factor_operations: 2.0 * self.structure.operations(),
            ..Statistics::default()
        }
    }

    pub fn unknowns(&self) -> usize {
        self.structure.slots.len()
    }

    /// The memory that factors with so many `sides` and the Krylov vectors will take.
    pub fn bytes(&self, sides: usize) -> usize {
        4 * sides * self.structure.entries() + 700 * self.unknowns()
    }

    /// Whether the factors will serve for another solve.
    pub fn has_factors(&self) -> bool {
        self.regret <= self.factor_cost
    }

    /// Makes the next solve start with new factors.
    pub fn expire(&mut self) {
        self.regret = f64::INFINITY;
    }

    /// Factors the Jacobian, and tells whether that worked.
    fn factorise(&mut self, jacobian: &Jacobian, statistics: &mut Statistics) -> bool {
        let Preconditioner {
            factors,
            scales,
            responses,
        } = &mut self.preconditioner;
        let structure = &self.structure;
        let done = statistics.factorisations.time(|| {
            *scales = equilibrate(jacobian);
            factors.update(structure, jacobian, scales)?;
            responses.clone_from(&jacobian.columns);
            for &anchor in &jacobian.anchors {
                let mut column = vec![0.0; scales.len()];
                column[anchor] = -1.0 / scales[anchor];
                responses.push(column);
            }
            responses.par_iter_mut().for_each(|column| {
                jacobian.constraints.project(column);
                factors.solve(structure, scales, column);
            });
            Some(())
        });
        self.factored = done.is_some();
        self.regret = if done.is_some() { 0.0 } else { f64::INFINITY };
        done.is_some()
    }

    /// Makes again the factors that a restored solver had.
    pub fn refactor(&mut self, jacobian: &Jacobian) {
        let regret = self.regret;
        if self.factorise(jacobian, &mut Statistics::default()) {
            self.regret = regret;
        }
    }

    /// Weights that make the rows of a residual comparable. They need factors.
    pub fn weights(&self, jacobian: &Jacobian) -> Vec<f64> {
        let mut weights = self.preconditioner.scales.clone();
        for k in 0..jacobian.rows.len() {
            let scales = &self.preconditioner.scales;
            let (row, column) = (
                weighted_norm(&jacobian.rows[k], scales),
                weighted_norm(&jacobian.columns[k], scales),
            );
            weights.push(1.0 / (row + jacobian.corner[(k, k)].abs() / column));
        }
        weights
    }

    /// Like [`Self::solve`], with the factors that it has, and a `product` that stands for the
    /// sparse part of the Jacobian.
    pub fn solve_by_products(
        &mut self,
        (jacobian, product): (&Jacobian, Product),
        b: &[f64],
        x: &mut [f64],
        reduction: f64,
        statistics: &mut Statistics,
    ) -> bool {
        if !self.factored {
            return false;
        }
        let reached = self.iterate((jacobian, product), b, x, reduction, statistics);
        jacobian.settle_prescribed(b, x);
        if reached > reduction || reached.is_nan() {
            self.expire();
        }
        reached <= reduction.sqrt()
    }

    /// What the factors alone make of J x = b.
    pub fn estimate(
        &self,
        jacobian: &Jacobian,
        b: &[f64],
        statistics: &mut Statistics,
    ) -> Option<Vec<f64>> {
        let (start, mut x) = (Instant::now(), b.to_vec());
        let preconditioner = self.factored.then_some(&self.preconditioner)?;
        let schur_inverse = preconditioner.schur_complement(jacobian).try_inverse()?;
        (statistics.substitutions)
            .time(|| preconditioner.apply(&self.structure, jacobian, &schur_inverse, &mut x));
        statistics.solves.count += 1;
        statistics.solves.seconds += start.elapsed().as_secs_f64();
        Some(x)
    }

    /// Solves J x = b until the residual has shrunk by `reduction`, and tells whether it came near.
    pub fn solve(
        &mut self,
        jacobian: &Jacobian,
        b: &[f64],
        x: &mut [f64],
        reduction: f64,
        statistics: &mut Statistics,
    ) -> bool {
        loop {
            let fresh = self.regret == 0.0 || !self.has_factors();
            let factored = self.has_factors() || self.factorise(jacobian, statistics);
            let reached = if factored {
                self.iterate(
                    (jacobian, &|x, y| jacobian.apply(x, y)),
                    b,
                    x,
                    reduction,
                    statistics,
                )
            } else {
                f64::NAN
            };
            jacobian.settle_prescribed(b, x);
            if fresh && self.regret > SKEW_ITERATIONS && jacobian.skew.is_some() && !self.with_skew
            {
                self.choose(Precision::Single, true);
                self.expire();
                continue;
            }
            if reached <= reduction {
                return true;
            }
            self.expire();
            if reached <= reduction.sqrt() && !fresh {
                return true;
            }
            if fresh {
                if self.precision != Precision::Single {
                    self.set_precision(Precision::SingleAgain);
                    return reached < 0.5;
                }
                self.set_precision(Precision::Double);
            }
        }
    }

    fn set_precision(&mut self, precision: Precision) {
        self.choose(precision, self.with_skew);
    }

    fn choose(&mut self, precision: Precision, with_skew: bool) {
        let is_double = precision == Precision::Double;
        if (is_double, with_skew) != (self.precision == Precision::Double, self.with_skew) {
            self.factored = false;
            self.preconditioner.factors = match is_double {
                true => Ldlt::<f64>::boxed(with_skew),
                false => Ldlt::<f32>::boxed(with_skew),
            };
        }
        (self.precision, self.with_skew) = (precision, with_skew);
    }

    /// Forgets the factors, and the precision that they were found to need.
    pub fn reset(&mut self) {
        self.set_precision(Precision::Single);
        self.expire();
    }

    fn iterate(
        &mut self,
        (jacobian, product): (&Jacobian, Product),
        b: &[f64],
        x: &mut [f64],
        reduction: f64,
        statistics: &mut Statistics,
    ) -> f64 {
        let start = Instant::now();
        let weights = self.weights(jacobian);
        let (structure, preconditioner) = (&self.structure, &self.preconditioner);
        let Some(schur_inverse) = preconditioner.schur_complement(jacobian).try_inverse() else {
            return f64::NAN;
        };
        let outcome = self.gmres.solve(
            product,
            |x| {
                (statistics.substitutions)
                    .time(|| preconditioner.apply(structure, jacobian, &schur_inverse, x))
            },
            b,
            x,
            &Goal {
                weights: &weights,
                reduction,
                most_iterations: (self.factor_cost as usize).clamp(10, 30),
            },
        );
        self.regret += (outcome.iterations as f64 - FRESH_ITERATIONS).max(0.01);
        statistics.solves.count += outcome.iterations;
        statistics.solves.seconds += start.elapsed().as_secs_f64();
        outcome.reduction
    }
}

impl Preconditioner {
    /// The border's rows, then the anchors', times `x`.
    fn border_rows(&self, jacobian: &Jacobian, x: &[f64]) -> DVector<f64> {
        let rows = jacobian.rows.iter().map(|row| dot(row, x));
        let anchors = jacobian
            .anchors
            .iter()
            .map(|&anchor| -x[anchor] / self.scales[anchor]);
        DVector::from_iterator(self.responses.len(), rows.chain(anchors))
    }

    /// It uses the present rows and corner, so a valve that switches needs no new factors.
    fn schur_complement(&self, jacobian: &Jacobian) -> DMatrix<f64> {
        let mut schur = DMatrix::identity(self.responses.len(), self.responses.len());
        schur
            .view_mut((0, 0), jacobian.corner.shape())
            .copy_from(&jacobian.corner);
        for (mut column, response) in schur.column_iter_mut().zip(&self.responses) {
            column -= self.border_rows(jacobian, response);
        }
        schur
    }

    fn apply(
        &self,
        structure: &Structure,
        jacobian: &Jacobian,
        schur_inverse: &DMatrix<f64>,
        x: &mut [f64],
    ) {
        let (interior, border) = x.split_at_mut(jacobian.interior());
        self.factors.solve(structure, &self.scales, interior);
        let mut right = -self.border_rows(jacobian, interior);
        add_scaled(right.as_mut_slice(), 1.0, border);
        let unknowns = schur_inverse * right;
        for (response, unknown) in self.responses.iter().zip(&unknowns) {
            add_scaled(interior, -unknown, response);
        }
        border.copy_from_slice(&unknowns.as_slice()[..border.len()]);
        jacobian.constraints.project(interior);
    }
}
