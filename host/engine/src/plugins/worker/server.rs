//! The worker's end: loads one library, runs the host's calls on it, and passes the plugin's requests back.
#![allow(unsafe_code)]

use super::protocol::{self, HostMessage, PluginDescription, WorkerMessage};
use super::wire;
use crate::plugins::library;
use crate::plugins::node_type::{Plugin, PreparedCode};
use crate::plugins::services::{Report, Services};
use crate::sync::lock;
use crossbeam_channel::Sender;
use spinney_sdk::{Seed, Table, abi};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// The stack of a thread that runs a plugin.
const STACK_BYTES: usize = 16 << 20;
/// The least time between two messages of progress. Each wakes the host, which takes a core from the plugin.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(20);
/// Progress is counted in this many steps. A plugin that reaches no new step for too long is taken to hang.
const PROGRESS_STEPS: f32 = 1000.0;

/// Serves the host on standard input and output, and ends the process when the host is gone. It may take `megabytes`
/// of memory, and lends `threads` threads, or one for each core if that is 0.
pub fn serve(megabytes: u64, threads: usize) -> io::Result<()> {
    let output = confine(megabytes)?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build_global()
        .map_err(io::Error::other)?;
    let server: &'static Server = Box::leak(Box::new(Server::new(output)));

    let mut input = BufReader::new(io::stdin());
    while let Ok(table) = wire::decode(&mut input) {
        let id = protocol::id(&table).map_err(io::Error::other)?;
        let message = HostMessage::from_table(&table).map_err(io::Error::other)?;
        server.receive(id, message)?;
    }
    wire::remove_temporary_files(std::process::id());
    // SAFETY: it only ends the process, without the destructors of a library that may be stuck.
    unsafe { libc::_exit(0) }
}

struct Server {
    output: Mutex<File>,
    plugin: OnceLock<Plugin>,
    /// The prepared nodes, by id.
    nodes: Mutex<HashMap<u64, Arc<dyn PreparedCode>>>,
    /// Whether each running call is cancelled.
    cancel_flags: Mutex<HashMap<u64, Arc<AtomicBool>>>,
    /// Where the answer to each open question goes.
    questions: Mutex<HashMap<u64, Sender<Option<Table>>>>,
    next_question: AtomicU64,
    /// Held by the one call that has the thread pool. Any other keeps to its own thread, because it may be a species
    /// that the whole pool is waiting for.
    thread_pool: Mutex<()>,
}

impl Server {
    fn new(output: File) -> Self {
        Self {
            output: Mutex::new(output),
            plugin: OnceLock::new(),
            nodes: Mutex::default(),
            cancel_flags: Mutex::default(),
            questions: Mutex::default(),
            next_question: AtomicU64::new(0),
            thread_pool: Mutex::default(),
        }
    }

    fn receive(&'static self, id: u64, message: HostMessage) -> io::Result<()> {
        match message {
            HostMessage::Cancel => {
                if let Some(flag) = lock(&self.cancel_flags).get(&id) {
                    flag.store(true, Ordering::Relaxed);
                }
            }
            HostMessage::Answer { table } => {
                if let Some(asker) = lock(&self.questions).remove(&id) {
                    let _ = asker.send(table);
                }
            }
            // The plugin never runs on this thread, which must notice the host's end whatever the plugin does.
            request => {
                let call = Call::new(self, id);
                let thread = std::thread::Builder::new()
                    .name("plugin".to_owned())
                    .stack_size(STACK_BYTES);
                thread.spawn(move || call.serve(&request))?;
            }
        }
        Ok(())
    }

    fn load(&self, path: &str, bytes: &[u8]) -> WorkerMessage {
        match library::load(path.as_ref(), bytes) {
            Ok(plugin) => {
                WorkerMessage::Loaded(PluginDescription::of(self.plugin.get_or_init(|| plugin)))
            }
            Err(reason) => WorkerMessage::Refused { reason },
        }
    }
}

/// One call into the plugin. It offers the host's services by sending messages.
struct Call {
    server: &'static Server,
    id: u64,
    /// A bit for each output.
    wanted_ports: u64,
    has_thread_pool: bool,
    cancelled: Arc<AtomicBool>,
    sent_progress: Mutex<SentProgress>,
    /// The outputs are freed only after the call's last message, so that the host does not wait for that.
    sent_outputs: Mutex<Vec<Table>>,
}

/// The latest progress that the host has been told of.
struct SentProgress {
    step: u32,
    time: Instant,
}

impl Call {
    fn new(server: &'static Server, id: u64) -> Self {
        Self {
            server,
            id,
            wanted_ports: 0,
            has_thread_pool: false,
            cancelled: lock(&server.cancel_flags).entry(id).or_default().clone(),
            sent_progress: Mutex::new(SentProgress {
                step: 0,
                time: Instant::now(),
            }),
            sent_outputs: Mutex::default(),
        }
    }

    fn serve(mut self, request: &HostMessage) {
        let server = self.server;
        if let HostMessage::Run { wanted_ports, .. } = request {
            self.wanted_ports = *wanted_ports;
        }

        let computes = matches!(
            request,
            HostMessage::Prepare { .. } | HostMessage::Run { .. }
        );
        let reply = if computes && let Ok(_guard) = server.thread_pool.try_lock() {
            self.has_thread_pool = true;
            // From inside the pool, a parallel loop starts without waiting for another thread to wake.
            rayon::scope(|_| self.reply_to(request))
        } else {
            self.reply_to(request)
        };

        lock(&server.cancel_flags).remove(&self.id);
        // SAFETY: it flushes what a plugin in C has printed.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        self.send(&reply);
    }

    fn reply_to(&self, request: &HostMessage) -> WorkerMessage {
        let succeeded = match request {
            HostMessage::Load { path, bytes } => return self.server.load(path, bytes),
            HostMessage::Prepare {
                node_type,
                parameters,
            } => self.prepare(*node_type, parameters).is_some(),
            HostMessage::Run {
                node, seed, hints, ..
            } => {
                let node = lock(&self.server.nodes).get(node).cloned();
                node.is_some_and(|node| node.run(self, *seed, hints))
            }
            HostMessage::Destroy => {
                // The lock is released before the plugin frees the node.
                let node = lock(&self.server.nodes).remove(&self.id);
                node.is_some()
            }
            HostMessage::Cancel | HostMessage::Answer { .. } => false,
        };
        WorkerMessage::Done { succeeded }
    }

    fn prepare(&self, node_type: u32, parameters: &Table) -> Option<()> {
        let node_type = self.server.plugin.get()?.nodes.get(node_type as usize)?;
        let node = node_type.code.prepare(self, parameters)?;
        lock(&self.server.nodes).insert(self.id, node.into());
        Some(())
    }

    fn send(&self, message: &WorkerMessage) {
        let bytes = wire::encode(&message.to_table(self.id), std::process::id());
        // If the host is gone, the process is about to end.
        let _ = lock(&self.server.output).write_all(&bytes);
    }

    /// Sends the message that `with_question` makes from a new question's id, and waits for the answer.
    fn ask(&self, with_question: impl FnOnce(u64) -> WorkerMessage) -> Option<Table> {
        let question = self.server.next_question.fetch_add(1, Ordering::Relaxed);
        let (sender, answer) = crossbeam_channel::bounded(1);
        lock(&self.server.questions).insert(question, sender);
        self.send(&with_question(question));
        answer.recv().ok()?
    }
}

impl Services for Call {
    fn read_file(&self, path: &str, as_text: bool) -> Table {
        let path = path.to_owned();
        self.ask(|question| WorkerMessage::ReadFile {
            question,
            path,
            as_text,
        })
        .unwrap_or_default()
    }

    fn progress(&self, fraction: f32) {
        let step = (fraction * PROGRESS_STEPS) as u32;
        let mut sent = lock(&self.sent_progress);
        if step > sent.step && sent.time.elapsed() > PROGRESS_INTERVAL {
            *sent = SentProgress {
                step,
                time: Instant::now(),
            };
            self.send(&WorkerMessage::Progress { fraction });
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn report(&self, report: Report) {
        self.send(&WorkerMessage::Report(report));
    }

    fn stat(&self, name: &str, value: f64) {
        self.send(&WorkerMessage::Stat {
            name: name.to_owned(),
            value,
        });
    }

    fn wants(&self, port: u32) -> bool {
        self.wanted_ports
            .checked_shr(port)
            .is_some_and(|bits| bits & 1 == 1)
    }

    fn output(&self, port: u32, table: Table) {
        // What a node remembers would cost more to send to and fro than it saves.
        if port != abi::MEMORY_PORT {
            lock(&self.sent_outputs).push(table.clone());
            self.send(&WorkerMessage::Output { port, table });
        }
    }

    fn grow(&self, species: u32, seed: Seed, hints: &Table) -> Option<Table> {
        let hints = hints.clone();
        self.ask(|question| WorkerMessage::Grow {
            question,
            species,
            seed,
            hints,
        })
    }

    fn has_thread_pool(&self) -> bool {
        self.has_thread_pool
    }
}

/// Limits the memory, and sends what the plugin prints to standard error. Returns what was standard output.
#[cfg(unix)]
fn confine(megabytes: u64) -> io::Result<File> {
    let output = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    let limit = |bytes: u64| libc::rlimit {
        rlim_cur: bytes,
        rlim_max: bytes,
    };
    // SAFETY: plain system calls on valid arguments. A limit that cannot be set is above one that is set already.
    unsafe {
        libc::dup2(2, 1);
        libc::setrlimit(
            libc::RLIMIT_DATA,
            &limit(megabytes.saturating_mul(1_000_000)),
        );
        libc::setrlimit(libc::RLIMIT_CORE, &limit(0));
    }
    Ok(output.into())
}

/// Sends what the plugin prints to standard error. Returns what was standard output.
#[cfg(windows)]
fn confine(_megabytes: u64) -> io::Result<File> {
    use std::os::windows::io::{AsHandle, AsRawHandle, RawHandle};
    unsafe extern "system" {
        fn SetStdHandle(which: u32, handle: RawHandle) -> i32;
    }
    let output = io::stdout().as_handle().try_clone_to_owned()?;
    const STD_OUTPUT_HANDLE: u32 = -11i32 as u32;
    // SAFETY: plain system calls on valid arguments.
    unsafe {
        libc::dup2(2, 1);
        SetStdHandle(STD_OUTPUT_HANDLE, io::stderr().as_raw_handle());
    }
    Ok(output.into())
}
