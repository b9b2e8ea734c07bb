//! Answers questions about the nodes of the open scene.

use super::Session;
use crate::model::names::node_of;
use crate::model::paths;
use spinney_engine::NodeReport;
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_engine::scene::{Node, Value, edit};
use std::path::Path;
use std::sync::Arc;

impl Session {
    pub fn value(&self, path: &[&str]) -> Option<&Value> {
        self.root.as_ref()?.find(path)
    }

    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    pub fn node_types(&self) -> impl Iterator<Item = &Arc<NodeType>> {
        self.plugins.iter().flat_map(|plugin| &plugin.nodes)
    }

    pub fn nodes(&self) -> &[Node] {
        self.scene.as_ref().map_or(&[], |scene| &scene.nodes)
    }

    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes().iter().find(|node| node.name == name)
    }

    /// A node's type, unless no plugin offers it.
    pub fn type_of(&self, name: &str) -> Option<&Arc<NodeType>> {
        let node = self.node(name)?;
        self.node_types()
            .find(|node_type| node_type.name == node.type_name)
    }

    /// The kind of a node's first output.
    pub fn output_kind(&self, name: &str) -> Option<&str> {
        Some(&self.type_of(name)?.outputs.first()?.kind)
    }

    pub fn report(&self, name: &str) -> Option<&NodeReport> {
        self.reports.iter().find(|report| report.name == name)
    }

    /// The outputs that have a pane: those in `show`, or else the last node.
    pub fn shown(&self) -> Vec<String> {
        let Some(scene) = &self.scene else {
            return Vec::new();
        };
        let mut names: Vec<String> = scene
            .show
            .iter()
            .filter_map(|value| value.name("").ok())
            .map(str::to_owned)
            .collect();
        if names.is_empty()
            && let Some(last) = scene.nodes.last()
        {
            names.push(last.name.clone());
        }
        names
    }

    pub fn is_shown(&self, output: &str) -> bool {
        self.shown().iter().any(|shown| shown == output)
    }

    /// What an output is called now, after its node has been renamed or that has been undone.
    pub fn current_name(&self, output: &str) -> String {
        let node = node_of(output);
        let port = &output[node.len()..];
        let current = self
            .renames
            .aliases(node)
            .into_iter()
            .find(|name| self.node(name).is_some());
        format!("{}{port}", current.unwrap_or(node))
    }

    /// The value, in quotes, by which the scene names a file.
    pub fn path_value(&self, file: &Path) -> String {
        edit::quoted(&paths::relative(&self.path, file))
    }
}
