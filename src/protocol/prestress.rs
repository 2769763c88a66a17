//! Finds the prestrain under which a pressure leaves the mesh where it is.
//!
//! The pressure rises in steps, and each step takes back the displacements of the one before. At
//! the full pressure, Anderson's method speeds up what is left. A step that finds no equilibrium
//! is shortened, in the pressure and the prestrain alike, so it tends to the last solved state.

use super::{Driver, Observer, Protocol, Ramp, Solver, Spacing, Wall};
use crate::error::{Error, Result};
use crate::linalg::{Anderson, Effort, Request, add_scaled};
use crate::mechanics::{Equilibrium, Loads, Prestrain, Relation, Solid, State};
use crate::tissue::Drive;

pub enum Prestress {
    /// The mesh is the shape under these pressures, to within a distance.
    Loaded {
        form: Prestrain,
        pressures: Vec<f64>,
        tolerance: f64,
        spacing: Spacing,
    },
    /// The mesh is the shape with no load, and has this pointwise prestrain.
    Residual(Vec<f64>),
}

/// What a prestress has found.
#[derive(Debug, Clone)]
pub struct Prestressed {
    /// Where protocols start.
    pub state: State,
    /// The passive state with no pressure, unless the wall collapses on the way there.
    pub unloaded: Option<State>,
    /// The farthest that a node lies from the mesh as given.
    pub distance: f64,
    pub iterations: usize,
}

/// An equilibrium under some prestrain.
struct Solved {
    values: Vec<f64>,
    state: State,
    /// From 0 to 1, as the load rises.
    at: f64,
    distance: f64,
}

const MOST_ITERATIONS: usize = 150;
/// A search is given up after this many iterations in a row that bring the wall no nearer to the
/// mesh, or in all that leave it buckled: farther away than this share of the cube root of its volume.
const MOST_FRUITLESS: usize = 25;
const BUCKLED: f64 = 0.4;
const SHORTEST_STEP: f64 = 2e-3;
/// The longest step of the load.
const LOAD_STEP: f64 = 0.25;

/// A solid while its prestrain is sought.
struct Search<'a> {
    solid: &'a mut Solid,
    solver: &'a mut Solver,
    observer: &'a mut dyn Observer,
}

impl Search<'_> {
    /// Tells in words how far the search has come, and fails if it should stop.
    fn report(&mut self, detail: &str) -> Result<()> {
        (self.observer).progress(0.0, "prestress", &format!(", {detail}"));
        self.observer.go_on()
    }

    fn solve(
        &mut self,
        (form, values): (Prestrain, &[f64]),
        pressures: &[f64],
        guess: State,
        (tolerance, effort): (f64, Effort),
    ) -> Result<Option<State>> {
        if !self.solid.set_prestrain(form, values) {
            return Ok(None);
        }
        if form == Prestrain::Pointwise {
            self.solid.tauten(pressures);
        }
        let loads = Loads {
            drive: Drive::Level(0.0),
            boundary: 0.0,
            cavities: pressures.iter().copied().map(Relation::pressure).collect(),
            ..Loads::default()
        };
        let problem = Equilibrium {
            solid: self.solid,
            loads: &loads,
            since: None,
        };
        let request = Request {
            guess: guess.0,
            fallback: None,
            tolerance,
            effort,
        };
        let solved = self.solver.solve(&problem, request, self.observer)?;
        Ok(solved.ok().map(|solution| State(solution.x)))
    }

    fn distance(&self, state: &State) -> f64 {
        let distances = self.solid.displacements(state).map(|moved| moved.norm());
        distances.fold(0.0, f64::max)
    }

    /// Raises a given prestrain to its full size.
    fn impose(&mut self, full: &[f64]) -> Result<Prestressed> {
        let (mut state, mut at, mut length, mut iterations) = (self.solid.rest(), 0.0, 1.0f64, 0);
        while at < 1.0 {
            self.report(&format!("{:.0} % of the strain", 100.0 * at))?;
            let to = (at + length).min(1.0);
            let values: Vec<f64> = full.iter().map(|value| to * value).collect();
            let unloaded = vec![0.0; self.solid.cavities()];
            let prestrain = (Prestrain::Pointwise, &values[..]);
            iterations += 1;
            let aim = (self.solver.tolerance, effort(length));
            match self.solve(prestrain, &unloaded, state.clone(), aim)? {
                Some(solved) => (state, at, length) = (solved, to, 1.5 * length),
                None if length > SHORTEST_STEP => length *= 0.4,
                None => {
                    return Err(Error::NoEquilibrium(format!(
                        "no equilibrium beyond {:.1} % of the residual strain\n  help: bring the stretches of [prestress] nearer to 1",
                        100.0 * at
                    )));
                }
            }
        }
        Ok(Prestressed {
            distance: self.distance(&state),
            unloaded: Some(state.clone()),
            state,
            iterations,
        })
    }

    fn recover(
        &mut self,
        form: Prestrain,
        pressures: &[f64],
        tolerance: f64,
        spacing: Spacing,
    ) -> Result<Prestressed> {
        let mut last = Solved {
            values: self.solid.no_prestrain(form),
            state: self.solid.rest(),
            at: 0.0,
            distance: 0.0,
        };
        let (size, strict) = (self.solid.body.volume.cbrt(), self.solver.tolerance);
        let (mut anderson, mut length, mut nearest) = (Anderson::default(), 1.0f64, f64::INFINITY);
        anderson.push(last.values.clone(), last.values.clone());
        let (mut fruitless, mut buckled) = (0, 0);
        for iteration in 1..=MOST_ITERATIONS {
            buckled += usize::from(last.distance > BUCKLED * size);
            fruitless += usize::from(last.at == 1.0);
            if fruitless.max(buckled) > MOST_FRUITLESS {
                break;
            }
            self.report(&format!(
                "iteration {iteration}, {:.0} % of the pressure, {:.3} mm from the mesh",
                100.0 * spacing.share(last.at),
                last.distance
            ))?;
            let is_near = last.at == 1.0 && last.distance <= tolerance;
            // A state that is near enough is solved again, to the full accuracy.
            let share = if is_near { 0.0 } else { length };
            let mut values = last.values.clone();
            add_scaled(&mut values, share, &anderson.step());
            let rise = LOAD_STEP * (0.2 * size / last.distance).min(1.0);
            let at = (last.at + share * rise).min(1.0);
            let accuracy = if is_near {
                strict
            } else {
                (0.2 * last.distance.max(tolerance) / size).clamp(strict, strict.max(3e-3))
            };
            let raised = pressures.iter().map(|full| spacing.share(at) * full);
            let solved = self.solve(
                (form, &values),
                &raised.collect::<Vec<_>>(),
                self.solid.drawn_back(&last.state, 1.0 - share),
                (accuracy, effort(length)),
            );
            let Some(state) = solved? else {
                anderson.restart();
                length *= 0.4;
                if length < SHORTEST_STEP {
                    break;
                }
                continue;
            };
            let distance = self.distance(&state);
            if is_near && distance <= tolerance {
                return Ok(Prestressed {
                    unloaded: (form == Prestrain::Shape)
                        .then(|| self.solid.state_of_shape(&values)),
                    state,
                    distance,
                    iterations: iteration,
                });
            }
            anderson.push(
                values.clone(),
                self.solid.prestrain_change(form, &values, &state),
            );
            if at > last.at {
                anderson.restart();
            }
            if at == 1.0 && distance < nearest {
                (nearest, fruitless) = (distance, 0);
            }
            length = (2.0 * length).min(1.0);
            last = Solved {
                values,
                state,
                at,
                distance,
            };
        }
        let reached = if last.at < 1.0 {
            format!(
                "bears more than {:.1} % of the pressure",
                100.0 * spacing.share(last.at)
            )
        } else {
            format!("brings the wall nearer to the mesh than {nearest:.3} mm")
        };
        let other = if form == Prestrain::Shape {
            ", or use kind = \"prestrain\", which needs no stress-free shape"
        } else {
            ""
        };
        Err(Error::NoEquilibrium(format!(
            "no prestress was found that {reached}\n  help: the tissue may be too soft for this \
             pressure: check `prestress.pressure` and the material, raise `prestress.tolerance`{other}"
        )))
    }

    /// Lowers the pressures from those of `start` to nothing.
    fn deflate(&mut self, start: &State, spacing: Spacing) -> Result<Option<State>> {
        let cavities = self.solid.cavity_states(start);
        let pressures: Vec<f64> = cavities.iter().map(|cavity| cavity.pressure).collect();
        let mut ramp = Ramp::deflation(&pressures, spacing);
        let mut driver = Driver::new(start.clone());
        while let Some(bounds) = ramp.bounds() {
            self.report(&format!(
                "taking the pressure off, {:.0} % done",
                100.0 * bounds.from
            ))?;
            let wall = Wall {
                solid: self.solid,
                solver: self.solver,
                axis: None,
            };
            match driver.attempt(wall, (&mut ramp, bounds), self.observer) {
                Err(Error::NoEquilibrium(_)) => return Ok(None),
                outcome => outcome?,
            };
        }
        Ok(Some(driver.state().clone()))
    }
}

fn effort(length: f64) -> Effort {
    if length > 0.05 {
        Effort::Quick
    } else {
        Effort::Persistent
    }
}

impl Prestress {
    /// Gives the solid its prestrain.
    pub fn apply(
        &self,
        solid: &mut Solid,
        solver: &mut Solver,
        observer: &mut dyn Observer,
    ) -> Result<Prestressed> {
        let mut search = Search {
            solid,
            solver,
            observer,
        };
        match *self {
            Self::Residual(ref values) => search.impose(values),
            Self::Loaded {
                form,
                ref pressures,
                tolerance,
                spacing,
            } => {
                let mut found = search.recover(form, pressures, tolerance, spacing)?;
                if found.unloaded.is_none() {
                    found.unloaded = search.deflate(&found.state, spacing)?;
                }
                Ok(found)
            }
        }
    }
}
