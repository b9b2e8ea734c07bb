//! The surface of a plant's wood.
//!
//! Each segment is a [`Limb`]: a round tube along a cubic Bézier curve (Nuić and Mihajlović 2019,
//! VIII). A [`Tube`] adds what shows from near: flare and lobes, a collar at a fork, closed ends, and
//! bark of one scale. The renderer expands tubes in its vertex shader, and [`Surface::of_tubes`] makes
//! the same shapes as triangles.

mod collar;
mod joining;
mod limb;
mod mesher;
mod polygon;
mod tessellation;
mod tube;
mod tube_mesh;

pub use collar::Carrier;
pub use joining::{bark_size, tubes};
pub use limb::{Limb, Ring, limbs};
pub use mesher::{Surface, Vertex};
pub use polygon::{MAX_CORNERS, triangulate};
pub use tube::Tube;
