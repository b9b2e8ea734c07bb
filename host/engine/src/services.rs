//! The host's side of the ABI: what a node can call while it is prepared or run.
#![allow(unsafe_code)]

use crate::files::{Files, Seen};
use crate::plugins::{NodeType, State, sized};
use crate::{Event, Location, NodeState, Severity, Source};
use rayon::prelude::*;
use spinney_sdk::data::{Hero, Plant};
use spinney_sdk::{Buffer, Data, Error, Seed, Table, abi};
use std::ffi::c_void;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most messages that one run keeps.
const MAX_REPORTS: usize = 100;

/// How a build is followed and stopped.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
    pub event: &'a (dyn Fn(Event) + Sync),
}

/// A plugin's message. It is placed anew in each build, since the scene's text may have moved.
#[derive(Clone, PartialEq)]
pub struct Report {
    pub node: String,
    pub severity: Severity,
    pub error: Error,
    /// The place in a file that the node read.
    pub location: Option<Location>,
}

/// What a run leaves behind beside its outputs, its species' runs included.
#[derive(Clone, Default)]
pub struct Trace {
    pub reports: Vec<Report>,
    pub files: Vec<Seen>,
    pub stats: Vec<(String, f64)>,
}

/// A node, less its state.
pub struct Identity {
    pub name: String,
    pub node_type: Arc<NodeType>,
    /// The generators that its handles stand for, each with the port that gives its Plant.
    pub species: Vec<(Arc<Prepared>, usize)>,
    /// The texts that it has read, for its messages to point into.
    pub sources: Mutex<Vec<Arc<Source>>>,
}

/// A node that can be run with any seed.
pub struct Prepared {
    identity: Identity,
    state: State,
}

/// The run of one node of the scene.
pub struct Job<'a> {
    files: &'a Files,
    control: Control<'a>,
    /// The node's index in events.
    index: Option<usize>,
    percent: AtomicU32,
    trace: Mutex<Trace>,
    memory: Mutex<Option<Table>>,
}

/// One call into a plugin: for the job's node, or for a species of it.
struct Call<'a> {
    job: &'a Job<'a>,
    node: &'a Identity,
    /// Whether this is the job's node, whose progress and figures count.
    own: bool,
    wanted: &'a [usize],
    outputs: Mutex<Vec<(usize, Table)>>,
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Job<'a> {
    pub fn new(files: &'a Files, control: Control<'a>, index: Option<usize>) -> Self {
        Self {
            files,
            control,
            index,
            percent: AtomicU32::new(0),
            trace: Mutex::default(),
            memory: Mutex::default(),
        }
    }

    pub fn prepare(&self, identity: Identity, parameters: &Table) -> Option<Prepared> {
        let call = Call {
            job: self,
            node: &identity,
            own: true,
            wanted: &[],
            outputs: Mutex::default(),
        };
        let state = identity.node_type.prepare(&call.host(), parameters)?;
        Some(Prepared { identity, state })
    }

    /// The tables of the `wanted` ports, in that order.
    pub fn run(
        &self,
        node: &Prepared,
        seed: Seed,
        hints: &Table,
        wanted: &[usize],
    ) -> Option<Vec<Table>> {
        hints.lend(|hints| self.call(node, seed, hints, wanted, true))
    }

    fn call(
        &self,
        node: &Prepared,
        seed: Seed,
        hints: abi::Table,
        wanted: &[usize],
        own: bool,
    ) -> Option<Vec<Table>> {
        let call = Call {
            job: self,
            node: &node.identity,
            own,
            wanted,
            outputs: Mutex::default(),
        };
        node.state.run(&call.host(), seed, hints).then_some(())?;
        let mut outputs = lock(&call.outputs);
        let take = |&index: &usize| {
            let port = &node.identity.node_type.outputs[index];
            let table = outputs
                .iter()
                .rposition(|output| output.0 == index)
                .map(|at| outputs.remove(at).1);
            let fits = |kind: String| {
                kind == port.kind || (!own && kind == Hero::KIND && port.kind == Plant::KIND)
            };
            table.filter(|table| fits(table.kind())).or_else(|| {
                self.blame(
                    &node.identity,
                    &format!("made no {} for its output `{}`", port.kind, port.name),
                );
                None
            })
        };
        wanted.iter().map(take).collect()
    }

    /// Reports a fault that is the plugin's, not the user's.
    pub fn blame(&self, node: &Identity, fault: &str) {
        let error = Error::new(format!("the plugin `{}` {fault}", node.node_type.plugin));
        self.report(Report {
            node: node.name.clone(),
            severity: Severity::Error,
            error,
            location: None,
        });
    }

    /// Reports an output that did not pass its check.
    pub fn refuse(&self, node: &Prepared, reason: &Error) {
        self.blame(
            &node.identity,
            &format!("made an output that is not valid: {reason}"),
        );
    }

    fn report(&self, report: Report) {
        // A species says the same thing each time that it is grown.
        let reports = &mut lock(&self.trace).reports;
        if reports.len() < MAX_REPORTS && !reports.contains(&report) {
            reports.push(report);
        }
    }

    /// Its trace, and what the node left for its next run.
    pub fn finish(self) -> (Trace, Option<Table>) {
        (
            std::mem::take(&mut lock(&self.trace)),
            lock(&self.memory).take(),
        )
    }
}

impl Call<'_> {
    /// The table of services, valid while `self` is borrowed.
    fn host(&self) -> abi::Host {
        let (size, context) = (
            size_of::<abi::Host>() as u32,
            std::ptr::from_ref(self).cast(),
        );
        abi::Host {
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
        }
    }

    /// # Safety
    /// `context` must be that of a [`Call::host`] whose call has not returned.
    unsafe fn of<'a>(context: *const c_void) -> &'a Call<'a> {
        // SAFETY: the caller's promise.
        unsafe { &*context.cast() }
    }

    fn read_file(&self, name: &str, as_text: bool) -> Table {
        let content = self.job.files.read(Path::new(name));
        let seen = Seen::new(Path::new(name), content.as_deref().ok());
        let files = &mut lock(&self.job.trace).files;
        if !files.contains(&seen) {
            files.push(seen.clone());
            (self.job.control.event)(Event::Read(seen));
        }
        match content {
            Err(reason) => Table::default().with("error", &reason),
            Ok(bytes) if !as_text => Table::default().with("bytes", &Buffer::from(bytes)),
            Ok(bytes) => {
                let source = Source::new(name, crate::files::decode(&bytes));
                let mut sources = lock(&self.node.sources);
                sources.retain(|old| old.name != name);
                sources.push(source.clone());
                Table::default().with("bytes", &source.text)
            }
        }
    }

    fn grow(&self, species: u32, seed: Seed, hints: abi::Table) -> Option<Table> {
        let Some((node, port)) = self.node.species.get(species as usize) else {
            self.job
                .blame(self.node, "asked for a species that it was not given");
            return None;
        };
        let table = self.job.call(node, seed, hints, &[*port], false)?.pop()?;
        crate::inspection::inspect(&table, &[])
            .inspect_err(|reason| self.job.refuse(node, reason))
            .ok()
            .map(|_| table)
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
    unsafe {
        Call::of(context)
            .read_file(&path.text(), as_text)
            .lend(|table| (to.receive)(to.target, table))
    }
}

pub(crate) unsafe extern "C" fn parallel_for(
    _: *const c_void,
    count: usize,
    task: unsafe extern "C" fn(*const c_void, usize),
    argument: *const c_void,
) {
    let argument = argument.expose_provenance();
    // SAFETY: the ABI lets any thread call `task` with `argument` until this function returns.
    (0..count)
        .into_par_iter()
        .for_each(|index| unsafe { task(std::ptr::with_exposed_provenance(argument), index) });
}

unsafe extern "C" fn progress(context: *const c_void, fraction: f32) {
    // SAFETY: the ABI's contract.
    let call = unsafe { Call::of(context) };
    let percent = (fraction.clamp(0.0, 1.0) * 100.0) as u32;
    if let (true, Some(index)) = (call.own, call.job.index)
        && call.job.percent.fetch_max(percent, Ordering::Relaxed) < percent
    {
        (call.job.control.event)(Event::Node(
            index,
            NodeState::Running(percent as f32 / 100.0),
        ));
    }
}

unsafe extern "C" fn cancelled(context: *const c_void) -> bool {
    // SAFETY: the ABI's contract.
    (unsafe { Call::of(context) }.job.control.cancelled)()
}

unsafe extern "C" fn report(context: *const c_void, report: *const abi::Report) {
    // SAFETY: the ABI's contract.
    let (call, Ok(report)) = (unsafe { (Call::of(context), sized(report)) }) else {
        return;
    };
    // SAFETY: the ABI's contract.
    let [message, help, parameter, file] =
        [report.message, report.help, report.parameter, report.file]
            .map(|text| unsafe { text.text() }.into_owned());
    let severity = match report.severity {
        abi::severity::ERROR => Severity::Error,
        abi::severity::WARNING => Severity::Warning,
        _ => Severity::Note,
    };
    let source = lock(&call.node.sources)
        .iter()
        .find(|source| source.name == file)
        .cloned();
    let location = source.map(|source| Location::new(&source, report.start..report.end));
    let error = Error {
        message,
        help,
        parameter,
        place: None,
    };
    call.job.report(Report {
        node: call.node.name.clone(),
        severity,
        error,
        location,
    });
}

unsafe extern "C" fn stat(context: *const c_void, name: abi::Str, value: f64) {
    // SAFETY: the ABI's contract.
    let (call, name) = unsafe { (Call::of(context), name.text()) };
    if call.own && value.is_finite() {
        lock(&call.job.trace).stats.push((name.into_owned(), value));
    }
}

unsafe extern "C" fn wants(context: *const c_void, port: u32) -> bool {
    // SAFETY: the ABI's contract.
    unsafe { Call::of(context) }
        .wanted
        .contains(&(port as usize))
}

unsafe extern "C" fn output(context: *const c_void, port: u32, table: abi::Table) {
    // SAFETY: the ABI's contract.
    let (call, table) = unsafe { (Call::of(context), Table::keep(table)) };
    match port {
        abi::MEMORY_PORT if call.own => *lock(&call.job.memory) = Some(table),
        _ => lock(&call.outputs).push((port as usize, table)),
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
    unsafe {
        let table = Call::of(context).grow(species, Seed(seed), hints);
        table
            .map(|table| table.lend(|table| (to.receive)(to.target, table)))
            .is_some()
    }
}
