//! `cardiosim run`

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::console::Console;
use super::interrupt::Interrupt;
use super::progress::Progress;
use super::{Source, show, tell, warn};
use crate::error::Result;
use crate::model::{Model, Purpose};
use crate::output::table;
use crate::results::Status;
use crate::run::{self, Origin};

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
    /// Show each iteration of Newton's method, and each attempt at a step
    #[arg(long, short, conflicts_with = "quiet")]
    verbose: bool,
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
        let scenario = self.source.load()?;
        let built = interrupt.abandoning(|| scenario.build(Purpose::Run))?;
        let out = self.out.clone().unwrap_or_else(|| {
            Path::new("results").join(self.source.scenario.file_stem().unwrap_or_default())
        });
        let mut run = run::Run::open(&built, &out, self.resume)?;
        drop(setting_up);
        match run.origin() {
            Origin::OtherBuild => tell(&format!(
                "{} was computed by another release, whose numerics may differ, so the run is computed again from its start",
                out.display()
            )),
            Origin::Start if self.resume && !self.quiet => tell(&format!(
                "{} has no checkpoint, so the run starts afresh",
                out.display()
            )),
            Origin::Start | Origin::Checkpoint => {}
        }
        warn(&run.warnings);

        let setup_seconds = started.elapsed().as_secs_f64();
        let mut console = Console::new(interrupt.clone(), self.quiet, self.verbose);
        let mut results = match built.model {
            Model::Cell(_) => interrupt.abandoning(|| run.simulate(&mut console)),
            _ => run.simulate(&mut console),
        }?;
        drop(console);
        warn(&results.warnings[run.warnings.len()..]);
        results.timing.setup_seconds = setup_seconds;
        results.timing.total_seconds = started.elapsed().as_secs_f64();
        let writing = Progress::new(self.quiet, "writing the results");
        run.write(&results)?;
        drop(writing);

        let is_complete = results.status == Status::Ok;
        if is_complete && shows_figures {
            show(&table::text(&results.summary().to_json()));
        }
        if !self.quiet || !is_complete {
            tell(&format!(
                "{} after {} steps in {:.1} s. Open {}",
                if is_complete { "Done" } else { "Stopped" },
                results.timing.steps,
                started.elapsed().as_secs_f64(),
                out.join("report.html").display()
            ));
        }
        if results.status == Status::Interrupted {
            tell("The same command with --resume goes on from here");
        }
        results.status.into_result()
    }
}
