//! What is kept for the user between runs: recent files, choices, unsaved work, and copies of the built-in examples.

use crate::choices::Choices;
use crate::recovery::Journals;
use spinney_engine::files::{self, Files};
use std::path::{Path, PathBuf};

const RECENT: usize = 10;

pub struct Home {
    folder: PathBuf,
    pub recent: Vec<PathBuf>,
    pub choices: Choices,
    pub journals: Journals,
}

impl Home {
    pub fn new(folder: PathBuf) -> Self {
        let list = std::fs::read(folder.join("recent.json")).unwrap_or_default();
        let choices = std::fs::read(folder.join("choices.json")).unwrap_or_default();
        Self {
            choices: serde_json::from_slice(&choices).unwrap_or_default(),
            journals: Journals::new(folder.join("unsaved")),
            recent: serde_json::from_slice(&list).unwrap_or_default(),
            folder,
        }
    }

    /// Puts `path` first among the recent files.
    pub fn note(&mut self, path: &Path) {
        self.recent.retain(|old| old != path && old.exists());
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(RECENT);
        // A list that cannot be kept is no loss.
        let _ = files::write(&self.folder.join("recent.json"), |out| {
            Ok(serde_json::to_writer(out, &self.recent)?)
        });
    }

    /// A path that can be edited: for an embedded file, that of a copy. No earlier copy is replaced.
    pub fn editable(&self, path: &Path, files: &Files) -> Result<PathBuf, String> {
        let Ok(within) = path.strip_prefix(files::EMBEDDED) else {
            return Ok(files::identity(path));
        };
        files.unpack(
            &Path::new(files::EMBEDDED).join("scenes"),
            &self.folder.join("scenes"),
        )?;
        Ok(files::identity(&self.folder.join(within)))
    }

    /// Writes the choices for the next run. It is no loss if that fails.
    pub fn keep_choices(&self) {
        let _ = files::write(&self.folder.join("choices.json"), |out| {
            Ok(serde_json::to_writer(out, &self.choices)?)
        });
    }
}
