//! Spinney without a GPU or a window: files → scene → nodes → outputs.
//!
//! A [`Registry`] holds the node types that plugins offer. An [`Engine`] turns a [`Request`] into a [`Build`], and caches
//! what it ran. A [`Pipeline`] puts an engine on a thread of its own, behind channels.
//!
//! | Module | Job |
//! |---|---|
//! | `plugins` | Loads plugins, in this process or in workers, and calls them |
//! | `graph` | Checks a scene's nodes against their types, and joins inputs to outputs |
//! | `run` | Runs the nodes in order, or finds their results in the cache |
//! | `output` | Checks and measures what a node made |
//! | `tool` | Runs a measure or an exporter on an output, outside any scene |
//! | `watch` | Notices when a file changes |
//!
//! The scene format and the messages are in the crate `spinney-scene`, and are re-exported here.

mod build;
mod engine;
mod graph;
mod inputs;
mod output;
mod pipeline;
pub mod plugins;
mod run;
mod summary;
mod sync;
mod tool;
mod watch;

pub use build::{Build, Event, NodeReport, NodeState, Request, Want, Wanted};
pub use engine::Engine;
pub use inputs::Inputs;
pub use output::{Census, Output};
pub use pipeline::Pipeline;
pub use plugins::Registry;
pub use spinney_scene::{self as scene, Diagnostic, Location, Severity, Source, files, suggest};
pub use summary::{counted, grouped};
pub use tool::{Tool, ToolResult};
pub use watch::Watcher;
