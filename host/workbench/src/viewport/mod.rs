//! The pictures of the shown outputs, and what the user does in them.

pub mod brush;
mod caption;
mod coloring;
pub mod controls;
mod grid;
mod limbs;
mod pane;
mod pane_resources;
pub mod panes;
mod picking;
pub mod picture;
mod quality;
mod render_thread;
mod request;
