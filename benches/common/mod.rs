//! What the benchmarks share.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status
        .split_once("VmHWM:")?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes * 1.024e-3)
}

/// The word on the command line that chooses groups by their names. It may be empty.
pub fn filter() -> String {
    let mut words = std::env::args().skip(1);
    words
        .find(|word| !word.starts_with('-'))
        .unwrap_or_default()
}

/// Runs a command that must succeed. Gives its seconds, and its peak memory where the system tells.
pub fn watch(command: &mut Command) -> (f64, Option<f64>) {
    let log = tempfile::NamedTempFile::new().expect("a scratch file");
    command.stdout(Stdio::null());
    command.stderr(log.reopen().expect("it can be written"));
    let (start, mut megabytes) = (Instant::now(), None);
    let mut child = command.spawn().expect("the command starts");
    while child
        .try_wait()
        .expect("the command can be watched")
        .is_none()
    {
        megabytes = peak_megabytes(child.id()).or(megabytes);
        std::thread::sleep(Duration::from_millis(2));
    }
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        child.wait().is_ok_and(|status| status.success()),
        "{command:?} failed:\n{}",
        std::fs::read_to_string(log.path()).unwrap_or_default()
    );
    (seconds, megabytes)
}
