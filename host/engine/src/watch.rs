//! Notices when the content of a file changes.
//!
//! Editors save in many ways: in place, by renaming, by emptying the file first. So folders are watched, an event
//! is only a hint, and once it has been quiet for a moment the files are read and compared.

use crate::Diagnostic;
use crate::files::{Files, Seen};
use crossbeam_channel::{Receiver, Sender};
use notify::{RecursiveMode, Watcher as _};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long no event must arrive before a save counts as finished.
const QUIET: Duration = Duration::from_millis(30);
/// How long a file that is written without pause can put off being read.
const PATIENCE: Duration = Duration::from_secs(1);
/// The longest chain of symbolic links that is followed.
const MAX_LINKS: usize = 40;

enum Message {
    Add(Seen),
    Replace(Vec<Seen>),
    /// Something happened to these paths, or to unknown ones if there are none.
    Hint(Vec<PathBuf>),
    Stop,
}

/// Watches files until it is dropped. They need not exist.
pub struct Watcher(Sender<Message>);

impl Watcher {
    /// Starts a thread that calls `changed` whenever a watched file no longer is as it was seen.
    pub fn start(files: Files, changed: impl Fn() + Send + 'static) -> Result<Self, Diagnostic> {
        let failure = |error: &dyn std::fmt::Display| {
            Diagnostic::error(format!("cannot watch files: {error}"))
        };
        let (sender, messages) = crossbeam_channel::unbounded();
        let hints = sender.clone();
        let folders = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            // Our own reading is an event too, and would loop.
            if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
                let _ = hints.send(Message::Hint(
                    event.map(|event| event.paths).unwrap_or_default(),
                ));
            }
        });
        let folders = folders.map_err(|error| failure(&error))?;
        let mut state = State {
            files,
            seen: Vec::new(),
            paths: Vec::new(),
            folders,
            watched: BTreeSet::new(),
        };
        let thread = std::thread::Builder::new().name("watcher".to_owned());
        thread
            .spawn(move || state.serve(&messages, &changed))
            .map_err(|error| failure(&error))?;
        Ok(Self(sender))
    }

    /// Watches one more file.
    pub fn add(&self, file: Seen) {
        let _ = self.0.send(Message::Add(file));
    }

    /// Watches these files and no others.
    pub fn replace(&self, files: Vec<Seen>) {
        let _ = self.0.send(Message::Replace(files));
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.0.send(Message::Stop);
    }
}

struct State {
    files: Files,
    seen: Vec<Seen>,
    /// The paths that events about those files have.
    paths: Vec<PathBuf>,
    folders: notify::RecommendedWatcher,
    watched: BTreeSet<PathBuf>,
}

impl State {
    fn serve(&mut self, messages: &Receiver<Message>, changed: &dyn Fn()) {
        // When the first and the latest unanswered message came.
        let mut pending: Option<(Instant, Instant)> = None;
        loop {
            let message = match pending {
                None => messages.recv().ok(),
                Some((first, last)) => messages
                    .recv_deadline((last + QUIET).min(first + PATIENCE))
                    .ok(),
            };
            match message {
                Some(Message::Stop) => return,
                Some(Message::Add(file)) => {
                    self.seen.retain(|old| old.path != file.path);
                    self.seen.push(file);
                }
                Some(Message::Replace(files)) => self.seen = files,
                Some(Message::Hint(paths)) if !self.concern(&paths) => continue,
                Some(Message::Hint(_)) => {}
                None => {
                    pending = None;
                    // Armed first, so that no change falls between the reading and the watching.
                    self.arm();
                    let now: Vec<Seen> = self
                        .seen
                        .iter()
                        .map(|seen| self.files.see(&seen.path))
                        .collect();
                    if std::mem::replace(&mut self.seen, now) != self.seen {
                        changed();
                    }
                    continue;
                }
            }
            pending = Some((
                pending.map_or_else(Instant::now, |(first, _)| first),
                Instant::now(),
            ));
        }
    }

    fn concern(&self, paths: &[PathBuf]) -> bool {
        paths.is_empty()
            || paths.iter().any(|path| {
                self.paths
                    .iter()
                    .any(|ours| ours.starts_with(path) || path.parent() == Some(ours))
            })
    }

    /// Watches the nearest folder that exists above each file, and above its target if it is a link.
    fn arm(&mut self) {
        // Link by link, since a target that is missing for the moment cannot be resolved in one go.
        let target = |link: &PathBuf| real_folders(&link.parent()?.join(link.read_link().ok()?));
        let chain =
            |seen: &Seen| std::iter::successors(real_folders(&seen.path), target).take(MAX_LINKS);
        self.paths = self.seen.iter().flat_map(chain).collect();
        let folder = |path: &PathBuf| {
            path.ancestors()
                .find(|folder| folder.is_dir())
                .map(Path::to_owned)
        };
        let wanted: BTreeSet<PathBuf> = self.paths.iter().filter_map(folder).collect();
        // Either call fails if the folder has just gone, and the event for that arms again.
        for folder in self.watched.difference(&wanted) {
            let _ = self.folders.unwatch(folder);
        }
        for folder in &wanted {
            let _ = self.folders.watch(folder, RecursiveMode::NonRecursive);
        }
        self.watched = wanted;
    }
}

/// `path` with the folders that exist above it resolved, so that one folder never goes by two names.
fn real_folders(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let resolve = |folder: &Path| {
        Some(
            std::fs::canonicalize(folder)
                .ok()?
                .join(path.strip_prefix(folder).ok()?),
        )
    };
    path.ancestors().skip(1).find_map(resolve)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn every_way_of_saving_is_noticed_and_an_unchanged_file_is_not() {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("later/tree.lsys");
        let (sender, changes) = crossbeam_channel::unbounded();
        let watched = path.clone();
        let report = move || sender.send(fs::read_to_string(&watched).ok()).unwrap();
        let watcher = Watcher::start(Files::default(), report).unwrap();
        watcher.add(Seen::new(&path, None));
        let sees = |content: Option<&str>| {
            while changes
                .recv_timeout(Duration::from_secs(20))
                .expect("no change seen")
                .as_deref()
                != content
            {}
        };

        fs::create_dir(root.path().join("later")).unwrap();
        fs::write(&path, "created").unwrap();
        sees(Some("created"));
        fs::write(&path, "in place").unwrap();
        sees(Some("in place"));
        fs::write(root.path().join("new"), "renamed").unwrap();
        fs::rename(root.path().join("new"), &path).unwrap();
        sees(Some("renamed"));
        fs::remove_dir_all(root.path().join("later")).unwrap();
        sees(None);
        fs::create_dir(root.path().join("later")).unwrap();
        fs::write(&path, "back").unwrap();
        sees(Some("back"));

        while changes.recv_timeout(QUIET * 5).is_ok() {}
        fs::write(root.path().join("new"), "back").unwrap();
        fs::rename(root.path().join("new"), &path).unwrap();
        assert!(changes.recv_timeout(QUIET * 5).is_err());
    }
}
