//! What the user asks for.

use std::path::PathBuf;

/// A way to leave the open scene.
#[derive(Clone, Debug, PartialEq)]
pub enum Departure {
    New,
    Open(PathBuf),
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// To the start page, or back from it.
    Start,
    Open,
    Save,
    SaveAs,
    /// A file for the parameter at this path in the scene.
    PickFor(Vec<String>),
    Screenshot,
    Export,
    Compare,
    /// With `true`, redo.
    Undo(bool),
    Leave(Departure),
}
