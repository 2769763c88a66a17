//! What the commands of studies share, and the hidden `member` that they start.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use clap::Args;

use super::interrupt::{DISMISSED, Interrupt};
use super::progress::Progress;
use super::run::Run;
use super::tell;
use crate::error::{Error, Result};
use crate::study::members::Host;

#[derive(Args)]
pub struct Options {
    /// The folder for the results [default: results/NAME, for the file NAME.toml]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The most runs at a time; fewer start if memory is short [default: one for each thread]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
}

impl Options {
    pub fn out(&self, file: &Path, suffix: &str) -> PathBuf {
        let mut name = file.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        self.out
            .clone()
            .unwrap_or_else(|| Path::new("results").join(name))
    }

    /// Lends `work` the cores, a bar of progress, and an ear for Ctrl-C.
    pub fn host<T>(
        &self,
        interrupt: &Interrupt,
        work: impl FnOnce(&Host) -> Result<T>,
    ) -> Result<T> {
        let (progress, threads) = (
            Mutex::new(Progress::new(self.quiet, "checking")),
            rayon::current_num_threads(),
        );
        let jobs = self.jobs.map_or(threads, |jobs| jobs.get().min(1024));
        let result = work(&Host {
            jobs,
            // Whoever asks for few jobs wants the other cores left alone.
            threads: threads.min(jobs),
            go_on: &|| interrupt.check(),
            progress: &|done, stage, detail| {
                progress
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .update(done, stage, detail)
            },
        });
        drop(progress);
        if matches!(result, Err(Error::Interrupted)) {
            tell("The finished runs are kept. The same command goes on from here.");
        }
        result
    }

    pub fn done(&self, what: &str, started: Instant, out: &Path) {
        if !self.quiet {
            tell(&format!(
                "{what} in {:.1} s. Open {}",
                started.elapsed().as_secs_f64(),
                out.join("report.html").display()
            ));
        }
    }
}

/// A run that stops when its stdin closes, and so never outlives the study that started it.
pub fn member(run: &Run) -> Result<()> {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        DISMISSED.store(true, Ordering::Relaxed);
    });
    run.simulate(false)
}
