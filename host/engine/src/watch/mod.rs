//! Notices when the content of a file changes.
//!
//! Editors save in many ways: in place, by renaming, or by emptying the file first. So the folders are watched, and an
//! event is only a hint. Once events have stopped for a moment, the files are read and compared with what they held.
//! Where the system sends no events, the files are polled.

mod folders;
mod mounts;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use folders::FolderWatches;
use spinney_scene::Diagnostic;
use spinney_scene::files::{Files, Seen};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

/// How long no event must arrive before a save counts as finished.
const QUIET_TIME: Duration = Duration::from_millis(30);
/// How long a file that is written without pause can put off being read.
const MAX_DELAY: Duration = Duration::from_secs(1);
/// The time between two polls.
const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// A poll reads a file up to this size, since a server's clock may be too coarse to tell two saves apart. A larger
/// file is read only when its size or time has changed.
const ALWAYS_READ_BYTES: u64 = 1 << 20;

enum Message {
    Add(Seen),
    Replace(Vec<Seen>),
    /// Something happened to these paths, or to unknown ones if there are none.
    Event(Vec<PathBuf>),
    AskProblem(Sender<Option<Diagnostic>>),
    Stop,
}

/// Watches files until it is dropped. They need not exist.
pub struct Watcher {
    messages: Sender<Message>,
}

impl Watcher {
    /// Starts a thread that calls `changed` whenever a watched file no longer is as it was seen.
    pub fn start(files: Files, changed: impl Fn() + Send + 'static) -> Result<Self, Diagnostic> {
        let watch_folders = |messages: Sender<Message>| {
            FolderWatches::new(move |paths| _ = messages.send(Message::Event(paths)))
        };
        Self::start_with(files, watch_folders, changed)
    }

    fn start_with(
        files: Files,
        watch_folders: impl FnOnce(Sender<Message>) -> FolderWatches,
        changed: impl Fn() + Send + 'static,
    ) -> Result<Self, Diagnostic> {
        let (messages, receiver) = crossbeam_channel::unbounded();
        let mut thread = WatchThread {
            files,
            watched: Vec::new(),
            folders: watch_folders(messages.clone()),
            burst: None,
            next_poll: Instant::now(),
            stamps: HashMap::new(),
        };
        std::thread::Builder::new()
            .name("watcher".to_owned())
            .spawn(move || thread.serve(&receiver, &changed))
            .map_err(|error| Diagnostic::error(format!("cannot watch files: {error}")))?;
        Ok(Self { messages })
    }

    /// Watches one more file.
    pub fn add(&self, file: Seen) {
        self.send(Message::Add(file));
    }

    /// Watches these files and no others.
    pub fn replace(&self, files: Vec<Seen>) {
        self.send(Message::Replace(files));
    }

    /// A message for the user if some of the files have to be polled. It waits for the watcher's thread.
    pub fn problem(&self) -> Option<Diagnostic> {
        let (reply, answer) = crossbeam_channel::bounded(1);
        self.send(Message::AskProblem(reply));
        answer.recv().ok()?
    }

    fn send(&self, message: Message) {
        // The thread takes messages until it is told to stop.
        let _ = self.messages.send(message);
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.send(Message::Stop);
    }
}

/// Hints that have come since the files were last compared.
#[derive(Clone, Copy)]
struct Burst {
    first: Instant,
    latest: Instant,
}

impl Burst {
    fn end(self) -> Instant {
        (self.latest + QUIET_TIME).min(self.first + MAX_DELAY)
    }
}

/// What tells that a large file has changed without reading it.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// The stamp of a file that is too large to read at every poll.
    fn of_large_file(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        let stamp = Self {
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
        };
        (stamp.bytes > ALWAYS_READ_BYTES).then_some(stamp)
    }
}

struct WatchThread {
    files: Files,
    watched: Vec<Seen>,
    folders: FolderWatches,
    burst: Option<Burst>,
    next_poll: Instant,
    /// The large files as the last poll found them.
    stamps: HashMap<PathBuf, Stamp>,
}

impl WatchThread {
    fn serve(&mut self, messages: &Receiver<Message>, changed: &dyn Fn()) {
        loop {
            let message = match self.deadline() {
                Some(deadline) => messages.recv_deadline(deadline),
                None => messages.recv().map_err(RecvTimeoutError::from),
            };
            match message {
                Ok(Message::Add(file)) => {
                    self.watched.retain(|old| old.path != file.path);
                    self.watched.push(file);
                    self.hint();
                }
                Ok(Message::Replace(files)) => {
                    self.watched = files;
                    self.hint();
                }
                Ok(Message::Event(paths)) => {
                    if self.folders.concerns(&paths) {
                        self.hint();
                    }
                }
                Ok(Message::AskProblem(reply)) => {
                    self.watch_folders();
                    let _ = reply.send(self.folders.problem());
                }
                Ok(Message::Stop) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) if self.burst.is_some() => {
                    self.burst = None;
                    if self.compare() {
                        changed();
                    }
                }
                Err(RecvTimeoutError::Timeout) => self.poll(),
            }
        }
    }

    /// When there is something to do without a message.
    fn deadline(&self) -> Option<Instant> {
        match self.burst {
            Some(burst) => Some(burst.end()),
            None => self.folders.needs_polling().then_some(self.next_poll),
        }
    }

    /// Has the files compared once hints stop coming.
    fn hint(&mut self) {
        let now = Instant::now();
        let first = self.burst.map_or(now, |burst| burst.first);
        self.burst = Some(Burst { first, latest: now });
    }

    fn watch_folders(&mut self) {
        self.folders
            .watch(self.watched.iter().map(|file| file.path.as_path()));
    }

    /// Reads the files again, and returns whether any has changed.
    fn compare(&mut self) -> bool {
        // Watched first, so that no change falls between the reading and the watching.
        self.watch_folders();
        let current: Vec<Seen> = self
            .watched
            .iter()
            .map(|file| self.files.see(&file.path))
            .collect();
        let has_changed = current != self.watched;
        self.watched = current;
        has_changed
    }

    /// Stands in for events: gives a hint if a file seems to have changed.
    fn poll(&mut self) {
        let mut seems_changed = false;
        let mut stamps = HashMap::new();
        for file in &self.watched {
            if let Some(stamp) = Stamp::of_large_file(&file.path) {
                seems_changed |= self.stamps.get(&file.path) != Some(&stamp);
                stamps.insert(file.path.clone(), stamp);
            } else {
                seems_changed |= self.files.see(&file.path) != *file;
            }
        }
        self.stamps = stamps;
        self.next_poll = Instant::now() + POLL_INTERVAL;
        if seems_changed {
            self.hint();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    /// A watcher of one file, which sends the file's content after each change.
    struct Trial {
        root: tempfile::TempDir,
        path: PathBuf,
        watcher: Watcher,
        changes: Receiver<Option<String>>,
    }

    impl Trial {
        fn start(with_events: bool) -> Self {
            let root = tempfile::tempdir().unwrap();
            let path = root.path().join("later/tree.lsys");
            let (sender, changes) = crossbeam_channel::unbounded();
            let watched = path.clone();
            let report = move || sender.send(fs::read_to_string(&watched).ok()).unwrap();
            let watcher = if with_events {
                Watcher::start(Files::default(), report)
            } else {
                let no_events =
                    |_| FolderWatches::with_backend(Err("too many open files".to_owned()));
                Watcher::start_with(Files::default(), no_events, report)
            };
            let watcher = watcher.unwrap();
            watcher.add(Seen::new(&path, None));
            Self {
                root,
                path,
                watcher,
                changes,
            }
        }

        fn sees(&self, content: Option<&str>) {
            let next = || {
                self.changes
                    .recv_timeout(Duration::from_secs(20))
                    .expect("no change seen")
            };
            while next().as_deref() != content {}
        }

        fn create(&self, content: &str) {
            fs::create_dir_all(self.path.parent().unwrap()).unwrap();
            fs::write(&self.path, content).unwrap();
            self.sees(Some(content));
        }

        fn save_by_renaming(&self, content: &str) {
            let new = self.root.path().join("new");
            fs::write(&new, content).unwrap();
            fs::rename(&new, &self.path).unwrap();
        }

        fn try_every_way_of_saving(&self) {
            self.create("created");
            self.create("in place");
            self.save_by_renaming("renamed");
            self.sees(Some("renamed"));
            self.create(&"large".repeat(300_000));
            self.create(&"larger".repeat(300_000));
            fs::remove_dir_all(self.path.parent().unwrap()).unwrap();
            self.sees(None);
            self.create("back");
        }
    }

    #[test]
    fn every_way_of_saving_is_noticed_and_an_unchanged_file_is_not() {
        let trial = Trial::start(true);
        trial.try_every_way_of_saving();

        while trial.changes.recv_timeout(QUIET_TIME * 5).is_ok() {}
        trial.save_by_renaming("back");
        assert!(trial.changes.recv_timeout(QUIET_TIME * 5).is_err());
    }

    #[test]
    fn without_events_it_says_so_and_polls() {
        let trial = Trial::start(false);
        let warning = trial.watcher.problem().unwrap().to_string();
        assert!(
            warning.contains("too many open files") && warning.contains("twice a second"),
            "{warning}"
        );
        trial.try_every_way_of_saving();
    }

    #[test]
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code)]
    fn a_write_through_a_memory_map_is_noticed() {
        let trial = Trial::start(true);
        trial.create("old");
        std::thread::sleep(QUIET_TIME * 5);

        let file = fs::File::options()
            .read(true)
            .write(true)
            .open(&trial.path)
            .unwrap();
        // SAFETY: nothing else writes to the file.
        let mut map = unsafe { memmap2::MmapMut::map_mut(&file) }.unwrap();
        map.copy_from_slice(b"new");
        drop((map, file));
        trial.sees(Some("new"));
    }
}
