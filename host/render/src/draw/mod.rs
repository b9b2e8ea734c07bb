//! Draws and dispatches, and the passes and submissions that run them.

pub mod level;
pub mod passes;
pub mod recorder;
pub mod steps;
pub mod uniforms;
