//! Progress on stderr: a bar on a terminal, and plain lines elsewhere.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::tell;

const TICKS: f64 = 1000.0;
/// The longest silence between plain lines.
const PATIENCE: Duration = Duration::from_secs(10);

pub enum Progress {
    Quiet,
    Bar(ProgressBar),
    Lines { stage: String, told: Instant },
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        if quiet {
            return Self::Quiet;
        }
        if !std::io::stderr().is_terminal() {
            return Self::Lines {
                stage: String::new(),
                told: Instant::now(),
            };
        }
        let style =
            ProgressStyle::with_template("{bar:20} {percent:>3} %  {eta:>3} left  {wide_msg}")
                .expect("the template is valid");
        Self::Bar(
            ProgressBar::new(TICKS as u64)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear),
        )
    }

    /// Shows the share that is `done`. A plain line comes with each new `stage`.
    pub fn update(&mut self, done: f64, stage: &str, detail: &str) {
        match self {
            Self::Quiet => {}
            Self::Bar(bar) => {
                bar.set_message(format!("{stage}{detail}"));
                bar.set_position((done * TICKS) as u64);
            }
            Self::Lines { stage: last, told } => {
                if last != stage || told.elapsed() > PATIENCE {
                    tell(&format!("{:3.0} %  {stage}{detail}", 100.0 * done));
                    (*last, *told) = (stage.to_owned(), Instant::now());
                }
            }
        }
    }
}
