//! Parallel loops on borrowed threads.

use crate::{Error, Result};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Somewhere to run a loop. [`Context`](crate::Context) lends the host's threads; [`Serial`] lets an algorithm be
/// tested without a host.
pub trait Threads: Sync {
    /// Calls `task` with every index below `count`, in any order. Fails, with indices left out, once cancelled.
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()>;

    /// Fails once the result is no longer wanted. Call it every few milliseconds of work outside these loops.
    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }

    /// Tells how much of the node's work is done, from 0 to 1.
    fn progress(&self, _fraction: f32) {}

    /// The results of `task` for every item, in the items' order. Items may be `&mut` chunks of one array.
    /// After a failure no further task starts.
    fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let slots: Vec<_> = items
            .into_iter()
            .map(|item| Mutex::new((Some(item), None)))
            .collect();
        let failed = AtomicBool::new(false);
        self.each(slots.len(), &|index| {
            if let (false, Ok(mut slot)) = (failed.load(Ordering::Relaxed), slots[index].lock()) {
                slot.1 = slot.0.take().map(&task);
                failed.fetch_or(matches!(slot.1, Some(Err(_))), Ordering::Relaxed);
            }
        })?;
        let result = |slot: Mutex<(Option<I>, _)>| {
            slot.into_inner()
                .map_or(Some(Err(Error::stopped())), |s| s.1)
        };
        slots.into_iter().filter_map(result).collect()
    }

    /// The results of two tasks that may run at once. Either may have loops of its own.
    fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> Result<A> + Send,
        second: impl FnOnce() -> Result<B> + Send,
    ) -> Result<(A, B)> {
        let (mut a, mut b) = (None, None);
        let tasks: [Box<dyn FnOnce() -> Result<()> + Send>; 2] = [
            Box::new(|| first().map(|result| a = Some(result))),
            Box::new(|| second().map(|result| b = Some(result))),
        ];
        self.map(tasks, |task| task())?;
        a.zip(b).ok_or_else(Error::stopped)
    }
}

/// Runs every loop on the calling thread.
pub struct Serial;

impl Threads for Serial {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()> {
        (0..count).for_each(task);
        Ok(())
    }
}
