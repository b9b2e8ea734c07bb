//! Times work in this process.

use crate::process::Result;
use rayon::prelude::*;
use std::time::Instant;

/// Every core, as the host lends them to a node.
pub struct AllCores;

impl spinney_sdk::Threads for AllCores {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> spinney_sdk::Result<()> {
        (0..count).into_par_iter().for_each(task);
        Ok(())
    }
}

/// The seconds that `work` takes, without freeing its result.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    seconds
}

/// The least time of each of several contenders.
///
/// `round` runs each of them once and returns their seconds. So all are run equally often, and a slow spell of the
/// machine falls on all.
pub fn best_of<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (best, seconds) in best.iter_mut().zip(round()?) {
            *best = best.min(seconds);
        }
    }
    Ok(best)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
