//! When a run saves its checkpoint, and what it resumes from.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::activation::Wave;
use crate::checkpoint::{self, Checkpoint, Sections};
use crate::error::{Error, Result};
use crate::output::Folder;
use crate::scenario::{Job, Layout, Scenario};

const CURE: &str = "run without --resume to start afresh, or choose another folder with --out";

/// Checkpoints come after this share of the time so far, within these bounds in seconds, and no
/// faster than this many bytes a second. When they are saved changes no result.
const SHARE: f64 = 0.05;
const INTERVALS: [f64; 2] = [0.25, 300.0];
const RATE: f64 = 5e6;

pub struct Keeper {
    identity: u64,
    path: PathBuf,
    resumed: Option<Checkpoint>,
    /// Whether the checkpoint is of these inputs but of an earlier method, and so is computed again.
    pub recomputes: bool,
    started: Instant,
    due: Instant,
}

impl Keeper {
    /// Each of `identities` is a hash of the scenario's inputs.
    pub fn new(
        scenario: &Scenario,
        identities: [u64; 2],
        folder: &Path,
        resume: bool,
    ) -> Result<Self> {
        let path = folder.join(checkpoint::NAME);
        let count = scenario.document().get("protocol.count");
        let beats = count.map_or(usize::MAX, |count| count.integer() as usize);
        let resumed = if resume {
            Checkpoint::read(folder, CURE)?
        } else {
            None
        };
        let recomputes = resumed.as_ref().is_some_and(|checkpoint| {
            Wave::is_outdated(checkpoint)
                && (identities.contains(&checkpoint.identity) || has_run_in(scenario, folder))
        });
        if resumed
            .as_ref()
            .is_some_and(|checkpoint| !identities.contains(&checkpoint.identity) && !recomputes)
        {
            return Err(Error::in_file(
                &path,
                format!(
                    "this checkpoint was made from other inputs: a key or a file has changed, and only \
                 `protocol.count` and `title` may\n  help: compare with resolved.toml beside it, or {CURE}"
                ),
            ));
        }
        if let Some(past) = resumed
            .as_ref()
            .filter(|checkpoint| checkpoint.beats > beats)
        {
            return Err(Error::in_file(
                &path,
                format!(
                    "this checkpoint is in beat {}\n  help: raise `protocol.count` to that or more, or {CURE}",
                    past.beats
                ),
            ));
        }
        let resumed = resumed.filter(|_| !recomputes);
        let started = Instant::now();
        Ok(Self {
            identity: resumed.as_ref().map_or(identities[0], |old| old.identity),
            path,
            resumed,
            recomputes,
            started,
            due: started + Duration::from_secs_f64(INTERVALS[0]),
        })
    }

    pub fn resumed(&self) -> Option<&Checkpoint> {
        self.resumed.as_ref()
    }

    /// The layout that the resumed checkpoint has, if it is not the job's.
    pub fn other_layout(&self, job: &Job) -> Option<Layout> {
        let Job::Mechanics(model) = job else {
            return None;
        };
        let is_other = |ranks: &Vec<u32>| *ranks != model.solid.body.space.ranks;
        let ranks = Some(self.resumed()?.first_of("driver").filter(is_other)?);
        Some(Layout { ranks })
    }

    /// Restores what `store` asks for, and tells whether there was a checkpoint to resume.
    pub fn restore(&mut self, store: impl FnOnce(&mut Sections)) -> Result<bool> {
        match self
            .resumed
            .take()
            .map(|mut checkpoint| checkpoint.restore(store))
        {
            Some(false) => Err(self.misfit()),
            whole => Ok(whole.is_some()),
        }
    }

    pub fn misfit(&self) -> Error {
        Error::in_file(
            &self.path,
            format!("this checkpoint does not fit the scenario\n  help: {CURE}"),
        )
    }

    /// Keeps the first checkpoint, of about this many bytes, to the same rate as the later ones.
    pub fn expect(&mut self, bytes: f64) {
        self.due = self
            .due
            .max(self.started + Duration::from_secs_f64(bytes / RATE));
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// A checkpoint of what `store` gives, and of the frames that the folder has now.
    pub fn save(&mut self, folder: &Folder, store: impl FnOnce(&mut Sections)) -> Checkpoint {
        let mut checkpoint = Checkpoint::default();
        (checkpoint.identity, checkpoint.frames) = (self.identity, folder.frames().clone());
        checkpoint.save(store);
        let interval =
            (SHARE * self.started.elapsed().as_secs_f64()).clamp(INTERVALS[0], INTERVALS[1]);
        self.due =
            Instant::now() + Duration::from_secs_f64(interval.max(checkpoint.size() as f64 / RATE));
        checkpoint
    }
}

/// Whether the run in a folder had a scenario's values. Its defaults may have been others.
fn has_run_in(scenario: &Scenario, folder: &Path) -> bool {
    let Ok(earlier) = Scenario::load(&folder.join("resolved.toml"), &[]) else {
        return false;
    };
    let [now, then] = [scenario, &earlier].map(Scenario::document);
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
