//! Runs the nodes of a graph.
//!
//! `schedule` takes the nodes in turn. Each is a `task`, whose `result` comes from the `cache` if nothing that it depends
//! on has changed. Otherwise a `job` calls the plugin, and serves it meanwhile. A prepared `node` is kept, so
//! that an instancer can have a species' whole chain of nodes run again for each seed.

mod cache;
mod job;
mod node;
mod result;
mod schedule;
mod task;
mod texture_check;

pub use cache::Cache;
pub use job::{Control, Job, RunLog};
pub use node::NodeInstance;
pub use result::stats_of;
pub use schedule::Scheduler;
pub use texture_check::TextureCheck;
