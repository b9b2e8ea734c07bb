//! Calls the plugin of one node, gives it the host's services, and records what it does.

use crate::build::{Event, NodeState};
use crate::output;
use crate::plugins::services::{Report, Services};
use crate::plugins::{NodeType, PreparedCode};
use crate::sync::lock;
use spinney_scene::files::{self, Files, Seen};
use spinney_scene::{Location, Source};
use spinney_sdk::data::{Hero, Plant};
use spinney_sdk::{Buffer, Data, Error, Seed, Table, abi};
use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

/// The most messages that one run keeps.
const MAX_REPORTS: usize = 100;

/// How a build is followed and stopped.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    pub send_event: &'a (dyn Fn(Event) + Sync),
}

impl Control<'_> {
    /// For a build that nobody follows or stops.
    pub const NONE: Self = Self {
        is_cancelled: &|| false,
        send_event: &|_| (),
    };
}

/// What a run leaves behind beside its outputs. The runs of its species are included.
#[derive(Default)]
pub struct RunLog {
    pub reports: Vec<LoggedReport>,
    pub files: Vec<Seen>,
    /// The figures that the plugin gave, by name.
    pub stats: Vec<(String, f64)>,
    /// What the node left for its next run.
    pub memory: Option<Table>,
}

/// A plugin's message. Its place in the scene is looked up anew in each build, since the scene's text may have moved.
#[derive(PartialEq)]
pub struct LoggedReport {
    pub node: String,
    pub report: Report,
    /// Its place in a file that the node read.
    pub location: Option<Location>,
}

/// What the host knows of a node while it serves the node's plugin.
pub struct NodeInstance {
    name: String,
    node_type: Arc<NodeType>,
    /// What the species handles in its parameters stand for.
    species: Vec<SpeciesSource>,
    /// The texts that it has read, by path, for its messages to point into.
    sources: Mutex<HashMap<String, Arc<Source>>>,
}

impl NodeInstance {
    pub fn new(name: &str, node_type: &Arc<NodeType>, species: Vec<SpeciesSource>) -> Self {
        Self {
            name: name.to_owned(),
            node_type: node_type.clone(),
            species,
            sources: Mutex::default(),
        }
    }
}

/// A generator that an instancer can run again.
pub struct SpeciesSource {
    pub node: Arc<PreparedNode>,
    /// The port that gives its Plant.
    pub port: usize,
}

/// A node that can be run with any seed.
pub struct PreparedNode {
    instance: NodeInstance,
    code: Box<dyn PreparedCode>,
}

/// The run of one node of the scene.
pub struct Job<'a> {
    files: &'a Files,
    control: Control<'a>,
    /// The node's index in events. An implicit node has none.
    event_index: Option<usize>,
    percent_done: AtomicU32,
    log: Mutex<RunLog>,
}

/// Whose plugin is called.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The job's own node, whose progress, figures and memory count.
    Main,
    /// One of its species.
    Species,
}

impl<'a> Job<'a> {
    pub fn new(files: &'a Files, control: Control<'a>, event_index: Option<usize>) -> Self {
        Self {
            files,
            control,
            event_index,
            percent_done: AtomicU32::new(0),
            log: Mutex::default(),
        }
    }

    pub fn prepare(&self, instance: NodeInstance, parameters: &Table) -> Option<PreparedNode> {
        let call = Call::new(self, &instance, Role::Main, &[]);
        let code = instance.node_type.code.prepare(&call, parameters)?;
        Some(PreparedNode { instance, code })
    }

    /// The tables of these `ports`, in that order.
    pub fn run(
        &self,
        node: &PreparedNode,
        seed: Seed,
        hints: &Table,
        ports: &[usize],
    ) -> Option<Vec<Table>> {
        Call::new(self, &node.instance, Role::Main, ports).run(&*node.code, seed, hints)
    }

    /// Reports an output that did not pass its check.
    pub fn refuse_output(&self, node: &PreparedNode, reason: &Error) {
        self.blame(
            &node.instance,
            &format!("made an output that is not valid: {reason}"),
        );
    }

    pub fn finish(self) -> RunLog {
        std::mem::take(&mut lock(&self.log))
    }

    /// Reports a fault that is the plugin's, not the user's.
    fn blame(&self, node: &NodeInstance, fault: &str) {
        self.log_report(node, Report::plugin_fault(&node.node_type.plugin, fault));
    }

    fn log_report(&self, node: &NodeInstance, report: Report) {
        let location = lock(&node.sources)
            .get(&report.file)
            .map(|source| Location::new(source, report.bytes.clone()));
        let logged = LoggedReport {
            node: node.name.clone(),
            report,
            location,
        };
        // A species says the same thing each time that it is grown.
        let reports = &mut lock(&self.log).reports;
        if reports.len() < MAX_REPORTS && !reports.contains(&logged) {
            reports.push(logged);
        }
    }

    fn log_file(&self, file: Seen) {
        let files = &mut lock(&self.log).files;
        if !files.contains(&file) {
            files.push(file.clone());
            (self.control.send_event)(Event::Read(file));
        }
    }
}

/// One call into a plugin.
struct Call<'a> {
    job: &'a Job<'a>,
    node: &'a NodeInstance,
    role: Role,
    wanted_ports: &'a [usize],
    /// What the plugin has handed over, by port.
    outputs: Mutex<HashMap<usize, Table>>,
}

impl<'a> Call<'a> {
    fn new(
        job: &'a Job<'a>,
        node: &'a NodeInstance,
        role: Role,
        wanted_ports: &'a [usize],
    ) -> Self {
        Self {
            job,
            node,
            role,
            wanted_ports,
            outputs: Mutex::default(),
        }
    }

    /// The tables of the wanted ports, in that order.
    fn run(&self, code: &dyn PreparedCode, seed: Seed, hints: &Table) -> Option<Vec<Table>> {
        if !code.run(self, seed, hints) {
            return None;
        }
        self.wanted_ports
            .iter()
            .map(|&port| self.take_output(port))
            .collect()
    }

    fn take_output(&self, index: usize) -> Option<Table> {
        let port = &self.node.node_type.outputs[index];
        // An instancer may have asked its species for a Hero in place of a Plant.
        let may_be_a_hero = self.role == Role::Species && port.kind == Plant::KIND;
        let fits = |table: &Table| {
            table.kind() == port.kind || (may_be_a_hero && table.kind() == Hero::KIND)
        };

        let table = lock(&self.outputs).remove(&index).filter(fits);
        if table.is_none() {
            self.job.blame(
                self.node,
                &format!("made no {} for its output `{}`", port.kind, port.name),
            );
        }
        table
    }
}

impl Services for Call<'_> {
    fn read_file(&self, path: &str, as_text: bool) -> Table {
        let content = self.job.files.read(Path::new(path));
        self.job
            .log_file(Seen::new(Path::new(path), content.as_deref().ok()));
        match content {
            Err(reason) => Table::default().with("error", &reason),
            Ok(bytes) if as_text => {
                let source = Source::new(path, files::decode(&bytes));
                lock(&self.node.sources).insert(path.to_owned(), source.clone());
                Table::default().with("bytes", &source.text)
            }
            Ok(bytes) => Table::default().with("bytes", &Buffer::from(bytes)),
        }
    }

    fn progress(&self, fraction: f32) {
        let percent = (fraction * 100.0) as u32;
        if self.role == Role::Main
            && let Some(index) = self.job.event_index
            && self.job.percent_done.fetch_max(percent, Ordering::Relaxed) < percent
        {
            let state = NodeState::Running(percent as f32 / 100.0);
            (self.job.control.send_event)(Event::Node(index, state));
        }
    }

    fn is_cancelled(&self) -> bool {
        (self.job.control.is_cancelled)()
    }

    fn report(&self, report: Report) {
        self.job.log_report(self.node, report);
    }

    fn stat(&self, name: &str, value: f64) {
        if self.role == Role::Main && value.is_finite() {
            lock(&self.job.log).stats.push((name.to_owned(), value));
        }
    }

    fn wants(&self, port: u32) -> bool {
        self.wanted_ports.contains(&(port as usize))
    }

    fn output(&self, port: u32, table: Table) {
        if port == abi::MEMORY_PORT && self.role == Role::Main {
            lock(&self.job.log).memory = Some(table);
        } else {
            lock(&self.outputs).insert(port as usize, table);
        }
    }

    fn grow(&self, species: u32, seed: Seed, hints: &Table) -> Option<Table> {
        let Some(SpeciesSource { node, port }) = self.node.species.get(species as usize) else {
            self.job
                .blame(self.node, "asked for a species that it was not given");
            return None;
        };
        let ports = [*port];
        let call = Call::new(self.job, &node.instance, Role::Species, &ports);
        let plant = call.run(&*node.code, seed, hints)?.pop()?;
        match output::inspect(&plant, &[]) {
            Ok(_) => Some(plant),
            Err(reason) => {
                self.job.refuse_output(node, &reason);
                None
            }
        }
    }
}
