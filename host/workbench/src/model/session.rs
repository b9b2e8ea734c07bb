//! The open scene: its text, what that text says, and what the pipeline has built from it.
//!
//! An edit changes the text. The session then parses the text again and sends it to the pipeline.

use super::document::Document;
use super::names::{RenameLog, has_input, node_of};
use super::paths;
use spinney_engine::files::{self, Files};
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_engine::scene::{Node, Scene, Setting, Value, edit};
use spinney_engine::{
    Build, Diagnostic, Engine, Event, Inputs, NodeReport, Pipeline, Request, Source, Watcher,
};
use spinney_sdk::Data;
use spinney_sdk::data::Plant;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// While edits keep coming, a build gets this long to finish before the next one cancels it.
const BUILD_GRACE: Duration = Duration::from_millis(250);

/// A node type that reads some kind of file, such as a grammar or a mesh.
pub struct FileOpener {
    pub node_type: Arc<NodeType>,
    /// The parameter that takes the file.
    pub parameter: String,
}

/// New text for some bytes of the scene.
pub struct Replacement {
    pub bytes: Range<usize>,
    pub text: String,
}

pub struct Session {
    pub document: Document,
    /// The scene file, which need not exist yet.
    pub path: PathBuf,
    /// Whether the user has yet to say where the scene is saved.
    pub is_untitled: bool,
    /// The syntax tree of the last text that had no mistake.
    pub root: Option<Value>,
    /// What that text says.
    pub scene: Option<Arc<Scene>>,
    /// Whether the present text has no mistake, so that `root` and `scene` describe it.
    pub is_readable: bool,
    /// Values that replace the scene's while the timeline plays.
    pub timeline_settings: Vec<Setting>,
    /// The node that the inspector shows.
    pub selected: Option<String>,
    /// The state of each node, also while a build is running.
    pub reports: Vec<NodeReport>,
    /// The last build that finished.
    pub build: Arc<Build>,
    /// The quality that the graphics adapter draws with, once that is known.
    pub adapter_quality: Option<f32>,
    pub renames: RenameLog,

    /// When the running build was asked for.
    build_started: Option<Instant>,
    /// The command line's request. Its `--set` and `--seed` hold until the user overrides them.
    request: Request,
    pipeline: Pipeline,
    plugins: Vec<Plugin>,
    watcher: Watcher,
    /// Set by the watcher's thread.
    disk_changed: Arc<AtomicBool>,
    /// The revision of the document that was last parsed.
    parsed_revision: u64,
    /// Whether something has changed that the pipeline has not been told.
    needs_build: bool,
}

/// Opening and saving.
impl Session {
    /// `wake` is called whenever [`Session::update`] has something to do.
    pub fn new(
        engine: Engine,
        request: Request,
        wake: impl Fn() + Clone + Send + Sync + 'static,
    ) -> Result<Self, Diagnostic> {
        let disk_changed = Arc::new(AtomicBool::new(false));
        let on_change = {
            let disk_changed = disk_changed.clone();
            let wake = wake.clone();
            move || {
                disk_changed.store(true, Ordering::SeqCst);
                wake();
            }
        };
        let watcher = Watcher::start(Files::default(), on_change)?;
        let plugins = engine.registry().plugins().to_vec();
        let pipeline = Pipeline::start(engine, true, wake)?;
        Ok(Self {
            document: Document::default(),
            path: PathBuf::new(),
            is_untitled: false,
            root: None,
            scene: None,
            is_readable: false,
            timeline_settings: Vec::new(),
            selected: None,
            reports: Vec::new(),
            build: Arc::default(),
            adapter_quality: None,
            renames: RenameLog::default(),
            build_started: None,
            request,
            pipeline,
            plugins,
            watcher,
            disk_changed,
            parsed_revision: 0,
            needs_build: false,
        })
    }

    /// Opens a scene. For a grammar or a mesh, it starts an unsaved scene beside the file, with one node that reads it.
    pub fn open(&mut self, path: &Path) {
        let mut scene_path = path.to_owned();
        let mut nodes = String::new();
        if let Some(FileOpener {
            node_type,
            parameter,
        }) = self.opener(path)
        {
            let file = edit::quoted(&paths::file_name(path));
            nodes = format!(
                "        \"main\": {}({parameter}: {file}),\n",
                node_type.name
            );
            scene_path = files::unused(&path.with_extension("ron"));
        }
        let text_if_missing =
            format!("Scene(\n    version: 1,\n    nodes: {{\n{nodes}    }},\n)\n");

        self.close();
        self.is_untitled = scene_path == path && !path.exists();
        self.document.open(&scene_path, &text_if_missing);
        self.path = scene_path;
        self.parse();

        let first_plant = self
            .nodes()
            .iter()
            .find(|node| self.output_kind(&node.name) == Some(Plant::KIND));
        self.selected = first_plant.map(|node| node.name.clone());
    }

    /// Forgets all that belongs to the open scene.
    fn close(&mut self) {
        let had_scene = !self.path.as_os_str().is_empty();
        if had_scene {
            self.drop_command_line_values();
        }
        self.document = Document::default();
        self.root = None;
        self.scene = None;
        self.selected = None;
        self.timeline_settings.clear();
        self.reports.clear();
        self.build = Arc::default();
        self.build_started = None;
        self.renames = RenameLog::default();
    }

    /// The command line's values are only for the scene that it named.
    fn drop_command_line_values(&mut self) {
        self.request.settings.clear();
        self.request.seed = None;
    }

    /// The node type that reads files like `path`. The last one wins, as a later plugin does.
    pub fn opener(&self, path: &Path) -> Option<FileOpener> {
        let extension = files::extension(path);
        let node_type = self
            .node_types()
            .filter(|node_type| node_type.opens.contains(&extension))
            .last()?;
        Some(FileOpener {
            parameter: node_type.parameters.first()?.name.clone(),
            node_type: node_type.clone(),
        })
    }

    /// Writes the edited files. With `create_scene`, a missing scene file is written even if it has no edits.
    pub fn save(&mut self, create_scene: bool) -> Result<(), String> {
        let result = self
            .document
            .save(create_scene.then_some(self.path.as_path()));
        self.watch_open_files();
        result
    }

    /// Saves the scene under another name, with its paths still leading to the same files, and goes on with that.
    pub fn save_as(&mut self, path: &Path) -> Result<(), String> {
        if self.opener(path).is_some() {
            let name = paths::file_name(path);
            return Err(format!(
                "a scene cannot be saved as {name}; end its name in .ron"
            ));
        }
        let path = match path.extension() {
            Some(_) => files::identity(path),
            None => files::identity(&files::unused(&path.with_extension("ron"))),
        };

        if path != self.path {
            self.inputs()
                .check(&path)
                .map_err(|error| error.to_string())?;
            let rebase = |text: &str| paths::rebase(text, &self.path, &path, &self.plugins);
            self.document.save_as(&self.path, &path, rebase)?;
            self.path = path;
            self.drop_command_line_values();
            self.build_started = None;
            self.parse_if_edited();
        }
        self.is_untitled = false;
        self.save(true)
    }

    /// The files that the scene reads, and those that are open in the editor. No dialog may replace one.
    pub fn inputs(&self) -> Inputs {
        // While the scene's text has a mistake, its files are those of the last text that had none.
        let mut drafts = self.document.drafts();
        if let Some(root) = &self.root {
            let last_good_text = root.at.source.text.as_str().into();
            drafts.insert(0, (self.path.clone(), last_good_text));
        }
        let request = Request {
            scene: self.path.clone(),
            drafts,
            ..self.request.clone()
        };

        let mut build = Build {
            plugins: self.plugins.clone(),
            files: [self.build.files.clone(), self.document.seen()].concat(),
            ..Build::default()
        };
        // After an edit, the last build does not tell what a node reads now.
        if self.is_up_to_date() {
            build.nodes = self.build.nodes.clone();
        }
        Inputs::of(&build, &request, &Files::default())
    }

    /// Has the watcher report any change to the open files.
    pub fn watch_open_files(&self) {
        self.watcher.replace(self.document.seen());
    }
}

/// Building.
impl Session {
    /// Takes in the pipeline's events and any changes on disk, and starts a build if one is due.
    /// Returns the build that has just finished, if any.
    ///
    /// With `let_build_finish`, a running build is never cancelled. Painting and playing edit the scene
    /// in every frame, and would otherwise never see the result of a slow build.
    pub fn update(&mut self, let_build_finish: bool) -> Option<Arc<Build>> {
        let finished = self.receive_events();
        if self.disk_changed.swap(false, Ordering::SeqCst) {
            self.document.reload();
            self.watch_open_files();
        }
        self.parse_if_edited();

        let may_start = match self.build_started {
            Some(started) => !let_build_finish && started.elapsed() > BUILD_GRACE,
            None => true,
        };
        if self.needs_build && may_start {
            self.start_build();
        }
        finished
    }

    pub fn is_building(&self) -> bool {
        self.build_started.is_some()
    }

    /// Whether there is an edit for which no build has been started.
    pub fn is_stale(&self) -> bool {
        self.needs_build || self.parsed_revision != self.document.revision
    }

    /// Whether the last build is that of the scene as it is now.
    pub fn is_up_to_date(&self) -> bool {
        !self.is_building() && !self.is_stale()
    }

    /// Has the scene built again.
    pub fn request_build(&mut self) {
        self.needs_build = true;
    }

    fn start_build(&mut self) {
        self.pipeline.submit(Request {
            scene: self.path.clone(),
            settings: [&self.request.settings[..], &self.timeline_settings].concat(),
            drafts: self.document.drafts(),
            ..self.request.clone()
        });
        self.needs_build = false;
        self.build_started = Some(Instant::now());
    }

    fn receive_events(&mut self) -> Option<Arc<Build>> {
        let mut finished = None;
        while let Ok(event) = self.pipeline.events.try_recv() {
            match event {
                Event::Started(reports) => self.on_build_started(reports),
                Event::Node(index, state) => {
                    if let Some(report) = self.reports.get_mut(index) {
                        report.state = state;
                    }
                }
                Event::Read(_) => {}
                Event::Finished(build) => {
                    let is_of_open_scene = build.files.iter().any(|seen| seen.path == self.path);
                    if is_of_open_scene {
                        self.on_build_finished(&build);
                        finished = Some(build);
                    }
                }
            }
        }
        finished
    }

    fn on_build_started(&mut self, mut reports: Vec<NodeReport>) {
        // What a node last made stays on show until it has made something new.
        for report in &mut reports {
            if let Some(previous) = self.previous_report(report) {
                *report = previous.clone();
            }
        }
        self.reports = reports;
        self.build_started.get_or_insert_with(Instant::now);
    }

    fn on_build_finished(&mut self, build: &Arc<Build>) {
        let scene_was_read = build.view.is_some();
        if scene_was_read {
            // A node that fails keeps its figures, and with them its sliders.
            let mut reports = build.nodes.clone();
            for report in &mut reports {
                if report.outputs.is_empty()
                    && let Some(previous) = self.previous_report(report)
                {
                    report.stats = previous.stats.clone();
                }
            }
            self.reports = reports;
        }
        self.plugins = build.plugins.clone();
        self.build = build.clone();
        self.build_started = None;
    }

    /// The last report of the same node, unless its type has changed.
    fn previous_report(&self, new: &NodeReport) -> Option<&NodeReport> {
        self.report(&new.name)
            .filter(|previous| previous.type_name == new.type_name)
    }

    /// The command line's values that still hold, as options for another run of Spinney.
    pub fn command_line_options(&self) -> Vec<String> {
        let mut options = Vec::new();
        for setting in &self.request.settings {
            options.push(format!("--set={}", setting.text()));
        }
        if let Some(seed) = self.request.seed {
            options.push(format!("--seed={seed}"));
        }
        options
    }
}

/// Editing. A `path` is a list of keys into the scene, such as `["nodes", "oak", "angle"]`.
/// Consecutive edits with the same `gesture` are undone together.
impl Session {
    /// Replaces the scene's text by what `new_text` makes of its syntax tree. Does nothing while the text has a mistake.
    pub fn edit(&mut self, gesture: Option<&str>, new_text: impl FnOnce(&Value) -> String) {
        self.parse_if_edited();
        if self.is_readable
            && let Some(root) = &self.root
        {
            self.document.edit(&self.path, &new_text(root), gesture);
            self.parse_if_edited();
        }
    }

    /// Makes all the `replacements`, which must not overlap, as one edit.
    pub fn replace(&mut self, mut replacements: Vec<Replacement>, gesture: Option<&str>) {
        if replacements.is_empty() {
            return;
        }
        replacements.sort_by_key(|replacement| replacement.bytes.start);
        self.edit(gesture, |root| {
            let old = &root.at.source.text;
            let mut new = String::new();
            let mut copied = 0;
            for Replacement { bytes, text } in replacements {
                new += &old[copied..bytes.start];
                new += &text;
                copied = bytes.end;
            }
            new + &old[copied..]
        });
    }

    /// Sets a value, which is given as a scene writes it.
    pub fn set(&mut self, path: &[&str], value: &str, gesture: Option<&str>) {
        self.drop_settings_for(path);
        self.edit(gesture, |root| edit::set(root, path, value));
    }

    pub fn remove(&mut self, path: &[&str], gesture: Option<&str>) {
        self.drop_settings_for(path);
        self.edit(gesture, |root| edit::remove(root, path));
    }

    /// Drops any value of the command line or the timeline that would hide an edit at `path`.
    fn drop_settings_for(&mut self, path: &[&str]) {
        let hides_edit = |setting: &Setting| match path {
            ["nodes", node] => setting.node.text() == *node,
            ["nodes", node, parameter, ..] => {
                [*node, "*"].contains(&setting.node.text()) && setting.name() == *parameter
            }
            _ => false,
        };
        self.request.settings.retain(|setting| !hides_edit(setting));
        self.timeline_settings
            .retain(|setting| !hides_edit(setting));
        if path == ["seed"] {
            self.request.seed = None;
        }
    }

    fn parse_if_edited(&mut self) {
        if self.parsed_revision != self.document.revision {
            self.parse();
        }
    }

    fn parse(&mut self) {
        let text = self.document.open(&self.path, "").text.clone();
        self.is_readable = self
            .root
            .as_ref()
            .is_some_and(|root| root.at.source.text == *text);
        if !self.is_readable
            && let Ok(root) = Value::parse(&Source::new(self.path.to_string_lossy(), &*text))
            && let Ok(scene) = Scene::read(&root)
        {
            self.root = Some(root);
            self.scene = Some(Arc::new(scene));
            self.is_readable = true;
        }
        self.parsed_revision = self.document.revision;
        self.needs_build = true;
        self.follow_renames();
        self.watch_open_files();
    }

    /// Keeps the selection, and the values that replace the scene's, with their nodes.
    fn follow_renames(&mut self) {
        if self.renames.is_empty() {
            return;
        }
        self.request.settings = self.with_current_names(&self.request.settings);
        self.timeline_settings = self.with_current_names(&self.timeline_settings);
        self.selected = self.selected.as_ref().map(|name| self.current_name(name));
    }

    /// `settings` with the names that their nodes have now, both before and after the `=`.
    fn with_current_names(&self, settings: &[Setting]) -> Vec<Setting> {
        let mut renamed = Vec::new();
        for setting in settings {
            let (target, value) = setting.text().split_once('=').unwrap_or_default();
            let mut value = value.to_owned();
            if self
                .node_types()
                .any(|node_type| has_input(node_type, setting.name()))
            {
                let outputs: Vec<String> = value
                    .split(',')
                    .map(|output| self.current_name(output))
                    .collect();
                value = outputs.join(",");
            }
            let text = format!("{}={value}", self.current_name(target));
            let flag = &setting.node.source.name;
            renamed.push(Setting::parse(flag, &text).unwrap_or(setting.clone()));
        }
        renamed
    }
}

/// Looking things up.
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
