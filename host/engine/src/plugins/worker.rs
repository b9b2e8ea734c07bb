//! The host's end of a worker: a process that runs one library, so that a fault there ends only that process.

use super::wire;
use crate::services::lock;
use crossbeam_channel::{Receiver, Sender};
use spinney_sdk::Table;
use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

/// How many lines of the log are kept, and how long each may be.
const LOG_LINES: usize = 500;
const LINE_BYTES: u64 = 2000;

/// How plugins are kept out of the host's process.
#[derive(Clone, Debug)]
pub struct Isolation {
    /// An executable that calls [`serve`](super::serve) for the arguments `plugin serve MEGABYTES THREADS`.
    pub executable: PathBuf,
    /// How long a call may go without progress.
    pub timeout: Duration,
    /// How long a cancelled call has to stop.
    pub grace: Duration,
    /// The most memory that a worker may take.
    pub megabytes: u64,
    /// The threads that it lends, or 0 for one for each core.
    pub threads: usize,
    /// What plugins print.
    pub log: Log,
}

/// The latest lines that plugins have printed. They go to standard error too.
#[derive(Clone, Debug, Default)]
pub struct Log(Arc<Mutex<VecDeque<String>>>);

impl Log {
    /// The lines, oldest first.
    pub fn lines(&self) -> Vec<String> {
        lock(&self.0).iter().cloned().collect()
    }

    fn add(&self, line: String) {
        let _ = writeln!(std::io::stderr(), "{line}");
        let mut lines = lock(&self.0);
        let excess = (lines.len() + 1).saturating_sub(LOG_LINES);
        lines.drain(..excess);
        lines.push_back(line);
    }
}

/// The calls that wait for messages, or `None` once the worker has ended.
type Routes = Arc<Mutex<Option<HashMap<u64, Sender<Table>>>>>;

pub struct Worker {
    child: Mutex<Child>,
    process: u32,
    input: Mutex<ChildStdin>,
    routes: Routes,
    /// Forwards what it prints, and returns the cause of its end if that is among it.
    listener: Mutex<Option<JoinHandle<Option<String>>>>,
    cause: Mutex<Option<String>>,
    next: AtomicU64,
}

impl Worker {
    /// Starts a worker for the library at `path`.
    pub fn start(path: &Path, isolation: &Isolation) -> Result<Self, String> {
        let mut command = Command::new(&isolation.executable);
        command.args([
            "plugin",
            "serve",
            &isolation.megabytes.to_string(),
            &isolation.threads.to_string(),
        ]);
        let failure = |error: std::io::Error| {
            format!("needs a worker process, which cannot be started: {error}")
        };
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(failure)?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(failure(std::io::ErrorKind::BrokenPipe.into()));
        };
        let routes: Routes = Arc::new(Mutex::new(Some(HashMap::new())));
        let routing = routes.clone();
        std::thread::spawn(move || {
            let mut output = BufReader::new(output);
            while let Ok(message) = wire::decode(&mut output) {
                let route = lock(&routing)
                    .as_ref()
                    .and_then(|routes| routes.get(&wire::heading(&message).1).cloned());
                route.map(|route| route.send(message));
            }
            *lock(&routing) = None;
        });
        let (name, log, megabytes) = (
            super::library::name(path),
            isolation.log.clone(),
            isolation.megabytes,
        );
        let listener = std::thread::spawn(move || {
            let (mut errors, mut line, mut cause) = (BufReader::new(errors), Vec::new(), None);
            while errors
                .by_ref()
                .take(LINE_BYTES)
                .read_until(b'\n', &mut line)
                .is_ok_and(|read| read > 0)
            {
                let text = String::from_utf8_lossy(&line);
                if text.contains("overflowed its stack") {
                    cause = Some("overflowed its stack".to_owned());
                } else if text.contains("memory allocation of") || text.contains("bad_alloc") {
                    cause = Some(format!(
                        "ran out of memory: a plugin may take {megabytes} MB, which `--plugin-memory` sets"
                    ));
                }
                log.add(format!("[{name}] {}", text.trim_end()));
                line.clear();
            }
            cause
        });
        let (process, listener) = (child.id(), Mutex::new(Some(listener)));
        Ok(Self {
            child: Mutex::new(child),
            process,
            input: Mutex::new(input),
            routes,
            listener,
            cause: Mutex::default(),
            next: AtomicU64::new(1),
        })
    }

    pub fn is_alive(&self) -> bool {
        lock(&self.routes).is_some() && lock(&self.cause).is_none()
    }

    /// A new call's id, and the messages for it. They end when the worker does.
    pub fn open(&self) -> (u64, Receiver<Table>) {
        let (id, (sender, messages)) = (
            self.next.fetch_add(1, Ordering::Relaxed),
            crossbeam_channel::unbounded(),
        );
        lock(&self.routes)
            .as_mut()
            .map(|routes| routes.insert(id, sender));
        (id, messages)
    }

    pub fn close(&self, id: u64) {
        lock(&self.routes).as_mut().map(|routes| routes.remove(&id));
    }

    /// If the worker has ended, the calls that wait for it find that out.
    pub fn send(&self, message: &Table) {
        let bytes = wire::encode(message, self.process);
        let _ = lock(&self.input).write_all(&bytes);
    }

    /// Ends it, and returns why it ended: `reason`, unless it has ended by itself. It is the end of a sentence.
    pub fn end(&self, reason: Option<String>) -> String {
        let mut cause = lock(&self.cause);
        let end = || {
            let mut child = lock(&self.child);
            let _ = child.kill();
            let status = child.wait();
            wire::sweep(self.process);
            // A process that the plugin started may keep the pipe open, so the listener gets only a moment.
            let listener = lock(&self.listener).take().filter(|listener| {
                (0..200).any(|_| {
                    listener.is_finished() || {
                        std::thread::sleep(Duration::from_millis(1));
                        false
                    }
                })
            });
            reason
                .or(listener.and_then(|listener| listener.join().ok()?))
                .unwrap_or_else(|| status.map_or("ended".to_owned(), describe))
        };
        cause.get_or_insert_with(end).clone()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end(None);
    }
}

fn describe(status: ExitStatus) -> String {
    #[cfg(unix)]
    let cause = match std::os::unix::process::ExitStatusExt::signal(&status) {
        Some(libc::SIGSEGV) => Some("a segmentation fault"),
        Some(libc::SIGBUS) => Some("a bus error, as a truncated library gives"),
        Some(libc::SIGABRT) => Some("an abort"),
        Some(libc::SIGILL) => Some("an illegal instruction"),
        Some(libc::SIGFPE) => Some("an arithmetic fault"),
        _ => None,
    };
    #[cfg(not(unix))]
    let cause = match status.code().map(|code| code as u32) {
        Some(0xc000_0005) => Some("an access violation"),
        Some(0xc000_0409) => Some("an abort"),
        _ => None,
    };
    cause.map_or_else(
        || format!("ended its process ({status})"),
        |cause| format!("crashed with {cause}"),
    )
}
