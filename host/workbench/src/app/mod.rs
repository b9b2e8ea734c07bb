//! The window. `state` defines [`App`], and each of the other files adds the methods for one job.

mod actions;
mod autosave;
mod frame;
mod saving;
mod state;

pub use state::{App, Setup};
