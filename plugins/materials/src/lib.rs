//! The `Material` node, and the leaves and barks that Spinney paints.
//!
//! The painters are ordinary functions. The nodes `PaintedLeaf` and `PaintedBark` call them, and so
//! does the host for a look that names a leaf shape or a bark pattern by its index.

mod material;
pub mod paint;
mod painted;

use material::Material;
use painted::{PaintedBark, PaintedLeaf};

spinney_sdk::export_plugin!(Material, PaintedLeaf, PaintedBark);
