//! What a plugin offers.

use super::host::Host;
use super::table::{Slice, Str, Table};
use std::ffi::c_void;

/// A library's one exported function.
pub type Entry = unsafe extern "C" fn() -> *const Plugin;

/// A set of node types.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Plugin {
    /// The size of this struct in bytes.
    pub size: u32,
    /// The [`VERSION`](super::VERSION) that the plugin was built against.
    pub abi_version: u32,
    /// Its name. A library replaces an earlier plugin of the same name.
    pub name: Str,
    /// Its own version, for people.
    pub version: Str,
    /// Its node types.
    pub nodes: Slice<*const Node>,
}

/// A node type: a pure function of its parameters, inputs, files and seed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Node {
    /// The size of this struct in bytes.
    pub size: u32,
    /// If not 0, this type is used without being named on the outputs that its first parameter accepts: to show them if
    /// it gives a Drawable, and in every comparison if it gives Measurements.
    pub default_view: u32,
    /// Its name in scenes.
    pub name: Str,
    /// What it does, in a sentence or two.
    pub help: Str,
    /// Extensions, separated by `|`, of files that stand for a scene of this one node. The file becomes the first
    /// parameter. An entry such as `xml:arbaro` takes only the files with that XML root element, and comes before another
    /// node type's plain `xml`.
    pub opens: Str,
    /// Its parameters and inputs.
    pub parameters: Slice<*const Parameter>,
    /// Its outputs: at least one.
    pub outputs: Slice<*const Port>,
    /// Does the work that needs no seed, and stores in `state` what `run` needs. `parameters` has a column for each
    /// parameter that has a value.
    pub prepare: Option<
        unsafe extern "C" fn(host: *const Host, parameters: Table, state: *mut *mut c_void) -> bool,
    >,
    /// Makes the outputs. When the node is a species it is called many times on one `state`, also at once, with
    /// other seeds and with `hints`, which it may ignore.
    pub run: Option<
        unsafe extern "C" fn(
            host: *const Host,
            state: *const c_void,
            seed: u64,
            hints: Table,
        ) -> bool,
    >,
    /// Frees the `state` of a successful `prepare`, after its last `run`. May be null.
    pub destroy: Option<unsafe extern "C" fn(state: *mut c_void)>,
}

/// A parameter or an input. The host checks each value against this before the plugin sees it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Parameter {
    /// The size of this struct in bytes.
    pub size: u32,
    /// One of [`parameter_kind`].
    pub kind: u32,
    /// Its name in scenes.
    pub name: Str,
    /// What it does.
    pub help: Str,
    /// Its unit, or nothing.
    pub unit: Str,
    /// Its default as a scene would write it; `None` if it may stay unset; nothing if a scene must give it.
    pub default: Str,
    /// The choices, or the kinds of data that an input accepts, separated by `|`.
    pub options: Str,
    /// The least number allowed.
    pub min: f64,
    /// The greatest number allowed. If both are 0, the range is that of an `f32`, or for an integer of an `i32`.
    pub max: f64,
    /// For a list of records, the fields of each: any kind but inputs, species and records.
    pub fields: Slice<*const Parameter>,
}

/// An output.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Port {
    /// The size of this struct in bytes.
    pub size: u32,
    /// What follows the dot in `"node.port"`.
    pub name: Str,
    /// The kind of data, such as `Plant`.
    pub kind: Str,
}

/// The kinds of parameter, and the column that each arrives as.
pub mod parameter_kind {
    /// One `B`, 0 or 1.
    pub const BOOL: u32 = 1;
    /// One `q`. With the one option `Species` it is the index of a species, which a scene may write as the name of a
    /// node in an instancer's `species`.
    pub const INTEGER: u32 = 2;
    /// One `d`, finite.
    pub const NUMBER: u32 = 3;
    /// UTF-8 as `B`.
    pub const TEXT: u32 = 4;
    /// The chosen option, as text.
    pub const CHOICE: u32 = 5;
    /// A path for [`Host::read_file`](super::Host::read_file), as text.
    pub const FILE: u32 = 6;
    /// One `fff`: sRGB from 0 to 1.
    pub const COLOR: u32 = 7;
    /// Another node's output, nested under the parameter's name.
    pub const INPUT: u32 = 8;
    /// An `I` for each generator node named: a handle for [`Host::grow`](super::Host::grow).
    pub const SPECIES: u32 = 9;
    /// One `fff`, each within the range.
    pub const VECTOR: u32 = 10;
    /// Numbers by name: one `d` for each, nested under the parameter's name.
    pub const NUMBERS: u32 = 11;
    /// A `d` for each number of a list, each within the range.
    pub const LIST: u32 = 12;
    /// A list of records, whose name in scenes is the one option. The fields of the first are nested under
    /// `NAME.0`, and so on; each record has at least the column `NAME.0` itself, which is empty.
    pub const RECORDS: u32 = 13;
    /// A list of other nodes' outputs, nested under `NAME.0`, `NAME.1` and so on. If it accepts a Drawable, anything
    /// that can be shown arrives as one.
    pub const INPUTS: u32 = 14;
}
