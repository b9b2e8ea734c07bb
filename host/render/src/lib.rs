//! Draws Drawables with wgpu. It runs their levels and bakes, and knows no LOD scheme.
//!
//! [`Renderer::upload_layers`] turns a Drawable into a [`GpuForest`] once. [`Renderer::render`] then
//! draws that forest into a [`Target`], as some [`FrameParams`] describe it, for each frame.
//!
//! A Drawable has one or more *layers*. Each has its own trees, levels, atlases and limit of elements.
//! They share the ground, the shadow cascades, the forest maps and the lighting.
//!
//! # Modules
//!
//! Each module imports only from those above it.
//!
//! | Module | Job |
//! |---|---|
//! | `gpu` | Opens the device, makes buffers and textures, and turns wgpu's failures into errors |
//! | `shading` | What the shaders read, how their directives are carried out, and the cache of pipelines |
//! | `camera` | View matrices and frustums |
//! | `color_scale` | An attribute's range, and the ramp of colours that stands for it |
//! | `legend` | Draws that ramp into a finished picture |
//! | `draw` | Draws and dispatches, and the passes and submissions that run them |
//! | `tree` | One tree: its size, textures, colour by season or attribute, and its elements for the per-tree path |
//! | `land` | The terrain, and the maps of the whole forest from above |
//! | `forest` | The layers of a Drawable on the GPU, with their baked atlases |
//! | `expansion` | A forest's parts and sites on the GPU, and the compute shaders that expand them |
//! | `frame` | One frame: its views, their plans, and the passes |
//! | `gpu_forest`, `renderer` | The public entry points |
//!
//! # A frame
//!
//! The first frame of a forest, and the first after a change of season, paints the forest maps, bakes
//! the atlases and uploads the parts. Every frame then takes three steps, which `docs/renderer.md`
//! describes:
//!
//! 1. `frame/views.rs` sets up the camera's view, and one for each shadow cascade.
//! 2. `frame/plan.rs` makes a new plan for each view that has changed.
//! 3. `frame/submit.rs` draws the shadow maps that have changed, and then the geometry buffer, and
//!    lights that.
//!
//! The debug views of [`Mode`] leave out or replace some of those passes. [`GpuForest::color_by`]
//! keeps them all, but compiles their shaders to show an attribute (`shaders/attribute.wgsl`).

mod camera;
mod color_scale;
mod draw;
mod expansion;
mod forest;
mod frame;
mod gpu;
mod gpu_forest;
mod land;
pub mod legend;
mod renderer;
mod shading;
mod tree;

pub use camera::basis;
pub use color_scale::{ColorScale, NO_VALUE_COLOR, attribute_names, color_ramp};
pub use forest::atlas::AtlasPictures;
pub use frame::cost::FrameCost;
pub use frame::params::{FrameParams, Mode};
pub use frame::stats::FrameStats;
pub use frame::target::{Target, write_png};
pub use gpu::Gpu;
pub use gpu_forest::GpuForest;
pub use renderer::{DrawnFrame, RenderedFrame, Renderer};
pub use shading::sources::Shaders;
pub use tree::sway::Sway;

/// The former name of [`GpuForest`].
#[deprecated(note = "renamed to `GpuForest`")]
pub type Stage = GpuForest;

/// The former name of [`FrameParams`].
#[deprecated(note = "renamed to `FrameParams`")]
pub type Take = FrameParams;
