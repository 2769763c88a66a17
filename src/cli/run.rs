//! `cardiosim run`

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::interrupt::Interrupt;
use super::keeper::Keeper;
use super::progress::Progress;
use super::{Source, activation, mechanics, show, tell, warn};
use crate::checkpoint;
use crate::error::{Error, Result};
use crate::output::{self, Folder, table};
use crate::results::Status;
use crate::scenario::{Job, Scenario};
use crate::study::members::Identities;

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    source: Source,
    /// The folder for the results [default: results/NAME, for the scenario NAME.toml]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Go on from the folder's checkpoint, if it has one. Only protocol.count may have changed
    #[arg(long)]
    resume: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

/// What a job has at hand while it runs.
pub struct Context<'a> {
    pub scenario: &'a Scenario,
    pub folder: &'a Folder,
    pub progress: Progress,
    pub interrupt: Interrupt,
    pub keeper: Keeper,
}

impl Run {
    pub fn execute(&self) -> Result<()> {
        self.simulate(true)
    }

    /// `shows_figures` is whether the results go to stdout too.
    pub fn simulate(&self, shows_figures: bool) -> Result<()> {
        let started = Instant::now();
        let interrupt = Interrupt::on_signals();
        let setting_up = Progress::new(self.quiet, "setting up");
        let mut scenario = self.source.load()?;
        let mut job = interrupt.abandoning(|| scenario.job())?;
        let out = self.out.clone().unwrap_or_else(|| {
            Path::new("results").join(self.source.scenario.file_stem().unwrap_or_default())
        });
        let identity = Identities::default().of_resumed(&scenario);
        let identities = identity.map(|identity| identity.0);
        let keeper = Keeper::new(&scenario, identities, &out, self.resume)?;
        if let Some(layout) = keeper.other_layout(&job) {
            drop(job);
            scenario = self.source.load()?;
            scenario.layout = layout;
            job = interrupt.abandoning(|| scenario.job())?;
        }
        drop(setting_up);
        let frames = keeper.resumed().map(|checkpoint| checkpoint.frames.clone());
        if keeper.recomputes {
            tell(&format!(
                "{} was computed by an earlier release, whose method has been corrected, so the run is computed again from its start",
                out.display()
            ));
        } else if self.resume && frames.is_none() && !self.quiet {
            tell(&format!(
                "{} has no checkpoint, so the run starts afresh",
                out.display()
            ));
        }
        let leaves = scenario.document().root().leaves();
        let start = scenario
            .document()
            .get("start.from")
            .map(|from| from.path().join(checkpoint::NAME));
        let files = leaves
            .iter()
            .filter_map(|leaf| leaf.as_path())
            .chain(start.as_deref());
        let inputs: Vec<&Path> = files.chain([self.source.scenario.as_path()]).collect();
        let folder = Folder::resume(&out, output::FILES, &inputs, frames)?;
        let resolved = scenario.resolved(folder.path());
        folder.write("resolved.toml", resolved.as_bytes())?;
        let warnings = [scenario.warnings(), Vec::from_iter(folder.lost_frames())].concat();
        warn(&warnings);

        let setup_seconds = started.elapsed().as_secs_f64();
        let mut context = Context {
            scenario: &scenario,
            folder: &folder,
            progress: Progress::new(self.quiet, "running"),
            interrupt,
            keeper,
        };
        let axis = match &job {
            Job::Mechanics(model) => model.geometry.axis,
            Job::Activation(job) => job.geometry.axis,
            Job::Specimens(_) | Job::Cell(_) => None,
        };
        let (mut run, outcome) = match job {
            Job::Mechanics(model) => mechanics::simulate(*model, &mut context),
            Job::Specimens(specimens) => super::specimen::simulate(&specimens, &context),
            Job::Activation(job) => activation::tissue(&job, &mut context),
            Job::Cell(job) => context.interrupt.abandoning(|| activation::cell(&job)),
        };
        drop(context);
        warn(&run.warnings);
        run.warnings.splice(..0, warnings);
        run.timing.setup_seconds = setup_seconds;
        run.timing.total_seconds = started.elapsed().as_secs_f64();
        run.status = match &outcome {
            Ok(()) => Status::Ok,
            Err(Error::NoEquilibrium(reason)) => Status::NotConverged(reason.clone()),
            Err(Error::Interrupted) => Status::Interrupted,
            Err(Error::System(problem)) if out.join(checkpoint::NAME).exists() => {
                return Err(Error::System(format!(
                    "{problem}\n  help: once that is mended, the same command with --resume goes on from the last checkpoint"
                )));
            }
            Err(_) => return outcome,
        };
        let writing = Progress::new(self.quiet, "writing the results");
        output::write_results(&folder, &scenario.title, axis, &run)?;
        drop(writing);
        if outcome.is_ok() && shows_figures {
            show(&table::text(&table::figures(&run.summary())));
        }
        if !self.quiet || outcome.is_err() {
            let verdict = if outcome.is_ok() { "Done" } else { "Stopped" };
            tell(&format!(
                "{verdict} after {} steps in {:.1} s. Open {}",
                run.timing.steps,
                started.elapsed().as_secs_f64(),
                out.join("report.html").display()
            ));
        }
        if run.status == Status::Interrupted {
            tell("The same command with --resume goes on from here");
        }
        outcome
    }
}
