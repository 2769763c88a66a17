//! Ctrl-C, the SIGTERM that a cluster sends at its time limit, and the SIGHUP of a closed terminal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::{Error, Result};

/// Set when the study that started this process wants it to stop, or has itself ended.
pub static DISMISSED: AtomicBool = AtomicBool::new(false);

const GRACE: Duration = Duration::from_millis(700);
/// A signal within this time of the first is an echo. `timeout` signals a process, then its group.
const ECHO: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Listens for the signals. Another one, a second or more later, ends the process at once.
    pub fn on_signals() -> Self {
        let [raised, insists] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        let listen = |signal| {
            // Without a handler the signal just ends the process, which is safe too.
            let _ = flag::register_conditional_shutdown(signal, 130, insists.clone());
            let _ = flag::register(signal, raised.clone());
        };
        listen(SIGINT);
        listen(SIGTERM);
        #[cfg(unix)]
        if hangups_kill() {
            listen(signal_hook::consts::SIGHUP);
        }
        let first = raised.clone();
        let _ = std::thread::Builder::new().spawn(move || {
            while !first.load(Ordering::Relaxed) {
                std::thread::sleep(POLL);
            }
            std::thread::sleep(ECHO);
            insists.store(true, Ordering::Relaxed);
        });
        Self(raised)
    }

    /// Does work that has nothing to save. A signal ends the process unless it is done within a second or two.
    pub fn abandoning<R>(&self, work: impl FnOnce() -> R) -> R {
        let ((working, watch), interrupt) = (mpsc::channel::<()>(), self.clone());
        // Without a thread to watch, the work is finished first.
        let _ = std::thread::Builder::new().spawn(move || {
            let mut is_overdue = false;
            while watch.recv_timeout(GRACE) == Err(mpsc::RecvTimeoutError::Timeout) {
                if is_overdue {
                    super::tell("interrupted before there was anything to save");
                    std::process::exit(130);
                }
                is_overdue = interrupt.check().is_err();
            }
        });
        let result = work();
        drop(working);
        result
    }

    /// Fails once a signal has asked the run to stop.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) || DISMISSED.load(Ordering::Relaxed) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }
}

/// Whether SIGHUP has its usual effect. `nohup` has it ignored, which a handler would undo. Safe
/// Rust cannot ask, but a child inherits the choice, and shows it by hanging up on itself.
#[cfg(unix)]
fn hangups_kill() -> bool {
    let mut shell = std::process::Command::new("/bin/sh");
    let status = shell.args(["-c", "kill -HUP $$"]).status();
    status.is_ok_and(|status| !status.success())
}

/// Makes a write past `ulimit -f` fail as on a full disk, where its signal would end the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
