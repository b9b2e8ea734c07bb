//! The layers of a picture on the GPU: what never changes, and what is made again for each season.

pub mod atlas;
pub mod bake;
pub mod cells;
pub mod framing;
pub mod layers;
pub mod mesh_textures;
pub mod resources;
pub mod seasonal;
pub mod seasonal_layer;
