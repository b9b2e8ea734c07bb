//! Spinney without a GPU or a window: files → scene → nodes → outputs.
//!
//! A [`Registry`] holds the node types that plugins offer. An [`Engine`] turns a [`Request`] into a [`Build`] and
//! caches what it ran. A [`Pipeline`] puts an engine on a thread of its own, behind channels.

mod argument;
mod build;
mod cache;
mod census;

mod engine;

mod graph;
mod inputs;
mod inspection;
mod output;
mod pipeline;
pub mod plugins;

mod scene_file;
mod services;
mod summary;
mod texture_check;
mod watch;

pub use build::{Build, Event, NodeReport, NodeState, Request, Want, Wanted};
pub use census::Census;
pub use engine::Engine;
pub use inputs::Inputs;
pub use output::Output;
pub use pipeline::Pipeline;
pub use plugins::Registry;
pub use spinney_scene::{self as scene, Diagnostic, Location, Severity, Source, files, suggest};
pub use summary::grouped;
pub use watch::Watcher;
