//! The open scene: its text, what that text says, and what the pipeline has built from it.
//!
//! An edit changes the text. The session then parses the text again and sends it to the pipeline.

mod building;
mod editing;
mod lookup;

use super::document::Document;
use super::limb_edits::PickedLimb;
use super::names::RenameLog;
use super::paths;
use spinney_engine::files::Files;
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_engine::scene::{Scene, Setting, Value, edit};
use spinney_engine::{
    Build, Diagnostic, Engine, Inputs, NodeReport, Pipeline, Request, Watcher, files,
};
use spinney_sdk::Data;
use spinney_sdk::data::Plant;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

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
    /// The limb that was clicked in a pane.
    pub picked_limb: Option<PickedLimb>,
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
            picked_limb: None,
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
        self.picked_limb = None;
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

    /// The node type that reads files like `path`.
    pub fn opener(&self, path: &Path) -> Option<FileOpener> {
        let content = || files::Files::default().read(path).ok();
        let node_type = spinney_engine::plugins::opener(self.plugins(), path, content)?;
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
