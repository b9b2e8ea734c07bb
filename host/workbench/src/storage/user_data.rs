//! The user's data folder: recent files, choices, unsaved work, and copies of the built-in examples.

use super::choices::Choices;
use super::recovery::Journals;
use serde::Serialize;
use serde::de::DeserializeOwned;
use spinney_engine::files::{self, Files};
use std::path::{Path, PathBuf};

const MAX_RECENT_FILES: usize = 10;
const RECENT_FILE: &str = "recent.json";
const CHOICES_FILE: &str = "choices.json";

pub struct UserData {
    folder: PathBuf,
    /// The files that were opened, the latest first.
    pub recent: Vec<PathBuf>,
    pub choices: Choices,
    pub journals: Journals,
}

impl UserData {
    pub fn load(folder: PathBuf) -> Self {
        Self {
            recent: read_or_default(&folder.join(RECENT_FILE)),
            choices: read_or_default(&folder.join(CHOICES_FILE)),
            journals: Journals::new(folder.join("unsaved")),
            folder,
        }
    }

    /// Puts `path` first among the recent files.
    pub fn add_recent(&mut self, path: &Path) {
        self.recent.retain(|old| old != path && old.exists());
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(MAX_RECENT_FILES);
        write_if_possible(&self.folder.join(RECENT_FILE), &self.recent);
    }

    /// Writes the choices for the next run.
    pub fn save_choices(&self) {
        write_if_possible(&self.folder.join(CHOICES_FILE), &self.choices);
    }

    /// A path that can be edited: for an embedded file, that of a copy. No earlier copy is replaced.
    pub fn editable_path(&self, path: &Path, files: &Files) -> Result<PathBuf, String> {
        let Ok(embedded_path) = path.strip_prefix(files::EMBEDDED) else {
            return Ok(files::identity(path));
        };
        let embedded_scenes = Path::new(files::EMBEDDED).join("scenes");
        files.unpack(&embedded_scenes, &self.folder.join("scenes"))?;
        Ok(files::identity(&self.folder.join(embedded_path)))
    }
}

fn read_or_default<T: DeserializeOwned + Default>(path: &Path) -> T {
    let bytes = std::fs::read(path).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

/// These files are only a convenience, so a failure is not worth a message.
fn write_if_possible(path: &Path, value: &impl Serialize) {
    let _ = files::write(path, |out| Ok(serde_json::to_writer(out, value)?));
}
