//! Modifiers for any generator's plant.
//!
//! Each is a struct of settings and a plain function, with a thin node around them.

mod anchor;
mod bend;
mod edits;
mod foliage;
mod node;
mod parallel;
mod prune;
mod resize;
mod roots;
#[cfg(test)]
mod tests;

use bend::Bend;
use edits::Edits;
use foliage::Foliage;
use prune::Prune;
use resize::Resize;
use roots::Roots;

spinney_sdk::export_plugin!(Roots, Prune, Bend, Resize, Foliage, Edits);
