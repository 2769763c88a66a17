//! When a run saves its checkpoint, and what it resumes from.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::checkpoint::{self, Checkpoint, Sections};
use crate::error::{Error, Result};
use crate::output::Folder;
use crate::scenario::{Job, Layout};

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
    started: Instant,
    due: Instant,
}

impl Keeper {
    /// Each of `identities` is a hash of the run's inputs, and `beats` is the most that it may take.
    pub fn new(identities: [u64; 2], beats: usize, folder: &Path, resume: bool) -> Result<Self> {
        let path = folder.join(checkpoint::NAME);
        let resumed = if resume {
            Checkpoint::read(folder, CURE)?
        } else {
            None
        };
        if resumed
            .as_ref()
            .is_some_and(|checkpoint| !identities.contains(&checkpoint.identity))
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
        let started = Instant::now();
        Ok(Self {
            identity: resumed.as_ref().map_or(identities[0], |old| old.identity),
            path,
            resumed,
            started,
            due: started + Duration::from_secs_f64(INTERVALS[0]),
        })
    }

    pub fn resumed(&self) -> Option<&Checkpoint> {
        self.resumed.as_ref()
    }

    /// The layout that the resumed checkpoint has, if it is not the job's.
    pub fn other_layout(&self, job: &Job) -> Option<Layout> {
        let (checkpoint, mut layout) = (self.resumed()?, Layout::default());
        match job {
            Job::Mechanics(model) => {
                let is_other = |ranks: &Vec<u32>| *ranks != model.solid.body.space.ranks;
                layout.ranks = Some(checkpoint.first_of("driver").filter(is_other)?);
            }
            Job::Activation(job) => {
                let mirrored = checkpoint.first_of("mirrored").unwrap_or_default();
                layout.mirrored = Some((mirrored != job.mirrored()).then_some(mirrored)?);
            }
            Job::Specimens(_) | Job::Cell(_) => return None,
        }
        Some(layout)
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
