//! From a scene as it is written to nodes that can be run: types are looked up, values are checked, and inputs are
//! joined to outputs.

pub mod argument;
mod bind;
mod file_hint;
mod node;
mod order;
pub mod scene_file;
mod species_names;
mod wanted;

pub use bind::Graph;
pub use node::{Edge, EdgeRole, GraphNode, OutputId};
pub use wanted::WantedOutput;
