//! Tests of the whole product, in one executable so that it is linked once.

mod abi;
mod authoring;
mod bad_input;
mod commands;
mod comparisons;
mod compatibility;
mod exports;
mod generators;
mod hard_input;
mod instancing;
mod landscapes;
mod meshes;
mod panels;
mod pictures;
mod pipeline;
mod plugins;
mod schemes;
mod support;
mod watching;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod workers;
