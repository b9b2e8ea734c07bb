//! glTF 2 and GLB: the triangles of the default scene, where its nodes put them.

mod container;
mod data;
mod document;
mod materials;
mod scene;
mod transform;
mod triangles;
mod vertices;

pub use triangles::read;
