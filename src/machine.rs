//! What the computer has to offer.

mod address_space;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

pub use address_space::{STACK_BYTES, fit_threads};

const MB: f64 = 1048576.0;
/// What a process takes besides its meshes and matrices.
const PROGRAM_BYTES: f64 = 20e6;

/// Set when jobs are only checked here, and run on other machines, whose limits may be wider.
pub static CHECKS_FOR_OTHERS: AtomicBool = AtomicBool::new(false);

/// A bound on one process's meshes and matrices, in bytes, with the words that tell its cause.
type Limit = (f64, &'static str);

struct Memory {
    /// Where it is unknown, only what fits on no workstation is refused.
    total: f64,
    /// The tightest that the system or the scheduler sets.
    limit: Option<Limit>,
    free: f64,
}

impl Memory {
    fn now() -> Self {
        let mut system = System::new().ok();
        let [total, available] = system.as_mut().map_or([None; 2], |system| {
            system.refresh_memory();
            let known = |bytes: u64| (bytes > 0).then_some(bytes as f64);
            [system.total_memory(), system.available_memory()].map(known)
        });
        let process = sysinfo::get_current_pid()
            .ok()
            .zip(system.as_mut())
            .and_then(|(pid, system)| {
                let what = ProcessRefreshKind::nothing().with_memory().without_tasks();
                system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, what);
                system.process(pid)
            });
        let total = total.unwrap_or(512e9);
        let group = process.and_then(|process| process.cgroup_limits());
        let group = group.filter(|group| (group.total_memory as f64) < total);
        let slurm = slurm_grant(|name| std::env::var(name).ok());
        let for_data = |bytes: f64| (bytes - PROGRAM_BYTES).max(PROGRAM_BYTES);
        let limits = [
            (group.as_ref()).map(|group| {
                (
                    for_data(group.total_memory as f64),
                    " under this cgroup's limit",
                )
            }),
            slurm.map(|bytes| (for_data(bytes), " in this Slurm job")),
            address_space::usable().map(|bytes| (bytes, " under `ulimit`")),
        ];
        // A group's own count of what is free leaves out the file cache, which gives way.
        let free = [
            available,
            group.map(|group| group.total_memory.saturating_sub(group.rss) as f64),
            slurm,
        ];
        Self {
            total,
            limit: limits
                .into_iter()
                .flatten()
                .min_by(|a, b| a.0.total_cmp(&b.0)),
            free: free.into_iter().flatten().fold(total, f64::min),
        }
    }
}

/// The bytes that Slurm has granted on this node. It states MB, and 0 for all there is.
fn slurm_grant(variable: impl Fn(&str) -> Option<String>) -> Option<f64> {
    let number = |name: &str| variable(name)?.parse::<f64>().ok().filter(|&x| x > 0.0);
    let by_cpu = || {
        let cpus = number("SLURM_CPUS_ON_NODE").or_else(|| number("SLURM_CPUS_PER_TASK"));
        Some(number("SLURM_MEM_PER_CPU")? * cpus.unwrap_or(1.0))
    };
    Some(MB * number("SLURM_MEM_PER_NODE").or_else(by_cpu)?)
}

/// The memory that new processes can take now, in bytes.
pub fn free_memory() -> f64 {
    Memory::now().free
}

/// A size in MB or GB.
pub fn format_bytes(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", (bytes / 1e6).ceil())
    } else if bytes < 1e15 {
        format!("{:.1} GB", bytes / 1e9)
    } else {
        format!("{:.1e} GB", bytes / 1e9)
    }
}

/// The end of a sentence that tells why `bytes` do not fit, if they do not.
pub fn shortage(bytes: f64) -> Option<String> {
    static MEMORY: LazyLock<Memory> = LazyLock::new(Memory::now);
    let (available, cause) = (MEMORY.limit)
        .filter(|limit| limit.0 < MEMORY.total && !CHECKS_FOR_OTHERS.load(Relaxed))
        .unwrap_or((MEMORY.total, ""));
    (bytes > available).then(|| {
        format!(
            "needs at least {} of memory, more than the {} at hand{cause}",
            format_bytes(bytes),
            format_bytes(available)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurm_grants_memory_by_node_or_by_cpu() {
        for (variables, expected) in [
            ("MEM_PER_NODE=500 MEM_PER_CPU=9", Some(500.0)),
            (
                "MEM_PER_CPU=200 CPUS_ON_NODE=4 CPUS_PER_TASK=2",
                Some(800.0),
            ),
            ("MEM_PER_CPU=200", Some(200.0)),
            ("MEM_PER_NODE=0", None),
            ("CPUS_ON_NODE=4", None),
        ] {
            let variable = |name: &str| {
                let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
                let pair = pairs.find(|pair| name == format!("SLURM_{}", pair.0))?;
                Some(pair.1.to_owned())
            };
            assert_eq!(slurm_grant(variable).map(|bytes| bytes / MB), expected);
        }
    }
}
