//! The open scene: its texts, what they say, and what the pipeline has made of them.

use crate::document::Document;
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_engine::scene::{Scene, Setting, Value, edit};
use spinney_engine::{
    Build, Diagnostic, Engine, Event, Inputs, NodeReport, Pipeline, Request, Source, Watcher, files,
};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// While edits keep coming, a build gets this long to finish before the next replaces it.
const PATIENCE: Duration = Duration::from_millis(250);

pub struct Session {
    pub document: Document,
    /// The scene file, which need not exist yet.
    pub path: PathBuf,
    /// Whether the user has yet to say where it goes.
    pub untitled: bool,
    /// The scene as its text last could be read, and whether that is the text as it is.
    pub root: Option<Value>,
    pub scene: Option<Arc<Scene>>,
    pub readable: bool,
    /// Values that replace the scene's while the timeline plays.
    pub playing: Vec<Setting>,
    pub selected: Option<String>,
    pub nodes: Vec<NodeReport>,
    pub build: Arc<Build>,
    /// When the build that is running was asked for.
    pub building: Option<Instant>,
    /// The quality that the graphics adapter draws with, once that is known.
    pub adapter_quality: Option<f32>,
    /// The old and the new name of each node that was renamed, whether or not that has been undone.
    renames: Vec<[String; 2]>,
    request: Request,
    pipeline: Pipeline,
    watcher: Watcher,
    disk_changed: Arc<AtomicBool>,
    /// The revision that `root` was read from, and whether the pipeline has yet to hear of it.
    read: u64,
    stale: bool,
    plugins: Vec<Plugin>,
}

impl Session {
    /// `wake` is called whenever there is news for [`Session::update`].
    pub fn new(
        engine: Engine,
        request: Request,
        wake: impl Fn() + Clone + Send + Sync + 'static,
    ) -> Result<Self, Diagnostic> {
        let (disk_changed, plugins) = (
            Arc::new(AtomicBool::new(false)),
            engine.registry().plugins().to_vec(),
        );
        let (changed, waker) = (disk_changed.clone(), wake.clone());
        let watcher = Watcher::start(files::Files::default(), move || {
            changed.store(true, Ordering::SeqCst);
            waker();
        })?;
        let (document, path, root, scene, playing, selected, nodes, build) = Default::default();
        let pipeline = Pipeline::start(engine, true, wake)?;
        Ok(Self {
            document,
            path,
            root,
            scene,
            untitled: false,
            adapter_quality: None,
            renames: Vec::new(),
            readable: false,
            playing,
            selected,
            nodes,
            build,
            building: None,
            request,
            pipeline,
            watcher,
            disk_changed,
            read: 0,
            stale: false,
            plugins,
        })
    }

    /// Opens a scene, or for a file that a node type opens, a new scene beside it.
    pub fn open(&mut self, path: &Path) {
        let (mut text, mut scene) = (
            "Scene(\n    version: 1,\n    nodes: {\n    },\n)\n".to_owned(),
            path.to_owned(),
        );
        if let Some((type_name, parameter)) = self.opener(path) {
            let file = edit::quoted(&crate::theme::file_name(path));
            text = text.replace(
                "    },",
                &format!("        \"main\": {type_name}({parameter}: {file}),\n    }},"),
            );
            scene = files::unused(&path.with_extension("ron"));
        }
        if !self.path.as_os_str().is_empty() {
            // The command line's values were for the first scene.
            (self.request.settings, self.request.seed) = (Vec::new(), None);
        }
        (
            self.document,
            self.root,
            self.scene,
            self.selected,
            self.playing,
            self.nodes,
            self.build,
        ) = Default::default();
        self.renames.clear();
        self.untitled = scene == path && !path.exists();
        self.document.open(&scene, &text);
        (self.path, self.building) = (scene, None);
        self.reread();
        self.selected = self.scene.as_ref().and_then(|scene| {
            Some(
                scene
                    .nodes
                    .iter()
                    .find(|node| self.gives(&node.name) == Some("Plant"))?
                    .name
                    .clone(),
            )
        });
    }

    /// The node type that opens a file, and the parameter that takes it.
    pub fn opener(&self, path: &Path) -> Option<(String, String)> {
        let node_type = self
            .types()
            .filter(|node_type| node_type.opens.contains(&files::extension(path)))
            .last()?;
        Some((
            node_type.name.clone(),
            node_type.parameters.first()?.name.clone(),
        ))
    }

    /// Takes the pipeline's news and the disk's, and asks for a build if one is due. Returns a build that has finished.
    pub fn update(&mut self, patient: bool) -> Option<Arc<Build>> {
        let mut finished = None;
        while let Ok(event) = self.pipeline.events.try_recv() {
            match event {
                Event::Started(nodes) => {
                    // What a node last made stays on show until it has made something new.
                    let old = |new: NodeReport| {
                        self.nodes
                            .iter()
                            .find(|old| old.name == new.name && old.type_name == new.type_name)
                            .cloned()
                            .unwrap_or(new)
                    };
                    (self.nodes, self.building) = (
                        nodes.into_iter().map(old).collect(),
                        self.building.or(Some(Instant::now())),
                    );
                }
                Event::Node(index, state) => self
                    .nodes
                    .get_mut(index)
                    .into_iter()
                    .for_each(|node| node.state = state),
                Event::Read(_) => {}
                Event::Finished(build) if build.files.iter().any(|seen| seen.path == self.path) => {
                    if build.view.is_some() {
                        // A node that fails keeps its figures, and with them its sliders.
                        let known = |new: &NodeReport| {
                            let old = self.report(&new.name).filter(|old| {
                                new.outputs.is_empty() && old.type_name == new.type_name
                            });
                            NodeReport {
                                stats: old.unwrap_or(new).stats.clone(),
                                ..new.clone()
                            }
                        };
                        self.nodes = build.nodes.iter().map(known).collect();
                    }
                    (self.plugins, self.building, self.build) =
                        (build.plugins.clone(), None, build.clone());
                    finished = Some(build);
                }
                Event::Finished(_) => {}
            }
        }
        if self.disk_changed.swap(false, Ordering::SeqCst) {
            self.document.follow_disk();
            self.watch();
        }
        self.follow_edits();
        if self.stale
            && self
                .building
                .is_none_or(|since| !patient && since.elapsed() > PATIENCE)
        {
            let settings = [&self.request.settings[..], &self.playing].concat();
            self.pipeline.submit(Request {
                scene: self.path.clone(),
                settings,
                drafts: self.document.drafts(),
                ..self.request.clone()
            });
            (self.stale, self.building) = (false, Some(Instant::now()));
        }
        finished
    }

    /// Whether an edit waits for its build to be asked for.
    pub fn is_stale(&self) -> bool {
        self.stale || self.read != self.document.revision
    }

    /// Has the scene built again.
    pub fn touch(&mut self) {
        self.stale = true;
    }

    /// Watches the open files, as they were last seen.
    pub fn watch(&self) {
        self.watcher.replace(self.document.seen());
    }

    fn follow_edits(&mut self) {
        if self.read != self.document.revision {
            self.reread();
        }
    }

    fn reread(&mut self) {
        let text = &self.document.open(&self.path, "").text;
        if self
            .root
            .as_ref()
            .is_none_or(|root| root.at.source.text != **text)
        {
            let root = Value::parse(&Source::new(self.path.to_string_lossy(), &**text)).ok();
            if let Some((scene, root)) =
                root.and_then(|root| Some((Scene::read(&root).ok()?, root)))
            {
                (self.root, self.scene) = (Some(root), Some(Arc::new(scene)));
            }
        }
        self.readable = self
            .root
            .as_ref()
            .is_some_and(|root| root.at.source.text == **text);
        (self.read, self.stale) = (self.document.revision, true);
        self.follow_renames();
        self.watch();
    }

    pub fn note_rename(&mut self, old: &str, new: &str) {
        self.renames.push([old.to_owned(), new.to_owned()]);
    }

    /// What an output is called now, after its node has been renamed or that has been undone.
    pub fn current_name(&self, output: &str) -> String {
        let node = output.split('.').next().unwrap_or_default();
        let mut names = vec![node];
        // Forward through the renames, and then back.
        for pair in self.renames.iter().chain(self.renames.iter().rev()) {
            if pair.iter().any(|name| names.contains(&name.as_str())) {
                names.extend(pair.iter().map(String::as_str));
            }
        }
        let current = names.into_iter().find(|name| self.node(name).is_some());
        format!("{}{}", current.unwrap_or(node), &output[node.len()..])
    }

    /// `setting` with the names that its node, and the outputs that it gives to an input, have now.
    fn with_current_names(&self, setting: &Setting) -> Setting {
        let (target, value) = setting.text().split_once('=').unwrap_or_default();
        let mut declarations = self.types().flat_map(|node_type| &node_type.parameters);
        let value = if declarations
            .any(|known| known.name == setting.name() && crate::rewire::is_input(known))
        {
            let outputs: Vec<String> = value
                .split(',')
                .map(|output| self.current_name(output))
                .collect();
            outputs.join(",")
        } else {
            value.to_owned()
        };
        let text = format!("{}={value}", self.current_name(target));
        Setting::parse(&setting.node.source.name, &text).unwrap_or(setting.clone())
    }

    /// Keeps the selection, and the values that replace the scene's, with their nodes.
    fn follow_renames(&mut self) {
        if self.renames.is_empty() {
            return;
        }
        let follow = |setting: &Setting| self.with_current_names(setting);
        let settings = self.request.settings.iter().map(follow).collect();
        self.playing = self.playing.iter().map(follow).collect();
        self.request.settings = settings;
        self.selected = self.selected.as_ref().map(|name| self.current_name(name));
    }

    /// Edits the scene, if its text can be read.
    pub fn change(&mut self, gesture: Option<&str>, change: impl FnOnce(&Value) -> String) {
        self.follow_edits();
        if let Some(text) = self.root.as_ref().filter(|_| self.readable).map(change) {
            self.document.edit(&self.path, &text, gesture);
            self.follow_edits();
        }
    }

    /// Sets a value of the scene, or with `None` removes it.
    pub fn set(&mut self, path: &[&str], value: Option<&str>, gesture: Option<&str>) {
        // What the user sets here must not stay hidden behind the command line's value, or the timeline's.
        let hides = |setting: &Setting| match path {
            ["nodes", node] => setting.node.text() == *node,
            ["nodes", node, parameter, ..] => {
                [*node, "*"].contains(&setting.node.text()) && setting.name() == *parameter
            }
            _ => false,
        };
        self.request.settings.retain(|setting| !hides(setting));
        self.playing.retain(|setting| !hides(setting));
        self.request.seed.take_if(|_| path == ["seed"]);
        self.change(gesture, |root| {
            value.map_or_else(
                || edit::remove(root, path),
                |value| edit::set(root, path, value),
            )
        });
    }

    /// The command line's values that still hold, as options.
    pub fn overrides(&self) -> impl Iterator<Item = String> {
        let settings = self
            .request
            .settings
            .iter()
            .map(|setting| format!("--set={}", setting.text()));
        settings.chain(self.request.seed.map(|seed| format!("--seed={seed}")))
    }

    pub fn value(&self, path: &[&str]) -> Option<&Value> {
        self.root.as_ref()?.find(path)
    }

    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    pub fn types(&self) -> impl Iterator<Item = &Arc<NodeType>> {
        self.plugins.iter().flat_map(|plugin| &plugin.nodes)
    }

    pub fn node(&self, name: &str) -> Option<&spinney_engine::scene::Node> {
        self.scene
            .as_ref()?
            .nodes
            .iter()
            .find(|node| node.name == name)
    }

    pub fn type_of(&self, name: &str) -> Option<&Arc<NodeType>> {
        let node = self.node(name)?;
        self.types()
            .find(|node_type| node_type.name == node.type_name)
    }

    /// The kind of a node's first output.
    pub fn gives(&self, name: &str) -> Option<&str> {
        Some(&self.type_of(name)?.outputs.first()?.kind)
    }

    pub fn report(&self, name: &str) -> Option<&NodeReport> {
        self.nodes.iter().find(|node| node.name == name)
    }

    /// The names in `show`, or else that of the last node.
    pub fn shown(&self) -> Vec<String> {
        let Some(scene) = &self.scene else {
            return Vec::new();
        };
        let names: Vec<String> = scene
            .show
            .iter()
            .filter_map(|name| name.name("").ok())
            .map(str::to_owned)
            .collect();
        if names.is_empty() {
            Vec::from_iter(scene.nodes.last().map(|node| node.name.clone()))
        } else {
            names
        }
    }

    /// The file that a path in the scene means.
    pub fn resolve(&self, path: &str) -> PathBuf {
        resolve(&self.path, path)
    }

    /// How the scene names a file.
    pub fn relative(&self, file: &Path) -> String {
        edit::quoted(&relative(&self.path, file))
    }

    /// The files that the scene reads, and those that are open in the editor. No dialog may replace one.
    pub fn inputs(&self) -> Inputs {
        // While the scene's text has a mistake, its files are those of the last text that had none.
        let mut drafts = self.document.drafts();
        if let Some(root) = &self.root {
            drafts.insert(0, (self.path.clone(), root.at.source.text.as_str().into()));
        }
        let request = Request {
            scene: self.path.clone(),
            drafts,
            ..self.request.clone()
        };

        // After an edit, the last build does not tell what a node reads now.
        let is_current = self.building.is_none() && !self.is_stale();
        let build = Build {
            nodes: if is_current {
                self.build.nodes.clone()
            } else {
                Vec::new()
            },
            plugins: self.plugins.clone(),
            files: [self.build.files.clone(), self.document.seen()].concat(),
            ..Build::default()
        };
        Inputs::of(&build, &request, &files::Files::default())
    }

    /// Writes what is edited, and with `whole` also a scene that is only missing.
    pub fn save(&mut self, whole: bool) -> Result<(), String> {
        let saved = self
            .document
            .save(if whole { &self.path } else { Path::new("") });
        self.watch();
        saved
    }

    /// Saves the scene under another name, with its paths still leading to the same files, and goes on with that.
    pub fn save_as(&mut self, path: &Path) -> Result<(), String> {
        if self.opener(path).is_some() {
            return Err(format!(
                "a scene cannot be saved as {}; end its name in .ron",
                crate::theme::file_name(path)
            ));
        }
        let path = files::identity(&if path.extension().is_none() {
            files::unused(&path.with_extension("ron"))
        } else {
            path.to_owned()
        });

        if path != self.path {
            self.inputs()
                .check(&path)
                .map_err(|error| error.to_string())?;
            let rewrite = |text: &str| moved(text, &self.path, &path, &self.plugins);
            self.document.save_as(&self.path, &path, rewrite)?;
            self.path = path;
            // The command line's values were for the first scene.
            self.request.settings.clear();
            self.request.seed = None;
            self.building = None;
            self.follow_edits();
        }
        self.untitled = false;
        self.save(true)
    }
}

/// The `text` of the scene file `from`, with its paths as the scene file `to` must write them.
fn moved(text: &str, from: &Path, to: &Path, plugins: &[Plugin]) -> String {
    let mut moved = text.to_owned();
    if from.parent() == to.parent() {
        return moved;
    }
    let Ok(root) = Value::parse(&Source::new("", text)) else {
        return moved;
    };
    for value in crate::rewire::files_in(&root, plugins).iter().rev() {
        let file = resolve(from, value.name("").unwrap_or_default());
        moved.replace_range(value.at.bytes.clone(), &edit::quoted(&relative(to, &file)));
    }
    moved
}

/// The file that `scene` means by `path`.
fn resolve(scene: &Path, path: &str) -> PathBuf {
    files::identity(&scene.with_file_name(path.replace('\\', "/")))
}

/// The way from the folder of `scene` to `file`, with `/` between its parts.
fn relative(scene: &Path, file: &Path) -> String {
    let (file, folder) = (files::identity(file), scene.parent().unwrap_or(scene));
    let way = folder
        .ancestors()
        .enumerate()
        .find_map(|(up, above)| Some((up, file.strip_prefix(above).ok()?)));
    way.map_or(file.to_string_lossy().into_owned(), |(up, rest)| {
        "../".repeat(up)
            + &rest
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/")
    })
}
