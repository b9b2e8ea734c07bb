//! The worker's end: loads one library, runs the host's calls on it, and passes its requests back.
#![allow(unsafe_code)]

use super::wire::{self, Declared, Described, message};
use super::{NodeType, Plugin, State, library, sized};
use crate::services::{self, lock};
use crossbeam_channel::Sender;
use spinney_sdk::{Buffer, Seed, Table, abi};
use std::collections::HashMap;
use std::ffi::c_void;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// The stack of a thread that runs a plugin.
const STACK: usize = 16 << 20;
/// The least time between two messages of progress. Each wakes the host, which takes a core from the plugin.
const PROGRESS_PAUSE: Duration = Duration::from_millis(20);

struct Server {
    output: Mutex<File>,
    plugin: OnceLock<Plugin>,
    states: Mutex<HashMap<u64, Arc<State>>>,
    /// Whether each running call is cancelled.
    calls: Mutex<HashMap<u64, Arc<AtomicBool>>>,
    questions: Mutex<HashMap<u64, Sender<Table>>>,
    next_question: AtomicU64,
    /// Held by the one call that has the pool of threads. Any other keeps to its own thread: it may be a species that
    /// the whole pool is waiting for.
    pool: Mutex<()>,
}

/// One `prepare` or `run`.
struct Call {
    server: &'static Server,
    id: u64,
    wants: u64,
    has_pool: bool,
    cancelled: Arc<AtomicBool>,
    /// The greatest progress that the host knows of, in millionths, and when it was told.
    progress: Mutex<(u64, Instant)>,
    /// Freed after the call's answer, so that the host does not wait for that.
    outputs: Mutex<Vec<Table>>,
}

/// Serves the host on standard input and output, and ends the process when the host is gone. It may take `megabytes`
/// of memory, and lends `threads` threads, or one for each core if that is 0.
pub fn serve(megabytes: u64, threads: usize) -> io::Result<()> {
    let output = Mutex::new(confine(megabytes)?);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK)
        .build_global()
        .map_err(io::Error::other)?;
    let (plugin, states, calls, questions, next_question, pool) = Default::default();
    let server: &'static Server = Box::leak(Box::new(Server {
        output,
        plugin,
        states,
        calls,
        questions,
        next_question,
        pool,
    }));
    let mut input = BufReader::new(io::stdin());
    while let Ok(request) = wire::decode(&mut input) {
        let (what, id) = wire::heading(&request);
        match what.as_str() {
            "cancel" => lock(&server.calls)
                .get(&id)
                .into_iter()
                .for_each(|flag| flag.store(true, Ordering::Relaxed)),
            "answer" => drop(
                lock(&server.questions)
                    .remove(&id)
                    .map(|asker| asker.send(request)),
            ),
            _ => {
                let cancelled = lock(&server.calls).entry(id).or_default().clone();
                let call = Call {
                    server,
                    id,
                    wants: request.get("wants").unwrap_or(0),
                    has_pool: false,
                    cancelled,
                    progress: Mutex::new((0, Instant::now())),
                    outputs: Mutex::default(),
                };
                // Never on this thread, which must notice the host's end whatever the plugin does.
                std::thread::Builder::new()
                    .name("plugin".to_owned())
                    .stack_size(STACK)
                    .spawn(move || call.answer(&what, &request))?;
            }
        }
    }
    wire::sweep(std::process::id());
    // SAFETY: it only ends the process, without the destructors of a library that may be stuck.
    unsafe { libc::_exit(0) }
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
    // SAFETY: plain system calls on valid arguments; -11 names standard output.
    unsafe {
        libc::dup2(2, 1);
        SetStdHandle(-11i32 as u32, io::stderr().as_raw_handle());
    }
    Ok(output.into())
}

fn described(node: &Arc<NodeType>) -> Described {
    Described {
        name: node.name.clone(),
        help: node.help.clone(),
        parameters: node.parameters.iter().cloned().map(Declared).collect(),
        outputs: node
            .outputs
            .iter()
            .map(|port| vec![port.name.clone(), port.kind.clone()])
            .collect(),
        opens: node.opens.clone(),
        default_view: node.default_view.into(),
    }
}

impl Call {
    fn answer(mut self, what: &str, request: &Table) {
        let pool = matches!(what, "prepare" | "run")
            .then(|| self.server.pool.try_lock().ok())
            .flatten();
        self.has_pool = pool.is_some();
        // From inside the pool, a parallel loop starts without waiting for another thread to wake.
        let answer = if self.has_pool {
            rayon::scope(|_| self.work(what, request))
        } else {
            self.work(what, request)
        };
        drop(pool);
        let answer =
            answer.unwrap_or_else(|error| Table::default().with("refusal", &error.message));
        lock(&self.server.calls).remove(&self.id);
        // SAFETY: it flushes what a plugin in C has printed.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        self.send(message("done", self.id).with("", &answer));
    }

    fn work(&self, what: &str, request: &Table) -> spinney_sdk::Result<Table> {
        let (server, size, context) = (
            self.server,
            size_of::<abi::Host>() as u32,
            std::ptr::from_ref(self).cast(),
        );
        let host = abi::Host {
            size,
            context,
            read_file,
            parallel_for,
            progress,
            cancelled,
            report,
            stat,
            wants,
            output,
            grow,
        };
        let ok = match what {
            "load" => {
                let plugin = library::load(
                    request.get::<String>("path")?.as_ref(),
                    &request.get::<Buffer<u8>>("bytes")?,
                );
                let Plugin {
                    name,
                    version,
                    nodes,
                    ..
                } = server.plugin.get_or_init({
                    let plugin = plugin.map_err(spinney_sdk::Error::new)?;
                    || plugin
                });
                let nodes: Vec<Described> = nodes.iter().map(described).collect();
                return Ok(Table::default()
                    .with("name", name)
                    .with("version", version)
                    .with("nodes", &nodes));
            }
            "prepare" => {
                let (index, parameters) = (
                    request.get::<u32>("node")? as usize,
                    request.get("parameters")?,
                );
                let state = server
                    .plugin
                    .get()
                    .and_then(|plugin| plugin.nodes.get(index)?.prepare(&host, &parameters));
                state
                    .map(|state| lock(&server.states).insert(self.id, Arc::new(state)))
                    .is_some()
            }
            "run" => {
                let (state, seed) = (
                    lock(&server.states).get(&request.get("state")?).cloned(),
                    Seed(request.get("seed")?),
                );
                request
                    .get::<Table>("hints")?
                    .lend(|hints| state.is_some_and(|state| state.run(&host, seed, hints)))
            }
            _ => {
                let state = lock(&server.states).remove(&self.id);
                state.is_some()
            }
        };
        Ok(Table::default().with("ok", &u8::from(ok)))
    }

    fn send(&self, message: Table) {
        let bytes = wire::encode(&message, std::process::id());
        // If the host is gone, the process is about to end.
        let _ = lock(&self.server.output).write_all(&bytes);
    }

    /// Sends a question, and hands the table of its answer to `to`.
    fn ask(&self, message: Table, to: abi::Receiver) -> bool {
        let (question, (sender, answer)) = (
            self.server.next_question.fetch_add(1, Ordering::Relaxed),
            crossbeam_channel::bounded(1),
        );
        lock(&self.server.questions).insert(question, sender);
        self.send(message.with("question", &question));
        let table = answer
            .recv()
            .ok()
            .filter(|answer| answer.get::<u8>("ok") == Ok(1))
            .and_then(|answer| answer.get::<Table>("table").ok());
        // SAFETY: the plugin's receiver is valid until its call returns.
        table
            .map(|table| table.lend(|table| unsafe { (to.receive)(to.target, table) }))
            .is_some()
    }

    /// The call that `context` stands for, and the start of a message of its own.
    ///
    /// # Safety
    /// `context` must be that of a call that has not returned.
    unsafe fn of<'a>(context: *const c_void, what: &str, number: u64) -> (&'a Self, Table) {
        // SAFETY: the caller's promise.
        let call: &Self = unsafe { &*context.cast() };
        (call, message(what, call.id).with("number", &number))
    }
}

// Each function below is safe to call with the `context` of a running call and arguments that keep the ABI's contract.

unsafe extern "C" fn read_file(
    context: *const c_void,
    path: abi::Str,
    as_text: bool,
    to: abi::Receiver,
) {
    // SAFETY: the ABI's contract.
    let ((call, message), path) = unsafe {
        (
            Call::of(context, "read", as_text.into()),
            path.text().into_owned(),
        )
    };
    call.ask(message.with("text", &path), to);
}

unsafe extern "C" fn parallel_for(
    context: *const c_void,
    count: usize,
    task: unsafe extern "C" fn(*const c_void, usize),
    argument: *const c_void,
) {
    // SAFETY: the ABI's contract.
    unsafe {
        if (*context.cast::<Call>()).has_pool {
            services::parallel_for(context, count, task, argument);
        } else {
            (0..count).for_each(|index| task(argument, index));
        }
    }
}

unsafe extern "C" fn progress(context: *const c_void, fraction: f32) {
    // SAFETY: the ABI's contract.
    let (call, step) = (
        unsafe { &*context.cast::<Call>() },
        (fraction.clamp(0.0, 1.0) * 1e3) as u64 * 1000,
    );
    let mut told = lock(&call.progress);
    if told.0 < step && told.1.elapsed() > PROGRESS_PAUSE {
        *told = (step, Instant::now());
        call.send(message("progress", call.id).with("number", &step));
    }
}

unsafe extern "C" fn cancelled(context: *const c_void) -> bool {
    // SAFETY: the ABI's contract.
    unsafe { &*context.cast::<Call>() }
        .cancelled
        .load(Ordering::Relaxed)
}

unsafe extern "C" fn report(context: *const c_void, report: *const abi::Report) {
    // SAFETY: the ABI's contract.
    unsafe {
        let Ok(report) = sized(report) else { return };
        let (call, message) = Call::of(context, "report", report.severity.into());
        let texts = [
            ("text", report.message),
            ("help", report.help),
            ("parameter", report.parameter),
            ("file", report.file),
        ];
        let message = texts.iter().fold(message, |message, (name, text)| {
            message.with(name, &text.text().into_owned())
        });
        call.send(
            message
                .with("start", &(report.start as u64))
                .with("end", &(report.end as u64)),
        );
    }
}

unsafe extern "C" fn stat(context: *const c_void, name: abi::Str, value: f64) {
    // SAFETY: the ABI's contract.
    let ((call, message), name) = unsafe {
        (
            Call::of(context, "stat", value.to_bits()),
            name.text().into_owned(),
        )
    };
    call.send(message.with("text", &name));
}

unsafe extern "C" fn wants(context: *const c_void, port: u32) -> bool {
    // SAFETY: the ABI's contract.
    unsafe { &*context.cast::<Call>() }
        .wants
        .checked_shr(port)
        .is_some_and(|bits| bits & 1 == 1)
}

unsafe extern "C" fn output(context: *const c_void, port: u32, table: abi::Table) {
    // A memory would cost more to send to and fro than it saves.
    if port != abi::MEMORY_PORT {
        // SAFETY: the ABI's contract.
        let ((call, message), table) =
            unsafe { (Call::of(context, "output", port.into()), Table::keep(table)) };
        call.send(message.with("table", &table));
        lock(&call.outputs).push(table);
    }
}

unsafe extern "C" fn grow(
    context: *const c_void,
    species: u32,
    seed: u64,
    hints: abi::Table,
    to: abi::Receiver,
) -> bool {
    // SAFETY: the ABI's contract.
    let ((call, message), hints) = unsafe { (Call::of(context, "grow", seed), Table::keep(hints)) };
    call.ask(message.with("species", &species).with("table", &hints), to)
}
