//! Meshes, from files and from shapes; and props, which keep their files' colours and textures.
//!
//! The readers are our own because files from the wild defeat the crates for these formats, with
//! continued lines, concave polygons, several solids or quantised positions, and because a header
//! must never decide an allocation.

mod builder;
mod details;
mod fault;
mod formats;
mod gltf;
mod model;
mod mtl;
mod node;
mod obj;
mod obj_details;
mod ply;
mod ply_details;
mod prop;
mod shape;
mod source;
mod stl;
mod words;

pub use fault::Fault;
pub use formats::{EXTENSIONS, read};

/// The result of reading.
#[deprecated(note = "write `Result<T, Fault>`")]
pub type Outcome<T> = Result<T, Fault>;

spinney_sdk::export_plugin!(node::MeshFile, shape::Shape, prop::Prop);
