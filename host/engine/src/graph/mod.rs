//! From a scene as it is written to nodes that can be run: types are looked up, values are checked, and inputs are
//! joined to outputs.

mod argument;
mod bind;
mod file_hint;
mod node;
mod order;
pub mod scene_file;
mod wanted;

pub use bind::Graph;
pub use node::{Edge, GraphNode, OutputId};
pub use wanted::WantedOutput;
