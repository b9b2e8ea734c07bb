//! Stands in, in the host, for the node types of a library that runs in a worker.
//!
//! An error here is the end of the sentence "the plugin ...".

use super::isolation::Isolation;
use super::process::{OpenCall, WorkerProcess};
use super::protocol::{HostMessage, ParameterDescription, PluginDescription, WorkerMessage};
use crate::plugins::library;
use crate::plugins::node_type::{NodeCode, NodeType, Plugin, Port, PreparedCode};
use crate::plugins::services::{Report, Services};
use crate::sync::lock;
use crossbeam_channel::RecvTimeoutError;
use spinney_scene::files;
use spinney_sdk::{Buffer, Seed, Table};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::thread::ScopedJoinHandle;
use std::time::{Duration, Instant};

/// How often a call looks whether it is cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Loads the library at `path`, whose content is `bytes`, in a worker.
pub fn load(path: &Path, bytes: Vec<u8>, isolation: &Isolation) -> Result<Plugin, String> {
    let build = xxhash_rust::xxh3::xxh3_64(&bytes);
    let bytes = Buffer::from(bytes);
    let (worker, description) = start_worker(path, &bytes, isolation)?;
    let library = Arc::new(RemoteLibrary {
        plugin: description.name.clone(),
        path: path.to_owned(),
        bytes,
        isolation: isolation.clone(),
        worker: Mutex::new(worker),
    });

    let mut nodes = Vec::new();
    for (index, node) in (0..).zip(description.node_types) {
        let ports = node.output_names.into_iter().zip(node.output_kinds);
        nodes.push(Arc::new(NodeType {
            name: node.name,
            help: node.help,
            plugin: description.name.clone(),
            parameters: ParameterDescription::declarations(node.parameters),
            outputs: ports.map(|(name, kind)| Port { name, kind }).collect(),
            opens: node.opens,
            build,
            default_view: node.default_view != 0,
            code: Box::new(RemoteNodeType {
                library: library.clone(),
                index,
            }),
        }));
    }
    Ok(Plugin {
        name: description.name,
        version: description.version,
        library: Some(path.to_owned()),
        isolated: true,
        nodes,
    })
}

fn start_worker(
    path: &Path,
    bytes: &Buffer<u8>,
    isolation: &Isolation,
) -> Result<(Arc<WorkerProcess>, PluginDescription), String> {
    let worker = WorkerProcess::start(path, isolation)?;
    let request = HostMessage::Load {
        path: path.to_string_lossy().into_owned(),
        bytes: bytes.clone(),
    };
    let reply = worker
        .call(&request)
        .messages
        .recv_timeout(isolation.timeout);
    match reply {
        Ok(WorkerMessage::Loaded(description)) => Ok((Arc::new(worker), description)),
        Ok(WorkerMessage::Refused { reason }) => Err(reason),
        Ok(_) => Err("describes itself wrongly".to_owned()),
        Err(error) => {
            let cause = worker.end(error.is_timeout().then(|| "hung".to_owned()));
            // It may have been loaded from a copy in its own folder.
            library::remove_leftovers(
                &files::identity(path).with_file_name(""),
                worker.process_id(),
            );
            Err(format!("{cause} while it was loaded"))
        }
    }
}

/// One build of a library. Its content is kept, so that a worker that has ended can be replaced.
struct RemoteLibrary {
    plugin: String,
    path: PathBuf,
    bytes: Buffer<u8>,
    isolation: Isolation,
    worker: Mutex<Arc<WorkerProcess>>,
}

impl RemoteLibrary {
    fn living_worker(&self) -> Result<Arc<WorkerProcess>, String> {
        let mut worker = lock(&self.worker);
        if !worker.is_alive() {
            (*worker, _) = start_worker(&self.path, &self.bytes, &self.isolation)?;
        }
        Ok(worker.clone())
    }

    /// Makes a call, and returns its id if it succeeded.
    fn call(
        &self,
        worker: &WorkerProcess,
        request: &HostMessage,
        services: &dyn Services,
    ) -> Option<u64> {
        let call = worker.call(request);
        match serve_call(worker, &call, services, &self.isolation) {
            Ok(succeeded) => succeeded.then_some(call.id),
            Err(cause) => {
                services.report(Report::plugin_fault(&self.plugin, &cause));
                None
            }
        }
    }
}

/// Does what the plugin asks for until its call is done, and returns whether the call succeeded. If the worker ends,
/// hangs or ignores a cancellation, the error is the cause.
fn serve_call(
    worker: &WorkerProcess,
    call: &OpenCall,
    services: &dyn Services,
    isolation: &Isolation,
) -> Result<bool, String> {
    let answer =
        |question: u64, table: Option<Table>| worker.send(question, &HostMessage::Answer { table });
    let mut last_progress = Instant::now();
    let mut cancelled_at: Option<Instant> = None;

    std::thread::scope(|scope| {
        // The plugin may ask for many plants at once, so each is grown on a thread of its own.
        let mut growing: Vec<ScopedJoinHandle<()>> = Vec::new();
        loop {
            let received = call.messages.recv_timeout(POLL_INTERVAL);
            // While it waits for a species, it is not the one that takes long.
            growing.retain(|thread| !thread.is_finished());
            if received.is_ok() || !growing.is_empty() {
                last_progress = Instant::now();
            }

            match received {
                Ok(WorkerMessage::Done { succeeded }) => return Ok(succeeded),
                Ok(WorkerMessage::ReadFile {
                    question,
                    path,
                    as_text,
                }) => {
                    answer(question, Some(services.read_file(&path, as_text)));
                    last_progress = Instant::now();
                }
                Ok(WorkerMessage::Grow {
                    question,
                    species,
                    seed,
                    hints,
                }) => {
                    growing.push(
                        scope.spawn(move || answer(question, services.grow(species, seed, &hints))),
                    );
                }
                Ok(WorkerMessage::Progress { fraction }) => services.progress(fraction),
                Ok(WorkerMessage::Report(report)) => services.report(report),
                Ok(WorkerMessage::Stat { name, value }) => services.stat(&name, value),
                Ok(WorkerMessage::Output { port, table }) => services.output(port, table),
                Ok(WorkerMessage::Loaded(_) | WorkerMessage::Refused { .. }) => return Ok(false),
                Err(RecvTimeoutError::Disconnected) => return Err(worker.end(None)),
                Err(RecvTimeoutError::Timeout) => {}
            }

            if cancelled_at.is_none() && services.is_cancelled() {
                worker.send(call.id, &HostMessage::Cancel);
                cancelled_at = Some(Instant::now());
            }
            if cancelled_at.is_some_and(|time| time.elapsed() > isolation.grace) {
                return Err(worker.end(Some("did not stop when it was cancelled".to_owned())));
            }
            if last_progress.elapsed() > isolation.timeout {
                let seconds = isolation.timeout.as_secs_f32();
                let reason = format!(
                    "made no progress for {seconds} s, as in an endless loop; `--plugin-timeout` sets that time"
                );
                return Err(worker.end(Some(reason)));
            }
        }
    })
}

#[derive(Clone)]
struct RemoteNodeType {
    library: Arc<RemoteLibrary>,
    /// Its index among the library's node types.
    index: u32,
}

impl std::fmt::Debug for RemoteNodeType {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.library.path.fmt(f)
    }
}

impl NodeCode for RemoteNodeType {
    fn prepare(
        &self,
        services: &dyn Services,
        parameters: &Table,
    ) -> Option<Box<dyn PreparedCode>> {
        let node = RemoteNode {
            node_type: self.clone(),
            parameters: parameters.clone(),
            handle: Mutex::default(),
        };
        node.ensure_prepared(services)?;
        Some(Box::new(node))
    }
}

/// A node that is prepared in a worker, and again in the next worker if that one ends.
struct RemoteNode {
    node_type: RemoteNodeType,
    parameters: Table,
    handle: Mutex<NodeHandle>,
}

/// The worker that has a prepared node, and the node's id there.
#[derive(Default)]
struct NodeHandle {
    worker: Weak<WorkerProcess>,
    id: u64,
}

impl RemoteNode {
    /// A living worker in which the node is prepared, and the node's id there.
    fn ensure_prepared(&self, services: &dyn Services) -> Option<(Arc<WorkerProcess>, u64)> {
        let mut handle = lock(&self.handle);
        if let Some(worker) = handle.worker.upgrade().filter(|worker| worker.is_alive()) {
            return Some((worker, handle.id));
        }

        let library = &self.node_type.library;
        let worker = library.living_worker();
        let worker = worker
            .inspect_err(|cause| services.report(Report::plugin_fault(&library.plugin, cause)))
            .ok()?;
        let request = HostMessage::Prepare {
            node_type: self.node_type.index,
            parameters: self.parameters.clone(),
        };
        let id = library.call(&worker, &request, services)?;
        *handle = NodeHandle {
            worker: Arc::downgrade(&worker),
            id,
        };
        Some((worker, id))
    }
}

impl PreparedCode for RemoteNode {
    fn run(&self, services: &dyn Services, seed: Seed, hints: &Table) -> bool {
        let Some((worker, node)) = self.ensure_prepared(services) else {
            return false;
        };
        let wanted_ports = (0..u64::BITS)
            .filter(|&port| services.wants(port))
            .map(|port| 1 << port)
            .sum();
        let request = HostMessage::Run {
            node,
            seed,
            wanted_ports,
            hints: hints.clone(),
        };
        self.node_type
            .library
            .call(&worker, &request, services)
            .is_some()
    }
}

impl Drop for RemoteNode {
    fn drop(&mut self) {
        let handle = lock(&self.handle);
        if let Some(worker) = handle.worker.upgrade() {
            worker.send(handle.id, &HostMessage::Destroy);
        }
    }
}
