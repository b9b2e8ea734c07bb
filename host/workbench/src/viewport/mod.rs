//! The pictures of the shown outputs, and what the user does in them.

pub mod brush;
mod caption;
mod coloring;
pub mod controls;
mod grid;
mod pane;
pub mod panes;
mod picking;
mod render_thread;
