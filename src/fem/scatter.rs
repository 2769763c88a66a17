//! Sums of cells' contributions on several threads, with a result that does not depend on their number.
//!
//! The batches are cut into parts by the mesh alone. Each part owns a range of the result. What it
//! adds outside that range, which nested dissection confines to the separators, goes to a list of
//! its own, and the lists are added in order at the end.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

pub struct Scatter {
    parts: Vec<Part>,
}

struct Part {
    batches: Range<usize>,
    /// How many items of the result it owns, after those of the parts before it.
    owned: usize,
    /// For each contribution of each batch: an owned item, or `owned` plus a spilled one.
    places: Vec<u32>,
    /// The item of the result that each spilled one goes to.
    spills: Vec<usize>,
}

/// Where one batch adds its contributions.
pub struct Sink<'a, T> {
    places: &'a [u32],
    stores: [&'a mut [T]; 2],
}

impl<T> Sink<'_, T> {
    #[inline(always)]
    pub fn item(&mut self, contribution: usize) -> &mut T {
        let (place, owned) = (self.places[contribution] as usize, self.stores[0].len());
        let spilled = usize::from(place >= owned);
        &mut self.stores[spilled][place - spilled * owned]
    }
}

impl Scatter {
    /// `cuts` has the first batch and the first owned item of each part, and then the two totals.
    /// `targets` lists the item that each contribution of a batch goes to.
    pub fn new(cuts: &[(usize, usize)], targets: impl Fn(usize) -> Vec<usize> + Sync) -> Self {
        let part = |cut: &[(usize, usize)]| {
            let (batches, own) = (cut[0].0..cut[1].0, cut[0].1..cut[1].1);
            let (mut spills, mut known) = (Vec::new(), HashMap::new());
            let place = |target: usize| {
                if own.contains(&target) {
                    return (target - own.start) as u32;
                }
                *known.entry(target).or_insert_with(|| {
                    spills.push(target);
                    (own.len() + spills.len() - 1) as u32
                })
            };
            let places = batches.clone().flat_map(&targets).map(place).collect();
            Part {
                batches,
                owned: own.len(),
                places,
                spills,
            }
        };
        Self {
            parts: cuts.par_windows(2).map(part).collect(),
        }
    }

    /// Sets `result` to the sum of what `add` puts into each batch's sink. Each part works with a
    /// new `scratch`, and these are given back in order.
    pub fn sum<T: Copy + Default + Send, S: Send>(
        &self,
        result: &mut [T],
        merge: impl Fn(&mut T, &T),
        scratch: impl Fn() -> S + Sync,
        add: impl Fn(usize, &mut S, Sink<T>) + Sync,
    ) -> Vec<S> {
        let mut rest = &mut *result;
        let shares: Vec<_> = self
            .parts
            .iter()
            .map(|part| {
                rest.split_off_mut(..part.owned)
                    .expect("the parts tile the result")
            })
            .collect();
        let work = |(part, own): (&Part, &mut [T])| {
            own.fill(T::default());
            let (mut spilled, mut scratch) = (vec![T::default(); part.spills.len()], scratch());
            let places = part
                .places
                .chunks_exact(part.places.len() / part.batches.len());
            for (batch, places) in part.batches.clone().zip(places) {
                add(
                    batch,
                    &mut scratch,
                    Sink {
                        places,
                        stores: [own, &mut spilled],
                    },
                );
            }
            (spilled, scratch)
        };
        let (spilled, scratches): (Vec<_>, Vec<_>) = self
            .parts
            .par_iter()
            .zip(shares)
            .with_max_len(1)
            .map(work)
            .unzip();
        for (part, spilled) in self.parts.iter().zip(spilled) {
            for (&target, value) in part.spills.iter().zip(&spilled) {
                merge(&mut result[target], value);
            }
        }
        scratches
    }
}
