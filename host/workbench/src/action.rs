//! The commands that menus, shortcuts and panels ask of the window. They run at the end of the frame.

use std::path::PathBuf;

/// Where the user goes on closing the open scene.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    NewScene,
    File(PathBuf),
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    ToggleStartPage,
    /// Asks for a file to open.
    Open,
    Save,
    SaveAs,
    /// Asks for a file for the parameter at this path in the scene.
    PickFileFor(Vec<String>),
    Screenshot,
    Export,
    Compare,
    Undo,
    Redo,
    /// Closes the scene, after asking about any unsaved edits.
    Leave(Destination),
}

impl Action {
    /// Leaves the open scene for the file at `path`.
    pub fn open_file(path: impl Into<PathBuf>) -> Self {
        Self::Leave(Destination::File(path.into()))
    }
}
