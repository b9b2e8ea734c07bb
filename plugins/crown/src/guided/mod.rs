//! The guided L-system (Nuić and Mihajlović, VI): an active branch sprouts children, and those in
//! the crown live on.
//!
//! On its own that makes a dense ball around the trunk. So a child also needs a cell that no other
//! has taken (`occupancy`), which sends the growth on to the ends of the crown. Each `round` has
//! smaller cells than the last, so limbs come before twigs. A child also leads away from the trunk,
//! so that no limb doubles back. A `bridge` reaches what sprouting alone does not.

mod bridge;
mod node;
mod occupancy;
mod round;
mod settings;
mod sprouting;

pub use node::GuidedLSystem;
