//! Operator splitting for ionic cells, with short steps near the front and long ones elsewhere.
//!
//! In each stride the blocks near an upstroke or a stimulus take their short steps while the rest
//! hold still. The rest then catch up in one step of diffusion, which the cells take in short steps
//! if they have fired lately.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::diffusion::{Step, Stiffness};
use super::marks::IONIC;
use super::tasks::share;
use super::{Failure, Mark, Monodomain, Nodal, is_sane};
use crate::activation::cells::{Stepper, UPSTROKE_DURATION};
use crate::activation::grid::BLOCK;
use crate::activation::membrane::Membrane;
use crate::math::{LANES, Lanes};

/// The foot of a front grows about tenfold in this time, which the margin below allows for.
const LONGEST_STRIDE: f64 = 0.5;
/// In mV/ms: the rise of resting tissue that announces a front, and that of an upstroke.
const FOOT: f64 = 0.2;
const UPSTROKE: f64 = 2.0;
/// The time after its last rise for which tissue still feeds the front, in ms.
const WAKE: f64 = 1.0;
/// From an upstroke until the cell has released its calcium, in ms.
const RELEASE_DURATION: f64 = 40.0;
/// The fewest blocks that are worth a task.
const GRAIN: usize = 24;

/// The cells of one kind in a block.
struct Group {
    kind: usize,
    members: Vec<u8>,
    states: Vec<Lanes>,
}

struct Block {
    groups: Vec<Group>,
    /// The potential at the start of a step, and after the cells have taken it.
    before: [f64; BLOCK],
    reacted: [f64; BLOCK],
    /// When any of its cells was last in an upstroke.
    fired: f64,
    stirring: bool,
}

#[derive(Clone, Copy)]
struct Pace {
    dt: f64,
    /// The implicit share θ of diffusion.
    implicit: f64,
    tolerance: f64,
    stiffness: Stiffness,
}

pub struct Splitting {
    pub stride: f64,
    short: Pace,
    long: Pace,
    /// For each kind of cell: a short step, and a whole stride far from an upstroke.
    steppers: Vec<[Box<dyn Stepper>; 2]>,
    blocks: Vec<Block>,
}

impl Splitting {
    pub fn new(model: &Monodomain) -> Self {
        let cells = model.membranes.iter().map(|membrane| match membrane {
            Membrane::Ionic(cell, start) => (cell, start),
            Membrane::Simple(..) => unreachable!("a tissue's cells are all simple or all ionic"),
        });
        let cells: Vec<_> = cells.collect();
        let stride = model.step * (LONGEST_STRIDE / model.step + 1e-9).floor().max(1.0);
        let block = |block: usize| {
            let kinds = &model.kinds[block * BLOCK..model.kinds.len().min((block + 1) * BLOCK)];
            let group =
                |(kind, (_, start)): (usize, &(_, &crate::activation::cells::CellState))| {
                    let members = (0..kinds.len() as u8)
                        .filter(|&at| usize::from(kinds[usize::from(at)]) == kind);
                    let members: Vec<u8> = members.collect();
                    let states = start.batch().repeat(members.len().div_ceil(LANES));
                    (!members.is_empty()).then_some(Group {
                        kind,
                        members,
                        states,
                    })
                };
            Block {
                groups: cells.iter().enumerate().filter_map(group).collect(),
                before: [0.0; BLOCK],
                reacted: [0.0; BLOCK],
                // An initial state need not be at rest.
                fired: 0.5 * stride - WAKE,
                stirring: false,
            }
        };
        Self {
            stride,
            short: Pace {
                dt: model.step,
                implicit: 0.5,
                tolerance: 3e-2,
                stiffness: Stiffness::Recovered,
            },
            long: Pace {
                dt: stride,
                implicit: 1.0,
                tolerance: 1e-2,
                stiffness: Stiffness::Plain,
            },
            steppers: (cells.iter())
                .map(|(cell, _)| [cell.stepper(model.step), cell.quiet_stepper(stride)])
                .collect(),
            blocks: (0..model.operator.blocks()).map(block).collect(),
        }
    }

    /// Takes a stride, and tells whether any tissue is about to fire.
    pub fn advance(
        &mut self,
        model: &Monodomain,
        nodal: &mut Nodal,
        time: f64,
    ) -> Result<bool, Failure> {
        let stirring = (0..self.blocks.len()).filter(|&block| self.blocks[block].stirring);
        let mut fast =
            (model.operator).around(stirring.chain(model.driven(time, time + self.stride)));
        for (fast, block) in fast.iter_mut().zip(&self.blocks) {
            *fast |= time < block.fired + WAKE || self.stride == self.short.dt;
        }
        let slow: Vec<bool> = fast.iter().map(|fast| !fast).collect();
        let steps = (self.stride / self.short.dt).round() as usize;
        nodal.statistics.steps += steps;
        if fast.contains(&true) {
            for step in 0..steps {
                let time = time + step as f64 * self.short.dt;
                self.step(self.short, model, nodal, &fast, time)?;
            }
        }
        if slow.contains(&true) {
            self.step(self.long, model, nodal, &slow, time)?;
        }
        Ok(self.blocks.iter().any(|block| block.stirring))
    }

    /// For each group of cells: its members, and their states.
    pub fn cells(&self) -> Vec<(Vec<u8>, Vec<f64>)> {
        let values = |group: &Group| group.states.iter().flat_map(|lanes| lanes.0).collect();
        let groups = self.blocks.iter().flat_map(|block| &block.groups);
        (groups.map(|group| (group.members.clone(), values(group)))).collect()
    }

    pub fn set_cells(&mut self, cells: &[(Vec<u8>, Vec<f64>)]) -> Option<()> {
        let mut cells = cells.iter();
        for group in self.blocks.iter_mut().flat_map(|block| &mut block.groups) {
            let (members, values) = cells.next()?;
            (*members == group.members && values.len() == LANES * group.states.len())
                .then_some(())?;
            group.states = values.as_chunks().0.iter().copied().map(Lanes).collect();
        }
        cells.next().is_none().then_some(())
    }

    /// When each block last fired, and whether it is stirring.
    pub fn activity(&self) -> Vec<(f64, bool)> {
        (self
            .blocks
            .iter()
            .map(|block| (block.fired, block.stirring)))
        .collect()
    }

    pub fn set_activity(&mut self, activity: Vec<(f64, bool)>) {
        for (block, own) in self.blocks.iter_mut().zip(activity) {
            (block.fired, block.stirring) = own;
        }
    }

    pub fn calcium(&self, model: &Monodomain, node: usize) -> f64 {
        let of_group = |group: &Group| {
            let at = group.members.binary_search(&((node % BLOCK) as u8)).ok()?;
            let Membrane::Ionic(cell, start) = &model.membranes[group.kind] else {
                return None;
            };
            let size = start.states.len();
            Some(cell.calcium(&group.states[at / LANES * size..][..size])?.0[at % LANES])
        };
        let groups = &self.blocks[node / BLOCK].groups;
        groups.iter().find_map(of_group).unwrap_or(0.0)
    }

    fn step(
        &mut self,
        pace: Pace,
        model: &Monodomain,
        nodal: &mut Nodal,
        active: &[bool],
        time: f64,
    ) -> Result<(), Failure> {
        let (dt, blocks) = (pace.dt, &mut self.blocks);
        let parts = (dt / self.short.dt).round() as u64;
        let unsettled = match model.resolves_calcium {
            true => RELEASE_DURATION,
            false => UPSTROKE_DURATION,
        };
        model.drive(&mut nodal.drive, time, dt);
        let react = |(at, (block, potential)): &mut (usize, (&mut Block, &mut [f64]))| {
            block.before.copy_from_slice(potential);
            let drive = &nodal.drive[*at * BLOCK..][..BLOCK];
            let is_quiet = parts > 1 && time >= block.fired + unsettled;
            let step = |group: &mut Group| {
                let stepper = &*self.steppers[group.kind][usize::from(is_quiet)];
                group.step(stepper, if is_quiet { 1 } else { parts }, potential, drive)
            };
            let count = block.groups.iter_mut().map(step).sum::<u64>();
            // Diffusion sees the potential at its own time level. If it saw all of the cells'
            // change, a front would gain 4 % of its speed for each 0.025 ms of the step.
            block.reacted.copy_from_slice(potential);
            for (v, before) in potential.iter_mut().zip(&block.before) {
                *v = before + pace.implicit * (*v - before);
            }
            count
        };
        let (cells, stepped) = (
            blocks.iter_mut().zip(nodal.potential.chunks_mut(BLOCK)),
            AtomicU64::new(0),
        );
        share(cells, active, GRAIN, |cells| {
            stepped.fetch_add(cells.iter_mut().map(react).sum(), Relaxed);
        });
        nodal.statistics.cell_steps += stepped.into_inner();

        let step = Step {
            implicit: pace.implicit * dt,
            tolerance: pace.tolerance,
            stiffness: pace.stiffness,
        };
        nodal.diffuse(model, active, step)?;

        let finish = |at: usize, block: &mut Block, potential: &mut [f64], marks: &mut [Mark]| {
            let rate = nodal.diffusion.rate(at);
            let (mut stirring, mut firing) = (false, false);
            for i in 0..BLOCK.min(model.operator.nodes - at * BLOCK) {
                potential[i] = block.reacted[i] + dt * f64::from(rate[i]);
                let (before, v) = (block.before[i], potential[i]);
                if !is_sane(v) {
                    return false;
                }
                marks[i].watch([before, v], time, dt, &IONIC);
                stirring |= (v - before > FOOT * dt) & (before < IONIC.excitable);
                firing |= v - before > UPSTROKE * dt;
            }
            block.stirring = stirring | firing;
            if firing {
                block.fired = time;
            }
            true
        };
        let nodes = nodal
            .potential
            .chunks_mut(BLOCK)
            .zip(nodal.marks.chunks_mut(BLOCK));
        let sane = AtomicBool::new(true);
        share(blocks.iter_mut().zip(nodes), active, GRAIN, |all| {
            for (at, (block, (potential, marks))) in all {
                if !finish(*at, block, potential, marks) {
                    sane.store(false, Relaxed);
                }
            }
        });
        if sane.into_inner() {
            Ok(())
        } else {
            Err(nodal.failure())
        }
    }
}

impl Group {
    /// Takes some `steps`, and gives their number in all cells.
    fn step(
        &mut self,
        stepper: &dyn Stepper,
        steps: u64,
        potential: &mut [f64],
        drive: &[f64],
    ) -> u64 {
        let (count, batches) = (self.members.len(), self.members.len().div_ceil(LANES));
        let pack = |values: &[f64]| -> [Lanes; BLOCK / LANES] {
            if count == BLOCK {
                return std::array::from_fn(|batch| Lanes(values.as_chunks().0[batch]));
            }
            // Spare lanes repeat the last cell.
            let member = |at: usize| usize::from(self.members[at.min(count - 1)]);
            std::array::from_fn(|batch| Lanes::from_fn(|lane| values[member(batch * LANES + lane)]))
        };
        let mut lanes = pack(potential);
        let driven = drive
            .iter()
            .fold(false, |any, &strength| any | (strength != 0.0));
        let stimulus = driven.then(|| pack(drive));
        let stimulus = stimulus.as_ref().map(|stimulus| &stimulus[..batches]);
        for _ in 0..steps {
            stepper.step(&mut lanes[..batches], &mut self.states, stimulus);
        }
        if count == BLOCK {
            for (values, lanes) in potential.as_chunks_mut().0.iter_mut().zip(&lanes) {
                *values = lanes.0;
            }
        } else {
            for (at, &member) in self.members.iter().enumerate() {
                potential[usize::from(member)] = lanes[at / LANES].0[at % LANES];
            }
        }
        steps * count as u64
    }
}
