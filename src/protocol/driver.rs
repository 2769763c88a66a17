//! Follows a protocol: prediction, the length of steps, cutting back, and events.

use super::accuracy::StepControl;
use super::path::{Knot, Path};
use super::{Course, Moment, Protocol, Reach, elastance, trouble};
use crate::archive::{Archive, Stored, stored};
use crate::circulation::Elastance;
use crate::error::{Error, Result};
use crate::fibres::LongAxis;
use crate::linalg::{Effort, Failure, Newton};
use crate::mechanics::{Cavity, Equilibrium, Loads, Solid, State, Velocity};
use crate::tissue::Drive;

/// An accepted state, as observers see it.
#[derive(Debug, Clone)]
pub struct Step {
    pub moment: Moment,
    pub loads: Loads,
    pub state: State,
    pub velocity: Option<Velocity>,
    pub cavities: Vec<Cavity>,
    /// The residual against the forces that act.
    pub residual: f64,
    /// The frames that fell within the step, interpolated.
    pub frames: Vec<Step>,
}

impl Step {
    /// The equations that the state solves.
    pub fn equilibrium<'a>(&'a self, solid: &'a Solid) -> Equilibrium<'a> {
        Equilibrium {
            solid,
            loads: &self.loads,
            since: None,
            velocity: self.velocity.as_ref(),
        }
    }
}

pub struct Driver<'a> {
    solid: &'a Solid,
    newton: &'a mut Newton,
    /// For telling where the wall gave way.
    axis: Option<LongAxis>,
    progress: Progress,
    control: StepControl,
    /// Whether steps come with the frames that fall within them.
    pub makes_frames: bool,
}

/// All that changes, but for the solver and the protocol.
struct Progress {
    path: Path,
    /// A solved state past an event that is yet to be located, and the guesses that have missed it.
    beyond: Option<Knot>,
    misses: usize,
    /// The length that suits the solver, if a step has shown it.
    length: Option<f64>,
    /// Attempts in a row that found no equilibrium, and all that were not accepted.
    failures: usize,
    rejections: usize,
    /// Persistent attempts that failed, and the load of the first, until the path gets past it.
    defeats: usize,
    barrier: f64,
    /// What the protocol has been told. Telling a new one the same brings it to the same state.
    told: Vec<Told>,
    /// The loads under which the solver's factors were made.
    factored: Option<(Loads, Option<Velocity>)>,
}

stored!(Progress: path, beyond, misses, length, failures, rejections, defeats, barrier, told, factored);

#[derive(Default)]
struct Told {
    at: f64,
    cavities: Vec<Cavity>,
    met_event: bool,
    elastance: Option<Elastance>,
}

stored!(Told: at, cavities, met_event, elastance);

impl Told {
    /// Tells the `control` too, whose states have the relative error `noise`.
    fn tell(
        &self,
        protocol: &mut dyn Protocol,
        control: &mut StepControl,
        noise: f64,
    ) -> (Moment, Course) {
        let timed = |reach: Reach| Some((reach.from, reach.timescale?));
        if let Some((from, scale)) = protocol.reach().and_then(timed) {
            control.accept([from, self.at], &self.cavities, scale, noise);
        }
        if let Some(elastance) = self.elastance {
            protocol.take_elastance(self.at, elastance);
        }
        let (moment, course) = protocol.accept(self.at, &self.cavities, self.met_event);
        if let Some((from, scale)) = protocol.reach().and_then(timed)
            && (self.met_event || course != Course::Smooth)
        {
            control.restart(from, &self.cavities, scale);
        }
        (moment, course)
    }
}

/// The share of the tolerance for a state that very short steps may follow. They would turn its error into a rate.
const AT_KINK: f64 = 0.03;
/// A step that takes fewer iterations than this lengthens the next.
const EASY_ITERATIONS: f64 = 6.0;
/// After this many failures in a row, shorter steps are not the cure: the path has met an instability.
const QUICK_FAILURES: usize = 2;
/// So it has after one, of a step that was already below this share of the longest.
const SHORT: f64 = 0.4;
/// The first persistent attempt takes at least this share of the longest step, and each defeat
/// shortens the next by the factor.
const LEAP: f64 = 0.5;
const RETREAT: f64 = 0.25;
/// After a persistent attempt of more iterations than this, the wall is taken to be still unstable.
const UNSETTLED: usize = 8;
/// After this many defeats at one barrier, there is no equilibrium behind it.
const MOST_DEFEATS: usize = 4;

impl<'a> Driver<'a> {
    /// Starts from `state`, which balances the protocol's first loads.
    pub fn new(
        solid: &'a Solid,
        newton: &'a mut Newton,
        state: State,
        axis: Option<LongAxis>,
    ) -> Self {
        Self {
            solid,
            newton,
            axis,
            progress: Progress::new(state),
            control: StepControl::default(),
            makes_frames: false,
        }
    }

    /// The steps that were accepted, and the attempts that were not.
    pub fn counts(&self) -> (usize, usize) {
        (self.progress.told.len(), self.progress.rejections)
    }

    pub fn state(&self) -> &State {
        &self.progress.path.last().state
    }

    /// The first state, before any attempt.
    pub fn outset(&self, protocol: &dyn Protocol) -> Step {
        Step {
            moment: protocol.outset(),
            loads: protocol.loads(0.0),
            velocity: None,
            cavities: self.solid.cavity_states(self.state()),
            state: self.state().clone(),
            residual: 0.0,
            frames: Vec::new(),
        }
    }

    /// It starts with the order of the nodes. After restoring, [`Self::catch_up`] must follow.
    pub fn store(&mut self, archive: &mut Archive) {
        archive.agree(&self.solid.body.space.ranks);
        self.progress.store(archive);
        self.newton.store(archive);
    }

    /// Brings a new protocol to the restored step, and makes the factors that the solver had there,
    /// so that all later steps are the same to the last bit. Tells whether the protocol goes so far.
    pub fn catch_up(&mut self, protocol: &mut dyn Protocol) -> bool {
        for told in &self.progress.told {
            if protocol.reach().is_none() {
                return false;
            }
            told.tell(protocol, &mut self.control, self.newton.tolerance);
        }
        if let Some((loads, velocity)) = &self.progress.factored {
            self.newton.refactor(&Equilibrium {
                solid: self.solid,
                loads,
                since: None,
                velocity: velocity.as_ref(),
            });
        }
        true
    }

    /// Tries one step towards `reach`, and gives it if it is accepted.
    pub fn attempt(&mut self, protocol: &mut dyn Protocol, reach: Reach) -> Result<Option<Step>> {
        let Self {
            solid,
            newton,
            progress,
            control,
            ..
        } = self;
        let (at, guess) = progress.propose(reach, control);
        protocol.prepare(at)?;
        let (loads, last) = (protocol.loads(at), progress.path.last().state.clone());
        let is_timed = !matches!(loads.drive, Drive::Level(_));
        let velocity = (is_timed && solid.is_damped()).then(|| progress.path.velocity(at));
        let problem = Equilibrium {
            solid,
            loads: &loads,
            since: reach.needs_rates.then_some(&last),
            velocity: velocity.as_ref(),
        };
        let effort = if progress.failures < QUICK_FAILURES {
            Effort::Quick
        } else {
            Effort::Persistent
        };
        let factorisations = newton.statistics.factorisations.count;
        let before = Archive::save(|archive| newton.store(archive));
        let tolerance = newton.tolerance;
        if reach.needs_rates && at == reach.stop {
            newton.tolerance = (AT_KINK * tolerance).max(tolerance.min(1e-8));
        }
        let result = newton.solve(&problem, (guess.0, Some(&last.0)), effort);
        newton.tolerance = tolerance;
        if let Err(Failure::Stopped) = result {
            // The checkpoint must not know of this attempt, which a resumed run makes again.
            Archive::restore(before, |archive| newton.store(archive));
            return Err(Error::Interrupted);
        }
        if newton.statistics.factorisations.count > factorisations {
            progress.factored = Some((loads.clone(), velocity.clone()));
        }
        let solution = match result {
            Ok(solution) => solution,
            Err(_) if progress.retreat(at, reach) => return Ok(None),
            Err(failure) => {
                let tried = match &failure {
                    Failure::Stalled(tried) => tried,
                    Failure::Inadmissible | Failure::Stopped => &last.0,
                };
                return Err(Error::NoEquilibrium(format!(
                    "no equilibrium beyond {}{}",
                    protocol.describe(reach.from),
                    trouble::explain(&problem, &last, tried, self.axis)
                )));
            }
        };
        progress.adapt(at - reach.from, solution.iterations, effort);
        let state = State(solution.x);
        let cavities = solid.cavity_states(&state);
        let knot = Knot {
            at,
            events: protocol.events(at, &cavities),
            state: state.clone(),
        };
        // A wall that snaps through jumps over the event, and then no step can land on it.
        if knot.event() > 1.0 && at - reach.from > 2e-3 * reach.longest {
            progress.overshoot(knot);
            return Ok(None);
        }
        // After many iterations, the state may have left the path that led to it.
        let has_jumped = solution.iterations > 20;
        // A shorter step would only creep up to the instability that this one has passed.
        let timescale = reach.timescale.filter(|_| effort == Effort::Quick);
        let span = [reach.from, at];
        let veto = |scale| control.veto(span, &cavities, scale, newton.tolerance);
        if let Some(length) = timescale.and_then(veto) {
            progress.rejections += 1;
            (progress.length, progress.beyond) = (Some(length), None);
            return Ok(None);
        }
        let frames = match self.makes_frames {
            true => progress.frames(solid, protocol, (&knot, &loads), has_jumped)?,
            false => Vec::new(),
        };
        let measure = || elastance::measure(&problem, newton, &state);
        let told = Told {
            at,
            cavities: cavities.clone(),
            met_event: knot.event() >= -1.0,
            elastance: protocol.wants_elastance(at).then(measure).flatten(),
        };
        let (moment, course) = told.tell(protocol, control, newton.tolerance);
        let restart = protocol.reach().map_or(at, |reach| reach.from);
        let smooth = course == Course::Smooth && !has_jumped;
        progress.accept(knot, (!smooth).then_some(restart), course, reach);
        progress.told.push(told);
        let frame = |(time, (state, loads)): (f64, (State, Loads))| Step {
            moment: moment.frame_at(time, &loads),
            cavities: solid.cavity_states(&state),
            loads,
            state,
            velocity: None,
            residual: 0.0,
            frames: Vec::new(),
        };
        Ok(Some(Step {
            frames: frames.into_iter().map(frame).collect(),
            moment,
            loads,
            state,
            velocity,
            cavities,
            residual: solution.imbalance,
        }))
    }
}

impl Progress {
    fn new(state: State) -> Self {
        Self {
            path: Path::new(Knot {
                state,
                ..Knot::default()
            }),
            beyond: None,
            misses: 0,
            length: None,
            failures: 0,
            rejections: 0,
            defeats: 0,
            barrier: 0.0,
            told: Vec::new(),
            factored: None,
        }
    }

    /// The end of the next step, and a guess of the state there. It is the first of some equal steps
    /// to the event that was passed, or else to the protocol's stop.
    fn propose(&self, reach: Reach, control: &StepControl) -> (f64, State) {
        // An unstable wall needs long steps, whatever their error.
        let scale = reach.timescale.filter(|_| self.failures < QUICK_FAILURES);
        let at = if let Some(beyond) = &self.beyond {
            let distance = self.path.locate(beyond, self.misses) - reach.from;
            reach.from + scale.map_or(distance, |scale| control.approach(scale, distance))
        } else {
            let distance = reach.stop - reach.from;
            let accurate =
                scale.map_or(f64::INFINITY, |scale| control.longest_step(scale, distance));
            let easy = 1.15 * self.length.unwrap_or(0.5 * reach.longest);
            let count = (distance / easy.min(accurate).min(reach.longest) - 1e-6).ceil();
            if count <= 1.0 {
                reach.stop
            } else {
                reach.from + distance / count
            }
        };
        let between = |beyond| self.path.interpolate(beyond, 2, at);
        let guess = self.beyond.as_ref().map(between);
        (at, guess.unwrap_or_else(|| self.path.predict(at)))
    }

    /// The times, states and loads of the frames that are due on the way to the `next` state.
    fn frames(
        &self,
        solid: &Solid,
        protocol: &mut dyn Protocol,
        (next, its_loads): (&Knot, &Loads),
        has_jumped: bool,
    ) -> Result<Vec<(f64, (State, Loads))>> {
        let mut frames = Vec::new();
        for time in protocol.frames_before(next.at) {
            protocol.prepare(time)?;
            let (state, loads) = (self.path.interpolate(next, 3, time), protocol.loads(time));
            // No state lies between the two sides of a snap.
            let shown = match !has_jumped && solid.admits(&state, &loads) {
                true => (state, loads),
                false => (next.state.clone(), its_loads.clone()),
            };
            frames.push((time, shown));
        }
        Ok(frames)
    }

    /// Notes a step to `at` that found no equilibrium, and tells whether a shorter one may.
    fn retreat(&mut self, at: f64, reach: Reach) -> bool {
        let (length, was_quick) = (at - reach.from, self.failures < QUICK_FAILURES);
        self.failures += 1;
        self.rejections += 1;
        if !was_quick {
            self.barrier = if self.defeats == 0 {
                at
            } else {
                self.barrier.min(at)
            };
            self.defeats += 1;
            (self.length, self.beyond) = (Some(RETREAT * length), None);
        } else if self.beyond.is_some() {
            // A leap would pass the event again, and again. The same step is tried harder.
            self.failures = QUICK_FAILURES;
        } else if self.failures == QUICK_FAILURES || length < SHORT * reach.longest {
            // Short steps would creep up to a limit point, where the wall leaves its path most slowly.
            let leap = LEAP * reach.longest * RETREAT.powi(self.defeats as i32);
            (self.length, self.failures) = (Some(leap.max(0.4 * length)), QUICK_FAILURES);
        } else {
            self.length = Some(0.4 * length);
        }
        self.defeats < MOST_DEFEATS && at - reach.from >= 1e-5 * reach.longest
    }

    /// Chooses the next step's length after a solved one of this `length`.
    fn adapt(&mut self, length: f64, iterations: usize, effort: Effort) {
        let is_unsettled = effort == Effort::Persistent && iterations > UNSETTLED;
        self.failures = if is_unsettled { QUICK_FAILURES } else { 0 };
        if self.beyond.is_none() {
            let ease = EASY_ITERATIONS / iterations.max(1) as f64;
            let growth = ease.powf(0.7).clamp(0.7, 2.0);
            // A step that was shortened to land on a stop says little about longer ones.
            let kept = self.length.filter(|_| growth >= 1.0).unwrap_or(0.0);
            let growth = if effort == Effort::Persistent {
                2.0
            } else {
                growth
            };
            self.length = Some((growth * length).max(kept));
        }
    }

    fn overshoot(&mut self, knot: Knot) {
        self.rejections += 1;
        self.misses = self.beyond.replace(knot).map_or(0, |_| self.misses + 1);
    }

    /// Adds a state to the path, or makes it the first of a new one that starts at `restart`.
    fn accept(&mut self, knot: Knot, restart: Option<f64>, course: Course, reach: Reach) {
        let (at, met_event) = (knot.at, knot.event() >= -1.0);
        if at >= self.barrier || course == Course::Fresh {
            self.defeats = 0;
        }
        match restart {
            None => self.path.push(knot),
            Some(at) => self.path = Path::new(Knot { at, ..knot }),
        }
        if met_event || course != Course::Smooth {
            self.path.forget_event();
            self.beyond = None;
        }
        self.beyond
            .take_if(|beyond| beyond.at - at < 1e-3 * reach.longest);
        self.length = match course {
            Course::Smooth => self.length,
            Course::Kink => self.length.map(|length| 0.5 * length.min(reach.longest)),
            Course::Fresh => None,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only persistent attempts succeed, and all beyond 0.1 pass an event.
    #[test]
    fn an_event_within_a_snap_is_closed_in_on() {
        let reach = Reach {
            from: 0.0,
            stop: 10.0,
            longest: 10.0,
            needs_rates: false,
            timescale: None,
        };
        let mut progress = Progress::new(State::default());
        let lands = (0..40).any(|_| {
            let (at, state) = progress.propose(reach, &StepControl::default());
            if progress.failures < QUICK_FAILURES {
                assert!(progress.retreat(at, reach));
                return false;
            }
            progress.adapt(at, 1, Effort::Persistent);
            progress.overshoot(Knot {
                at,
                state,
                events: vec![2.0],
            });
            at < 0.1
        });
        assert!(lands);
    }
}
