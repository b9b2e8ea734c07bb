//! The open scene and the edits that can be made to it. Nothing here draws.

pub mod connections;
pub mod document;
mod history;
pub mod in_use;
pub mod limb_edits;
pub mod modifiers;
pub mod names;
pub mod node_edits;
pub mod node_rename;
pub mod node_swap;
pub mod paths;
pub mod session;
pub mod species;
pub mod strokes;
