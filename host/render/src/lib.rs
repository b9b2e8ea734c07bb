//! Draws Drawables with wgpu. It executes their levels and bakes, and knows no LOD scheme.
//!
//! A [`Renderer`] turns a Drawable into a [`Stage`] once, and draws the stage into a [`Target`] for each frame.

mod bake;
mod camera;
mod expanded;
mod gpu;
mod ground;
mod pass;
mod programs;
mod renderer;
mod select;
mod shaders;
mod stage;
mod target;

pub use gpu::Gpu;
pub use renderer::{FrameStats, Renderer};
pub use shaders::Shaders;
pub use stage::Stage;
pub use target::Target;
pub use wgpu;
