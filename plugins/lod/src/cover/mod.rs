//! `GroundCover`: small plants around the camera.
//!
//! It lists no plant. Its Drawable has a few samples of each species and a [`Spread`](spinney_sdk::data::Spread),
//! whose map is the light that reaches the ground. The renderer works out the sites that it can see.

mod habitat;
mod light;
mod node;
mod samples;

pub use node::GroundCover;
