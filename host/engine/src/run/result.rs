//! What a node made, and all that it depends on.

use super::job::RunLog;
use super::node::{Chain, PreparedNode, Step};
use crate::output::{Output, json_number};
use serde_json::{Map, Value, json};
use spinney_scene::files::{Files, Seen};
use spinney_sdk::Seed;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Hashes of all that a result depends on, except the files that the node reads as it runs.
#[derive(PartialEq)]
pub struct Fingerprint {
    /// Of the node's type, its plugin's build and its seed.
    pub node: u64,
    /// Of each parameter's value. For an input, that is the key of the result that feeds it.
    pub parameters: BTreeMap<String, u64>,
}

impl Fingerprint {
    /// The names of the parameters in which the two differ.
    pub fn changed_parameters<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a String> {
        let names = self.parameters.keys().chain(other.parameters.keys());
        names.filter(|&name| self.parameters.get(name) != other.parameters.get(name))
    }

    /// One hash of this and of the content of `files`.
    pub fn key(&self, files: &[Seen]) -> u64 {
        // A sum, because parallel runs of a species read their files in any order.
        let mut sum = 0u64;
        for file in files {
            let Seed(hash) = Seed(file.hash.unwrap_or(0)).named(&file.path.to_string_lossy());
            sum = sum.wrapping_add(hash);
        }
        let mut key = Seed(sum).child(self.node);
        for (name, &hash) in &self.parameters {
            key = key.named(name).child(hash);
        }
        key.0
    }
}

pub struct NodeResult {
    pub fingerprint: Fingerprint,
    /// A hash of all that the result depends on, files included.
    pub key: u64,
    /// The node, for an instancer that has it as a species.
    pub prepared: Arc<PreparedNode>,
    /// The generators and modifiers behind it, if it is a modifier.
    pub upstream: Chain,
    /// The outputs that were made, by port.
    pub outputs: BTreeMap<usize, Arc<Output>>,
    pub log: RunLog,
    pub seconds: f64,
}

impl NodeResult {
    /// All the nodes that make the Plant of one of its ports.
    pub fn chain(&self, port: usize) -> Chain {
        let mut chain = self.upstream.clone();
        chain.steps.push(Step {
            node: self.prepared.clone(),
            port,
        });
        chain
    }

    /// Whether the files that the node read are still the same.
    pub fn has_current_files(&self, files: &Files) -> bool {
        self.log
            .files
            .iter()
            .all(|seen| files.see(&seen.path) == *seen)
    }

    pub fn stats(&self) -> Map<String, Value> {
        stats_of(self.outputs.values().map(|output| &**output), &self.log)
    }
}

/// The figures of a node's outputs, and then the plugin's own, which replace none of those.
pub fn stats_of<'a>(
    outputs: impl IntoIterator<Item = &'a Output>,
    log: &RunLog,
) -> Map<String, Value> {
    let mut stats: Map<String, Value> = outputs
        .into_iter()
        .flat_map(|output| output.stats.clone())
        .collect();
    for (name, value) in &log.stats {
        let value = json_number(*value);
        // `group.name` is nested.
        let Some((group, name)) = name.split_once('.') else {
            stats.entry(name).or_insert(value);
            continue;
        };
        if let Some(group) = stats.entry(group).or_insert(json!({})).as_object_mut() {
            group.entry(name).or_insert(value);
        }
    }
    stats
}
