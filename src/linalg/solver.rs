//! Solves with a Jacobian, by GMRES with a preconditioner that is renewed only when that pays.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::krylov::{Gmres, Goal};
use super::preconditioner::{Bordered, Preconditioner, Quality};
use super::{Jacobian, weighted_norm};

/// How often one stage ran, and for how long.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Work {
    pub count: usize,
    pub seconds: f64,
}

impl Work {
    pub fn time<R>(&mut self, job: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = job();
        self.count += 1;
        self.seconds += start.elapsed().as_secs_f64();
        result
    }
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Statistics {
    /// Of Newton's method.
    pub iterations: usize,
    pub residuals: Work,
    pub tangents: Work,
    pub factorisations: Work,
    /// Counted in Krylov iterations.
    pub solves: Work,
    /// The part of them that goes to the preconditioner.
    pub substitutions: Work,
    /// The size of the factors, and the multiplications and additions that make them.
    pub factor_entries: usize,
    pub factor_operations: f64,
}

/// Sets its second argument to the Jacobian times the first.
type Product<'a> = &'a dyn Fn(&[f64], &mut [f64]);

/// The iterations that a solve takes soon after an update of the preconditioner.
const FRESH_ITERATIONS: f64 = 2.0;
/// More than this many beyond those show that it lacks the skew part.
const SKEW_ITERATIONS: f64 = 3.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Precision {
    Single,
    /// A fresh preconditioner in single precision has failed.
    Double,
    /// So has one in double precision, so rounding is not what ails this problem.
    SingleAgain,
}

/// What decides when the preconditioner is next updated, and how well.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Upkeep {
    precision: Precision,
    with_skew: bool,
    /// The iterations that a fresh preconditioner would have saved. It is infinite once that has expired.
    preconditioner_age: f64,
}

impl Upkeep {
    fn quality(self) -> Quality {
        Quality {
            double_precision: self.precision == Precision::Double,
            with_skew: self.with_skew,
        }
    }
}

pub struct LinearSolver {
    preconditioner: Bordered,
    /// The quality of the preconditioner's last update, if that worked.
    updated: Option<Quality>,
    pub upkeep: Upkeep,
    /// The cost of an update, in Krylov iterations.
    update_cost: f64,
    gmres: Gmres,
}

impl LinearSolver {
    pub fn new(jacobian: &Jacobian, preconditioner: Box<dyn Preconditioner>) -> Self {
        let (entries, operations) = preconditioner.cost();
        let entries = (entries + 24 * jacobian.symmetric.blocks.len()) as f64;
        let border = (jacobian.columns.len() + jacobian.anchors.len()) as f64;
        Self {
            preconditioner: Bordered::new(preconditioner),
            updated: None,
            upkeep: Upkeep {
                precision: Precision::Single,
                with_skew: false,
                preconditioner_age: f64::INFINITY,
            },
            update_cost: 10.0 + 0.05 * operations / entries + border,
            gmres: Gmres::default(),
        }
    }

    /// Those of a solver that has done nothing yet.
    pub fn statistics(&self) -> Statistics {
        let (factor_entries, multiplications) = self.preconditioner.interior.cost();
        Statistics {
            factor_entries,
            factor_operations: 2.0 * multiplications,
            ..Statistics::default()
        }
    }

    /// Whether there is a preconditioner of the quality wanted, however old.
    fn is_usable(&self) -> bool {
        self.updated == Some(self.upkeep.quality())
    }

    /// Whether the preconditioner will serve for another solve. It does until it has cost as many
    /// iterations as an update would.
    pub fn is_current(&self) -> bool {
        self.upkeep.preconditioner_age <= self.update_cost
    }

    /// Makes the next solve start with an update.
    pub fn expire(&mut self) {
        self.upkeep.preconditioner_age = f64::INFINITY;
    }

    /// The same, and forgets the precision that was found to be needed.
    pub fn reset(&mut self) {
        self.upkeep.precision = Precision::Single;
        self.expire();
    }

    /// Updates the preconditioner, and tells whether that worked.
    fn update(&mut self, jacobian: &Jacobian, statistics: &mut Statistics) -> bool {
        let quality = self.upkeep.quality();
        let update = || self.preconditioner.update(jacobian, quality);
        self.updated = statistics.factorisations.time(update).map(|()| quality);
        self.upkeep.preconditioner_age = self.updated.map_or(f64::INFINITY, |_| 0.0);
        self.updated.is_some()
    }

    /// [`Self::refactor`] must follow, if the solver had factors.
    pub fn restore(&mut self, upkeep: Upkeep) {
        (self.upkeep, self.updated) = (upkeep, None);
    }

    /// Makes again the preconditioner that a restored solver had.
    pub fn refactor(&mut self, jacobian: &Jacobian) {
        let upkeep = self.upkeep;
        if self.update(jacobian, &mut Statistics::default()) {
            self.upkeep = upkeep;
        }
    }

    /// Weights that make the rows of a residual comparable. They need a preconditioner.
    pub fn weights(&self, jacobian: &Jacobian) -> Vec<f64> {
        let scales = &self.preconditioner.scales;
        let mut weights = scales.clone();
        for k in 0..jacobian.rows.len() {
            let (row, column) = (
                weighted_norm(&jacobian.rows[k], scales),
                weighted_norm(&jacobian.columns[k], scales),
            );
            weights.push(1.0 / (row + jacobian.corner[(k, k)].abs() / column));
        }
        weights
    }

    /// Like [`Self::solve`], with the preconditioner that it has, and a `product` that stands for
    /// the sparse part of the Jacobian.
    pub fn solve_by_products(
        &mut self,
        (jacobian, product): (&Jacobian, Product),
        b: &[f64],
        x: &mut [f64],
        reduction: f64,
        statistics: &mut Statistics,
    ) -> bool {
        if !self.is_usable() {
            return false;
        }
        let reached = self.iterate((jacobian, product), b, x, reduction, statistics);
        jacobian.settle_prescribed(b, x);
        if reached > reduction || reached.is_nan() {
            self.expire();
        }
        reached <= reduction.sqrt()
    }

    /// What the preconditioner alone makes of J x = b.
    pub fn estimate(
        &self,
        jacobian: &Jacobian,
        b: &[f64],
        statistics: &mut Statistics,
    ) -> Option<Vec<f64>> {
        let (start, mut x) = (Instant::now(), b.to_vec());
        let preconditioner = self.is_usable().then_some(&self.preconditioner)?;
        let schur_inverse = preconditioner.schur_inverse(jacobian)?;
        (statistics.substitutions).time(|| preconditioner.apply(jacobian, &schur_inverse, &mut x));
        statistics.solves.count += 1;
        statistics.solves.seconds += start.elapsed().as_secs_f64();
        Some(x)
    }

    /// Solves J x = b until the residual has shrunk by `reduction`, and tells whether it came near.
    /// If it does not, it tries a fresh preconditioner, and then a better one.
    pub fn solve(
        &mut self,
        jacobian: &Jacobian,
        b: &[f64],
        x: &mut [f64],
        reduction: f64,
        statistics: &mut Statistics,
    ) -> bool {
        loop {
            let fresh = self.upkeep.preconditioner_age == 0.0 || !self.is_current();
            let reached = if self.is_current() || self.update(jacobian, statistics) {
                let product = |x: &[f64], y: &mut [f64]| jacobian.apply(x, y);
                self.iterate((jacobian, &product), b, x, reduction, statistics)
            } else {
                f64::NAN
            };
            jacobian.settle_prescribed(b, x);
            let is_slow = fresh && self.upkeep.preconditioner_age > SKEW_ITERATIONS;
            if is_slow && jacobian.skew.is_some() && !self.upkeep.with_skew {
                self.upkeep.with_skew = true;
                self.reset();
                continue;
            }
            if reached <= reduction {
                return true;
            }
            self.expire();
            if !fresh && reached <= reduction.sqrt() {
                return true;
            }
            if fresh && self.upkeep.precision != Precision::Single {
                self.upkeep.precision = Precision::SingleAgain;
                return reached < 0.5;
            }
            if fresh {
                self.upkeep.precision = Precision::Double;
            }
        }
    }

    /// Gives the reduction that GMRES reached.
    fn iterate(
        &mut self,
        (jacobian, product): (&Jacobian, Product),
        b: &[f64],
        x: &mut [f64],
        reduction: f64,
        statistics: &mut Statistics,
    ) -> f64 {
        let (start, weights) = (Instant::now(), self.weights(jacobian));
        let preconditioner = &self.preconditioner;
        let Some(schur_inverse) = preconditioner.schur_inverse(jacobian) else {
            return f64::NAN;
        };
        let outcome = self.gmres.solve(
            product,
            |x| {
                (statistics.substitutions)
                    .time(|| preconditioner.apply(jacobian, &schur_inverse, x))
            },
            b,
            x,
            &Goal {
                weights: &weights,
                reduction,
                most_iterations: (self.update_cost as usize).clamp(10, 30),
            },
        );
        self.upkeep.preconditioner_age += (outcome.iterations as f64 - FRESH_ITERATIONS).max(0.01);
        statistics.solves.count += outcome.iterations;
        statistics.solves.seconds += start.elapsed().as_secs_f64();
        outcome.reduction
    }
}
