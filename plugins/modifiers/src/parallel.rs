//! Loops over a plant's rows on several threads.

use spinney_sdk::{Result, Threads};

/// Few enough to share a large plant evenly, and enough that a small plant is one task.
const ROWS_PER_TASK: usize = 8192;

/// What `task` makes of each of the `rows`, given its index and the row.
pub fn map_rows<R: Sync, T: bytemuck::Zeroable + Send>(
    rows: &[R],
    threads: &impl Threads,
    task: impl Fn(usize, &R) -> T + Sync,
) -> Result<Vec<T>> {
    let mut results: Vec<T> = bytemuck::zeroed_vec(rows.len());
    let chunks = results.chunks_mut(ROWS_PER_TASK).enumerate();
    threads.map(chunks, |(chunk, results)| {
        for (index, result) in (chunk * ROWS_PER_TASK..).zip(results) {
            *result = task(index, &rows[index]);
        }
        Ok(())
    })?;
    Ok(results)
}
