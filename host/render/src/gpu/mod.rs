//! The graphics device: opening it, its buffers and textures, reading them back, and timing it.

mod device;
mod loss;
mod read_back;
mod resources;
mod timer;

pub use device::Gpu;
pub(crate) use device::failure;
pub(crate) use read_back::ReadBack;
pub(crate) use resources::{array_view, layer_view};
pub(crate) use timer::GpuTimer;
