//! Calls the plugin of one node, gives it the host's services, and records what it does.

use super::node::{Chain, NodeInstance, PlantInput, PreparedNode, Step};
use crate::build::{Event, NodeState};
use crate::output::{self, GrownPlants};
use crate::plugins::PreparedCode;
use crate::plugins::services::{Report, Services};
use crate::sync::lock;
use spinney_scene::files::{self, Files, Seen};
use spinney_scene::{Location, Severity, Source};
use spinney_sdk::data::{Extras, Hero, HeroRequest, Plant};
use spinney_sdk::{Buffer, Data, Error, Field, Seed, Table, abi};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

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

/// The run of one node of the scene.
pub struct Job<'a> {
    files: &'a Files,
    control: Control<'a>,
    /// The node's index in events. An implicit node has none.
    event_index: Option<usize>,
    percent_done: AtomicU32,
    /// The content of each file that a species has read. A modifier reads its files again for every plant.
    species_files: Mutex<HashMap<String, Buffer<u8>>>,
    log: Mutex<RunLog>,
}

/// A plant or a hero that has been grown for an instancer, and checked.
struct Grown {
    table: Table,
    extras: Extras,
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
            species_files: Mutex::default(),
            log: Mutex::default(),
        }
    }

    pub fn prepare(&self, instance: NodeInstance, parameters: &Table) -> Option<PreparedNode> {
        let call = Call::new(self, &instance, Role::Main, &[]);
        let code = instance.node_type.code.prepare(&call, parameters)?;
        Some(PreparedNode {
            instance,
            code,
            modifier: None,
        })
    }

    /// The tables of these `ports`, in that order. `inputs` are the outputs of other nodes that it was prepared with.
    pub fn run(
        &self,
        node: &PreparedNode,
        seed: Seed,
        hints: &Table,
        inputs: &[Table],
        ports: &[usize],
    ) -> Option<Vec<Table>> {
        Call::new(self, &node.instance, Role::Main, ports).run(&*node.code, seed, hints, inputs)
    }

    /// Runs a species' whole chain with another seed.
    fn grow(&self, chain: &Chain, seed: Seed, hints: &Table) -> Option<Grown> {
        // The other hints, such as an age, go to every step.
        let mut without_hero = hints.clone();
        without_hero
            .columns
            .retain(|column| column.name.split('.').next() != Some(HeroRequest::HINT));
        let first_hinted = chain.first_hinted();
        let mut results: Vec<Grown> = Vec::new();
        for (index, step) in chain.steps.iter().enumerate() {
            let hints = if index >= first_hinted {
                hints
            } else {
                &without_hero
            };
            let table = self.run_step(step, chain.seed_of(index, seed), hints, |input| {
                let source = chain
                    .steps
                    .iter()
                    .position(|earlier| earlier.feeds(input))?;
                Some(results.get(source)?.table.clone())
            })?;
            let previous = results.last().map(|grown| &grown.table);
            let extras = output::check_species(&table, previous)
                .inspect_err(|reason| self.refuse_output(&step.node, reason))
                .ok()?;
            results.push(Grown { table, extras });
        }
        results.pop()
    }

    /// Runs one node of a chain. A modifier is first prepared again, with the plant that `plant_for` gives for each of its
    /// inputs.
    fn run_step(
        &self,
        step: &Step,
        seed: Seed,
        hints: &Table,
        plant_for: impl Fn(&PlantInput) -> Option<Table>,
    ) -> Option<Table> {
        let node = &step.node;
        let ports = [step.port];
        let call = Call::new(self, &node.instance, Role::Species, &ports);
        let Some(modifier) = &node.modifier else {
            return call.run(&*node.code, seed, hints, &[])?.pop();
        };

        let mut parameters = modifier.fixed_parameters.clone();
        let mut plants = Vec::new();
        for input in &modifier.plant_inputs {
            let plant = plant_for(input)?;
            plant.put(&input.parameter, &mut parameters);
            plants.push(plant);
        }
        let code = node.instance.node_type.code.prepare(&call, &parameters)?;
        call.run(&*code, seed, hints, &plants)?.pop()
    }

    /// Reports something about a node's output that the user should know.
    pub fn warn(&self, node: &NodeInstance, message: String, help: &str) {
        let report = Report {
            severity: Severity::Warning,
            message,
            help: help.to_owned(),
            parameter: String::new(),
            file: String::new(),
            bytes: 0..0,
        };
        self.log_report(node, report);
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
        let is_error = |logged: &LoggedReport| logged.report.severity == Severity::Error;
        let is_first_error = is_error(&logged) && !reports.iter().any(is_error);
        if (reports.len() < MAX_REPORTS || is_first_error) && !reports.contains(&logged) {
            reports.push(logged);
        }
    }

    /// The content of a file, or why it cannot be read. The file is then watched.
    fn read(&self, path: &str, role: Role) -> Result<Buffer<u8>, String> {
        if let Some(content) = lock(&self.species_files).get(path) {
            return Ok(content.clone());
        }
        let content = self.files.read(Path::new(path));
        self.log_file(Seen::new(Path::new(path), content.as_deref().ok()));
        let content = Buffer::from(content?);
        if role == Role::Species {
            lock(&self.species_files).insert(path.to_owned(), content.clone());
        }
        Ok(content)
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
    grown: Mutex<GrownPlants>,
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
            grown: Mutex::default(),
        }
    }

    /// The tables of the wanted ports, in that order.
    fn run(
        &self,
        code: &dyn PreparedCode,
        seed: Seed,
        hints: &Table,
        inputs: &[Table],
    ) -> Option<Vec<Table>> {
        if !code.run(self, seed, hints) {
            return None;
        }
        let mut tables = Vec::new();
        for &port in self.wanted_ports {
            let mut table = self.take_output(port)?;
            let lost = output::restore(&mut table, inputs, &lock(&self.grown));
            self.warn_of_lost(&lost);
            tables.push(table);
        }
        Some(tables)
    }

    fn warn_of_lost(&self, columns: &[String]) {
        if columns.is_empty() {
            return;
        }
        let message = format!(
            "`{}` drops the attributes or maps `{}`: its rows no longer correspond to those that it was given",
            self.node.name,
            columns.join("`, `")
        );
        let help = "add them after this node, or have its plugin take and give `WithExtras`";
        self.job.warn(self.node, message, help);
    }

    fn take_output(&self, index: usize) -> Option<Table> {
        let port = &self.node.node_type.outputs[index];
        // An instancer may have asked its species for a Hero in place of a Plant.
        let may_be_a_hero = self.role == Role::Species && port.kind == Plant::KIND;
        let fits = |table: &Table| {
            table.kind() == port.kind || (may_be_a_hero && table.kind() == Hero::KIND)
        };

        let instead = match lock(&self.outputs).remove(&index) {
            Some(table) if fits(&table) => return Some(table),
            Some(table) => format!(", but `{}`", table.kind()),
            None => String::new(),
        };
        let fault = format!(
            "made no {} for its output `{}`{instead}",
            port.kind, port.name
        );
        self.job.blame(self.node, &fault);
        None
    }
}

impl Services for Call<'_> {
    fn read_file(&self, path: &str, as_text: bool) -> Table {
        match self.job.read(path, self.role) {
            Err(reason) => Table::default().with("error", &reason),
            Ok(bytes) if as_text => {
                let source = Source::new(path, files::decode(&bytes));
                lock(&self.node.sources).insert(path.to_owned(), source.clone());
                Table::default().with("bytes", &source.text)
            }
            Ok(bytes) => Table::default().with("bytes", &bytes),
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
        let Some(chain) = self.node.species.get(species as usize) else {
            self.job
                .blame(self.node, "asked for a species that it was not given");
            return None;
        };
        let Grown { table, extras } = self.job.grow(chain, seed, hints)?;
        lock(&self.grown).add(species, &table, &extras);
        Some(table)
    }
}
