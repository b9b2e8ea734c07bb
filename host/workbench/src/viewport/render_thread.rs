//! Draws the panes on a thread of their own, so that no bake and no slow frame holds up the window.

use super::pane_resources::PaneResources;
use super::picture::{Picture, WindowDevice};
use super::request::RenderRequest;
use crossbeam_channel::{Receiver, Sender};
use spinney_engine::{Diagnostic, Watcher};
use spinney_render::{Gpu, Renderer, Shaders};
use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

/// How long a closing window waits for the frames under way.
const MAX_WAIT_TO_STOP: Duration = Duration::from_secs(5);

pub enum RenderEvent {
    /// The answer to a request.
    Rendered(Box<RenderRequest>, Result<Box<Picture>, Diagnostic>),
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
    /// Without a `window_device`, the thread opens one of its own. `wake` is called after each event.
    pub fn start(
        shaders: Shaders,
        window_device: Option<WindowDevice>,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Self, Diagnostic> {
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
                window_device,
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
    window_device: Option<WindowDevice>,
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
                    let picture = self.answer(&request).map(Box::new);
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

    /// Every request gets an answer, or its pane would wait for ever.
    fn answer(&mut self, request: &RenderRequest) -> Result<Picture, Diagnostic> {
        let attempt = panic::catch_unwind(AssertUnwindSafe(|| {
            let picture = self.render(request);
            if self.close_lost_device() {
                self.render(request)
            } else {
                picture
            }
        }));
        attempt.unwrap_or_else(|_| {
            self.panes.clear();
            self.renderer = None;
            Err(Diagnostic::error("the renderer panicked")
                .help("this is a fault of Spinney's; the terminal says where"))
        })
    }

    /// If the thread's own device is lost, has the next picture open a new one. Returns whether it is.
    fn close_lost_device(&mut self) -> bool {
        let is_lost = self
            .renderer
            .as_ref()
            .is_some_and(|renderer| renderer.gpu.is_lost());
        if !is_lost || self.window_device.is_some() {
            return false;
        }
        self.panes.clear();
        self.renderer = None;
        true
    }

    fn render(&mut self, request: &RenderRequest) -> Result<Picture, Diagnostic> {
        let renderer = match (&mut self.renderer, &self.window_device) {
            (Some(renderer), _) => renderer,
            (none, Some(device)) => {
                none.insert(Renderer::new(device.gpu.clone(), self.shaders.clone()))
            }
            (none, None) => none.insert(Renderer::new(Gpu::open()?, self.shaders.clone())),
        };

        let previous = self.panes.remove(&request.pane);
        let picture = PaneResources::prepare(renderer, previous, request).and_then(|resources| {
            let pane_count = self.panes.len() + 1;
            let resources = self.panes.entry(request.pane.clone()).or_insert(resources);
            resources.render(renderer, request, self.window_device.as_ref(), pane_count)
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
