//! The one place where files are read, decoded and written.

mod paths;
mod read;
mod text;
mod write;

pub use paths::{extension, identity, libraries, unused};
pub use read::{EMBEDDED, Files, Seen};
pub use text::{decode, encode};
pub use write::{remove_unfinished, write};
