//! The window. `state` defines [`App`], and each of the other files adds the methods for one job.

mod actions;
mod autosave;
mod device_loss;
mod frame;
mod saving;
mod state;

pub(crate) use device_loss::DeviceLossExit;
pub use state::{App, Setup};
