//! Draws Drawables with wgpu. It executes their levels and bakes, and knows no LOD scheme.
//!
//! A [`Renderer`] turns a Drawable into a [`Stage`] once, and draws the stage into a [`Target`] for each frame: the
//! shadow cascades, then every surface into a geometry buffer, and then the light on all of them in one pass.

mod bake;
mod camera;
mod dress;
mod expanded;
mod extent;
mod framing;
mod gpu;
mod ground;
mod landscape;
mod layouts;
mod materials;
mod occlusion;
mod pass;
mod programs;
mod records;
mod renderer;
mod season;
mod select;
mod shaders;
mod shadows;
mod stage;
mod take;
mod target;

pub use bake::AtlasPictures;
pub use camera::basis;
pub use gpu::Gpu;
pub use renderer::Renderer;
pub use shaders::Shaders;
pub use stage::Stage;
pub use take::{FrameStats, Mode, Take};
pub use target::{Target, write_png};
