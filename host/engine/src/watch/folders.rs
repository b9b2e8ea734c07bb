//! Asks the system for events about the folders that hold the watched files, and knows where none will come.

use super::mounts::Mounts;
use notify::event::{AccessKind, AccessMode};
use notify::{
    ErrorKind, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _,
};
use spinney_scene::Diagnostic;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The longest chain of symbolic links that is followed.
const MAX_LINKS: usize = 40;

pub struct FolderWatches {
    /// The system's source of events, or why there is none.
    backend: Result<RecommendedWatcher, String>,
    mounts: Mounts,
    /// The paths that events about the watched files have.
    event_paths: Vec<PathBuf>,
    folders: BTreeSet<PathBuf>,
    /// Whether some folder may send no events.
    needs_polling: bool,
    /// Why that is so, for the user.
    problem: Option<Diagnostic>,
}

impl FolderWatches {
    /// `on_event` gets the paths that something happened to. If they are not known, it gets none.
    pub fn new(on_event: impl Fn(Vec<PathBuf>) + Send + 'static) -> Self {
        let handler = move |event: notify::Result<notify::Event>| match event {
            Ok(event) if is_only_a_read(event.kind) => {}
            Ok(event) => on_event(event.paths),
            Err(_) => on_event(Vec::new()),
        };
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let backend =
            RecommendedWatcher::new(handler, notify::Config::default().with_event_kinds(kinds));
        Self::with_backend(backend.map_err(|error| describe(&error)))
    }

    pub fn with_backend(backend: Result<RecommendedWatcher, String>) -> Self {
        Self {
            backend,
            mounts: Mounts::read(),
            event_paths: Vec::new(),
            folders: BTreeSet::new(),
            needs_polling: false,
            problem: None,
        }
    }

    pub fn needs_polling(&self) -> bool {
        self.needs_polling
    }

    pub fn problem(&self) -> Option<Diagnostic> {
        self.problem.clone()
    }

    /// Watches the nearest folder that exists above each of `files`, and above each link on the way to its target.
    pub fn watch<'a>(&mut self, files: impl Iterator<Item = &'a Path>) {
        self.event_paths = files.flat_map(link_chain).collect();
        let nearest_folder = |path: &PathBuf| {
            path.ancestors()
                .find(|above| above.is_dir())
                .map(Path::to_owned)
        };
        let wanted: BTreeSet<PathBuf> =
            self.event_paths.iter().filter_map(nearest_folder).collect();

        if let Ok(backend) = &mut self.backend {
            for folder in self.folders.difference(&wanted) {
                // This fails if the folder is gone, and its watch has then ended anyway.
                let _ = backend.unwatch(folder);
            }
        }
        if wanted != self.folders {
            self.mounts = Mounts::read();
        }

        self.needs_polling = false;
        self.problem = None;
        for folder in &wanted {
            let problem = self.watch_folder(folder).err();
            self.needs_polling |= problem.is_some();
            // One that has just been deleted is no cause for a message.
            if self.problem.is_none() && folder.is_dir() {
                self.problem = problem;
            }
        }
        self.folders = wanted;
    }

    /// An error if events may not come from `folder`.
    fn watch_folder(&mut self, folder: &Path) -> Result<(), Diagnostic> {
        const INSTEAD: &str = "so files are checked twice a second instead";
        let watched = match &mut self.backend {
            Ok(backend) => backend
                .watch(folder, RecursiveMode::NonRecursive)
                .map_err(|error| describe(&error)),
            Err(reason) => Err(reason.clone()),
        };
        if let Err(reason) = watched {
            let warning =
                Diagnostic::warning(format!("cannot watch for saves ({reason}), {INSTEAD}"));
            return Err(if cfg!(target_os = "linux") {
                warning.help("the limits are `fs.inotify.max_user_watches` and `fs.inotify.max_user_instances`")
            } else {
                warning
            });
        }
        match self.mounts.without_events(folder) {
            Some(kind) => Err(Diagnostic::note(format!(
                "`{}` is on a {kind} file system, which may not report saves, {INSTEAD}",
                folder.display()
            ))),
            None => Ok(()),
        }
    }

    /// Whether an event about `paths` may concern a watched file.
    pub fn concerns(&self, paths: &[PathBuf]) -> bool {
        let is_ours = |path: &PathBuf| {
            self.event_paths
                .iter()
                .any(|watched| may_affect(path, watched))
        };
        paths.is_empty() || paths.iter().any(is_ours)
    }
}

/// Our own reading causes events too, and answering those would never end. But closing a file that was open for
/// writing is the only event that a write through a memory map gives.
fn is_only_a_read(kind: EventKind) -> bool {
    kind.is_access() && kind != EventKind::Access(AccessKind::Close(AccessMode::Write))
}

fn describe(error: &notify::Error) -> String {
    match &error.kind {
        ErrorKind::MaxFilesWatch => "the system's limit on watched folders is reached".to_owned(),
        ErrorKind::Io(error) => error.to_string(),
        _ => error.to_string(),
    }
}

/// Whether `changed` may be `watched`, a folder above it, or a file directly inside it.
fn may_affect(changed: &Path, watched: &Path) -> bool {
    let is_deep_inside = changed.iter().count() > watched.iter().count() + 1;
    !is_deep_inside
        && changed
            .iter()
            .zip(watched)
            .all(|(a, b)| may_be_the_same_name(a, b))
}

/// Some file systems ignore case, and some store an accented letter in another form than it was typed in. A wrong
/// yes is harmless, since the files are then read and compared.
fn may_be_the_same_name(a: &OsStr, b: &OsStr) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && !b.is_ascii())
}

/// `path`, and each target on the way if it is a link. They are followed one at a time, because a target may be
/// missing for the moment.
fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let target = |link: &PathBuf| with_real_folders(&link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(with_real_folders(path), target).take(MAX_LINKS)
}

/// `path` with the folders that exist above it resolved, so that one folder never goes by two names.
fn with_real_folders(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.ancestors().skip(1).find_map(|folder| {
        let real = std::fs::canonicalize(folder).ok()?;
        Some(real.join(path.strip_prefix(folder).ok()?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_counts_however_the_file_system_spells_the_name() {
        let affects =
            |changed: &str, watched: &str| may_affect(Path::new(changed), Path::new(watched));
        assert!(affects("/Trees/OAK.lsys", "/trees/oak.LSYS"));
        assert!(affects(
            "/trees/che\u{302}ne.lsys",
            "/trees/CH\u{ca}NE.lsys"
        ));
        assert!(affects("/trees", "/trees/oak.lsys"));
        assert!(affects("/plugins/libfir.so", "/plugins"));
        assert!(!affects("/trees/oak.png", "/trees/oak.lsys"));
        assert!(!affects("/plugins/deps/libfir.so", "/plugins"));
    }
}
