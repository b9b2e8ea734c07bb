//! Parallel loops on borrowed threads.

use crate::error::{Error, Result};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Somewhere to run a loop. [`Context`](crate::Context) lends the host's threads; [`Serial`] lets
/// an algorithm be tested without a host.
pub trait Threads: Sync {
    /// Calls `task` with every index below `count`, in any order. Fails, with indices left out,
    /// once cancelled.
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()>;

    /// Fails once the result is no longer wanted. Call it every few milliseconds of work outside
    /// these loops.
    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }

    /// Tells how much of the node's work is done, from 0 to 1.
    fn progress(&self, _fraction: f32) {}

    /// The results of `task` for every item, in the items' order. Items may be `&mut` chunks of one
    /// array. After a failure no further task starts.
    fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let slots: Vec<_> = items.into_iter().map(Slot::new).collect();
        let failed = AtomicBool::new(false);
        self.each(slots.len(), &|index| {
            if failed.load(Ordering::Relaxed) {
                return;
            }
            let Ok(mut slot) = slots[index].lock() else {
                return;
            };
            slot.result = slot.item.take().map(&task);
            if matches!(slot.result, Some(Err(_))) {
                failed.store(true, Ordering::Relaxed);
            }
        })?;
        slots.into_iter().filter_map(Slot::into_result).collect()
    }

    /// The results of two tasks that may run at once. Either may have loops of its own.
    fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> Result<A> + Send,
        second: impl FnOnce() -> Result<B> + Send,
    ) -> Result<(A, B)> {
        let mut first_result = None;
        let mut second_result = None;
        let run_first = || {
            first_result = Some(first()?);
            Ok(())
        };
        let run_second = || {
            second_result = Some(second()?);
            Ok(())
        };
        let tasks: [Box<dyn FnOnce() -> Result<()> + Send>; 2] =
            [Box::new(run_first), Box::new(run_second)];
        self.map(tasks, |task| task())?;
        first_result.zip(second_result).ok_or_else(Error::stopped)
    }
}

/// Hands one item of [`Threads::map`] to whichever thread takes it, and its result back.
struct Slot<I, T> {
    item: Option<I>,
    result: Option<Result<T>>,
}

impl<I, T> Slot<I, T> {
    fn new(item: I) -> Mutex<Self> {
        Mutex::new(Self {
            item: Some(item),
            result: None,
        })
    }

    /// The task's result, or nothing if it was never started.
    fn into_result(slot: Mutex<Self>) -> Option<Result<T>> {
        match slot.into_inner() {
            Ok(slot) => slot.result,
            Err(_panicked) => Some(Err(Error::stopped())),
        }
    }
}

/// Runs every loop on the calling thread.
pub struct Serial;

impl Threads for Serial {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()> {
        for index in 0..count {
            task(index);
        }
        Ok(())
    }
}
