//! What is asked of the engine, and what it answers.

use crate::output::Output;
use crate::plugins::Plugin;
use spinney_scene::files::Seen;
use spinney_scene::{Diagnostic, Node, Setting, View};
use std::path::PathBuf;
use std::sync::Arc;

/// A scene to build.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The scene file, or a file that a node type opens.
    pub scene: PathBuf,
    /// Values that replace the scene's.
    pub settings: Vec<Setting>,
    /// A seed that replaces the scene's.
    pub seed: Option<u64>,
    /// The outputs to return.
    pub want: Want,
    /// Whether to leave out the nodes that those outputs do not depend on.
    pub only_wanted: bool,
    /// Edited texts that stand for files, by their [`identity`](crate::files::identity).
    pub drafts: Vec<(PathBuf, Arc<str>)>,
}

/// The outputs that a request is for. A name is `node` or `node.port`.
#[derive(Clone, Debug, Default)]
pub enum Want {
    /// No output. The nodes are only run and reported on.
    #[default]
    Nothing,
    /// The output with this name, as it is.
    Output(String),
    /// The one output that the scene shows, as it is.
    Main,
    /// The output with this name, as a Drawable.
    View(String),
    /// The outputs in the scene's `show`, as Drawables.
    Shown,
}

/// An output that a request asked for.
#[derive(Clone, Debug)]
pub struct Wanted {
    /// Its name in the request or in `show`.
    pub name: String,
    /// The output, unless it could not be made.
    pub output: Option<Arc<Output>>,
}

/// How far a node has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NodeState {
    /// It has not started.
    Waiting,
    /// It is running, and this fraction is done.
    Running(f32),
    /// It ran.
    Ran,
    /// Nothing that it depends on has changed.
    Cached,
    /// It has an error.
    Failed,
    /// One of its inputs failed.
    Blocked,
}

impl NodeState {
    /// The state in a word.
    pub fn word(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Running(_) => "running",
            Self::Ran => "ran",
            Self::Cached => "cached",
            Self::Failed => "failed",
            Self::Blocked => "blocked",
        }
    }
}

/// A node's part in a build.
#[derive(Clone, Debug)]
pub struct NodeReport {
    /// Its name.
    pub name: String,
    /// The name of its type.
    pub type_name: String,
    /// How far it has come.
    pub state: NodeState,
    /// How long it took when it last ran.
    pub seconds: f64,
    /// The outputs that it made, in the order of its ports.
    pub outputs: Vec<Arc<Output>>,
    /// The figures of those outputs, and the plugin's own.
    pub stats: serde_json::Map<String, serde_json::Value>,
}

impl NodeReport {
    pub(crate) fn waiting(node: &Node) -> Self {
        Self {
            name: node.name.clone(),
            type_name: node.type_name.clone(),
            state: NodeState::Waiting,
            seconds: 0.0,
            outputs: Vec::new(),
            stats: serde_json::Map::new(),
        }
    }
}

/// The result of a request.
#[derive(Clone, Debug, Default)]
pub struct Build {
    /// The nodes, each after its inputs.
    pub nodes: Vec<NodeReport>,
    /// The outputs that were asked for.
    pub wanted: Vec<Wanted>,
    /// The scene's cameras, light and air, if the scene could be read.
    pub view: Option<View>,
    /// The plugins that it was built with.
    pub plugins: Vec<Plugin>,
    /// Errors, warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that the result depends on.
    pub files: Vec<Seen>,
}

impl Build {
    /// Whether there was no error.
    pub fn ok(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The first output that was asked for, if it could be made.
    pub fn first_wanted(&self) -> Option<&Arc<Output>> {
        self.wanted.first()?.output.as_ref()
    }

    /// The names of the nodes that ran.
    pub fn ran(&self) -> Vec<&str> {
        self.nodes
            .iter()
            .filter(|node| node.state == NodeState::Ran)
            .map(|node| node.name.as_str())
            .collect()
    }
}

/// Something that happens during a build.
#[derive(Clone, Debug)]
pub enum Event {
    /// It has started, with these nodes waiting.
    Started(Vec<NodeReport>),
    /// The node with this index in `Started` has a new state.
    Node(usize, NodeState),
    /// It has read a file.
    Read(Seen),
    /// It has finished. A cancelled build never does.
    Finished(Arc<Build>),
}
