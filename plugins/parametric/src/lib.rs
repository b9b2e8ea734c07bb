//! Parametric trees (Weber and Penn, *Creation and Rendering of Realistic Trees*, 1995), as the
//! program Arbaro reads the paper. `docs/parametric.md` describes the model.
//!
//! A tree is made of *stems*. The trunk is a stem of *level* 0, and the *children* of a stem are of
//! the next level. A stem that splits gains *clones*, which keep its level and finish its length.
//!
//! | Module | Job |
//! |---|---|
//! | `model` | The parameters, each declared once |
//! | `presets`, `arbaro` | Two sources of a [`Model`]: built-in species, and Arbaro's XML |
//! | `blade` | Paints the leaves that a file can ask for and the host lacks |
//! | `grow` | Makes a plant from a model |
//! | `size` | Estimates a plant's size, and finds the parameter that makes it too large |
//! | `node` | Wraps all of this as the node `WeberPenn` |

pub mod arbaro;
mod blade;
mod grow;
mod model;
mod node;
mod presets;
mod size;

pub use grow::{GrowthError, LevelTotals, Tree, grow};
pub use model::Model;
pub use presets::Preset;

spinney_sdk::export_plugin!(node::WeberPenn);
