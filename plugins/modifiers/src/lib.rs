//! Modifiers for any generator's plant.
//!
//! Each is a struct of settings and a plain function, with a thin node around them.

mod edits;
mod node;
mod roots;

pub use edits::{Edit, edit};
pub use roots::{RootSettings, add_roots};

spinney_sdk::export_plugin!(edits::Edits, roots::Roots);
