//! Plugins and their node types, wherever their code runs.

use super::services::Services;
use spinney_sdk::abi::parameter_kind::{INPUT, INPUTS, SPECIES};
use spinney_sdk::{Declaration, Seed, Table};
use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;

/// A set of node types from one library.
#[derive(Clone, Debug)]
pub struct Plugin {
    /// Its name.
    pub name: String,
    /// Its own version.
    pub version: String,
    /// The library that it was loaded from, unless it is linked into the executable.
    pub library: Option<PathBuf>,
    /// Whether it runs in a worker process.
    pub isolated: bool,
    /// Its node types.
    pub nodes: Vec<Arc<NodeType>>,
}

/// An output of a node type.
#[derive(Clone, Debug)]
pub struct Port {
    /// What follows the dot in `"node.port"`.
    pub name: String,
    /// The kind of data.
    pub kind: String,
}

/// What a plugin declares about a node type; see [`spinney_sdk::abi::Node`].
#[derive(Debug)]
pub struct NodeType {
    /// Its name in scenes.
    pub name: String,
    /// What it does.
    pub help: String,
    /// The name of its plugin.
    pub plugin: String,
    /// Its parameters and inputs.
    pub parameters: Vec<Declaration>,
    /// Its outputs: at least one.
    pub outputs: Vec<Port>,
    /// The files that stand for a scene of this one node: extensions, each perhaps with `:` and an XML root element.
    pub opens: Vec<String>,
    /// A hash of the library, so that another build's outputs are not taken from the cache.
    pub build: u64,
    /// Whether it is used without being named; see [`NodeType::is_default_for`].
    pub(crate) default_view: bool,
    pub(crate) code: Box<dyn NodeCode>,
}

impl NodeType {
    /// Whether its first parameter is an input that accepts this kind.
    pub fn takes_first(&self, kind: &str) -> bool {
        let input = self.parameters.first().filter(|first| first.kind == INPUT);
        input.is_some_and(|input| input.options.iter().any(|option| option == kind))
    }

    /// Whether it is used, without being named, to turn an output of the kind `from` into one of the kind `to`.
    pub fn is_default_for(&self, from: &str, to: &str) -> bool {
        self.default_view && self.takes_first(from) && self.outputs[0].kind == to
    }

    /// Whether a node of this type cannot do without another node's output.
    pub(crate) fn needs_an_input(&self) -> bool {
        let is_required_input = |parameter: &Declaration| {
            matches!(parameter.kind, INPUT | INPUTS | SPECIES) && parameter.default != "None"
        };
        self.parameters.iter().any(is_required_input)
    }
}

/// The node types of all `plugins`, in order.
pub(crate) fn node_types(
    plugins: &[Plugin],
) -> impl DoubleEndedIterator<Item = &Arc<NodeType>> + Clone {
    plugins.iter().flat_map(|plugin| &plugin.nodes)
}

/// The code of a node type.
pub(crate) trait NodeCode: Debug + Send + Sync {
    /// Does the work that needs no seed. On failure, the reason has been reported to `services`.
    fn prepare(&self, services: &dyn Services, parameters: &Table)
    -> Option<Box<dyn PreparedCode>>;
}

/// A node that can be run any number of times, on any threads at once.
pub(crate) trait PreparedCode: Send + Sync {
    /// Hands its outputs to `services`, and returns whether it succeeded.
    fn run(&self, services: &dyn Services, seed: Seed, hints: &Table) -> bool;
}
