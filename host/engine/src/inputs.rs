//! Keeps commands and dialogs from replacing a file that the scene reads.

use crate::build::{Build, NodeState, Request};
use crate::graph::{Graph, GraphNode, scene_file};
use crate::plugins::NodeType;
use crate::run::{Control, Job, NodeInstance};
use spinney_scene::Diagnostic;
use spinney_scene::files::{Files, Seen};
use spinney_sdk::Table;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The files that a scene reads, the scene file among them. Ask it before writing a file that the user has named.
///
/// These are input files, and have nothing to do with the inputs of a node. It covers the whole scene, even if a build ran
/// only some of the nodes. The default has no files.
#[derive(Debug, Default)]
pub struct Inputs {
    /// The files that the build read, and those that any node's parameters name.
    known: Vec<PathBuf>,
    /// Nodes that the build did not run. Their files may name further files, as a grammar names its textures.
    skipped: Vec<SkippedNode>,
    /// Those further files. They are looked for only when a file is about to be replaced.
    indirect: OnceLock<Vec<PathBuf>>,
    /// Reads the disk, and any edits that are not saved yet.
    reader: Files,
}

#[derive(Debug)]
struct SkippedNode {
    node_type: Arc<NodeType>,
    parameters: Table,
}

impl Inputs {
    /// The inputs of the scene that `request` names. `build` is its result, and `files` is what it was read with.
    pub fn of(build: &Build, request: &Request, files: &Files) -> Self {
        let mut inputs = Self {
            known: build.files.iter().map(|seen| seen.path.clone()).collect(),
            reader: Files {
                drafts: request.drafts.clone(),
                ..files.clone()
            },
            ..Self::default()
        };
        inputs.known.push(request.scene.clone());

        let content = inputs.reader.read(&request.scene).unwrap_or_default();
        let Ok(scene) = scene_file::parse(&request.scene, &content, &build.plugins) else {
            // A scene that cannot be read names no further files.
            return inputs;
        };

        for node in Graph::new(&scene, &request.scene, &request.settings, &build.plugins).nodes {
            let all_files_known = has_run(build, node.name());
            inputs.add(node, all_files_known);
        }

        // A file that `--set` replaces for one run is still the scene's.
        if !request.settings.is_empty() {
            for node in Graph::new(&scene, &request.scene, &[], &build.plugins).nodes {
                // If it names only the files that it named with `--set`, it has been dealt with above.
                let all_files_known = node.files().iter().all(|file| inputs.known.contains(file));
                inputs.add(node, all_files_known);
            }
        }
        inputs
    }

    /// Only these files, such as those that an exporter has read.
    pub fn of_files(files: &[Seen]) -> Self {
        Self {
            known: files.iter().map(|seen| seen.path.clone()).collect(),
            ..Self::default()
        }
    }

    /// Whether the scene reads the file at `path`, under any name or link.
    pub fn contains(&self, path: &Path) -> bool {
        self.find(path).is_some()
    }

    /// An error if writing to `path` would replace a file that the scene reads.
    pub fn check(&self, path: &Path) -> Result<(), Diagnostic> {
        let Some(input) = self.find(path) else {
            return Ok(());
        };
        let alias = if input.file_name() == path.file_name() {
            String::new()
        } else {
            format!(" as `{}`", input.display())
        };
        let message = format!(
            "`{}` is not replaced, because the scene reads it{alias}",
            path.display()
        );
        Err(Diagnostic::error(message).help("choose another name"))
    }

    /// Adds the files that `node` names. Unless `all_files_known`, those may lead to more.
    fn add(&mut self, node: GraphNode, all_files_known: bool) {
        let files = node.files();
        let may_read_more = !all_files_known && !files.is_empty() && !node.has_error;
        self.known.extend(files);
        // A node that needs another's output cannot be prepared alone, so only the files that it names are known.
        if let Some(node_type) = node.node_type
            && may_read_more
            && !node_type.needs_an_input()
        {
            self.skipped.push(SkippedNode {
                node_type,
                parameters: node.parameters,
            });
        }
    }

    /// The scene's own name for the file at `path`.
    fn find(&self, path: &Path) -> Option<&PathBuf> {
        // Comparing opens both files, which would wait for ever on a pipe.
        let is_same = |input: &&PathBuf| {
            input.is_file() && same_file::is_same_file(input, path).unwrap_or(false)
        };
        if !path.is_file() {
            return None;
        }
        self.known
            .iter()
            .find(is_same)
            .or_else(|| self.indirect().iter().find(is_same))
    }

    fn indirect(&self) -> &[PathBuf] {
        self.indirect.get_or_init(|| {
            self.skipped
                .iter()
                .flat_map(|node| node.files_read(&self.reader))
                .collect()
        })
    }
}

impl SkippedNode {
    /// Prepares the node, without running it, and returns the files that it read. Its messages are of no interest.
    fn files_read(&self, files: &Files) -> Vec<PathBuf> {
        let no_progress_events = None;
        let job = Job::new(files, Control::NONE, no_progress_events);
        let no_species = Vec::new();
        let instance = NodeInstance::new(&self.node_type.name, &self.node_type, no_species);
        job.prepare(instance, &self.parameters);
        job.finish()
            .files
            .into_iter()
            .map(|seen| seen.path)
            .collect()
    }
}

fn has_run(build: &Build, node: &str) -> bool {
    let report = build.nodes.iter().find(|report| report.name == node);
    report.is_some_and(|report| matches!(report.state, NodeState::Ran | NodeState::Cached))
}
