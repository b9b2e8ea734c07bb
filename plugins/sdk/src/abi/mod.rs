//! The C ABI: all that crosses between the host and a plugin.
//!
//! A library exports one [`Entry`] function, named `spinney_plugin_NAME` after its file (`libNAME.so`,
//! `libNAME.dylib`, `NAME.dll`) or plainly `spinney_plugin`.
//!
//! - **Versions.** [`VERSION`] changes only when old plugins can no longer work. A struct that starts with
//!   `size` may gain fields at its end; a reader takes those past `size` to be zero. The others never change.
//! - **Lifetimes.** What [`Entry`] returns lives as long as the process: libraries are never unloaded. Every other
//!   pointer is lent until the call that receives it returns, unless it is a [`Column`] that was retained.
//! - **Memory.** Whoever allocates frees.
//! - **Processes.** A plugin may be loaded in a worker process, and again in a new one after a fault.
//! - **Threads.** The host owns them. Any function here may be called from any thread, and several at once.
//! - **Failure.** Nothing unwinds across the boundary. A call that fails says why with [`Host::report`] and returns
//!   `false`.
#![allow(unsafe_code)]

mod host;
mod plugin;
mod table;

pub use host::{Host, Receiver, Report, severity};
pub use plugin::{Entry, Node, Parameter, Plugin, Port, parameter_kind};
pub use table::{Column, Slice, Str, Table};

/// The port of an output that only the node itself gets back. Its next run with the same seed and files may find the
/// table among its hints, nested under `memory`, with the parameters that have changed since, separated by `|`, as
/// `changed`. It is there to save work: the result must be the same without it.
pub const MEMORY_PORT: u32 = 0xffff_ffff;

/// The version of this ABI.
pub const VERSION: u32 = 1;

/// The name of a column, of any content, by which an output says that it has all the attributes and materials that it
/// should have. Without it, the host puts back those of the node's inputs where the rows still correspond.
pub const COMPLETE_COLUMN: &str = "complete";
