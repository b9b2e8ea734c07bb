//! Runs a library in a process of its own, so that a fault there ends only that process.
//!
//! The host's `client` stands in for the library's node types, and starts a `process` of this same executable. There,
//! the `server` loads the library. They exchange the messages of `protocol`, which `wire` sends through pipes.

mod client;
mod isolation;
mod process;
mod protocol;
mod server;
mod wire;

pub use client::load;
pub use isolation::{Isolation, Log};
pub use server::serve;
