//! Brings the nodes of a graph up to date, one at a time, and writes what happens into the build.

use super::cache::Cache;
use super::job::{Control, Job, RunLog};
use super::result::NodeResult;
use super::task::Task;
use super::texture_check::TextureCheck;
use crate::build::{Build, Event, NodeReport, NodeState, Wanted};
use crate::graph::{Graph, GraphNode, OutputId, WantedOutput};
use spinney_scene::Diagnostic;
use spinney_scene::files::Files;
use spinney_sdk::Seed;
use std::sync::Arc;

pub struct Scheduler<'a> {
    pub cache: &'a mut Cache,
    pub textures: &'a TextureCheck,
    pub files: &'a Files,
    pub control: Control<'a>,
    /// The scene's seed.
    pub seed: Seed,
    pub build: &'a mut Build,
}

/// The nodes to run, and the outputs that they must make.
struct Plan {
    order: Vec<usize>,
    outputs: Vec<OutputId>,
}

impl Plan {
    /// The plan for the `wanted` outputs, and unless `only_wanted`, for the first output of every node of the scene.
    fn new(graph: &mut Graph, wanted: &[WantedOutput], only_wanted: bool) -> Self {
        let mut outputs = Vec::new();
        if !only_wanted {
            let in_scene = (0..graph.nodes.len()).filter(|&node| !graph.nodes[node].is_implicit);
            outputs.extend(in_scene.map(OutputId::first_of));
        }
        outputs.extend(wanted.iter().filter_map(|wanted| wanted.id));

        let order = graph.order(outputs.iter().map(|output| output.node));
        for &node in &order {
            outputs.extend(graph.nodes[node].edges.iter().map(|edge| edge.from));
        }
        Self { order, outputs }
    }

    /// The ports that a node must make, in order.
    fn ports(&self, node: usize) -> Vec<usize> {
        let of_node = self.outputs.iter().filter(|output| output.node == node);
        let mut ports: Vec<usize> = of_node.map(|output| output.port).collect();
        ports.sort_unstable();
        ports.dedup();
        ports
    }
}

/// How a node ended.
struct Finished {
    state: NodeState,
    result: Option<Arc<NodeResult>>,
}

impl Finished {
    const FAILED: Self = Self {
        state: NodeState::Failed,
        result: None,
    };
    const BLOCKED: Self = Self {
        state: NodeState::Blocked,
        result: None,
    };
}

impl Scheduler<'_> {
    /// Runs what the `wanted` outputs need, and unless `only_wanted`, all other nodes too. If the build is cancelled,
    /// it is left incomplete.
    pub fn run(mut self, mut graph: Graph, wanted: Vec<WantedOutput>, only_wanted: bool) {
        let plan = Plan::new(&mut graph, &wanted, only_wanted);
        self.cache.keep_only(&graph.nodes);
        self.build.diagnostics.append(&mut graph.diagnostics);

        let reported = plan
            .order
            .iter()
            .map(|&index| &graph.nodes[index])
            .filter(|node| !node.is_implicit);
        self.build.nodes = reported
            .map(|node| NodeReport::waiting(&node.written))
            .collect();
        (self.control.send_event)(Event::Started(self.build.nodes.clone()));

        let mut results: Vec<Option<Arc<NodeResult>>> = vec![None; graph.nodes.len()];
        for &index in &plan.order {
            if (self.control.is_cancelled)() {
                return;
            }
            let node = &graph.nodes[index];
            let inputs = node
                .edges
                .iter()
                .map(|edge| results[edge.from.node].clone())
                .collect();
            let finished = self.update(&graph, node, inputs, plan.ports(index));
            self.report(node, &finished);
            results[index] = finished.result;
        }

        let wanted_ids: Vec<OutputId> = wanted.iter().filter_map(|wanted| wanted.id).collect();
        let about_textures = self.textures.diagnostics(&graph, &results, &wanted_ids);
        self.build.diagnostics.extend(about_textures);

        let output = |id: OutputId| results[id.node].as_ref()?.outputs.get(&id.port).cloned();
        for WantedOutput { name, id } in wanted {
            self.build.wanted.push(Wanted {
                name,
                output: id.and_then(output),
            });
        }
    }

    /// Finds a node's result in the cache, or runs the node. There are no `inputs` if one of them has failed.
    fn update(
        &mut self,
        graph: &Graph,
        node: &GraphNode,
        inputs: Option<Vec<Arc<NodeResult>>>,
        ports: Vec<usize>,
    ) -> Finished {
        let Some(node_type) = node.node_type.as_ref().filter(|_| !node.has_error) else {
            return Finished::FAILED;
        };
        let Some(inputs) = inputs else {
            return Finished::BLOCKED;
        };
        let task = Task {
            node,
            node_type,
            seed: self.seed.named(node.name()),
            inputs,
            ports,
        };
        let fingerprint = task.fingerprint();
        if let Some(result) = self
            .cache
            .find(node.name(), &fingerprint, &task.ports, self.files)
        {
            return self.accept(graph, node, result, NodeState::Cached);
        }

        self.announce(node, NodeState::Running(0.0));
        let job = Job::new(self.files, self.control, self.report_index(node));
        let previous = self.cache.latest(node.name(), self.files);
        match task.run(job, fingerprint, previous.as_deref()) {
            Ok(result) => {
                let result = Arc::new(result);
                self.cache.insert(node.name(), result.clone());
                self.accept(graph, node, result, NodeState::Ran)
            }
            Err(log) => {
                if !self.add_log(graph, node, &log) {
                    let mut error = node
                        .written
                        .at
                        .error(format!("`{}` failed without saying why", node_type.name));
                    error.node = Some(node.name().to_owned());
                    self.build.diagnostics.push(error);
                }
                Finished::FAILED
            }
        }
    }

    /// Adds a result's messages to the build. A node that reports an error has failed, even if it made its outputs.
    fn accept(
        &mut self,
        graph: &Graph,
        node: &GraphNode,
        result: Arc<NodeResult>,
        state: NodeState,
    ) -> Finished {
        if self.add_log(graph, node, &result.log) {
            return Finished::FAILED;
        }
        Finished {
            state,
            result: Some(result),
        }
    }

    /// Adds the files and the messages of a node's run to the build, and returns whether there is an error among them.
    fn add_log(&mut self, graph: &Graph, node: &GraphNode, log: &RunLog) -> bool {
        self.build.files.extend(log.files.iter().cloned());
        let mut has_error = false;
        for logged in &log.reports {
            // It may come from one of the node's species.
            let author = graph
                .nodes
                .iter()
                .find(|other| other.name() == logged.node)
                .unwrap_or(node);
            let location = logged
                .location
                .as_ref()
                .unwrap_or(author.locate(&logged.report.parameter));
            let diagnostic = Diagnostic {
                severity: logged.report.severity,
                message: logged.report.message.clone(),
                help: logged.report.help.clone(),
                node: Some(logged.node.clone()),
                location: Some(location.clone()),
            };
            has_error |= diagnostic.is_error();
            if !self.build.diagnostics.contains(&diagnostic) {
                self.build.diagnostics.push(diagnostic);
            }
        }
        has_error
    }

    /// Fills in a node's report.
    fn report(&mut self, node: &GraphNode, finished: &Finished) {
        let Some(index) = self.report_index(node) else {
            return;
        };
        let report = &mut self.build.nodes[index];
        report.state = finished.state;
        if let Some(result) = &finished.result {
            report.seconds = result.seconds;
            report.outputs = result.outputs.values().cloned().collect();
            report.stats = result.stats();
        }
        self.announce(node, finished.state);
    }

    fn announce(&self, node: &GraphNode, state: NodeState) {
        if let Some(index) = self.report_index(node) {
            (self.control.send_event)(Event::Node(index, state));
        }
    }

    /// Where the build has a node's report. An implicit node has none.
    fn report_index(&self, node: &GraphNode) -> Option<usize> {
        self.build
            .nodes
            .iter()
            .position(|report| report.name == node.name())
    }
}
