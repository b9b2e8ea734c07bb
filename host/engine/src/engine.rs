//! Builds a scene: reads it, and brings each node up to date in turn.

use crate::cache::{Cache, Done, Task};
use crate::files::{Files, Seen};
use crate::graph::{Graph, Outlet};
use crate::scene::{Form, Scene, Value};
use crate::scene_file;
use crate::services::{Control, Job, Trace};
use crate::texture_check::{self, TextureCheck};
use crate::{
    Build, Diagnostic, Event, Location, NodeReport, NodeState, Registry, Request, Source, Want,
    Wanted,
};
use spinney_sdk::Seed;
use std::path::Path;
use std::sync::Arc;

/// Builds scenes, and remembers what it ran.
pub struct Engine {
    registry: Registry,
    files: Files,
    threads: Arc<rayon::ThreadPool>,
    cache: Cache,
    textures: TextureCheck,
}

impl Engine {
    /// An engine that lends nodes `threads` threads, or one for each core if that is 0.
    pub fn new(registry: Registry, files: Files, threads: usize) -> Result<Self, Diagnostic> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(|n| format!("node-{n}"))
            .build();
        let threads = Arc::new(
            pool.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?,
        );
        Ok(Self {
            registry,
            files,
            threads,
            cache: Cache::default(),
            textures: TextureCheck::default(),
        })
    }

    /// The threads that nodes run on.
    pub fn threads(&self) -> Arc<rayon::ThreadPool> {
        self.threads.clone()
    }

    /// The plugins.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// Forgets every result, so that the next build runs all its nodes.
    pub fn forget(&mut self) {
        self.cache = Cache::default();
    }

    /// What it reads files with.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// Builds on the calling thread's time, with no news and no way to cancel.
    pub fn build(&mut self, request: &Request) -> Build {
        self.build_with(
            request,
            Control {
                cancelled: &|| false,
                event: &|_| (),
            },
        )
    }

    /// Builds until `cancelled` says to stop. The result is then incomplete.
    pub fn build_until(
        &mut self,
        request: &Request,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Build {
        self.build_with(
            request,
            Control {
                cancelled,
                event: &|_| (),
            },
        )
    }

    /// The result is incomplete if the build was cancelled.
    pub(crate) fn build_with(&mut self, request: &Request, control: Control) -> Build {
        self.files.drafts.clone_from(&request.drafts);
        let diagnostics = self.registry.refresh();
        let mut build = Build {
            plugins: self.registry.plugins().to_vec(),
            diagnostics,
            files: self.registry.watched(),
            ..Build::default()
        };
        build
            .files
            .iter()
            .for_each(|seen| (control.event)(Event::Read(seen.clone())));
        match self.read_scene(&request.scene, control, &mut build.files) {
            Ok(scene) => self
                .threads()
                .install(|| self.run(&scene, request, control, &mut build)),
            Err(error) => build.diagnostics.push(error),
        }
        build
            .diagnostics
            .sort_by_key(|diagnostic| !diagnostic.is_error());
        build
    }

    fn read_scene(
        &self,
        path: &Path,
        control: Control,
        read: &mut Vec<Seen>,
    ) -> Result<Scene, Diagnostic> {
        let content = self.files.read(path);
        let seen = Seen::new(path, content.as_deref().ok());
        (control.event)(Event::Read(seen.clone()));
        read.push(seen);
        let content = content.map_err(Diagnostic::error)?;
        scene_file::parse(path, &content, self.registry.plugins())
    }

    fn run(&mut self, scene: &Scene, request: &Request, control: Control, build: &mut Build) {
        let folder = request.scene.parent().unwrap_or(Path::new(""));
        let mut graph = Graph::new(scene, &request.settings, self.registry.plugins(), folder);
        let wanted = wanted(&mut graph, scene, &request.want);
        let mut outlets: Vec<Outlet> = wanted.iter().filter_map(|wanted| wanted.1).collect();
        if !request.only_wanted {
            let own = (0..graph.nodes.len()).filter(|&node| !graph.nodes[node].implicit);
            outlets.splice(0..0, own.map(|node| Outlet { node, port: 0 }));
        }
        let order = graph.order(outlets.iter().map(|outlet| outlet.node));
        outlets.extend(
            order
                .iter()
                .flat_map(|&node| &graph.nodes[node].edges)
                .map(|edge| edge.from),
        );
        self.cache.keep_only(&graph.nodes);

        let own = order
            .iter()
            .map(|&node| &graph.nodes[node])
            .filter(|node| !node.implicit);
        build.nodes = own.map(|node| waiting(&node.written)).collect();
        build.view = Some(scene.view.clone());
        build.diagnostics.append(&mut graph.diagnostics);
        (control.event)(Event::Started(build.nodes.clone()));

        let mut results: Vec<Option<Arc<Done>>> = vec![None; graph.nodes.len()];
        for index in order {
            if (control.cancelled)() {
                return;
            }
            let node = &graph.nodes[index];
            let row = build
                .nodes
                .iter()
                .position(|report| report.name == node.written.name);
            let announce = |state: NodeState| {
                row.into_iter()
                    .for_each(|row| (control.event)(Event::Node(row, state)))
            };
            let inputs = node
                .edges
                .iter()
                .map(|edge| results[edge.from.node].clone())
                .collect::<Option<Vec<_>>>();
            let (state, done) = match (node.node_type.as_ref().filter(|_| !node.broken), inputs) {
                (None, _) => (NodeState::Failed, None),
                (_, None) => (NodeState::Blocked, None),
                (Some(node_type), Some(inputs)) => {
                    let seed = Seed(request.seed.unwrap_or(scene.seed)).named(&node.written.name);
                    let ports = (0..node_type.outputs.len())
                        .filter(|&port| outlets.contains(&Outlet { node: index, port }));
                    let mut task = Task {
                        node,
                        node_type,
                        seed,
                        inputs,
                        ports: ports.collect(),
                        last: None,
                    };
                    let result = self
                        .cache
                        .find(&task, &self.files)
                        .map(|done| Ok((NodeState::Cached, done)));
                    let result = result.unwrap_or_else(|| {
                        announce(NodeState::Running(0.0));
                        task.last = self.cache.last(&node.written.name, &self.files);
                        let done = Arc::new(task.run(Job::new(&self.files, control, row))?);
                        self.cache.insert(&node.written.name, done.clone());
                        Ok((NodeState::Ran, done))
                    });
                    record(build, &graph, index, result)
                }
            };
            if let Some(row) = row {
                finish(&mut build.nodes[row], state, done.as_deref());
            }
            for (_port, output) in done.iter().flat_map(|done| &done.outputs) {
                let warning = self.textures.warning(output).map(|warning| Diagnostic {
                    node: Some(node.written.name.clone()),
                    location: Some(node.locate(texture_check::PARAMETER).clone()),
                    ..warning
                });
                build.diagnostics.extend(warning);
            }
            announce(state);
            results[index] = done;
        }
        let output = |outlet: Outlet| results[outlet.node].as_ref()?.output(outlet.port).cloned();
        build.wanted = wanted
            .into_iter()
            .map(|(name, outlet)| Wanted {
                name,
                output: outlet.and_then(output),
            })
            .collect();
    }
}

/// The outputs that `want` names. `show` is checked whether or not it is wanted.
fn wanted(graph: &mut Graph, scene: &Scene, want: &Want) -> Vec<(String, Option<Outlet>)> {
    let resolve = |graph: &mut Graph, name: &Value, as_view: bool| {
        let outlet = if as_view {
            graph.view(name)
        } else {
            graph.outlet(name)
        };
        (
            name.name("").unwrap_or_default().to_owned(),
            outlet.map_err(|error| graph.diagnostics.push(error)).ok(),
        )
    };
    let shown: Vec<_> = scene
        .show
        .iter()
        .map(|name| resolve(graph, name, true))
        .collect();
    let last = scene.nodes.last().map(|node| Value {
        form: Form::Text(node.name.clone()),
        at: node.at.clone(),
    });
    match (want, &scene.show[..]) {
        (Want::Nothing, _) => Vec::new(),
        (Want::Output(name) | Want::View(name), _) => {
            let at = Location::new(&Source::new("--node", name), 0..name.len());
            vec![resolve(
                graph,
                &Value {
                    form: Form::Text(name.clone()),
                    at,
                },
                matches!(want, Want::View(_)),
            )]
        }
        (Want::Main | Want::Shown, []) => last
            .iter()
            .map(|name| resolve(graph, name, matches!(want, Want::Shown)))
            .collect(),
        (Want::Main, [only]) if shown[0].1.is_some() => vec![resolve(graph, only, false)],
        (Want::Main, [_, second, ..]) => {
            graph.diagnostics.push(
                second
                    .at
                    .error("the scene shows more than one output")
                    .help("name one with `--node`"),
            );
            Vec::new()
        }
        (Want::Main | Want::Shown, _) => shown,
    }
}

/// Adds a run's messages and files to the build.
fn record(
    build: &mut Build,
    graph: &Graph,
    index: usize,
    result: Result<(NodeState, Arc<Done>), Trace>,
) -> (NodeState, Option<Arc<Done>>) {
    let trace = result
        .as_ref()
        .map_or_else(|trace| trace, |(_, done)| &done.trace);
    build.files.extend(trace.files.iter().cloned());
    let mut failed = false;
    for report in &trace.reports {
        let node = graph
            .nodes
            .iter()
            .find(|node| node.written.name == report.node)
            .unwrap_or(&graph.nodes[index]);
        let diagnostic = Diagnostic {
            severity: report.severity,
            message: report.error.message.clone(),
            help: report.error.help.clone(),
            node: Some(report.node.clone()),
            location: Some(
                report
                    .location
                    .as_ref()
                    .unwrap_or(node.locate(&report.error.parameter))
                    .clone(),
            ),
        };
        failed |= diagnostic.is_error();
        if !build.diagnostics.contains(&diagnostic) {
            build.diagnostics.push(diagnostic);
        }
    }
    match result {
        Ok((state, done)) if !failed => return (state, Some(done)),
        Err(_) if !failed => {
            let written = &graph.nodes[index].written;
            let error = written
                .at
                .error(format!("`{}` failed without saying why", written.type_name));
            build.diagnostics.push(Diagnostic {
                node: Some(written.name.clone()),
                ..error
            });
        }
        _ => {}
    }
    (NodeState::Failed, None)
}

fn waiting(node: &crate::scene::Node) -> NodeReport {
    NodeReport {
        name: node.name.clone(),
        type_name: node.type_name.clone(),
        state: NodeState::Waiting,
        seconds: 0.0,
        outputs: Vec::new(),
        stats: serde_json::Map::new(),
    }
}

fn finish(report: &mut NodeReport, state: NodeState, done: Option<&Done>) {
    report.state = state;
    let Some(done) = done else { return };
    report.seconds = done.seconds;
    report.outputs = done.outputs.iter().map(|output| output.1.clone()).collect();
    report.stats = report
        .outputs
        .iter()
        .flat_map(|output| output.stats.clone())
        .collect();
    for (name, value) in &done.trace.stats {
        let whole = value.fract() == 0.0 && value.abs() < 1e15;
        // `group.name` is nested.
        let (stats, name) = match name.split_once('.') {
            Some((group, name)) => (
                report
                    .stats
                    .entry(group)
                    .or_insert(serde_json::json!({}))
                    .as_object_mut(),
                name,
            ),
            None => (Some(&mut report.stats), name.as_str()),
        };
        stats.map(|stats| {
            stats.entry(name).or_insert(if whole {
                (*value as i64).into()
            } else {
                (*value).into()
            })
        });
    }
}
