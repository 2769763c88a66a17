//! What the terminal sees of a simulation.

use super::interrupt::Interrupt;
use super::progress::Progress;
use super::tell;
use crate::error::Result;
use crate::linalg::{Effort, Iteration};
use crate::protocol::Observer;
use crate::protocol::observer::{Attempt, Outcome};

pub struct Console {
    interrupt: Interrupt,
    progress: Progress,
    verbose: bool,
}

impl Console {
    pub fn new(interrupt: Interrupt, quiet: bool, verbose: bool) -> Self {
        Self {
            interrupt,
            progress: match verbose {
                true => Progress::lines("running"),
                false => Progress::new(quiet, "running"),
            },
            verbose,
        }
    }
}

impl Observer for Console {
    fn go_on(&self) -> Result<()> {
        self.interrupt.check()
    }

    fn progress(&mut self, done: f64, stage: &str, detail: &str) {
        self.progress.update(done, stage, detail);
    }

    fn iteration(&mut self, iteration: &Iteration) {
        if self.verbose {
            tell(&format!(
                "    iteration {:>2}: residual {:.2e}, step length {:.3}, damping {:.1e}, Krylov iterations {}, factorisations {}",
                iteration.number,
                iteration.imbalance,
                iteration.step_length,
                iteration.damping,
                iteration.krylov_iterations,
                iteration.factorisations
            ));
        }
    }

    fn attempt(&mut self, attempt: &Attempt) {
        let effort = match attempt.effort {
            Effort::Quick => "step",
            Effort::Persistent => "persistent step",
        };
        let outcome = match attempt.outcome {
            Outcome::Accepted => "accepted",
            Outcome::NoEquilibrium => "no equilibrium found",
            Outcome::PassedEvent => "passed a valve's event, and is taken again to land on it",
            Outcome::Inaccurate => "its error in time is too large, so it is shortened",
        };
        if self.verbose {
            let Attempt { from, to, .. } = attempt;
            tell(&format!("  {effort} from {from:.4} to {to:.4}: {outcome}"));
        }
    }
}
