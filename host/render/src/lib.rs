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
//! | `shading` | What the shaders read, how their includes are resolved, and the cache of pipelines |
//! | `camera` | View matrices and frustums |
//! | `color_scale` | An attribute's range, and the ramp of colours that stands for it |
//! | `legend` | Draws that ramp into a finished picture |
//! | `draw` | Batches of instanced draws, and the render passes that run them |
//! | `tree` | One tree: its size, textures, colour by season or attribute, and its segments and leaves on the GPU |
//! | `land` | The terrain, and the maps of the whole forest from above |
//! | `forest` | The layers of a Drawable on the GPU, with their baked atlases |
//! | `frame` | One frame: what is asked for, culling and LOD selection, the plan and its submission |
//! | `renderer` | The public entry points |
//!
//! # A frame
//!
//! The first frame of a forest, and the first after a change of season, paints the forest maps and
//! bakes the atlases. Every frame is then planned on the processor (`frame/plan.rs`). For the camera
//! and for each shadow cascade, the plan culls the trees, chooses their levels, expands the near
//! ones into segments and leaves, and lists the draws. These passes are then submitted together
//! (`frame/submit.rs`):
//!
//! 1. **Shadows.** Up to three cascades of depth, seen from the sun.
//! 2. **Geometry.** Each level of each layer, and then the ground, into the geometry buffer.
//! 3. **Lighting.** One full-screen triangle lights the geometry buffer, and adds the sky and the fog.
//! 4. **Anti-aliasing.** Four samples are averaged into each pixel, or else edges are smoothed.
//!
//! The debug views of [`Mode`] leave out or replace some of the first three. [`GpuForest::color_by`]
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

/// The former name of [`GpuForest`].
#[deprecated(note = "renamed to `GpuForest`")]
pub type Stage = GpuForest;

/// The former name of [`FrameParams`].
#[deprecated(note = "renamed to `FrameParams`")]
pub type Take = FrameParams;
