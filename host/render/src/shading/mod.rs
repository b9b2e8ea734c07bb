//! The interface to the shaders, their sources, and the pipelines that are made from them.

mod cache;
mod directives;
pub mod layouts;
pub mod pass_kind;
pub mod pipelines;
pub mod purpose;
pub mod records;
pub mod sources;
pub mod vertex_layouts;
