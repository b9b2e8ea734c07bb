//! glTF 2 and GLB: the triangles of the default scene, where its nodes put them.

mod container;
mod data;
mod document;
mod scene;
mod transform;
mod triangles;

pub use triangles::read;
