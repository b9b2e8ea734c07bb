//! What the host lends to a node for the length of one `prepare` or `run`.

use super::table::{Str, Table};
use std::ffi::c_void;

/// The host's services. Each takes `context` first.
#[repr(C)]
pub struct Host {
    /// The size of this struct in bytes.
    pub size: u32,
    /// The host's own state.
    pub context: *const c_void,
    /// Reads a file, which the host then watches. `to` receives a column `bytes`, or `error` with the reason.
    /// With `as_text`, the bytes are UTF-8 whatever the file's encoding.
    pub read_file:
        unsafe extern "C" fn(context: *const c_void, path: Str, as_text: bool, to: Receiver),
    /// Calls `task` with every index below `count`, on the host's threads, and returns when all have returned.
    pub parallel_for: unsafe extern "C" fn(
        context: *const c_void,
        count: usize,
        task: unsafe extern "C" fn(argument: *const c_void, index: usize),
        argument: *const c_void,
    ),
    /// Tells how much of the work is done, from 0 to 1.
    pub progress: unsafe extern "C" fn(context: *const c_void, fraction: f32),
    /// Whether the result is no longer wanted. If so, return `false` soon, without a report.
    pub cancelled: unsafe extern "C" fn(context: *const c_void) -> bool,
    /// Tells the user something.
    pub report: unsafe extern "C" fn(context: *const c_void, report: *const Report),
    /// Adds a figure to the node's `stats`.
    pub stat: unsafe extern "C" fn(context: *const c_void, name: Str, value: f64),
    /// Whether the output with this index must be made.
    pub wants: unsafe extern "C" fn(context: *const c_void, port: u32) -> bool,
    /// Hands over the output with this index. Its column `kind` names its kind.
    pub output: unsafe extern "C" fn(context: *const c_void, port: u32, table: Table),
    /// Runs a species again; `to` receives its output. On `false` the host has already reported why.
    pub grow: unsafe extern "C" fn(
        context: *const c_void,
        species: u32,
        seed: u64,
        hints: Table,
        to: Receiver,
    ) -> bool,
}

/// Where the host delivers a table: at most once, on the calling thread, before the call returns.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Receiver {
    /// The first argument of `receive`.
    pub target: *mut c_void,
    /// Takes the table.
    pub receive: unsafe extern "C" fn(target: *mut c_void, table: Table),
}

/// A message for the user. With neither `file` nor `parameter` it points at the node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Report {
    /// The size of this struct in bytes.
    pub size: u32,
    /// One of [`severity`].
    pub severity: u32,
    /// What happened.
    pub message: Str,
    /// What to do about it, or nothing.
    pub help: Str,
    /// The parameter that it is about, or nothing.
    pub parameter: Str,
    /// The text file that it is about, or nothing.
    pub file: Str,
    /// Where in the file's UTF-8 text it starts, in bytes.
    pub start: usize,
    /// Where it ends.
    pub end: usize,
}

/// How much a [`Report`] matters.
pub mod severity {
    /// Why the node failed.
    pub const ERROR: u32 = 0;
    /// Probably a mistake.
    pub const WARNING: u32 = 1;
    /// Worth knowing.
    pub const NOTE: u32 = 2;
}
