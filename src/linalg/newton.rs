//! Newton's method for a mechanical equilibrium, with a line search and damping.

use super::solver::{LinearSolver, Statistics};
use super::{Jacobian, SLOTS, add_scaled, weighted_norm};
use crate::error::Result;

/// Equations whose displacement rows are forces, and whose other unknowns are multipliers.
pub trait Problem {
    /// Sets the residual in the free directions. Gives nothing if `x` is not a possible state.
    fn residual(&self, x: &[f64], residual: &mut [f64]) -> Option<Balance>;

    /// Sets the Jacobian, stiffened by the modulus `damping`.
    fn linearise(&self, x: &[f64], damping: f64, jacobian: &mut Jacobian);

    /// The change that would give the constrained directions their values, if they lack them.
    fn violation(&self, x: &[f64]) -> Option<Vec<f64>>;

    /// The size of a step against that of the solution.
    fn relative_size(&self, x: &[f64], step: &[f64]) -> f64;
}

/// How near a state is to equilibrium.
#[derive(Debug, Clone, Copy)]
pub struct Balance {
    /// The size of the residual against that of the forces that act.
    pub imbalance: f64,
    /// A typical stress.
    pub stress: f64,
}

/// How hard to try.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Give up as soon as a shorter load step looks cheaper.
    Quick,
    /// Follow the forces downhill, through unstable states, to wherever they balance.
    Persistent,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// The starting guess is no possible state.
    Inadmissible,
    Stalled,
}

pub struct Newton {
    jacobian: Jacobian,
    solver: LinearSolver,
    tolerance: f64,
    pub statistics: Statistics,
}

/// A state with its residual.
struct Iterate {
    x: Vec<f64>,
    residual: Vec<f64>,
    imbalance: f64,
    stress: f64,
}

impl Newton {
    /// `tolerance` bounds the error of the displacements, relative to their size.
    pub fn new(jacobian: Jacobian, tolerance: f64) -> Result<Self> {
        Ok(Self {
            solver: LinearSolver::new(&jacobian)?,
            jacobian,
            tolerance,
            statistics: Statistics::default(),
        })
    }

    pub fn unknowns(&self) -> usize {
        self.solver.unknowns() + self.jacobian.rows.len()
    }

    /// The memory that solving will take.
    pub fn bytes(&self) -> usize {
        self.solver.bytes() + size_of_val(self.jacobian.symmetric.blocks.as_slice())
    }

    fn evaluate(&mut self, problem: &impl Problem, x: Vec<f64>) -> Option<Iterate> {
        let mut residual = vec![0.0; x.len()];
        let Balance { imbalance, stress } = self
            .statistics
            .residuals
            .time(|| problem.residual(&x, &mut residual))?;
        Some(Iterate {
            x,
            residual,
            imbalance,
            stress,
        })
    }

    /// Gives the solution and the number of iterations that it took.
    pub fn solve(
        &mut self,
        problem: &impl Problem,
        guess: Vec<f64>,
        effort: Effort,
    ) -> std::result::Result<(Vec<f64>, usize), Failure> {
        use crate::knob;
        let trace = knob("TRACE", 0.0) > 0.0;
        let mut now = self.evaluate(problem, guess).ok_or(Failure::Inadmissible)?;
        let most = if effort == Effort::Quick {
            knob("MAXIT", 14.0) as usize
        } else {
            150
        };
        let mut damping = 0.0f64;
        let mut step = vec![0.0; now.x.len()];
        let mut image = step.clone();
        let mut setbacks = 0;
        for iteration in 1..=most {
            let violation = problem.violation(&now.x);
            if now.imbalance < 1e-3 * self.tolerance && violation.is_none() {
                return Ok((now.x, iteration - 1));
            }
            self.statistics
                .tangents
                .time(|| problem.linearise(&now.x, damping * now.stress, &mut self.jacobian));
            let mut right: Vec<f64> = now.residual.iter().map(|r| -r).collect();
            if let Some(violation) = &violation {
                self.jacobian.apply(violation, &mut image);
                add_scaled(&mut right, -1.0, &image);
            }
            let raise = |damping: f64| (knob("UP", 4.0) * damping).max(knob("DAMP0", 0.003));
            let solves = self.statistics.solves.count;
            if !self.solver.solve(
                &self.jacobian,
                &right,
                &mut step,
                knob("ETA", 0.05),
                &mut self.statistics,
            ) {
                damping = raise(damping);
                continue;
            }
            let weights = self.solver.weights(&self.jacobian);
            let before = weighted_norm(&right, &weights);

            // The slope of the energy along the step, with the multipliers at their new values.
            let mut motion = step.clone();
            motion[self.jacobian.interior()..].fill(0.0);
            motion
                .iter_mut()
                .skip(3)
                .step_by(SLOTS)
                .for_each(|pressure| *pressure = 0.0);
            self.jacobian.apply(&motion, &mut image);
            let curvature = super::dot(&motion, &image);
            let multiplier_work = super::dot(&motion, &right) - curvature;
            if let Some(violation) = &violation {
                add_scaled(&mut step, 1.0, violation);
            }

            let mut length = 1.0;
            let accepted = loop {
                let mut x = now.x.clone();
                add_scaled(&mut x, length, &step);
                let mut shrink = 0.4;
                if let Some(trial) = self.evaluate(problem, x) {
                    let ratio = weighted_norm(&trial.residual, &weights) / before;
                    let slope =
                        super::dot(&motion, &trial.residual) + (1.0 - length) * multiplier_work;
                    if trace {
                        eprintln!(
                            "    it {iteration} damp {damping:.1e} len {length:.2} ratio {ratio:.2e} slope {:.2e} curv {curvature:.1e} size {:.1e} imb {:.1e} kry {} fac {} stable {}",
                            slope / curvature,
                            problem.relative_size(&trial.x, &step),
                            trial.imbalance,
                            self.statistics.solves.count - solves,
                            self.statistics.factorisations.count,
                            self.solver.is_stable()
                        );
                    }
                    if ratio < 1.0 - 0.5 * length
                        || violation.is_some()
                        || (curvature > 0.0 && slope < knob("SLOPE", 1.0) * curvature)
                    {
                        break Some((trial, ratio));
                    }
                    if curvature <= 0.0 {
                        break None;
                    }
                    // The slope grows about as the cube of the length once stiffening takes over.
                    shrink = (curvature / (curvature + slope)).cbrt().clamp(0.2, 0.7);
                }
                length *= shrink;
                if length < 0.02 {
                    break None;
                }
            };
            let Some((next, ratio)) = accepted else {
                setbacks += 1;
                if effort == Effort::Quick && setbacks > knob("SETBACKS", 2.0) as usize {
                    break;
                }
                damping = raise(damping);
                continue;
            };
            now = next;
            let error = problem.relative_size(&now.x, &step) * ratio.min(1.0);
            if length == 1.0
                && violation.is_none()
                && error < self.tolerance
                && now.imbalance < knob("IMB", 10.0) * self.tolerance
            {
                return Ok((now.x, iteration));
            }
            if length == 1.0 {
                damping = if damping > knob("DAMPMIN", 1e-3) {
                    damping / knob("DOWN", 4.0)
                } else {
                    0.0
                };
            } else if length < knob("SHORT", 0.3) {
                damping = raise(damping);
            }
        }
        self.solver.expire();
        Err(Failure::Stalled)
    }
}
