//! A model that stands on the terrain, with its colours and textures.
//!
//! | Module | Job |
//! |---|---|
//! | `files` | Finds and reads the files that a model names |
//! | `libraries` | Completes an OBJ file's materials from its MTL files |
//! | `textures` | Decodes the pictures |
//! | `look` | Makes the look of the mesh |
//! | `placement` | Scales, turns and stands the model |
//! | `drawable` | Describes it to the renderer |
//! | `node` | Wraps all of this as the node `Prop` |

mod drawable;
mod files;
mod libraries;
mod look;
mod node;
mod placement;
mod textures;

pub use node::Prop;
