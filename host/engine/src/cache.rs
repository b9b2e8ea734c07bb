//! Runs a node, or finds that it need not.

use crate::Output;
use crate::files::Files;
use crate::graph::{Node, Outlet};
use crate::plugins::NodeType;
use crate::services::{Identity, Job, Prepared, Trace};
use spinney_sdk::{Buffer, Field, Seed, Table};
use std::collections::{BTreeMap, HashMap};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::Instant;
use xxhash_rust::xxh3::Xxh3;

/// How many results each node keeps: the current one, and the one that an undo returns to.
const KEPT: usize = 2;

/// The ports that were made, in order, with their outputs.
type Outputs = Vec<(usize, Arc<Output>)>;

/// A hash of each parameter's value, and under an empty name of the node's type and seed.
type Recipe = BTreeMap<String, u64>;

/// A node's result.
pub struct Done {
    recipe: Recipe,
    /// The recipe with the content of the files that were read: all that the result depends on.
    key: u64,
    prepared: Arc<Prepared>,
    pub outputs: Outputs,
    /// What the node left for its next run.
    memory: Option<Table>,
    pub trace: Trace,
    pub seconds: f64,
}

impl Done {
    pub fn output(&self, port: usize) -> Option<&Arc<Output>> {
        self.outputs
            .iter()
            .find(|output| output.0 == port)
            .map(|output| &output.1)
    }
}

/// A node whose inputs are ready.
pub struct Task<'a> {
    pub node: &'a Node,
    pub node_type: &'a Arc<NodeType>,
    pub seed: Seed,
    /// The result behind each of the node's edges.
    pub inputs: Vec<Arc<Done>>,
    /// The ports to make, in order.
    pub ports: Vec<usize>,
    /// The node's latest result, if the files that it read are still the same.
    pub last: Option<Arc<Done>>,
}

impl Task<'_> {
    /// All that the result depends on, but for the files that the node will read.
    fn recipe(&self) -> Recipe {
        let mut hashers: BTreeMap<&str, Xxh3> = BTreeMap::new();
        (
            &self.node_type.name,
            &self.node_type.plugin,
            self.node_type.build,
            self.seed.0,
        )
            .hash(hashers.entry("").or_default());
        for column in &self.node.parameters.columns {
            (&column.name, &*column.bytes).hash(
                hashers
                    .entry(column.name.split('.').next().unwrap_or_default())
                    .or_default(),
            );
        }
        for (edge, input) in self.node.edges.iter().zip(&self.inputs) {
            (edge.from.port, input.key).hash(hashers.entry(&edge.parameter).or_default());
        }
        hashers
            .into_iter()
            .map(|(name, hasher)| (name.to_owned(), hasher.finish()))
            .collect()
    }

    /// The hints that hand the node its memory.
    fn reminder(&self, recipe: &Recipe) -> Option<Table> {
        let last = self
            .last
            .as_ref()
            .filter(|last| last.recipe.get("") == recipe.get(""))?;
        let changed = recipe
            .keys()
            .chain(last.recipe.keys())
            .filter(|&name| recipe.get(name) != last.recipe.get(name));
        Some(Table::default().with("memory", last.memory.as_ref()?).with(
            "changed",
            &changed.map(|name| format!("{name}|")).collect::<String>(),
        ))
    }

    /// Runs the node. On failure the trace holds what it reported.
    pub fn run(&self, job: Job) -> Result<Done, Trace> {
        let start = Instant::now();
        let recipe = self.recipe();
        let made = self.make(&job, &self.reminder(&recipe).unwrap_or_default());
        let (trace, memory) = job.finish();
        let Some((prepared, outputs)) = made else {
            return Err(trace);
        };
        // Parallel runs of a species read their files in any order.
        let files = trace.files.iter().fold(0u64, |sum, seen| {
            sum.wrapping_add(
                Seed(seen.hash.unwrap_or(0))
                    .named(&seen.path.to_string_lossy())
                    .0,
            )
        });
        let key = recipe
            .iter()
            .fold(Seed(files), |key, (name, hash)| {
                key.named(name).child(*hash)
            })
            .0;
        Ok(Done {
            recipe,
            key,
            prepared: Arc::new(prepared),
            outputs,
            memory,
            trace,
            seconds: start.elapsed().as_secs_f64(),
        })
    }

    fn make(&self, job: &Job, hints: &Table) -> Option<(Prepared, Outputs)> {
        let mut parameters = self.node.parameters.clone();
        let (mut species, mut inputs) = (Vec::new(), Vec::new());
        let mut handles: Vec<(&str, Vec<u32>)> = Vec::new();
        for (edge, input) in self.node.edges.iter().zip(&self.inputs) {
            let Outlet { port, .. } = edge.from;
            if edge.species {
                if handles.last().is_none_or(|last| last.0 != edge.parameter) {
                    handles.push((&edge.parameter, Vec::new()));
                }
                handles.last_mut()?.1.push(species.len() as u32);
                species.push((input.prepared.clone(), port));
            } else {
                let output = input.output(port)?;
                output.table.put(&edge.parameter, &mut parameters);
                inputs.push(output.clone());
            }
        }
        for (parameter, handles) in handles {
            Buffer::from(handles).put(parameter, &mut parameters);
        }

        let name = self.node.written.name.clone();
        let identity = Identity {
            name,
            node_type: self.node_type.clone(),
            species,
            sources: Default::default(),
        };
        let prepared = job.prepare(identity, &parameters)?;
        let tables = job.run(&prepared, self.seed, hints, &self.ports)?;
        let earlier: Vec<Arc<Output>> = self
            .last
            .iter()
            .flat_map(|last| &last.outputs)
            .map(|output| output.1.clone())
            .collect();
        let outputs = tables
            .into_iter()
            .map(|table| Output::new(table, &inputs, &earlier).map(Arc::new));
        let outputs: Vec<_> = outputs
            .collect::<Result<_, _>>()
            .inspect_err(|why| job.refuse(&prepared, why))
            .ok()?;
        Some((prepared, self.ports.iter().copied().zip(outputs).collect()))
    }
}

/// The latest results of each node, newest first.
#[derive(Default)]
pub struct Cache(HashMap<String, Vec<Arc<Done>>>);

impl Cache {
    /// A result that `task` would only repeat.
    pub fn find(&mut self, task: &Task, files: &Files) -> Option<Arc<Done>> {
        let (results, recipe) = (self.0.get_mut(&task.node.written.name)?, task.recipe());
        let index = results.iter().position(|done| {
            done.recipe == recipe
                && task.ports.iter().all(|&port| done.output(port).is_some())
                && done
                    .trace
                    .files
                    .iter()
                    .all(|seen| files.see(&seen.path) == *seen)
        })?;
        results[..=index].rotate_right(1);
        Some(results[0].clone())
    }

    /// A node's latest result, if the files that it read are still the same.
    pub fn last(&self, name: &str, files: &Files) -> Option<Arc<Done>> {
        self.0
            .get(name)?
            .first()
            .filter(|done| {
                done.trace
                    .files
                    .iter()
                    .all(|seen| files.see(&seen.path) == *seen)
            })
            .cloned()
    }

    pub fn insert(&mut self, name: &str, done: Arc<Done>) {
        let results = self.0.entry(name.to_owned()).or_default();
        results.insert(0, done);
        results.truncate(KEPT);
    }

    /// Forgets the nodes that are not among `nodes`.
    pub fn keep_only(&mut self, nodes: &[Node]) {
        self.0
            .retain(|name, _| nodes.iter().any(|node| node.written.name == *name));
    }
}
