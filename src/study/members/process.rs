//! A member as a process of its own, whose crash harms no other.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::Duration;

use super::{Host, Member, Outcome, Store, store};
use crate::document::Change;
use crate::error::{Error, Result};

const POLL: Duration = Duration::from_millis(4);

pub fn run(
    member: &Member,
    label: &str,
    threads: usize,
    store: &Store,
    host: &Host,
) -> Result<Outcome> {
    let folder = store.folder(member.identity);
    let unwritable = |cause: io::Error| Error::writing(&folder, cause);
    fs::create_dir_all(&folder).map_err(unwritable)?;
    let log_path = folder.join("log.txt");
    // On Windows a locked file is closed to all other handles, so the log cannot be the lock.
    let mut options = File::options();
    let options = options.write(true).create(true).truncate(false);
    let lock = options.open(folder.join(".lock")).map_err(unwritable)?;
    // The process inherits the lock as its stdout, and so holds it even if this one is killed.
    while let Err(TryLockError::WouldBlock) = lock.try_lock() {
        (host.go_on)()?;
        sleep(10 * POLL);
    }
    let verdict =
        || Some(store.outcome(member.identity)).filter(|outcome| outcome.status.is_final());
    if let Some(outcome) = verdict() {
        return Ok(outcome);
    }
    let titled = member.scenario.with(&[Change::built_in("title", label)])?;
    let scenario = titled.document.stated(&folder);
    crate::file::replace(&folder.join("scenario.toml"), |out| {
        out.write_all(scenario.as_bytes())
    })?;

    let attempt = |flags: &[&str]| {
        File::create(&log_path)
            .and_then(|log| supervise(&folder, threads, flags, [lock.try_clone()?, log], host))
            .map_err(|cause| {
                Error::System(format!(
                    "cannot start a run in {}: {cause}",
                    folder.display()
                ))
            })
    };
    let mut status = attempt(&["--resume"])?;
    // The inputs are the same, but a checkpoint may be damaged, or know them by other paths.
    if status.code() == Some(2) && folder.join("checkpoint").exists() {
        status = attempt(&[])?;
    }
    let log = fs::read_to_string(&log_path).unwrap_or_default();
    // A fault of the system says nothing about the member, and would strike the others too.
    if status.code() == Some(1) && (cfg!(unix) || log.contains("error: ")) {
        return Err(Error::System(match log.split_once("error: ") {
            Some((_, problem)) => problem.lines().next().unwrap_or_default().to_owned(),
            None => format!(
                "a run could not write to {}; the disk may be full",
                folder.display()
            ),
        }));
    }
    if let Some(outcome) = verdict() {
        return Ok(outcome);
    }
    // A signal to the whole job may reach the member first.
    sleep(50 * POLL);
    (host.go_on)()?;
    let complaint = ["panicked at", "error: ", "memory allocation"]
        .iter()
        .find_map(|start| log.find(start));
    let reason = match complaint {
        Some(at) => log[at..]
            .trim_start_matches("error: ")
            .chars()
            .take(500)
            .collect(),
        None if status.code().is_none() => {
            format!("it was ended by {status}; the system does that when memory runs out")
        }
        None => format!("it ended with {status}"),
    };
    store.record(member.identity, store::crash(&reason))
}

fn supervise(
    folder: &Path,
    threads: usize,
    flags: &[&str],
    [stdout, stderr]: [File; 2],
    host: &Host,
) -> io::Result<ExitStatus> {
    // A name that starts with a dash must not pass for a flag.
    let folder = Path::new(".").join(folder);
    let mut child = Command::new(std::env::current_exe()?)
        .arg("member")
        .arg(folder.join("scenario.toml"))
        .arg("--out")
        .arg(&folder)
        .args(["--quiet", "--threads", &threads.to_string()])
        .args(flags)
        .stdin(Stdio::piped())
        .stdout(stdout)
        .stderr(stderr)
        .spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if (host.go_on)().is_err() {
            // This closes its stdin, which asks it to stop at the next step.
            return child.wait();
        }
        sleep(POLL);
    }
}
