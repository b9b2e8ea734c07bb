//! Measures cases, one at a time and with nothing cached.

use crate::case::{Case, MAIN_PICTURE};
use crate::folder::{load_case, save_case};
use crate::measures::scheme::{self, Viewport};
use crate::measures::{forest, node, tools};
use crate::plan::{Plan, Shard};
use base64::Engine as _;
use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;
use spinney_engine::files::{self, Files};
use spinney_engine::scene::{Camera, Value, View, edit};
use spinney_engine::{Build, Census, Diagnostic, Engine, Output, Request, Source, Tool, Want};
use spinney_image_metrics::MaskedPicture;
use spinney_render::{FrameParams, Mode, Renderer};
use spinney_sdk::data::{Drawable, Forest, Layers};
use spinney_sdk::{Data, Table};
use std::path::Path;
use std::sync::Arc;

/// The node type that LOD schemes are measured against.
const REFERENCE_TYPE: &str = "FullGeometry";
/// The name of the node that is added to the scene for that.
const REFERENCE_NODE: &str = "full geometry for reference";
/// A camera that suits the first case steps back by this factor, for the cases that are larger.
const CAMERA_MARGIN: f32 = 1.08;
const JPEG_QUALITY: u8 = 90;

/// Measures the cases of a plan.
pub struct Runner<'a> {
    plan: &'a Plan,
    /// The scene with the command line's values.
    request: Request,
    engine: Engine,
    /// The measures that the user has named.
    named_measures: Vec<Tool>,
    /// The warnings and notes of measures, each once.
    messages: Vec<Diagnostic>,
    /// Without it there are no pictures.
    renderer: Option<Renderer>,
    /// The one camera of all pictures, once it is chosen.
    camera: Option<Camera>,
    /// It is slow to draw, and most schemes of a scene share it.
    last_reference: Option<Reference>,
}

/// A picture of full geometry.
struct Reference {
    drawable_hash: u64,
    picture: MaskedPicture,
}

/// A build that succeeded, and the Drawable of the output that it was for.
struct Built {
    build: Build,
    drawable: Layers,
    drawable_hash: u64,
}

impl<'a> Runner<'a> {
    /// A runner for `plan`, whose scene `request` names.
    pub fn new(
        plan: &'a Plan,
        request: Request,
        engine: Engine,
        renderer: Option<Renderer>,
    ) -> Self {
        Self {
            plan,
            request,
            engine,
            renderer,
            named_measures: Vec::new(),
            messages: Vec::new(),
            camera: None,
            last_reference: None,
        }
    }

    /// The runner with these measures too, for each case whose output they take.
    #[must_use]
    pub fn with_measures(self, named_measures: Vec<Tool>) -> Self {
        Self {
            named_measures,
            ..self
        }
    }

    /// The warnings and notes that measures have given so far.
    pub fn messages(&self) -> &[Diagnostic] {
        &self.messages
    }

    /// Measures the cases of `shard` that `folder` holds no current result of, and returns how many those were.
    /// `progress` is told each one's node, and the share that is done.
    pub fn run(
        &mut self,
        shard: Shard,
        folder: &Path,
        progress: impl Fn(&str, f32),
    ) -> Result<usize, Diagnostic> {
        let is_done = |index: usize| {
            load_case(folder, self.plan, index).is_some_and(|case| self.is_current(&case))
        };
        let of_shard = (shard.number - 1..self.plan.cases()).step_by(shard.count);
        let due: Vec<usize> = of_shard.filter(|&index| !is_done(index)).collect();

        for (done, &index) in due.iter().enumerate() {
            progress(self.plan.case(index).node, done as f32 / due.len() as f32);
            let mut case = self.run_case(index);
            if self.reopen_lost_device()? {
                case = self.run_case(index);
                // A case that loses the device twice has failed, but the next may not.
                self.reopen_lost_device()?;
            }
            save_case(folder, self.plan, index, &case)?;
        }
        Ok(due.len())
    }

    /// If the graphics device is lost, opens a new one, and returns whether it did.
    fn reopen_lost_device(&mut self) -> Result<bool, Diagnostic> {
        self.renderer
            .as_mut()
            .map_or(Ok(false), Renderer::reopen_if_lost)
    }

    /// Whether measuring `case` again would only repeat it.
    fn is_current(&self, case: &Case) -> bool {
        // Without the draft that a reference was built from.
        let files = Files {
            drafts: Vec::new(),
            ..self.engine.files().clone()
        };
        let has_same_files = case
            .files
            .iter()
            .all(|(path, hash)| files.see(path).hash == *hash);
        case.error.is_none() && case.machine == self.machine() && has_same_files
    }

    /// The processor, the threads, the system and the graphics adapter.
    fn machine(&self) -> String {
        let processor = processor_name().unwrap_or(std::env::consts::ARCH.to_owned());
        let threads = self.engine.threads().current_num_threads();
        let adapter = match &self.renderer {
            Some(renderer) => renderer.gpu.name(),
            None => "no graphics adapter".to_owned(),
        };
        format!(
            "{processor}, {threads} threads, {}, {adapter}",
            std::env::consts::OS
        )
    }

    /// A case that fails holds its error.
    fn run_case(&mut self, index: usize) -> Case {
        let setup = self.plan.case(index);
        let mut case = Case {
            node: setup.node.to_owned(),
            values: setup.values,
            seed: setup.seed,
            machine: self.machine(),
            ..Case::default()
        };
        if let Err(error) = self.measure(index, &mut case) {
            case.error = Some(error.message);
        }
        for shader in self.renderer.iter().flat_map(Renderer::shader_files) {
            if shader.hash.is_some() {
                case.files.push((shader.path, shader.hash));
            }
        }
        case.measures.retain(|measure| measure.value.is_finite());
        case
    }

    fn measure(&mut self, index: usize, case: &mut Case) -> Result<(), Diagnostic> {
        self.engine.forget();
        let request = self.request_for(index)?;
        let built = self.build(&request)?;
        let output = self.measure_output(&built.build, case)?;
        self.run_tools(&output, &built.build, case)?;

        // Only the first seed has pictures. But a scheme is measured by drawing it, so it is drawn for every seed.
        let is_scheme = case.kind == Drawable::KIND;
        let has_pictures = case.seed == self.plan.seeds[0];
        if self.renderer.is_none() && is_scheme {
            return Err(Diagnostic::error(
                "there is no graphics adapter to measure it on",
            ));
        }
        if self.renderer.is_some() && (has_pictures || is_scheme) {
            let pictures = self.draw(built, &request, case)?;
            if has_pictures {
                case.pictures = pictures
                    .iter()
                    .map(|(caption, picture)| (caption.to_string(), jpeg_base64(picture)))
                    .collect();
            }
        }
        Ok(())
    }

    /// Fills in what the host measures without a picture, and returns the node's output.
    fn measure_output(&self, build: &Build, case: &mut Case) -> Result<Arc<Output>, Diagnostic> {
        // The plan has the plugins' builds.
        let libraries = self.engine.registry().watched();
        let read = build.files.iter().filter(|file| !libraries.contains(file));
        case.files = read.map(|file| (file.path.clone(), file.hash)).collect();

        let node_name = case.node.split('.').next().unwrap_or_default();
        let report = build
            .nodes
            .iter()
            .find(|report| report.name == node_name && !report.outputs.is_empty());
        let report = report.ok_or_else(|| Diagnostic::error("it made nothing"))?;
        let output = &report.outputs[0];
        case.type_name = report.type_name.clone();
        case.kind = output.table.kind();
        case.hash = Some(format!("{:016x}", output.hash()));

        if case.kind != Drawable::KIND {
            case.measures = node::measures(report);
        }
        if let Some(forest) = output.get::<Forest>() {
            let census = Census::take(&forest, &self.engine.threads(), |_| ());
            case.measures.extend(forest::measures(&forest, &census));
        }
        Ok(output.clone())
    }

    /// Adds the numbers of the measures that are plugins.
    fn run_tools(
        &mut self,
        output: &Output,
        build: &Build,
        case: &mut Case,
    ) -> Result<(), Diagnostic> {
        // Only what feeds this node has been built.
        let first_outputs = build.nodes.iter().filter_map(|node| node.outputs.first());
        let upstream: Vec<Arc<Output>> = first_outputs.cloned().collect();
        let files = self.engine.files();
        for tool in tools::for_kind(&case.kind, &self.named_measures, &build.plugins)? {
            let run = || tool.run(output, &upstream, 0, &Table::default(), files);
            // The case keeps its other numbers if one measure fails.
            let messages = match self.engine.threads().install(run) {
                Ok(result) => {
                    tools::add_numbers(&result, &mut case.measures);
                    case.files
                        .extend(result.files.into_iter().map(|file| (file.path, file.hash)));
                    result.diagnostics
                }
                Err(error) => {
                    let message =
                        format!("`{}` could not be measured: {}", case.node, error.message);
                    vec![Diagnostic::warning(message).help(error.help)]
                }
            };
            for message in messages {
                if !self.messages.contains(&message) {
                    self.messages.push(message);
                }
            }
        }
        Ok(())
    }

    /// Draws a case, and returns its pictures with their captions. A scheme gets its measures here.
    fn draw(
        &mut self,
        built: Built,
        request: &Request,
        case: &mut Case,
    ) -> Result<Vec<(&'static str, RgbImage)>, Diagnostic> {
        let view = built.build.view.unwrap_or_default();
        let params = FrameParams::new(self.camera(&view)?, &view);
        let is_scheme = case.kind == Drawable::KIND;
        // The `forest` of a ground cover gives it shade, and is not what it draws.
        let is_spread = built.drawable.first().extras.spread.is_some();
        let reference = if is_scheme && !is_spread {
            self.reference(request, &case.node, &params)
        } else {
            None
        };
        let Some(renderer) = &mut self.renderer else {
            return Ok(Vec::new());
        };

        let mut viewport = Viewport::new(renderer, built.drawable, self.plan.size)?;
        let mut pictures = vec![(MAIN_PICTURE, viewport.draw(&params)?.image)];
        if case.kind == Forest::KIND {
            pictures.push((
                "reuse of each branch: the redder, the more",
                viewport.draw_in(Mode::Reuse, &params)?,
            ));
        }
        if is_scheme {
            let warm_frame = viewport.draw(&params)?;
            case.measures
                .splice(..0, scheme::frame_measures(&warm_frame));
            if let Some(reference) = reference {
                let own = viewport.with_mask(warm_frame.image, &params)?;
                case.measures
                    .extend(scheme::error_measures(own.error(&reference)));
                pictures.push((
                    "difference from full geometry",
                    own.difference_picture(&reference),
                ));
            }
            case.measures
                .extend(scheme::tour_measures(&mut viewport, &params)?);
        }
        match renderer
            .shader_problems()
            .into_iter()
            .find(Diagnostic::is_error)
        {
            Some(problem) => Err(problem),
            None => Ok(pictures),
        }
    }

    fn request_for(&self, index: usize) -> Result<Request, Diagnostic> {
        let setup = self.plan.case(index);
        let mut request = self.request.clone();
        for (sweep, value) in self.plan.sweeps.iter().zip(&setup.values) {
            request.settings.push(sweep.setting(value)?);
        }
        request.seed = Some(setup.seed);
        request.want = Want::View(setup.node.to_owned());
        request.only_wanted = true;
        Ok(request)
    }

    fn build(&mut self, request: &Request) -> Result<Built, Diagnostic> {
        let build = self.engine.build(request);
        if let Some(error) = build
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())
        {
            return Err(error.clone());
        }
        if let Some(output) = build.first_wanted()
            && let Some(drawable) = output.get()
        {
            let drawable_hash = output.hash();
            return Ok(Built {
                build,
                drawable,
                drawable_hash,
            });
        }
        Err(Diagnostic::error("it made nothing that can be drawn"))
    }

    /// The one camera of all pictures: the scene's, or one that suits the first case that can be built.
    fn camera(&mut self, view: &View) -> Result<Camera, Diagnostic> {
        let from_scene = match &self.plan.camera {
            Some(name) => view.camera(name),
            None => view.first_camera(),
        };
        let camera = match self.camera.or(from_scene) {
            Some(camera) => camera,
            None => self.camera_for_first_case()?,
        };
        self.camera = Some(camera);
        Ok(camera)
    }

    fn camera_for_first_case(&mut self) -> Result<Camera, Diagnostic> {
        let [width, height] = self.plan.size;
        for index in 0..self.plan.cases() {
            let request = self.request_for(index)?;
            if let Ok(built) = self.build(&request)
                && let Some(renderer) = &mut self.renderer
            {
                let mut camera = renderer
                    .upload_layers(built.drawable)?
                    .camera(width as f32 / height as f32);
                camera.position = camera.target.lerp(camera.position, CAMERA_MARGIN);
                return Ok(camera);
            }
        }
        Err(Diagnostic::error("no case can be built"))
    }

    /// The picture, in full geometry, of the trees that the scheme `node` draws. There is none if they are too many.
    fn reference(
        &mut self,
        request: &Request,
        node: &str,
        params: &FrameParams,
    ) -> Option<MaskedPicture> {
        let built = self.build(&self.reference_request(request, node)?).ok()?;
        if let Some(last) = &self.last_reference
            && last.drawable_hash == built.drawable_hash
        {
            return Some(last.picture.clone());
        }

        let mut viewport =
            Viewport::new(self.renderer.as_mut()?, built.drawable, self.plan.size).ok()?;
        let frame = viewport.draw(params).ok()?;
        if frame.stats.left_out > 0 {
            return None;
        }
        let picture = viewport.with_mask(frame.image, params).ok()?;
        self.last_reference = Some(Reference {
            drawable_hash: built.drawable_hash,
            picture: picture.clone(),
        });
        Some(picture)
    }

    /// A request for the scene with one more node, which draws the forest of the scheme `node` in full.
    fn reference_request(&self, request: &Request, node: &str) -> Option<Request> {
        let root = Value::parse(&Source::new("", &self.plan.text)).ok()?;
        let forest = root.find(&["nodes", node, "forest"])?.at.text();
        let text = edit::set(
            &root,
            &["nodes", REFERENCE_NODE],
            &format!("{REFERENCE_TYPE}(forest: {forest})"),
        );
        Some(Request {
            drafts: vec![(files::identity(&request.scene), text.into())],
            want: Want::View(REFERENCE_NODE.to_owned()),
            ..request.clone()
        })
    }
}

/// The processor's name, as Linux tells it.
fn processor_name() -> Option<String> {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    let (_, name) = line.split_once(": ")?;
    Some(name.to_owned())
}

fn jpeg_base64(picture: &RgbImage) -> String {
    let mut bytes = Vec::new();
    let encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
    picture
        .write_with_encoder(encoder)
        .expect("a vector takes any bytes");
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
