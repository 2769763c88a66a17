//! Shares the active blocks out among the threads. They cluster at the front, so halves of all
//! blocks would leave one thread with the whole work.

use rayon::prelude::*;

/// Gives `work` the `items` of the active blocks, with their numbers, in runs of about `grain`.
pub fn share<T: Send>(
    items: impl Iterator<Item = T>,
    active: &[bool],
    grain: usize,
    work: impl Fn(&mut [(usize, T)]) + Sync,
) {
    let mut chosen = Vec::with_capacity(active.len());
    chosen.extend(items.enumerate().filter(|(block, _)| active[*block]));
    let tasks = (chosen.len() / grain).clamp(1, 4 * rayon::current_num_threads());
    if tasks == 1 || rayon::current_num_threads() == 1 {
        return work(&mut chosen);
    }
    let length = chosen.len().div_ceil(tasks - tasks % 2);
    chosen
        .par_chunks_mut(length)
        .with_max_len(1)
        .for_each(&work);
}
