//! Newton's method for a mechanical equilibrium, with a line search and damping.

mod search;

use super::solver::{LinearSolver, Statistics};
use super::{Jacobian, add_scaled, weighted_norm};
use crate::archive::stored;

/// Equations whose displacement rows are forces, and whose other unknowns are multipliers.
pub trait Problem {
    /// Sets the residual in the free directions. Gives nothing if `x` is not a possible state.
    fn residual(&self, x: &[f64], residual: &mut [f64]) -> Option<Balance>;

    /// Sets the Jacobian, stiffened by the modulus `damping`.
    fn linearise(&self, x: &[f64], damping: f64, jacobian: &mut Jacobian);

    /// Sets only the Jacobian's border.
    fn linearise_border(&self, x: &[f64], jacobian: &mut Jacobian);

    /// The multiple of `direction` over which a difference of residuals gives their slope best.
    fn nudge(&self, direction: &[f64]) -> f64;

    /// The change that would give the constrained directions their values, if they lack them.
    fn violation(&self, x: &[f64]) -> Option<Vec<f64>>;

    /// The size of a step against that of the solution.
    fn relative_size(&self, x: &[f64], step: &[f64]) -> f64;

    /// What the tolerance is multiplied by at `x`, where more than the state must be accurate.
    fn tightening(&self, x: &[f64]) -> f64;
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

pub struct Solution {
    pub x: Vec<f64>,
    pub iterations: usize,
    /// As in [`Balance`].
    pub imbalance: f64,
}

pub enum Failure {
    /// The starting guess is no possible state.
    Inadmissible,
    /// It gave up at this state.
    Stalled(Vec<f64>),
    /// It was asked to stop.
    Stopped,
}

pub struct Newton {
    jacobian: Jacobian,
    solver: LinearSolver,
    /// The state and the damping modulus of the Jacobian that was factored last.
    factored_at: (Vec<f64>, f64),
    /// Bounds the error of the displacements, relative to their size.
    pub tolerance: f64,
    pub statistics: Statistics,
    /// Is asked before each iteration whether to give up.
    pub must_stop: Box<dyn Fn() -> bool + Send + Sync>,
}

stored!(Newton: solver, factored_at, statistics);

/// A state with its residual.
struct Iterate {
    x: Vec<f64>,
    residual: Vec<f64>,
    imbalance: f64,
    stress: f64,
}

impl Iterate {
    fn after(self, iterations: usize) -> Solution {
        Solution {
            x: self.x,
            iterations,
            imbalance: self.imbalance,
        }
    }

    /// The residual's derivative along `direction`, by a forward difference.
    fn slope(&self, problem: &impl Problem, direction: &[f64], slope: &mut [f64]) {
        let (length, mut moved) = (problem.nudge(direction), self.x.clone());
        add_scaled(&mut moved, length, direction);
        let inverse = problem
            .residual(&moved, slope)
            .map_or(f64::NAN, |_| 1.0 / length);
        for (slope, residual) in slope.iter_mut().zip(&self.residual) {
            *slope = (*slope - residual) * inverse;
        }
    }
}

/// A Newton step, with what the line search needs to know of it.
struct Direction {
    step: Vec<f64>,
    /// Whether it comes from an assembled Jacobian, and not from differences of residuals.
    assembled: bool,
    /// Minus the residual that the step is to remove.
    right: Vec<f64>,
    /// Its weighted norm.
    residual: f64,
    weights: Vec<f64>,
}

/// How far each linear solve reduces its residual.
const LINEAR_REDUCTION: f64 = 0.08;
/// The same once a small residual has been found to hide a large error.
const STRICT_REDUCTION: f64 = 1e-3;
/// Stale factors overstate the error, so theirs may exceed the tolerance by this much.
const DOUBT: f64 = 10.0;
const RESPONSE_REDUCTION: f64 = 0.01;
/// Damping starts at this share of the typical stress, and rises or falls by the factor.
const FIRST_DAMPING: f64 = 3e-3;
const DAMPING_FACTOR: f64 = 4.0;

/// A wall is bursting once it has gone this many iterations without progress, and its first displacement
/// has become this share of its present one. One that snaps through does not swell so, and may take longer.
const PATIENCE: usize = 25;
const RUNAWAY: f64 = 0.6;
/// An imbalance near 1 means that a guess has overstrained some cells, whose forces dwarf all others.
/// Each iteration would take only 1 from the exponent of their stress.
const WILD: f64 = 0.9;

impl Newton {
    pub fn new(jacobian: Jacobian, tolerance: f64) -> Self {
        let solver = LinearSolver::new(&jacobian);
        Self {
            statistics: solver.statistics(),
            solver,
            factored_at: Default::default(),
            must_stop: Box::new(|| false),
            jacobian,
            tolerance,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.solver.unknowns() + self.jacobian.rows.len()
    }

    /// The memory that solving will take.
    pub fn bytes(&self) -> usize {
        let sides = 1 + usize::from(self.jacobian.skew.is_some());
        self.solver.bytes(sides) + sides * size_of_val(self.jacobian.symmetric.blocks.as_slice())
    }

    /// Makes again the factors that a restored solver had, which were those of `problem`.
    pub fn refactor(&mut self, problem: &impl Problem) {
        let (x, damping) = &self.factored_at;
        problem.linearise(x, *damping, &mut self.jacobian);
        self.solver.refactor(&self.jacobian);
    }

    /// The change of the solution `x`, to first order and roughly, if the right side of one
    /// equation of the border grows by 1.
    pub fn response(
        &mut self,
        problem: &impl Problem,
        x: &[f64],
        equation: usize,
    ) -> Option<Vec<f64>> {
        let now = self.evaluate(problem, x.to_vec())?;
        let (mut right, mut change) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        right[self.jacobian.interior() + equation] = 1.0;
        problem.linearise_border(x, &mut self.jacobian);
        let product = |direction: &[f64], image: &mut [f64]| now.slope(problem, direction, image);
        let (operator, statistics) = ((&self.jacobian, &product as _), &mut self.statistics);
        (self.solver.solve_by_products(
            operator,
            &right,
            &mut change,
            RESPONSE_REDUCTION,
            statistics,
        ))
        .then_some(change)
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

    /// Starts from `guess`, or from `fallback` if that is the only possible state or much the better.
    /// Damping changes only the Jacobian, so it leaves no trace in the solution.
    pub fn solve(
        &mut self,
        problem: &impl Problem,
        (guess, fallback): (Vec<f64>, Option<&[f64]>),
        effort: Effort,
    ) -> Result<Solution, Failure> {
        let mut first = self.evaluate(problem, guess);
        let imbalance = first
            .as_ref()
            .map_or(f64::INFINITY, |first| first.imbalance);
        if let Some(fallback) = fallback.filter(|_| imbalance > WILD) {
            let other = self.evaluate(problem, fallback.to_vec());
            first = other
                .filter(|other| other.imbalance < 0.5 * imbalance)
                .or(first);
        }
        let mut now = first.ok_or(Failure::Inadmissible)?;
        let (most_iterations, most_setbacks) = if effort == Effort::Quick {
            (14, 2)
        } else {
            (600, 100)
        };
        let (mut damping, mut setbacks) = (0.0f64, 0);
        let (start, mut is_strict) = (now.x.clone(), false);
        // The least imbalance so far, and the iteration that reached it.
        let mut record = (f64::INFINITY, 0);
        for iteration in 1..=most_iterations {
            if (self.must_stop)() {
                return Err(Failure::Stopped);
            }
            if now.imbalance < record.0 {
                record = (now.imbalance, iteration);
            } else if iteration > record.1 + PATIENCE
                && problem.relative_size(&now.x, &start) < RUNAWAY
            {
                break;
            }
            let violation = problem.violation(&now.x);
            if now.imbalance < 1e-3 * self.tolerance && violation.is_none() {
                return Ok(now.after(iteration - 1));
            }
            let reduction = if is_strict {
                STRICT_REDUCTION
            } else {
                LINEAR_REDUCTION
            };
            let direction =
                self.direction(problem, &now, (damping, reduction), violation.as_deref());
            let Some((direction, (next, length, reduction))) = direction.and_then(|direction| {
                let found = self.search(problem, &now, &direction, violation.is_some())?;
                Some((direction, found))
            }) else {
                setbacks += 1;
                if setbacks > most_setbacks {
                    break;
                }
                damping = (DAMPING_FACTOR * damping).max(FIRST_DAMPING);
                continue;
            };
            now = next;
            if length == 1.0 {
                // The error left is about this step times the rate of convergence.
                let error = problem.relative_size(&now.x, &direction.step) * reduction.min(1.0);
                if violation.is_none()
                    && error < self.tolerance * problem.tightening(&now.x)
                    && now.imbalance < 10.0 * self.tolerance
                {
                    if !self.hides_error(problem, &now) {
                        return Ok(now.after(iteration));
                    }
                    is_strict = true;
                    self.solver.expire();
                }
                // While the residual grows the wall is unstable, and less damping would fail.
                damping = if reduction > 1.0 && iteration % 4 != 0 {
                    damping
                } else if damping > FIRST_DAMPING / 3.0 {
                    damping / DAMPING_FACTOR
                } else {
                    0.0
                };
            } else if length < 0.3 {
                damping = (DAMPING_FACTOR * damping).max(FIRST_DAMPING);
            }
        }
        self.solver.reset();
        Err(Failure::Stalled(now.x))
    }

    /// Whether a small residual still bends a soft mode far. In a slender or thin-walled body the
    /// stiff modes swamp the residual's norm, so a loose linear solve can leave that mode out.
    fn hides_error(&mut self, problem: &impl Problem, now: &Iterate) -> bool {
        let error = self
            .solver
            .estimate(&self.jacobian, &now.residual, &mut self.statistics);
        error.is_some_and(|error| problem.relative_size(&now.x, &error) > DOUBT * self.tolerance)
    }

    /// Solves the linearised equations, with the constrained directions moved by `violation`.
    ///
    /// A residual costs a sixth of a Jacobian, so while the factors last, differences of residuals
    /// stand for the Jacobian's products.
    fn direction(
        &mut self,
        problem: &impl Problem,
        now: &Iterate,
        (damping, reduction): (f64, f64),
        violation: Option<&[f64]>,
    ) -> Option<Direction> {
        let Self {
            jacobian,
            solver,
            statistics,
            ..
        } = self;
        statistics.iterations += 1;
        let mut right: Vec<f64> = now.residual.iter().map(|r| -r).collect();
        let mut step = vec![0.0; right.len()];
        let by_differences = damping == 0.0 && violation.is_none() && solver.has_factors() && {
            problem.linearise_border(&now.x, jacobian);
            let product =
                |direction: &[f64], image: &mut [f64]| now.slope(problem, direction, image);
            solver.solve_by_products(
                (jacobian, &product),
                &right,
                &mut step,
                reduction,
                statistics,
            )
        };
        if !by_differences {
            (statistics.tangents)
                .time(|| problem.linearise(&now.x, damping * now.stress, jacobian));
            if let Some(violation) = violation {
                jacobian.apply(violation, &mut step);
                add_scaled(&mut right, -1.0, &step);
            }
            let factorisations = statistics.factorisations.count;
            let solved = solver.solve(jacobian, &right, &mut step, reduction, statistics);
            if statistics.factorisations.count > factorisations {
                self.factored_at = (now.x.clone(), damping * now.stress);
            }
            solved.then_some(())?;
            add_scaled(&mut step, 1.0, violation.unwrap_or_default());
        }
        let weights = solver.weights(jacobian);
        Some(Direction {
            residual: weighted_norm(&right, &weights),
            assembled: !by_differences,
            step,
            right,
            weights,
        })
    }
}
