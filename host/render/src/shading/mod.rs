//! The interface to the shaders, their sources, and the pipelines that are made from them.

pub mod layouts;
pub mod pass_kind;
pub mod pipelines;
pub mod records;
pub mod sources;
