//! Tests of the whole product, in one executable so that it is linked once.

mod bad_input;
mod commands;
mod generators;
mod instancing;
mod landscapes;
mod meshes;
mod pictures;
mod pipeline;
mod plugins;
mod schemes;
mod support;
mod watching;
#[cfg(target_os = "linux")]
mod window;
