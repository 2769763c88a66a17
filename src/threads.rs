//! The threads that share the work.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};
use crate::machine;

/// One thread for each core, unless a `count` is given. Their stacks suit the deepest input that is accepted.
pub fn pool(count: Option<usize>) -> Result<ThreadPool> {
    ThreadPoolBuilder::new()
        .num_threads(count.map_or(0, |count| count.min(1024)))
        .stack_size(machine::STACK_BYTES)
        .build()
        .map_err(|cause| Error::System(format!("cannot start the threads: {cause}")))
}
