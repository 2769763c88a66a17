//! When a run saves its checkpoint, and what it resumes from.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Identities;
use crate::checkpoint::{self, Checkpoint, Header, Series};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::output::Folder;
use crate::protocol::Observer;
use crate::scenario::{Built, Scenario};
use crate::simulation::Simulation;

const CURE: &str = "run without --resume to start afresh, or choose another folder with --out";

/// Checkpoints come after this share of the time so far, within these bounds in seconds, and no
/// faster than this many bytes a second. When they are saved changes no result.
const SHARE: f64 = 0.05;
const INTERVALS: [f64; 2] = [0.25, 300.0];
const RATE: f64 = 5e6;
/// About what a checkpoint holds of an ionic cell.
const BYTES_A_NODE: f64 = 200.0;

/// Where a run starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Start,
    Checkpoint,
    /// At the start, since the checkpoint is of these inputs but of another build.
    OtherBuild,
}

pub struct Checkpointer {
    pub origin: Origin,
    identity: u64,
    path: PathBuf,
    resumed: Option<Checkpoint>,
    started: Instant,
    due: Instant,
}

impl Checkpointer {
    pub fn new(built: &Built, folder: &Path, resume: bool) -> Result<Self> {
        let identities = Identities::default().of_resumed(built).map(|own| own.0);
        let path = folder.join(checkpoint::NAME);
        let found = resume
            .then(|| Checkpoint::read(folder, CURE))
            .transpose()?
            .flatten();
        let origin = match &found {
            None => Origin::Start,
            Some(checkpoint) if checkpoint.is_of_this_build() => Origin::Checkpoint,
            Some(_) => Origin::OtherBuild,
        };
        if let Some(Checkpoint { header, .. }) = &found {
            let has_same_inputs = identities.contains(&header.identity)
                || (origin == Origin::OtherBuild && has_run_in(&built.document, folder));
            if !has_same_inputs {
                return Err(Error::in_file(
                    &path,
                    format!(
                        "this checkpoint was made from other inputs: a key or a file has changed, and only \
                         `protocol.count` and `title` may\n  help: compare with resolved.toml beside it, or {CURE}"
                    ),
                ));
            }
            let count = built.document.get("protocol.count");
            if count.is_some_and(|count| header.beats > count.integer() as usize) {
                return Err(Error::in_file(
                    &path,
                    format!(
                        "this checkpoint is in beat {}\n  help: raise `protocol.count` to that or more, or {CURE}",
                        header.beats
                    ),
                ));
            }
        }
        let (resumed, started) = (found.filter(Checkpoint::is_of_this_build), Instant::now());
        Ok(Self {
            origin,
            identity: (resumed.as_ref()).map_or(identities[0], |old| old.header.identity),
            path,
            resumed,
            started,
            due: started + Duration::from_secs_f64(INTERVALS[0]),
        })
    }

    /// The frames that the run goes on from.
    pub fn frames(&self) -> Option<Series> {
        Some(self.resumed.as_ref()?.header.frames.clone())
    }

    /// Brings a new simulation to the checkpoint, if the run goes on from one.
    pub fn restore(
        &mut self,
        simulation: &mut Simulation,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let fits = match self.resumed.take().map(Checkpoint::into_snapshot) {
            Some(Some(snapshot)) => simulation.restore(snapshot, observer)?,
            other => other.is_none(),
        };
        let misfit = format!("this checkpoint does not fit the scenario\n  help: {CURE}");
        (fits.then_some(())).ok_or_else(|| Error::in_file(&self.path, misfit))
    }

    /// Keeps the first checkpoint of an electrical mesh to the same rate as the later ones.
    pub fn expect_nodes(&mut self, nodes: usize) {
        let wait = Duration::from_secs_f64(BYTES_A_NODE * nodes as f64 / RATE);
        self.due = self.due.max(self.started + wait);
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// A checkpoint of the simulation, and of the frames that the folder has now.
    pub fn save(&mut self, simulation: &Simulation, folder: &Folder) -> Option<Checkpoint> {
        let last = simulation.trace().and_then(|trace| trace.rows.last());
        let header = Header {
            build: checkpoint::BUILD.into(),
            identity: self.identity,
            beats: last.map_or(0, |row| row.beat),
            frames: folder.frames().clone(),
            end_state: simulation.end_state(),
        };
        let checkpoint = Checkpoint::new(header, &simulation.snapshot()?);
        let interval =
            (SHARE * self.started.elapsed().as_secs_f64()).clamp(INTERVALS[0], INTERVALS[1]);
        self.due =
            Instant::now() + Duration::from_secs_f64(interval.max(checkpoint.size() as f64 / RATE));
        Some(checkpoint)
    }
}

/// Whether the run in a folder had a scenario's values. Its defaults may have been others.
fn has_run_in(now: &Document, folder: &Path) -> bool {
    let Ok(earlier) = Scenario::load(&folder.join("resolved.toml"), &[]) else {
        return false;
    };
    let then = &earlier.document;
    let mut leaves = [now, then].into_iter().flat_map(|own| own.root().leaves());
    leaves.all(|leaf| match (now.get(leaf.key()), then.get(leaf.key())) {
        _ if ["title", "protocol.count"].contains(&leaf.key()) => true,
        (Some(own), _) if !own.is_given() => true,
        (Some(own), Some(other)) => {
            let [own_file, other_file] =
                [own, other].map(|leaf| leaf.as_path()?.canonicalize().ok());
            own.as_number() == other.as_number()
                && own.as_boolean() == other.as_boolean()
                && own.as_text() == other.as_text()
                && own_file == other_file
        }
        (own, other) => own.is_none() && other.is_none(),
    })
}
