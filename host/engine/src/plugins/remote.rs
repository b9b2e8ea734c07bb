//! A library in a worker, behind the same calls as one in the host's process.
#![allow(unsafe_code)]

use super::wire::{self, Described, message};
use super::worker::{Isolation, Worker};
use super::{NodeType, Plugin};
use crate::services::lock;
use crossbeam_channel::RecvTimeoutError;
use spinney_sdk::{Buffer, Seed, Table, abi};
use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

/// How often a call looks whether it is cancelled.
const TICK: Duration = Duration::from_millis(10);
/// The most outputs that a node can be asked about.
const PORTS: u32 = 64;

/// One build of a library. Its worker is replaced when it has ended.
pub struct Remote {
    path: PathBuf,
    bytes: Buffer<u8>,
    isolation: Isolation,
    worker: Mutex<Arc<Worker>>,
}

impl std::fmt::Debug for Remote {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.path.fmt(f)
    }
}

/// Loads a library in a worker. A reason for refusal is the end of a sentence.
pub fn load(path: &Path, bytes: Vec<u8>, isolation: &Isolation) -> Result<Plugin, String> {
    let (build, bytes) = (xxhash_rust::xxh3::xxh3_64(&bytes), Buffer::from(bytes));
    let (worker, hello) = start(path, &bytes, isolation)?;
    let remote = Arc::new(Remote {
        path: path.to_owned(),
        bytes,
        isolation: isolation.clone(),
        worker: Mutex::new(worker),
    });
    let read = || -> spinney_sdk::Result<Plugin> {
        let name: String = hello.get("name")?;
        let node = |(index, node): (u32, Described)| {
            Arc::new(NodeType::remote(node, &name, build, &remote, index))
        };
        let nodes = (0..)
            .zip(hello.get::<Vec<Described>>("nodes")?)
            .map(node)
            .collect();
        Ok(Plugin {
            name,
            version: hello.get("version")?,
            library: Some(path.to_owned()),
            isolated: true,
            nodes,
        })
    };
    read().map_err(|error| format!("describes itself wrongly: {error}"))
}

fn start(
    path: &Path,
    bytes: &Buffer<u8>,
    isolation: &Isolation,
) -> Result<(Arc<Worker>, Table), String> {
    let worker = Worker::start(path, isolation)?;
    let (id, messages) = worker.open();
    worker.send(
        &message("load", id)
            .with("path", &path.to_string_lossy().into_owned())
            .with("bytes", bytes),
    );
    let hello = messages.recv_timeout(isolation.timeout).map_err(|error| {
        format!(
            "{} while it was loaded",
            worker.end(error.is_timeout().then(|| "hung".to_owned()))
        )
    })?;
    worker.close(id);
    hello
        .get::<String>("refusal")
        .map_or(Ok((Arc::new(worker), hello)), Err)
}

/// A node that is prepared in a worker, and again in the next if that one ends.
pub struct RemoteState {
    remote: Arc<Remote>,
    node: u32,
    plugin: String,
    parameters: Table,
    /// The worker that has it, and its id there.
    place: Mutex<(Weak<Worker>, u64)>,
}

impl RemoteState {
    pub fn new(
        remote: &Arc<Remote>,
        node: u32,
        plugin: &str,
        host: &abi::Host,
        parameters: &Table,
    ) -> Option<Self> {
        let state = Self {
            remote: remote.clone(),
            node,
            plugin: plugin.to_owned(),
            parameters: parameters.clone(),
            place: Mutex::default(),
        };
        state.place(Services(host)).map(|_| state)
    }

    fn place(&self, host: Services) -> Option<(Arc<Worker>, u64)> {
        let mut place = lock(&self.place);
        if let Some(worker) = place.0.upgrade().filter(|worker| worker.is_alive()) {
            return Some((worker, place.1));
        }
        let Remote {
            path,
            bytes,
            isolation,
            worker,
        } = &*self.remote;
        let mut current = lock(worker);
        if !current.is_alive() {
            *current = start(path, bytes, isolation)
                .map_err(|reason| self.blame(host, &reason))
                .ok()?
                .0;
        }
        let worker = current.clone();
        drop(current);
        let id = self.call(
            &worker,
            host,
            "prepare",
            Table::default()
                .with("node", &self.node)
                .with("parameters", &self.parameters),
        )?;
        *place = (Arc::downgrade(&worker), id);
        Some((worker, id))
    }

    pub fn run(&self, host: &abi::Host, seed: Seed, hints: &Table) -> bool {
        let Some((worker, state)) = self.place(Services(host)) else {
            return false;
        };
        // SAFETY: the host is that of a running call.
        let wants = (0..PORTS).fold(0u64, |bits, port| {
            bits | u64::from(unsafe { (host.wants)(host.context, port) }) << port
        });
        let request = Table::default()
            .with("state", &state)
            .with("seed", &seed.0)
            .with("wants", &wants)
            .with("hints", hints);
        self.call(&worker, Services(host), "run", request).is_some()
    }

    /// Serves a call until it ends. Returns its id if it succeeded.
    fn call(&self, worker: &Worker, host: Services, what: &str, request: Table) -> Option<u64> {
        let (id, messages) = worker.open();
        worker.send(&message(what, id).with("", &request));
        let (mut alive, mut cancelled, timeout) =
            (Instant::now(), None, self.remote.isolation.timeout);
        let outcome = std::thread::scope(|scope| {
            // The species that are being grown for it, during which it is not the one that takes long.
            let mut growing = Vec::new();
            loop {
                match messages.recv_timeout(TICK) {
                    Ok(message) => {
                        alive = Instant::now();
                        match wire::heading(&message).0.as_str() {
                            "done" => return Ok(message.get::<u8>("ok") == Ok(1)),
                            "grow" => {
                                growing.push(scope.spawn(move || host.serve(&message, worker)))
                            }
                            _ => drop(host.serve(&message, worker)),
                        }
                    }
                    Err(RecvTimeoutError::Disconnected) => return Err(worker.end(None)),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                growing.retain(|thread| !thread.is_finished());
                if !growing.is_empty() {
                    alive = Instant::now();
                }
                if cancelled.is_none() && host.cancelled() {
                    worker.send(&message("cancel", id));
                    cancelled = Some(Instant::now());
                }
                if cancelled.is_some_and(|since| since.elapsed() > self.remote.isolation.grace) {
                    return Err(worker.end(Some("did not stop when it was cancelled".to_owned())));
                } else if alive.elapsed() > timeout {
                    let seconds = timeout.as_secs_f32();
                    return Err(worker.end(Some(format!(
                        "made no progress for {seconds} s, as in an endless loop; `--plugin-timeout` sets that time"
                    ))));
                }
            }
        });
        worker.close(id);
        outcome
            .unwrap_or_else(|cause| {
                self.blame(host, &cause);
                false
            })
            .then_some(id)
    }

    fn blame(&self, host: Services, fault: &str) {
        host.report(
            abi::severity::ERROR,
            [&format!("the plugin `{}` {fault}", self.plugin), "", "", ""],
            [0, 0],
        );
    }
}

impl Drop for RemoteState {
    fn drop(&mut self) {
        let (worker, id) = &*lock(&self.place);
        worker
            .upgrade()
            .into_iter()
            .for_each(|worker| worker.send(&message("destroy", *id)));
    }
}

/// The host of a running call.
#[derive(Clone, Copy)]
struct Services<'a>(&'a abi::Host);

// SAFETY: the ABI lets any thread call the host.
unsafe impl Send for Services<'_> {}

impl Services<'_> {
    fn cancelled(self) -> bool {
        // SAFETY: the host is that of a running call.
        unsafe { (self.0.cancelled)(self.0.context) }
    }

    fn report(self, severity: u32, texts: [&str; 4], [start, end]: [u64; 2]) {
        let ([message, help, parameter, file], size) =
            (texts.map(abi::Str::from), size_of::<abi::Report>() as u32);
        let report = abi::Report {
            size,
            severity,
            message,
            help,
            parameter,
            file,
            start: start as usize,
            end: end as usize,
        };
        // SAFETY: the host is that of a running call, and the report outlives this one.
        unsafe { (self.0.report)(self.0.context, &report) }
    }

    /// Does what a worker's message asks. One that lacks a column is dropped.
    fn serve(self, message: &Table, worker: &Worker) -> spinney_sdk::Result<()> {
        unsafe extern "C" fn receive(target: *mut c_void, table: abi::Table) {
            // SAFETY: `target` is the answer below, and the host lends a valid table.
            unsafe { *target.cast::<Table>() = Table::keep(table) }
        }
        let (host, mut answer, mut ok) = (self.0, Table::default(), true);
        let (to, text) = (
            abi::Receiver {
                target: (&raw mut answer).cast(),
                receive,
            },
            |name: &str| message.get::<String>(name),
        );
        let (table, number) = (message.get::<Table>("table")?, || {
            message.get::<u64>("number")
        });
        // SAFETY: the host is that of a running call, and all arguments outlive these calls.
        unsafe {
            match wire::heading(message).0.as_str() {
                "read" => (host.read_file)(
                    host.context,
                    text("text")?.as_str().into(),
                    number()? == 1,
                    to,
                ),
                "progress" => (host.progress)(host.context, number()? as f32 / 1e6),
                "stat" => (host.stat)(
                    host.context,
                    text("text")?.as_str().into(),
                    f64::from_bits(number()?),
                ),
                "output" => number().map(|port| {
                    table.lend(|table| (host.output)(host.context, port as u32, table))
                })?,
                "grow" => {
                    let (species, seed) = (message.get("species")?, number()?);
                    ok = table.lend(|hints| (host.grow)(host.context, species, seed, hints, to));
                }
                _ => {
                    let texts = [
                        text("text")?,
                        text("help")?,
                        text("parameter")?,
                        text("file")?,
                    ];
                    self.report(
                        number()? as u32,
                        texts.each_ref().map(String::as_str),
                        [message.get("start")?, message.get("end")?],
                    );
                }
            }
        }
        if let Ok(question) = message.get("question") {
            worker.send(
                &wire::message("answer", question)
                    .with("ok", &u8::from(ok))
                    .with("table", &answer),
            );
        }
        Ok(())
    }
}
