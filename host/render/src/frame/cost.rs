//! What a frame costs, and the meter that measures it.

use crate::gpu::Gpu;
use cpu_time::ThreadTime;
use std::time::Duration;

/// What a frame took of the processor and of the GPU.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FrameCost {
    /// The processor time of all the renderer's threads, from the frame's start to its last submission.
    /// A software driver draws on threads of its own, which do not count.
    pub cpu_seconds: f64,
    /// How long the GPU worked on it, without baking, if the device has timestamps.
    pub gpu_seconds: Option<f64>,
    /// All that the frame wrote to the GPU.
    pub uploaded_bytes: u64,
}

/// The readings at the start of a frame.
pub struct CostMeter {
    processor_time: Duration,
    uploaded_bytes: u64,
}

impl CostMeter {
    pub fn start(gpu: &Gpu) -> Self {
        Self {
            processor_time: processor_time(),
            uploaded_bytes: gpu.uploaded_bytes(),
        }
    }

    /// The cost since the start, without the GPU's time. It must be called on the same thread.
    pub fn finish(self, gpu: &Gpu) -> FrameCost {
        let processor_time = processor_time().saturating_sub(self.processor_time);
        FrameCost {
            cpu_seconds: processor_time.as_secs_f64(),
            gpu_seconds: None,
            uploaded_bytes: gpu.uploaded_bytes() - self.uploaded_bytes,
        }
    }
}

/// The processor time so far of this thread, and of the pool that runs its parallel loops.
fn processor_time() -> Duration {
    let of_this_thread = || ThreadTime::try_now().map_or(Duration::ZERO, |time| time.as_duration());
    let of_pool: Duration = rayon::broadcast(|_| of_this_thread()).into_iter().sum();
    let is_in_pool = rayon::current_thread_index().is_some();
    if is_in_pool {
        of_pool
    } else {
        of_pool + of_this_thread()
    }
}
