//! Runs one node whose inputs are ready.

use super::job::{Job, RunLog};
use super::node::{Chain, Modifier, NodeInstance, PlantInput, PreparedNode};
use super::result::{Fingerprint, NodeResult};
use crate::graph::{Edge, EdgeRole, GraphNode};
use crate::output::{Output, stray_sites};
use crate::plugins::NodeType;
use spinney_sdk::data::{Plant, Sites};
use spinney_sdk::{Buffer, Data, Field, Seed, Table};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::Instant;
use xxhash_rust::xxh3::Xxh3;

pub struct Task<'a> {
    pub node: &'a GraphNode,
    pub node_type: &'a Arc<NodeType>,
    pub seed: Seed,
    /// The result behind each of the node's edges.
    pub inputs: Vec<Arc<NodeResult>>,
    /// The ports to make, in order.
    pub ports: Vec<usize>,
}

/// A node's values with its inputs filled in.
struct Arguments {
    parameters: Table,
    /// The outputs of other nodes that are among the parameters.
    inputs: Vec<Arc<Output>>,
    /// What the handles among the parameters stand for.
    species: Vec<Chain>,
}

/// What the plugin made.
struct Product {
    prepared: PreparedNode,
    outputs: BTreeMap<usize, Arc<Output>>,
}

impl Task<'_> {
    pub fn fingerprint(&self) -> Fingerprint {
        let mut node = Xxh3::new();
        self.node_type.name.hash(&mut node);
        self.node_type.plugin.hash(&mut node);
        self.node_type.build.hash(&mut node);
        self.seed.0.hash(&mut node);
        self.node.species_renumbering.hash(&mut node);

        let mut parameters: BTreeMap<&str, Xxh3> = BTreeMap::new();
        for column in &self.node.parameters.columns {
            let parameter = column.name.split('.').next().unwrap_or_default();
            let hasher = parameters.entry(parameter).or_default();
            column.name.hash(hasher);
            column.bytes[..].hash(hasher);
        }
        for (edge, input) in self.node.edges.iter().zip(&self.inputs) {
            let hasher = parameters.entry(&edge.parameter).or_default();
            edge.from.port.hash(hasher);
            input.key.hash(hasher);
        }

        Fingerprint {
            node: node.finish(),
            parameters: parameters
                .into_iter()
                .map(|(name, hasher)| (name.to_owned(), hasher.finish()))
                .collect(),
        }
    }

    /// Runs the node. `previous` is its latest result, which may spare it work. On failure, the log says why.
    pub fn run(
        &self,
        job: Job,
        fingerprint: Fingerprint,
        previous: Option<&NodeResult>,
    ) -> Result<NodeResult, RunLog> {
        let start = Instant::now();
        let hints = previous
            .and_then(|previous| memory_hints(previous, &fingerprint))
            .unwrap_or_default();
        let product = self.call_plugin(&job, &hints, previous);
        let log = job.finish();
        let Some(Product { prepared, outputs }) = product else {
            return Err(log);
        };
        Ok(NodeResult {
            key: fingerprint.key(&log.files),
            fingerprint,
            prepared: Arc::new(prepared),
            upstream: self.upstream(),
            outputs,
            log,
            seconds: start.elapsed().as_secs_f64(),
        })
    }

    fn call_plugin(
        &self,
        job: &Job,
        hints: &Table,
        previous: Option<&NodeResult>,
    ) -> Option<Product> {
        let arguments = self.arguments()?;
        let instance = NodeInstance::new(self.node.name(), self.node_type, arguments.species);
        let mut prepared = job.prepare(instance, &arguments.parameters)?;
        prepared.modifier = self.as_modifier(&arguments.parameters);
        let input_tables: Vec<Table> = arguments
            .inputs
            .iter()
            .map(|input| input.table.clone())
            .collect();
        let tables = job.run(&prepared, self.seed, hints, &input_tables, &self.ports)?;

        let earlier: Vec<Arc<Output>> = previous
            .iter()
            .flat_map(|result| result.outputs.values())
            .cloned()
            .collect();
        let mut outputs = BTreeMap::new();
        for (&port, table) in self.ports.iter().zip(tables) {
            let checked = Output::new(table, &arguments.inputs, &earlier)
                .and_then(|output| sort_in_stray_sites(output, job, &prepared.instance));
            let output = checked
                .inspect_err(|reason| job.refuse_output(&prepared, reason))
                .ok()?;
            outputs.insert(port, Arc::new(output));
        }
        Some(Product { prepared, outputs })
    }

    /// The edges that bring it a plant, each with the result behind it. There are none unless it gives a plant too.
    fn plant_edges(&self) -> impl Iterator<Item = (&Edge, &Arc<NodeResult>)> {
        let gives_a_plant = self
            .node_type
            .outputs
            .iter()
            .any(|port| port.kind == Plant::KIND);
        let edges = self.node.edges.iter().zip(&self.inputs);
        edges.filter(move |(edge, input)| {
            let ports = &input.prepared.instance.node_type.outputs;
            gives_a_plant
                && edge.role != EdgeRole::Species
                && ports[edge.from.port].kind == Plant::KIND
        })
    }

    /// The generators and modifiers that make the plants which it takes.
    fn upstream(&self) -> Chain {
        let mut chain = Chain::default();
        for (edge, input) in self.plant_edges() {
            chain.extend(input.chain(edge.from.port).steps);
        }
        chain
    }

    /// What it takes to prepare the node again for other plants, if it is a modifier.
    fn as_modifier(&self, parameters: &Table) -> Option<Modifier> {
        let mut modifier = Modifier {
            fixed_parameters: parameters.clone(),
            plant_inputs: Vec::new(),
        };
        for (edge, input) in self.plant_edges() {
            let prefix = format!("{}.", edge.column_name());
            modifier
                .fixed_parameters
                .columns
                .retain(|column| !column.name.starts_with(&prefix));
            modifier.plant_inputs.push(PlantInput {
                parameter: edge.column_name(),
                node: input.prepared.instance.name.clone(),
                port: edge.from.port,
            });
        }
        Some(modifier).filter(|modifier| !modifier.plant_inputs.is_empty())
    }

    fn arguments(&self) -> Option<Arguments> {
        let mut arguments = Arguments {
            parameters: self.node.parameters.clone(),
            inputs: Vec::new(),
            species: Vec::new(),
        };
        let mut handles: BTreeMap<&str, Vec<u32>> = BTreeMap::new();
        for (edge, input) in self.node.edges.iter().zip(&self.inputs) {
            let port = edge.from.port;
            if edge.role == EdgeRole::Species {
                handles
                    .entry(&edge.parameter)
                    .or_default()
                    .push(arguments.species.len() as u32);
                arguments.species.push(input.chain(port));
            } else {
                let output = input.outputs.get(&port)?;
                let table = renumbered(&output.table, &self.node.species_renumbering);
                table.put(&edge.column_name(), &mut arguments.parameters);
                arguments.inputs.push(output.clone());
            }
        }
        for (parameter, handles) in handles {
            Buffer::from(handles).put(parameter, &mut arguments.parameters);
        }
        Some(arguments)
    }
}

/// An input as an instancer gets it. If it is Sites, each species in `renumbering` gets its new index.
fn renumbered(input: &Table, renumbering: &BTreeMap<u16, u16>) -> Table {
    let mut table = input.clone();
    if !renumbering.is_empty()
        && let Ok(Sites {
            species: Some(species),
            ..
        }) = Sites::from_table(input)
    {
        let new_index = |old: &u16| *renumbering.get(old).unwrap_or(old);
        let species: Buffer<u16> = species.iter().map(new_index).collect();
        table.replace_columns(Table::default().with("species", &species));
    }
    table
}

/// `output` with each site in its cell, and a warning if that was not so.
fn sort_in_stray_sites(
    output: Output,
    job: &Job,
    node: &NodeInstance,
) -> spinney_sdk::Result<Output> {
    if output.stray_sites == 0 {
        return Ok(output);
    }
    let message = format!(
        "`{}` has put {} sites outside their cells, so all its sites are sorted into new cells",
        node.name, output.stray_sites
    );
    job.warn(
        node,
        message,
        "its plugin can do that itself, with `sort_into_cells`",
    );

    let mut table = output.table;
    stray_sites::sort_in(&mut table)?;
    Output::new(table, &[], &[])
}

/// The hints that hand a node what its `previous` run remembered, and tell it which parameters have changed since.
fn memory_hints(previous: &NodeResult, fingerprint: &Fingerprint) -> Option<Table> {
    if previous.fingerprint.node != fingerprint.node {
        return None;
    }
    let memory = previous.log.memory.as_ref()?;
    let changed = fingerprint.changed_parameters(&previous.fingerprint);
    let changed: String = changed.map(|name| format!("{name}|")).collect();
    Some(
        Table::default()
            .with("memory", memory)
            .with("changed", &changed),
    )
}
