//! Life under `ulimit -v` or `ulimit -d`, which count memory that is only reserved.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use super::MB;

/// The stack of each thread that computes.
pub const STACK_BYTES: usize = 16 << 20;
/// The system's libraries, and the stacks of the threads that only wait or write.
const OTHER_BYTES: f64 = 20.0 * MB;
/// How much is reserved for each byte in use, as in the spare half of a vector that has grown.
const SLACK: f64 = 1.3;
/// glibc reserves this for each thread that allocates, up to the number in `ARENAS`.
const ARENA_BYTES: f64 = 64.0 * MB;
const ARENAS: &str = "MALLOC_ARENA_MAX";
const HAS_ARENAS: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

static THREADS: OnceLock<usize> = OnceLock::new();

/// The lesser of the two limits.
#[cfg(unix)]
fn cap() -> Option<f64> {
    let resources = [rlimit::Resource::AS, rlimit::Resource::DATA].into_iter();
    let limits = resources.filter_map(|resource| Some(resource.get().ok()?.0));
    let least = limits.filter(|&limit| limit != rlimit::INFINITY).min()?;
    Some(least as f64)
}

#[cfg(not(unix))]
fn cap() -> Option<f64> {
    None
}

fn arenas() -> Option<usize> {
    std::env::var(ARENAS)
        .ok()?
        .parse()
        .ok()
        .filter(|&count| count > 0)
}

/// Keeps what is reserved to a small part of any cap, and gives the number of threads to start,
/// unless any will do. It may start the program anew, so it is only for the command's first lines.
pub fn fit_threads(asked: Option<NonZeroUsize>) -> Option<usize> {
    let asked = asked.map(|threads| threads.get().min(1024));
    let Some(cap) = cap() else {
        return asked;
    };
    #[cfg(unix)]
    if HAS_ARENAS && arenas().is_none() {
        limit_arenas(1 + (cap / (16.0 * ARENA_BYTES)) as usize);
    }
    let affordable = (cap / (8.0 * STACK_BYTES as f64)) as usize;
    let stated = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|count| count.parse().ok());
    let cores = stated
        .or(std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get);
    Some(*THREADS.get_or_init(|| asked.unwrap_or(cores.min(affordable).max(1))))
}

/// glibc reads the variable only when a program starts, and safe Rust cannot call `mallopt`. If
/// this fails, [`usable`] counts an arena for each thread.
#[cfg(unix)]
fn limit_arenas(count: usize) {
    use std::os::unix::process::CommandExt;
    let mut arguments = std::env::args_os();
    if let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next()) {
        let mut again = std::process::Command::new(program);
        let _ = again
            .arg0(name)
            .args(arguments)
            .env(ARENAS, count.to_string())
            .exec();
    }
}

/// The bytes that a cap leaves for data. It rests on no measurement, so `check` and `run` agree.
pub fn usable() -> Option<f64> {
    const WAITING_THREADS: usize = 4;
    let (cap, threads) = (cap()?, THREADS.get().copied().unwrap_or(1));
    let program = std::env::current_exe().and_then(|path| path.metadata());
    // The first arena reserves nothing.
    let arenas = match HAS_ARENAS {
        true => arenas()
            .map_or(usize::MAX, |count| count - 1)
            .min(threads + WAITING_THREADS),
        false => 0,
    };
    let reserved = program.map_or(0.0, |found| found.len() as f64)
        + OTHER_BYTES
        + (threads * STACK_BYTES) as f64
        + arenas as f64 * ARENA_BYTES;
    Some((cap - reserved).max(0.0) / SLACK)
}
