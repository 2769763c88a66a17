//! Progress on stderr: a bar on a terminal, and plain lines elsewhere.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::tell;

const TICKS: f64 = 1000.0;
/// The longest silence between plain lines. A busy machine keeps it under ten seconds.
const PATIENCE: Duration = Duration::from_secs(9);

pub enum Progress {
    Quiet,
    Bar(ProgressBar),
    Lines(Lines),
}

impl Progress {
    /// `stage` is shown only if the first update is long in coming.
    pub fn new(quiet: bool, stage: &str) -> Self {
        if quiet {
            return Self::Quiet;
        }
        if !std::io::stderr().is_terminal() {
            return Self::lines(stage);
        }
        let template = "{bar:20} {percent:>3} %  {elapsed:>3} gone, {eta:>3} left  {wide_msg}";
        let bar = ProgressBar::new(TICKS as u64)
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
            .with_message(stage.to_owned())
            .with_finish(ProgressFinish::AndClear);
        let ticking = bar.downgrade();
        let _ = std::thread::Builder::new().spawn(move || {
            let wait = || std::thread::sleep(Duration::from_secs(1));
            wait();
            while ticking.upgrade().map(|bar| bar.tick()).is_some() {
                wait();
            }
        });
        Self::Bar(bar)
    }

    /// Plain lines, even on a terminal.
    pub fn lines(stage: &str) -> Self {
        Self::Lines(Lines::new(stage, PATIENCE, tell))
    }

    /// Shows the share that is `done`. A plain line comes with each new `stage`.
    pub fn update(&mut self, done: f64, stage: &str, detail: &str) {
        match self {
            Self::Quiet => {}
            Self::Bar(bar) => {
                bar.set_message(format!("{stage}{detail}"));
                bar.set_position((done * TICKS) as u64);
            }
            Self::Lines(lines) => lines.update(done, stage, detail),
        }
    }
}

/// Plain lines. A thread of their own breaks a silence, since one step may take minutes.
pub struct Lines {
    stage: String,
    log: Arc<Mutex<Log>>,
    /// Dropping it ends the thread.
    _alive: mpsc::Sender<()>,
}

struct Log {
    line: String,
    /// When the line last changed, and when a line was last written.
    changed: Instant,
    written: Instant,
    write: Box<dyn Fn(&str) + Send>,
}

impl Log {
    fn write(&mut self) {
        match self.changed < self.written {
            true => (self.write)(&format!(
                "{} (for {} s)",
                self.line,
                self.changed.elapsed().as_secs()
            )),
            false => (self.write)(&self.line),
        }
        self.written = Instant::now();
    }
}

impl Lines {
    fn new(stage: &str, patience: Duration, write: impl Fn(&str) + Send + 'static) -> Self {
        let log = Arc::new(Mutex::new(Log {
            line: format!("  0 %  {stage}"),
            changed: Instant::now(),
            written: Instant::now(),
            write: Box::new(write),
        }));
        let ((alive, ended), shared) = (mpsc::channel(), log.clone());
        // Without the thread, only new stages are told.
        let _ = std::thread::Builder::new().spawn(move || {
            let mut wait = patience;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let mut log = shared.lock().unwrap_or_else(PoisonError::into_inner);
                if log.written.elapsed() >= patience {
                    log.write();
                }
                wait = patience.saturating_sub(log.written.elapsed());
            }
        });
        Self {
            stage: String::new(),
            log,
            _alive: alive,
        }
    }

    fn update(&mut self, done: f64, stage: &str, detail: &str) {
        let line = format!("{:3.0} %  {stage}{detail}", 100.0 * done);
        let mut log = self.log.lock().unwrap_or_else(PoisonError::into_inner);
        if log.line != line {
            (log.line, log.changed) = (line, Instant::now());
        }
        if self.stage != stage {
            self.stage = stage.to_owned();
            log.changed = Instant::now();
            log.write();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_does_not_end_is_not_silent() {
        let (sender, written) = mpsc::channel();
        let write = move |line: &str| drop(sender.send(line.to_owned()));
        let mut lines = Lines::new("setting up", Duration::from_millis(1), write);
        assert!(written.recv().unwrap().contains("setting up"));
        lines.update(0.5, "ejection", ", 120 ms");
        let is_reminder = |line: String| line.starts_with(" 50 %  ejection, 120 ms (for ");
        assert!(written.iter().any(is_reminder));
    }
}
