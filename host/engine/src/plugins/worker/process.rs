//! The host's handle on a worker process: starts it, routes its messages, and finds out why it ended.
//!
//! A cause or an error here is the end of the sentence "the plugin ...".

use super::isolation::{Isolation, Log};
use super::protocol::{self, HostMessage, WorkerMessage};
use super::wire;
use crate::plugins::library;
use crate::sync::lock;
use crossbeam_channel::{Receiver, Sender};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A longer line that a plugin prints is split.
const MAX_LINE_BYTES: u64 = 2000;
/// How long to wait for a dead worker's last words. A process that the plugin started may keep the pipe open.
const LAST_WORDS_TIMEOUT: Duration = Duration::from_millis(200);

/// Where the messages of each open call go. It is `None` once the worker has ended.
type Routes = Mutex<Option<HashMap<u64, Sender<WorkerMessage>>>>;

pub struct WorkerProcess {
    child: Mutex<Child>,
    process_id: u32,
    input: Mutex<ChildStdin>,
    routes: Arc<Routes>,
    /// Gets the cause of the worker's end, if it printed one.
    printed_cause: Receiver<String>,
    /// Why it ended, once that has been asked.
    cause: Mutex<Option<String>>,
    next_call_id: AtomicU64,
}

/// A call that is in progress.
pub struct OpenCall<'a> {
    pub id: u64,
    /// The worker's messages about it. They end when the worker does.
    pub messages: Receiver<WorkerMessage>,
    routes: &'a Routes,
}

impl WorkerProcess {
    /// Starts a worker for the library at `path`.
    pub fn start(path: &Path, isolation: &Isolation) -> Result<Self, String> {
        let mut child = Command::new(&isolation.executable)
            .args(["plugin", "serve"])
            .arg(isolation.megabytes.to_string())
            .arg(isolation.threads.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| format!("needs a worker process, which cannot be started: {error}"))?;
        let input = child.stdin.take().expect("it is piped");
        let output = child.stdout.take().expect("it is piped");
        let errors = child.stderr.take().expect("it is piped");

        let routes = Arc::new(Mutex::new(Some(HashMap::new())));
        let shared_routes = routes.clone();
        std::thread::spawn(move || route_messages(output, &shared_routes));

        let (cause_sender, printed_cause) = crossbeam_channel::bounded(1);
        let name = library::name(path);
        let log = isolation.log.clone();
        let megabytes = isolation.megabytes;
        std::thread::spawn(move || {
            if let Some(cause) = forward_prints(errors, &name, &log, megabytes) {
                let _ = cause_sender.send(cause);
            }
        });

        Ok(Self {
            process_id: child.id(),
            child: Mutex::new(child),
            input: Mutex::new(input),
            routes,
            printed_cause,
            cause: Mutex::default(),
            next_call_id: AtomicU64::new(1),
        })
    }

    pub fn process_id(&self) -> u32 {
        self.process_id
    }

    pub fn is_alive(&self) -> bool {
        lock(&self.routes).is_some() && lock(&self.cause).is_none()
    }

    /// Starts a call by sending `request`.
    pub fn call(&self, request: &HostMessage) -> OpenCall<'_> {
        let id = self.next_call_id.fetch_add(1, Ordering::Relaxed);
        let (sender, messages) = crossbeam_channel::unbounded();
        if let Some(routes) = lock(&self.routes).as_mut() {
            routes.insert(id, sender);
        }
        self.send(id, request);
        OpenCall {
            id,
            messages,
            routes: &self.routes,
        }
    }

    pub fn send(&self, id: u64, message: &HostMessage) {
        let bytes = wire::encode(&message.to_table(id), self.process_id);
        // If the worker has ended, the calls that wait for it find that out.
        let _ = lock(&self.input).write_all(&bytes);
    }

    /// Ends it, and returns why it ended: the `reason` of the first caller, or else what the process shows.
    pub fn end(&self, reason: Option<String>) -> String {
        lock(&self.cause)
            .get_or_insert_with(|| self.kill(reason))
            .clone()
    }

    fn kill(&self, reason: Option<String>) -> String {
        let mut child = lock(&self.child);
        let _ = child.kill();
        let status = child.wait();
        wire::remove_temporary_files(self.process_id);
        let printed_cause = self.printed_cause.recv_timeout(LAST_WORDS_TIMEOUT).ok();
        reason
            .or(printed_cause)
            .unwrap_or_else(|| status.map_or("ended".to_owned(), describe))
    }
}

impl Drop for WorkerProcess {
    fn drop(&mut self) {
        self.end(None);
    }
}

impl Drop for OpenCall<'_> {
    fn drop(&mut self) {
        if let Some(routes) = lock(self.routes).as_mut() {
            routes.remove(&self.id);
        }
    }
}

/// Hands each of a worker's messages to its call, until the worker ends. A malformed message is dropped.
fn route_messages(output: ChildStdout, routes: &Routes) {
    let mut output = BufReader::new(output);
    while let Ok(table) = wire::decode(&mut output) {
        if let Ok(id) = protocol::id(&table)
            && let Ok(message) = WorkerMessage::from_table(&table)
            && let Some(call) = lock(routes).as_ref().and_then(|routes| routes.get(&id))
        {
            let _ = call.send(message);
        }
    }
    *lock(routes) = None;
}

/// Logs what a worker prints, until it ends. Returns the cause of its end, if the runtime printed one.
fn forward_prints(errors: ChildStderr, plugin: &str, log: &Log, megabytes: u64) -> Option<String> {
    let mut errors = BufReader::new(errors);
    let mut cause = None;
    loop {
        let mut line = Vec::new();
        let read = errors
            .by_ref()
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut line);
        if read.is_err() || line.is_empty() {
            return cause;
        }
        let text = String::from_utf8_lossy(&line);
        if text.contains("overflowed its stack") {
            cause = Some("overflowed its stack".to_owned());
        } else if text.contains("memory allocation of") || text.contains("bad_alloc") {
            cause = Some(format!(
                "ran out of memory: a plugin may take {megabytes} MB, which `--plugin-memory` sets"
            ));
        }
        log.add(format!("[{plugin}] {}", text.trim_end()));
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
