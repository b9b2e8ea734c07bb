//! Notices that a device is lost, also where wgpu tells of it by a panic.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};

thread_local! {
    /// The flag whose `catch` this thread is in.
    static CATCHING: RefCell<Option<LossFlag>> = const { RefCell::new(None) };
}

/// Whether a device is lost. Clones share their state.
#[derive(Clone, Default)]
pub struct LossFlag(Arc<AtomicBool>);

impl LossFlag {
    pub fn set(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// The result of `work`, unless the device is lost before it ends. A panic after the loss is caught
    /// and not printed. Any other panic goes on.
    pub fn catch<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.is_set() {
            return None;
        }
        hide_panics_after_loss();
        let outer = CATCHING.replace(Some(self.clone()));
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        CATCHING.set(outer);

        if self.is_set() {
            return None;
        }
        match result {
            Ok(value) => Some(value),
            Err(payload) => panic::resume_unwind(payload),
        }
    }
}

fn hide_panics_after_loss() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let earlier_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let is_lost = |flag: &RefCell<Option<LossFlag>>| {
                flag.borrow().as_ref().is_some_and(LossFlag::is_set)
            };
            if CATCHING.try_with(is_lost) != Ok(true) {
                earlier_hook(info);
            }
        }));
    });
}
