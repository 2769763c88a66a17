//! Ctrl-C, and the SIGTERM that a cluster sends at its time limit.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::{Error, Result};

/// Set when the study that started this process wants it to stop, or has itself ended.
pub static DISMISSED: AtomicBool = AtomicBool::new(false);

const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Listens for both signals. A second one ends the process at once.
    pub fn on_signals() -> Self {
        let raised = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal just ends the process, which is safe too.
            let _ = signal_hook::flag::register_conditional_shutdown(signal, 130, raised.clone());
            let _ = signal_hook::flag::register(signal, raised.clone());
        }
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
