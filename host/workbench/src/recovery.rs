//! Unsaved work, put away for after a crash.
//!
//! Each opened file has a journal: a JSON object with the unsaved texts under their paths. An entry that is no text
//! says what the work started from. Version 1 wrote none.

use crate::document::Document;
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
pub struct Unsaved {
    pub path: PathBuf,
    pub text: String,
    base: Base,
}

/// What is known of the file that an unsaved text was made from.
enum Base {
    /// Its hash, unless it was missing or had already changed.
    Hash(Option<u64>),
    /// Only when the text was put away.
    Time(Option<SystemTime>),
}

impl Unsaved {
    /// Puts the text back into `document`, in conflict if its file has changed in the meantime.
    pub fn restore(&self, document: &mut Document) {
        let now = document.open(&self.path, "").disk_hash();
        let changed = match self.base {
            _ if now.is_none() => false,
            Base::Hash(then) => now != then,
            Base::Time(kept) => last_change(&self.path) > kept,
        };
        document.restore(&self.path, &self.text, changed);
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

    fn journal(&self, opened: &Path) -> PathBuf {
        let hash = spinney_sdk::Seed(0).named(&opened.to_string_lossy()).0;
        self.folder.join(format!("{hash:016x}.json"))
    }

    pub fn forget(&self, opened: &Path) {
        let _ = std::fs::remove_file(self.journal(opened));
    }

    /// Keeps the unsaved texts of a scene, or forgets them if there are none.
    pub fn keep(&self, opened: &Path, document: &Document) -> Result<(), String> {
        if !document.is_edited() {
            self.forget(opened);
            return Ok(());
        }
        let mut entries = Map::new();
        let mut origin = Origin {
            opened: opened.to_string_lossy().into_owned(),
            hashes: BTreeMap::new(),
        };
        for (path, text) in document.edited() {
            let key = path.to_string_lossy().into_owned();
            if let Some(hash) = text.disk_hash().filter(|_| !text.conflict) {
                origin.hashes.insert(key.clone(), hash);
            }
            entries.insert(key, (*text.text).into());
        }
        files::write(&self.journal(opened), |out| {
            entries.insert(ORIGIN.to_owned(), serde_json::to_value(origin)?);
            Ok(serde_json::to_writer(out, &entries)?)
        })
    }

    /// The texts that were unsaved when this file was last open.
    pub fn unsaved(&self, opened: &Path) -> Vec<Unsaved> {
        let journal = self.journal(opened);
        let entries = read(&journal);
        let origin = origin(&entries);
        let unsaved = |(path, text): (&String, &Value)| {
            let base = match &origin {
                Some(origin) => Base::Hash(origin.hashes.get(path).copied()),
                None => Base::Time(modified(&journal)),
            };
            Some(Unsaved {
                path: path.into(),
                text: text.as_str()?.to_owned(),
                base,
            })
        };
        entries.iter().filter_map(unsaved).collect()
    }

    /// The files that have unsaved work, the latest first. They need not exist.
    pub fn waiting(&self, recent: &[PathBuf]) -> Vec<PathBuf> {
        let listing = self.folder.read_dir().into_iter().flatten().flatten();
        let mut journals: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
        journals.sort_by_cached_key(|journal| std::cmp::Reverse(modified(journal)));
        journals
            .iter()
            .filter_map(|journal| self.owner(journal, recent))
            .collect()
    }

    /// The file that a journal belongs to. Without an origin, it is among the journal's own files or the recent ones.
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
            .find(|candidate| self.journal(candidate) == journal)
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
