//! Keeps a copy of unsaved work, to be restored after a crash.
//!
//! Each opened file has a journal. That is a JSON object with each unsaved text under its file's path,
//! and an [`Origin`] that says what the work started from. Version 1's journals have no origin.

use crate::model::document::Document;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spinney_engine::files;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The key of a journal's [`Origin`]. The other keys are absolute paths.
const ORIGIN: &str = "origin";

/// What some unsaved work started from.
#[derive(Deserialize, Serialize)]
struct Origin {
    /// The file that was opened.
    opened: String,
    /// For each text that was up to date with its file, a hash of that file.
    hashes: BTreeMap<String, u64>,
}

/// The unsaved text of one file.
pub struct UnsavedText {
    pub path: PathBuf,
    pub text: String,
    base: Base,
}

/// What is known of the file that an unsaved text was made from.
enum Base {
    /// Its hash, unless it was missing or had already changed.
    Hash(Option<u64>),
    /// When the journal was written. A journal without an origin tells no more.
    Time(Option<SystemTime>),
}

impl UnsavedText {
    /// Puts the text back into `document`, in conflict if its file has changed in the meantime.
    pub fn restore(&self, document: &mut Document) {
        let current_hash = document.open(&self.path, "").disk_hash();
        let file_has_changed = match self.base {
            // A file that is missing has nothing that the text could overwrite.
            _ if current_hash.is_none() => false,
            Base::Hash(old_hash) => current_hash != old_hash,
            Base::Time(journalled) => last_change(&self.path) > journalled,
        };
        document.restore(&self.path, &self.text, file_has_changed);
    }
}

/// When a file was last written, or replaced by one that kept an older date.
fn last_change(path: &Path) -> Option<SystemTime> {
    let metadata = path.metadata().ok()?;
    #[cfg(unix)]
    let replaced = {
        use std::os::unix::fs::MetadataExt;
        let since_1970 =
            std::time::Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
        SystemTime::UNIX_EPOCH.checked_add(since_1970)
    };
    #[cfg(not(unix))]
    let replaced = metadata.created().ok();
    metadata.modified().ok().max(replaced)
}

/// The folder of the journals.
pub struct Journals {
    folder: PathBuf,
}

impl Journals {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    fn journal_path(&self, opened: &Path) -> PathBuf {
        let hash = spinney_sdk::Seed(0).named(&opened.to_string_lossy()).0;
        self.folder.join(format!("{hash:016x}.json"))
    }

    pub fn delete(&self, opened: &Path) {
        let _ = std::fs::remove_file(self.journal_path(opened));
    }

    /// Writes a scene's unsaved texts to its journal, or deletes that if there are none.
    pub fn write(&self, opened: &Path, document: &Document) -> Result<(), String> {
        if !document.is_edited() {
            self.delete(opened);
            return Ok(());
        }
        let mut entries = Map::new();
        let mut origin = Origin {
            opened: opened.to_string_lossy().into_owned(),
            hashes: BTreeMap::new(),
        };
        for (path, buffer) in document.edited() {
            let key = path.to_string_lossy().into_owned();
            if !buffer.has_conflict
                && let Some(hash) = buffer.disk_hash()
            {
                origin.hashes.insert(key.clone(), hash);
            }
            entries.insert(key, (*buffer.text).into());
        }
        files::write(&self.journal_path(opened), |out| {
            entries.insert(ORIGIN.to_owned(), serde_json::to_value(origin)?);
            Ok(serde_json::to_writer(out, &entries)?)
        })
    }

    /// The texts that were unsaved when this file was last open.
    pub fn unsaved_texts(&self, opened: &Path) -> Vec<UnsavedText> {
        let journal = self.journal_path(opened);
        let entries = read(&journal);
        let origin = origin(&entries);
        let mut texts = Vec::new();
        for (path, value) in &entries {
            // The origin is the one entry that is not a string.
            let Some(text) = value.as_str() else { continue };
            let base = match &origin {
                Some(origin) => Base::Hash(origin.hashes.get(path).copied()),
                None => Base::Time(modified(&journal)),
            };
            texts.push(UnsavedText {
                path: path.into(),
                text: text.to_owned(),
                base,
            });
        }
        texts
    }

    /// The files that have unsaved work, the latest first. They need not exist.
    pub fn files_with_unsaved_work(&self, recent: &[PathBuf]) -> Vec<PathBuf> {
        let listing = self.folder.read_dir().into_iter().flatten().flatten();
        let mut journals: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
        journals.sort_by_cached_key(|journal| std::cmp::Reverse(modified(journal)));
        journals
            .iter()
            .filter_map(|journal| self.owner(journal, recent))
            .collect()
    }

    /// The file that a journal belongs to. A journal's name is only a hash of that file's path, so the
    /// path is looked for in its origin, among its texts and among the recent files.
    fn owner(&self, journal: &Path, recent: &[PathBuf]) -> Option<PathBuf> {
        let entries = read(journal);
        if entries.is_empty() {
            return None;
        }
        let mut candidates: Vec<PathBuf> = entries.keys().map(PathBuf::from).collect();
        candidates.extend(origin(&entries).map(|origin| origin.opened.into()));
        candidates.extend_from_slice(recent);
        candidates
            .into_iter()
            .find(|candidate| self.journal_path(candidate) == journal)
    }
}

/// A journal's entries; none if it is missing or damaged.
fn read(journal: &Path) -> Map<String, Value> {
    serde_json::from_slice(&std::fs::read(journal).unwrap_or_default()).unwrap_or_default()
}

fn origin(entries: &Map<String, Value>) -> Option<Origin> {
    Origin::deserialize(entries.get(ORIGIN)?).ok()
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}
