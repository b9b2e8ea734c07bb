//! Keeps the latest results of each node.

use super::result::{Fingerprint, NodeResult};
use crate::graph::GraphNode;
use spinney_scene::files::Files;
use std::collections::HashMap;
use std::sync::Arc;

/// How many results each node keeps: the current one, and the one that an undo returns to.
const RESULTS_PER_NODE: usize = 2;

#[derive(Default)]
pub struct Cache {
    /// By the node's name, and the one that was used last first.
    results: HashMap<String, Vec<Arc<NodeResult>>>,
}

impl Cache {
    /// A result that running the node again would only repeat, and that has these `ports`.
    pub fn find(
        &mut self,
        node: &str,
        fingerprint: &Fingerprint,
        ports: &[usize],
        files: &Files,
    ) -> Option<Arc<NodeResult>> {
        let results = self.results.get_mut(node)?;
        let index = results.iter().position(|result| {
            result.fingerprint == *fingerprint
                && ports.iter().all(|port| result.outputs.contains_key(port))
                && result.has_current_files(files)
        })?;
        let found = results.remove(index);
        results.insert(0, found.clone());
        Some(found)
    }

    /// A node's latest result, if the files that it read are still the same.
    pub fn latest(&self, node: &str, files: &Files) -> Option<Arc<NodeResult>> {
        let latest = self.results.get(node)?.first()?;
        latest.has_current_files(files).then(|| latest.clone())
    }

    pub fn insert(&mut self, node: &str, result: Arc<NodeResult>) {
        let results = self.results.entry(node.to_owned()).or_default();
        results.insert(0, result);
        results.truncate(RESULTS_PER_NODE);
    }

    /// Forgets the nodes that are not among `nodes`.
    pub fn keep_only(&mut self, nodes: &[GraphNode]) {
        self.results
            .retain(|name, _| nodes.iter().any(|node| node.name() == name));
    }
}
