//! A node of the graph, and the edges that feed it.

use crate::plugins::NodeType;
use spinney_scene::{Entry, Location, Node};
use spinney_sdk::abi::parameter_kind;
use spinney_sdk::{Declaration, Table};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// An output of a node: an index into the graph's nodes, and one into that node's ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputId {
    pub node: usize,
    pub port: usize,
}

impl OutputId {
    /// The output that a node's name alone stands for.
    pub fn first_of(node: usize) -> Self {
        Self { node, port: 0 }
    }
}

/// How a node gets what an edge brings.
#[derive(Clone, Copy, PartialEq)]
pub enum EdgeRole {
    /// As the parameter's value.
    Input,
    /// As the item with this index of the parameter's list.
    Item(usize),
    /// As a handle with which it can have more such plants grown.
    Species,
}

/// An input, and the output that feeds it.
pub struct Edge {
    pub parameter: String,
    pub from: OutputId,
    pub role: EdgeRole,
    /// Where the output's name is written.
    pub at: Location,
}

impl Edge {
    /// The name under which its output is nested among the node's parameters.
    pub fn column_name(&self) -> String {
        match self.role {
            EdgeRole::Item(index) => format!("{}.{index}", self.parameter),
            EdgeRole::Input | EdgeRole::Species => self.parameter.clone(),
        }
    }
}

pub struct GraphNode {
    /// The node as the scene has it, with the values of `--set`.
    pub written: Node,
    /// There is none if no plugin offers the type.
    pub node_type: Option<Arc<NodeType>>,
    /// Every value but the inputs.
    pub parameters: Table,
    pub edges: Vec<Edge>,
    /// For an instancer, the indices of species in its sites that it has elsewhere in its own list, and where.
    pub species_renumbering: BTreeMap<u16, u16>,
    /// Whether it has a mistake that keeps it from running.
    pub has_error: bool,
    /// Whether it is not in the scene, and was added to draw an output that is no Drawable.
    pub is_implicit: bool,
}

impl GraphNode {
    pub fn name(&self) -> &str {
        &self.written.name
    }

    /// Its type's parameters.
    pub fn declarations(&self) -> &[Declaration] {
        self.node_type
            .as_ref()
            .map_or(&[], |node_type| &node_type.parameters)
    }

    pub fn declaration(&self, parameter: &str) -> Option<&Declaration> {
        self.declarations()
            .iter()
            .find(|declaration| declaration.name == parameter)
    }

    /// What the scene gives for a parameter.
    pub fn entry(&self, parameter: &str) -> Option<&Entry> {
        self.written
            .parameters
            .iter()
            .find(|entry| entry.name == parameter)
    }

    /// Where the value of a parameter is written, or else the node.
    pub fn locate(&self, parameter: &str) -> &Location {
        self.entry(parameter)
            .map_or(&self.written.at, |entry| &entry.value.at)
    }

    /// The files that its parameters name, those in records too.
    pub fn files(&self) -> Vec<PathBuf> {
        let paths = self
            .parameters
            .columns
            .iter()
            .filter(|column| self.takes_a_file(&column.name));
        paths
            .map(|column| String::from_utf8_lossy(&column.bytes).into_owned().into())
            .collect()
    }

    /// Whether a column of the parameters is a path. Its name is `parameter`, or `parameter.index.field`.
    fn takes_a_file(&self, column: &str) -> bool {
        let steps: Vec<&str> = column.split('.').collect();
        let parameter = self.declaration(steps[0]);
        let declaration = match steps[..] {
            [_, _, field] => {
                parameter.and_then(|record| record.fields.iter().find(|known| known.name == field))
            }
            _ => parameter,
        };
        declaration.is_some_and(|declaration| declaration.kind == parameter_kind::FILE)
    }
}
