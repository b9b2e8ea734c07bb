//! What is kept for the user between runs: recent files, unsaved work, and copies of the built-in examples.

use crate::document::Document;
use serde_json::{Map, Value};
use spinney_engine::files::{self, Files};
use std::path::{Path, PathBuf};

const RECENT: usize = 10;

pub struct Library {
    pub home: PathBuf,
    pub recent: Vec<PathBuf>,
}

impl Library {
    pub fn new(home: PathBuf) -> Self {
        let list = std::fs::read(home.join("recent.json")).unwrap_or_default();
        Self { recent: serde_json::from_slice(&list).unwrap_or_default(), home }
    }

    /// A list that cannot be kept is no loss.
    pub fn note(&mut self, path: &Path) {
        self.recent.retain(|old| old != path && old.exists());
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(RECENT);
        let _ = files::write(&self.home.join("recent.json"), |out| Ok(serde_json::to_writer(out, &self.recent)?));
    }

    /// A path that can be edited: for an embedded file, that of a copy. No earlier copy is replaced.
    pub fn editable(&self, path: &Path, files: &Files) -> Result<PathBuf, String> {
        let copy = |embedded: &Path| self.home.join(embedded.components().skip(1).collect::<PathBuf>());
        if files.embedded.iter().all(|file| file.0 != path) {
            return Ok(files::identity(path));
        }
        let folder: PathBuf = path.components().take(2).collect();
        for (name, bytes) in files.embedded.iter().filter(|file| file.0.starts_with(&folder) && !copy(&file.0).exists())
        {
            files::write(&copy(name), |out| out.write_all(bytes))?;
        }
        Ok(files::identity(&copy(path)))
    }

    fn journal(&self, scene: &Path) -> PathBuf {
        self.home.join("unsaved").join(format!("{:016x}.json", spinney_sdk::Seed(0).named(&scene.to_string_lossy()).0))
    }

    /// Keeps the unsaved texts of a scene, for after a crash, or forgets them if there are none.
    pub fn keep(&self, scene: &Path, document: Option<&Document>) -> Result<(), String> {
        let edited = document.into_iter().flat_map(Document::edited);
        let texts: Map<String, Value> =
            edited.map(|(path, text)| (path.to_string_lossy().into_owned(), (*text.text).into())).collect();
        if texts.is_empty() {
            let _ = std::fs::remove_file(self.journal(scene));
            return Ok(());
        }
        files::write(&self.journal(scene), |out| Ok(serde_json::to_writer(out, &texts)?))
    }

    /// The texts that were unsaved when the scene was last open.
    pub fn unsaved(&self, scene: &Path) -> Vec<(PathBuf, String)> {
        let texts: Map<String, Value> =
            serde_json::from_slice(&std::fs::read(self.journal(scene)).unwrap_or_default()).unwrap_or_default();
        texts.iter().filter_map(|(path, text)| Some((path.into(), text.as_str()?.to_owned()))).collect()
    }
}
