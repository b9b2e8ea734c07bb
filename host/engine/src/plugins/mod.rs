//! The plugins that are loaded, and the node types that they offer.
//!
//! The rest of the engine calls a [`NodeType`] and offers it services, both in safe Rust. Behind that, a node type is
//! either `native`, a set of C functions in this process, or a stand-in for such functions in a `worker` process.

mod library;
mod native;
mod node_type;
mod opener;
mod registry;
pub(crate) mod services;
mod worker;

pub use node_type::{NodeType, Plugin, Port};
pub(crate) use node_type::{PreparedCode, node_types};
pub use opener::opener;
pub use registry::Registry;
pub use worker::{Isolation, Log, serve};
