//! Notices that a device is lost, also where wgpu tells of it by a panic.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Once};

/// How many devices are lost and not yet dropped.
static LOST_DEVICES: AtomicUsize = AtomicUsize::new(0);

/// Whether a device is lost. Clones share their state.
#[derive(Clone, Default)]
pub struct LossFlag(Arc<State>);

#[derive(Default)]
struct State {
    is_lost: AtomicBool,
}

impl Drop for State {
    fn drop(&mut self) {
        if *self.is_lost.get_mut() {
            LOST_DEVICES.fetch_sub(1, Ordering::SeqCst);
        }
    }
}

impl LossFlag {
    pub fn set(&self) {
        let was_lost = self.0.is_lost.swap(true, Ordering::SeqCst);
        if !was_lost {
            LOST_DEVICES.fetch_add(1, Ordering::SeqCst);
        }
    }

    pub fn is_set(&self) -> bool {
        self.0.is_lost.load(Ordering::SeqCst)
    }

    /// The result of `work`, unless the device is lost before it ends. A panic after the loss is caught.
    /// Any other panic goes on.
    pub fn catch<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.is_set() {
            return None;
        }
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        if self.is_set() {
            return None;
        }
        match result {
            Ok(value) => Some(value),
            Err(payload) => panic::resume_unwind(payload),
        }
    }
}

/// While a device is lost, has no panic in wgpu or in egui's use of it printed. The loss gets a clear error instead.
pub fn hide_panics_after_loss() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let earlier_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let is_of_wgpu = info
                .location()
                .is_some_and(|place| place.file().contains("wgpu"));
            let is_expected = is_of_wgpu && LOST_DEVICES.load(Ordering::SeqCst) > 0;
            if !is_expected {
                earlier_hook(info);
            }
        }));
    });
}
