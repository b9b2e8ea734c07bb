//! Batches of instanced draws, and the render passes that run them.

pub mod batch;
pub mod passes;
pub mod uniforms;
