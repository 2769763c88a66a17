//! What is measured from accepted states: the trace, each beat's figures, and fields on the mesh.

mod activation;
mod beat;
mod circulation;
mod evidence;
mod fields;
pub mod indicators;
mod specimen;
mod summary;
mod verdict;

pub use activation::{Electrics, Spread, WAVE_FIELDS};
pub use beat::Beat;
pub use fields::{FIELDS, Field, Fields};
pub use summary::{MeshSize, Preloading, Run, Status, Timing};

use crate::archive::stored;
use crate::circulation::Phase;
use crate::circulation::closed::{Readings, Tally};
use crate::math::Vec3;
use crate::mechanics::{Cavity, Solid};
use crate::mesh::Site;
use crate::protocol::Step;

/// The cavities' names, in their order.
pub const CAVITIES: [&str; 2] = ["lv", "rv"];

/// A point of the tissue to follow.
#[derive(Debug, Clone)]
pub struct Probe {
    pub name: String,
    pub at: Vec3,
    pub site: Site,
    pub fibre: Option<Vec3>,
    /// Whether it asks for a profile through the wall.
    pub profile: bool,
}

/// A held surface whose reaction is reported.
#[derive(Debug, Clone)]
pub struct Grip {
    pub surface: String,
    /// The boundaries that hold it.
    pub boundaries: Vec<usize>,
}

/// One accepted state.
#[derive(Debug, Clone, Default)]
pub struct Row {
    pub time: f64,
    pub beat: usize,
    pub phases: Vec<Phase>,
    pub cavities: Vec<Cavity>,
    /// The state of a closed circulation.
    pub readings: Option<Box<Readings>>,
    /// Where each probe is.
    pub probes: Vec<Vec3>,
    /// The force of each grip on the tissue, in mN.
    pub reactions: Vec<Vec3>,
}

stored!(Row: time, beat, phases, cavities, readings, probes, reactions);

#[derive(Debug, Clone, Default)]
pub struct Trace {
    /// Whether `time` is in milliseconds.
    pub timed: bool,
    pub grips: Vec<Grip>,
    /// The times within each beat at which the contraction's rate jumps.
    pub corners: Vec<f64>,
    pub rows: Vec<Row>,
    /// What a closed circulation did in each beat.
    pub tallies: Vec<Tally>,
    pub worst: evidence::Worst,
    evidence: evidence::Evidence,
    /// The largest share of the pressures' force that zero-mean constraints have borne.
    pub unsupported: f64,
}

stored!(Trace: rows, evidence, unsupported);

impl Trace {
    pub fn new(timed: bool, grips: Vec<Grip>) -> Self {
        Self {
            timed,
            grips,
            ..Self::default()
        }
    }

    pub fn record(&mut self, solid: &Solid, probes: &[Probe], step: &Step) {
        self.evidence.record(solid, step, &mut self.worst);
        let unsupported = step.equilibrium(solid).unsupported_share(&step.state);
        self.unsupported = self.unsupported.max(unsupported);
        let forces = if self.grips.is_empty() {
            Vec::new()
        } else {
            step.equilibrium(solid).reactions(&step.state)
        };
        self.rows.push(Row {
            reactions: self
                .grips
                .iter()
                .map(|grip| {
                    grip.boundaries
                        .iter()
                        .map(|&boundary| forces[boundary])
                        .sum()
                })
                .collect(),
            time: step.moment.time,
            beat: step.moment.beat,
            phases: step.moment.phases.clone(),
            cavities: step.cavities.clone(),
            readings: step.moment.readings.clone(),
            probes: probes
                .iter()
                .map(|probe| probe.at + solid.displacement(&step.state, probe.site))
                .collect(),
        });
    }

    /// The rows to show. The filling before timed beats takes no time, so only its last state is kept.
    pub fn shown(&self) -> &[Row] {
        let first_beat = self
            .rows
            .iter()
            .position(|row| row.beat > 0)
            .filter(|_| self.timed);
        &self.rows[first_beat.map_or(0, |first| first - 1)..]
    }

    /// The rows of each beat, from the state in which it began.
    pub fn beats(&self) -> impl Iterator<Item = &[Row]> {
        let count = self.rows.last().map_or(0, |row| row.beat);
        let start = |beat: usize| self.rows.partition_point(|row| row.beat < beat);
        (1..=count).map(move |beat| &self.rows[start(beat) - 1..start(beat + 1)])
    }
}
