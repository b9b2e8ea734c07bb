//! The surface of a plant's wood (Nuić and Mihajlović 2019, VIII).
//!
//! Each segment becomes a [`Limb`]: a tube around a cubic Bézier curve. The renderer expands limbs
//! in its vertex shader, and [`Surface::of`] makes the same tubes as triangles.

mod limb;
mod mesher;
mod polygon;

pub use limb::{Limb, Ring, limbs};
pub use mesher::{Surface, Vertex};
pub use polygon::{MAX_CORNERS, triangulate};
