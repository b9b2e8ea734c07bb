//! Scene files, and the basics that the engine and the renderer share.
//!
//! - [`Value`] is a scene's text as a tree whose parts know where they were written, and [`edit`] changes that text.
//! - [`Scene`] is what the text says: nodes, and a [`View`]. It knows no plugin. `docs/scenes.md` describes the format.
//! - A [`Diagnostic`] is a message for the user that points into a text.
//! - [`files`] is the one place where files are read and written.

mod diagnostic;
pub mod edit;
pub mod files;
mod scene;
mod setting;
mod syntax;
mod value;
mod view;

pub use diagnostic::{Diagnostic, Location, Severity, Source, is_near_miss, suggest};
pub use scene::{Node, Scene, VERSION};
pub use setting::Setting;
pub use value::{Entry, Fields, Form, Value};
pub use view::{Camera, Fog, Season, Sun, Tour, View, Wind};
