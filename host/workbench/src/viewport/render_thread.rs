//! Draws the panes on a thread and a device of its own, so that no bake and no slow frame holds up the window.

use crossbeam_channel::{Receiver, Sender};
use image::RgbImage;
use spinney_engine::scene::{Camera, Tour, View};
use spinney_engine::{Diagnostic, Output, Watcher};
use spinney_render::{
    ColorScale, FrameParams, FrameStats, Gpu, GpuForest, Mode, Renderer, Shaders, Target,
};
use spinney_sdk::data::Layers;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A software adapter takes four samples a pixel only of a picture with fewer pixels than this.
const MAX_SUPERSAMPLED_SOFTWARE_PIXELS: u32 = 300_000;
/// The factor on a software adapter's LOD quality in a draft.
const SOFTWARE_DRAFT_EFFORT: f32 = 0.42;
/// How long a closing window waits for the frames under way.
const MAX_WAIT_TO_STOP: Duration = Duration::from_secs(5);

/// Where the camera is.
#[derive(Clone, Debug, PartialEq)]
pub enum Viewpoint {
    /// The renderer chooses a camera that frames the output.
    Automatic,
    Fixed(Camera),
    Tour(Tour),
}

/// All that decides a picture, besides its output.
#[derive(Clone, Debug, PartialEq)]
pub struct PictureParams {
    pub viewpoint: Viewpoint,
    /// The camera that culls trees and chooses their levels, while that is frozen.
    pub culling_camera: Option<Camera>,
    pub view: View,
    /// The seconds along the tour, and of wind.
    pub time: f32,
    pub mode: Mode,
    /// The attribute that colours the trees, if one does.
    pub color_scale: Option<ColorScale>,
    /// In pixels.
    pub size: [u32; 2],
}

#[derive(Clone, Debug)]
pub struct RenderRequest {
    pub pane: String,
    pub output: Arc<Output>,
    pub params: PictureParams,
    /// A draft gives up quality for speed.
    pub is_draft: bool,
}

pub struct Picture {
    pub image: RgbImage,
    /// The camera that the viewpoint came to, with absolute heights.
    pub camera: Camera,
    pub stats: FrameStats,
    pub seconds: f64,
}

pub enum RenderEvent {
    /// The answer to a request.
    Rendered(Box<RenderRequest>, Result<Picture, Diagnostic>),
    /// The state of the renderer after a frame.
    Status {
        adapter: String,
        /// The LOD quality that suits the adapter.
        quality: f32,
        shader_problems: Vec<Diagnostic>,
    },
    /// Every picture is out of date.
    ShadersChanged,
}

enum Command {
    Render(Box<RenderRequest>),
    RetainPanes(Vec<String>),
    ReloadShaders,
    Stop,
}

/// The window's handle to the thread. Dropping it stops the thread.
pub struct RenderThread {
    commands: Sender<Command>,
    pub events: Receiver<RenderEvent>,
}

impl RenderThread {
    /// `wake` is called after each event.
    pub fn start(shaders: Shaders, wake: impl Fn() + Send + 'static) -> Result<Self, Diagnostic> {
        let (commands, command_receiver) = crossbeam_channel::unbounded();
        let (event_sender, events) = crossbeam_channel::unbounded();

        let watcher_commands = commands.clone();
        let shader_watcher = Watcher::start(shaders.files.clone(), move || {
            let _ = watcher_commands.send(Command::ReloadShaders);
        })?;
        let send = move |event: RenderEvent| {
            if event_sender.send(event).is_ok() {
                wake();
            }
        };
        let run = move || {
            let worker = Worker {
                shaders,
                shader_watcher,
                renderer: None,
                panes: HashMap::new(),
                send: Box::new(send),
            };
            worker.run(&command_receiver);
        };
        std::thread::Builder::new()
            .name("render".to_owned())
            .spawn(run)
            .map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        Ok(Self { commands, events })
    }

    pub fn request(&self, request: RenderRequest) {
        let _ = self.commands.send(Command::Render(Box::new(request)));
    }

    /// Frees the GPU memory of every pane but these.
    pub fn retain_panes(&self, panes: Vec<String>) {
        let _ = self.commands.send(Command::RetainPanes(panes));
    }
}

impl Drop for RenderThread {
    fn drop(&mut self) {
        let _ = self.commands.send(Command::Stop);
        // A driver can crash if the process exits while it draws. The events end when the thread has let go of it.
        let deadline = Instant::now() + MAX_WAIT_TO_STOP;
        while self.events.recv_deadline(deadline).is_ok() {}
    }
}

/// What the thread itself owns.
struct Worker {
    shaders: Shaders,
    shader_watcher: Watcher,
    /// Made for the first request.
    renderer: Option<Renderer>,
    panes: HashMap<String, PaneResources>,
    /// It comes last so that it is dropped last, which tells the window that the GPU is no longer in use.
    send: Box<dyn Fn(RenderEvent)>,
}

impl Worker {
    fn run(mut self, commands: &Receiver<Command>) {
        for command in commands {
            match command {
                Command::Render(request) => {
                    let picture = self.render(&request);
                    (self.send)(RenderEvent::Rendered(request, picture));
                }
                Command::RetainPanes(names) => self.panes.retain(|name, _| names.contains(name)),
                Command::ReloadShaders => self.reload_shaders(),
                Command::Stop => return,
            }
        }
    }

    fn reload_shaders(&mut self) {
        if let Some(renderer) = &mut self.renderer {
            renderer.reload_shaders();
        }
        // The forests' atlases were baked with the old shaders.
        self.panes.clear();
        (self.send)(RenderEvent::ShadersChanged);
    }

    fn render(&mut self, request: &RenderRequest) -> Result<Picture, Diagnostic> {
        // A device that is lost is opened again.
        if self
            .renderer
            .as_ref()
            .is_some_and(|renderer| renderer.gpu.is_lost())
        {
            self.renderer = None;
            self.panes.clear();
        }
        let renderer = match &mut self.renderer {
            Some(renderer) => renderer,
            none => none.insert(Renderer::new(Gpu::open()?, self.shaders.clone())),
        };

        let previous = self.panes.remove(&request.pane);
        let picture = PaneResources::prepare(renderer, previous, request).and_then(|resources| {
            let resources = self.panes.entry(request.pane.clone()).or_insert(resources);
            resources.render(renderer, request)
        });

        self.shader_watcher.replace(renderer.shader_files());
        (self.send)(RenderEvent::Status {
            adapter: renderer.gpu.name(),
            quality: renderer.gpu.quality(),
            shader_problems: renderer.shader_problems(),
        });
        picture
    }
}

/// What one pane keeps on the GPU between frames.
struct PaneResources {
    /// The output that `forest` shows.
    output: Arc<Output>,
    forest: GpuForest,
    draft_target: Option<Target>,
    final_target: Option<Target>,
}

impl PaneResources {
    /// Resources for the request's output, with as much of `previous` as still serves.
    fn prepare(
        renderer: &mut Renderer,
        previous: Option<Self>,
        request: &RenderRequest,
    ) -> Result<Self, Diagnostic> {
        let output = request.output.clone();
        let layers: Layers = output
            .get()
            .ok_or_else(|| Diagnostic::error("this output cannot be drawn"))?;
        let Some(mut previous) = previous else {
            return Ok(Self {
                output,
                forest: renderer.upload_layers(layers)?,
                draft_target: None,
                final_target: None,
            });
        };

        // Replanting is quick but leaves the far forest as it was, so it serves only a draft.
        let is_same_output = Arc::ptr_eq(&previous.output, &output);
        let can_reuse = if request.is_draft {
            is_same_output || previous.forest.replant_layers(&layers)
        } else {
            is_same_output && !previous.forest.is_replanted()
        };
        if !can_reuse {
            // The old forest goes first, so that the two are never in memory together.
            drop(previous.forest);
            previous.forest = renderer.upload_layers(layers)?;
        }
        previous.output = output;
        Ok(previous)
    }

    fn render(
        &mut self,
        renderer: &mut Renderer,
        request: &RenderRequest,
    ) -> Result<Picture, Diagnostic> {
        let params = &request.params;
        let [width, height] = params.size;
        let is_software = renderer.gpu.is_software();

        // A software adapter drafts with a quarter of the pixels, and with coarser levels.
        let mut size = params.size;
        self.forest.effort = 1.0;
        if is_software && request.is_draft {
            size = size.map(|side| side.div_ceil(2));
            self.forest.effort = SOFTWARE_DRAFT_EFFORT;
        }
        let can_supersample = !is_software || width * height < MAX_SUPERSAMPLED_SOFTWARE_PIXELS;
        let supersample = can_supersample && !request.is_draft;

        let slot = if request.is_draft {
            &mut self.draft_target
        } else {
            &mut self.final_target
        };
        slot.take_if(|target| target.size() != size);
        let target = match slot {
            Some(target) => target,
            none => none.insert(Target::new(&renderer.gpu, size, supersample)?),
        };

        self.forest.set_color_scale(params.color_scale.clone());
        let camera = match &params.viewpoint {
            Viewpoint::Automatic => self.forest.camera(width as f32 / height as f32),
            Viewpoint::Fixed(camera) => self.forest.settle(*camera),
            Viewpoint::Tour(tour) => self.forest.touring(tour, params.time),
        };
        let frame_params = FrameParams {
            camera,
            chooser: params.culling_camera,
            view: params.view.clone(),
            time: params.time,
            mode: params.mode,
        };
        let frame = renderer.render(&mut self.forest, &frame_params, target)?;
        Ok(Picture {
            image: frame.image,
            camera,
            stats: frame.stats,
            seconds: frame.seconds,
        })
    }
}
