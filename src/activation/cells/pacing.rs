//! Paces one cell to its limit cycle.
//!
//! A small error in each of a thousand beats shifts the cell's ions, so each step is taken whole
//! and in halves, and the two results are extrapolated to second order (Richardson). A beat is cut
//! into equal spans, and a span is divided until the two results agree. It is never made coarser
//! again, so the steps settle and the beats can too.

use std::cell::OnceCell;

use super::single::Cell;
use super::single::retry::{Watch, retrying};
use super::{BlowUp, CellModel, CellState, Stepper, Stimulus, parts};

/// How far a whole step may differ from its halves, as a share of a state's largest size.
const LOCAL_ERROR: f64 = 2e-4;
/// The share of its size below which a state is as good as zero.
const NEGLIGIBLE: f64 = 1e-10;
/// The size of the potential, in mV.
const AMPLITUDE: f64 = 100.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Paced {
    /// Just before the next stimulus.
    pub state: CellState,
    pub beats: usize,
    /// The largest change of a state over the last beat, relative to that state's largest size.
    pub change: f64,
    /// Whether the last beat crossed 0 mV.
    pub fired: bool,
}

/// Paces the cell with `pacing`'s strength, duration and positive period, until a beat changes
/// it by no more than `tolerance` or `pacing.count` beats have passed.
pub fn prepace(model: &dyn CellModel, pacing: &Stimulus, tolerance: f64) -> Result<Paced, BlowUp> {
    retrying(model, |watch| pace(model, pacing, tolerance, watch))
}

fn pace(
    model: &dyn CellModel,
    pacing: &Stimulus,
    tolerance: f64,
    watch: Watch,
) -> Result<Paced, BlowUp> {
    let limits = model.step_limits();
    let spans = parts(pacing.period, 2.0 * limits.quiet);
    let span = pacing.period / spans as f64;
    let shortest = 0.5 * limits.upstroke.min(0.05);
    let most_halvings = parts(span, shortest).next_power_of_two().ilog2() as usize;
    let mut pacer = Pacer::new(model, pacing, span, most_halvings);
    let mut halvings = vec![0; spans];
    let mut saved = pacer.cell.clone();
    let mut paced = Paced {
        state: model.initial().clone(),
        beats: 0,
        change: f64::INFINITY,
        fired: false,
    };
    while paced.beats < pacing.count && paced.change > tolerance {
        // The first beat finds the states' sizes as it goes, and so takes needlessly short steps.
        if paced.beats == 1 {
            halvings.fill(0);
        }
        paced.fired = false;
        for (index, halvings) in halvings.iter_mut().enumerate() {
            let (time, before) = (index as f64 * span, pacer.cell.potential());
            saved.copy_from(&pacer.cell);
            while !pacer.advance(time, *halvings, watch) && *halvings < most_halvings {
                pacer.cell.copy_from(&saved);
                *halvings += 1;
            }
            let cell = &pacer.cell;
            let elapsed = paced.beats as f64 * pacing.period + time + span;
            cell.check(model.state_names(), elapsed)?;
            paced.fired |= before < 0.0 && cell.potential() >= 0.0;
            for (size, y) in pacer.sizes.iter_mut().zip(cell.values()) {
                *size = size.max(y.abs());
            }
        }
        let old = Cell::new(&paced.state);
        let changes = old.values().zip(pacer.cell.values()).zip(&pacer.sizes);
        paced.change = changes
            .map(|((old, new), size)| (new - old).abs() / size)
            .fold(0.0, f64::max);
        paced.state = pacer.cell.state();
        paced.beats += 1;
    }
    Ok(paced)
}

struct Pacer<'a> {
    model: &'a dyn CellModel,
    pulse: Stimulus,
    span: f64,
    /// One for each number of halvings, made when it is first needed.
    steppers: Vec<OnceCell<Box<dyn Stepper>>>,
    /// In the order of [`Cell::values`].
    sizes: Vec<f64>,
    cell: Cell,
    /// The cell after a whole step.
    whole: Cell,
}

impl<'a> Pacer<'a> {
    fn new(model: &'a dyn CellModel, pacing: &Stimulus, span: f64, most_halvings: usize) -> Self {
        let size = |y: &f64| y.abs().max(f64::MIN_POSITIVE);
        let sizes = model.initial().states.iter().map(size).chain([AMPLITUDE]);
        Self {
            model,
            pulse: Stimulus::once(pacing.strength, 0.0, pacing.duration),
            span,
            steppers: (0..most_halvings + 2).map(|_| OnceCell::new()).collect(),
            sizes: sizes.collect(),
            cell: Cell::new(model.initial()),
            whole: Cell::new(model.initial()),
        }
    }

    /// Takes the span from `time`, and tells whether every step's error was small.
    fn advance(&mut self, time: f64, halvings: usize, watch: Watch) -> bool {
        let (model, pulse) = (self.model, self.pulse);
        let length = |halvings: usize| self.span / f64::from(1 << halvings);
        let step = |cell: &mut Cell, from: f64, halvings: usize| {
            let dt = length(halvings);
            let stepper = self.steppers[halvings].get_or_init(|| model.undivided_stepper(dt));
            cell.step(&**stepper, pulse.mean(from, from + dt));
            if let Some(clock) = model.clock() {
                cell.set(clock, model.initial().states[clock]);
            }
        };
        let mut accurate = true;
        for part in 0..1 << halvings {
            let from = time + f64::from(part) * length(halvings);
            watch(&self.cell, length(halvings + 1));
            self.whole.copy_from(&self.cell);
            step(&mut self.whole, from, halvings);
            step(&mut self.cell, from, halvings + 1);
            step(&mut self.cell, from + length(halvings + 1), halvings + 1);

            // Gates and concentrations must not be extrapolated below zero.
            let overshoots = |fine: f64, rough: f64| fine >= 0.0 && rough > 2.0 * fine;
            let mut is_smooth = true;
            for ((fine, rough), size) in
                self.cell.values().zip(self.whole.values()).zip(&self.sizes)
            {
                accurate &= (fine - rough).abs() <= LOCAL_ERROR * size;
                is_smooth &= rough <= NEGLIGIBLE * size || !overshoots(fine, rough);
                is_smooth &= rough.is_finite();
            }
            accurate &= is_smooth;
            if is_smooth {
                self.cell
                    .combine(&self.whole, |fine, rough| match overshoots(fine, rough) {
                        true => fine,
                        false => 2.0 * fine - rough,
                    });
            }
        }
        accurate
    }
}
