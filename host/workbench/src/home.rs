//! What is kept for the user between runs: recent files, unsaved work, and copies of the built-in examples.

use crate::document::Document;
use serde_json::{Map, Value};
use spinney_engine::files::{self, Files};
use std::path::{Path, PathBuf};

const RECENT: usize = 10;

pub struct Home {
    folder: PathBuf,
    pub recent: Vec<PathBuf>,
}

impl Home {
    pub fn new(folder: PathBuf) -> Self {
        let list = std::fs::read(folder.join("recent.json")).unwrap_or_default();
        Self {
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

    fn journal(&self, scene: &Path) -> PathBuf {
        self.folder.join("unsaved").join(format!(
            "{:016x}.json",
            spinney_sdk::Seed(0).named(&scene.to_string_lossy()).0
        ))
    }

    /// Keeps the unsaved texts of a scene, for after a crash, or forgets them if there are none.
    pub fn keep(&self, scene: &Path, document: Option<&Document>) -> Result<(), String> {
        let edited = document.into_iter().flat_map(Document::edited);
        let texts: Map<String, Value> = edited
            .map(|(path, text)| (path.to_string_lossy().into_owned(), (*text.text).into()))
            .collect();
        if texts.is_empty() {
            let _ = std::fs::remove_file(self.journal(scene));
            return Ok(());
        }
        files::write(&self.journal(scene), |out| {
            Ok(serde_json::to_writer(out, &texts)?)
        })
    }

    /// The texts that were unsaved when the scene was last open.
    pub fn unsaved(&self, scene: &Path) -> Vec<(PathBuf, String)> {
        let texts: Map<String, Value> =
            serde_json::from_slice(&std::fs::read(self.journal(scene)).unwrap_or_default())
                .unwrap_or_default();
        texts
            .iter()
            .filter_map(|(path, text)| Some((path.into(), text.as_str()?.to_owned())))
            .collect()
    }
}
