//! Draws the panes on a thread and a device of its own, so that no bake and no slow frame holds up the window.

use crossbeam_channel::{Receiver, Sender};
use image::RgbImage;
use spinney_engine::scene::{Camera, Tour, View};
use spinney_engine::{Diagnostic, Output, Watcher};
use spinney_render::{FrameStats, Gpu, Mode, Renderer, Shaders, Stage, Take, Target};
use spinney_sdk::data::Drawable;
use std::collections::HashMap;
use std::sync::Arc;

/// Where the camera is.
#[derive(Clone, Debug, PartialEq)]
pub enum Viewpoint {
    /// Wherever suits the output.
    Suiting,
    At(Camera),
    Touring(Tour),
}

/// A picture that is wanted.
#[derive(Clone, Debug)]
pub struct Order {
    pub pane: String,
    pub output: Arc<Output>,
    pub sight: Sight,
    /// Whether it should rather be quick than good.
    pub hurried: bool,
}

/// All that decides a picture, beside its output.
#[derive(Clone, Debug, PartialEq)]
pub struct Sight {
    pub viewpoint: Viewpoint,
    pub chooser: Option<Camera>,
    pub view: View,
    pub time: f32,
    pub mode: Mode,
    pub size: [u32; 2],
}

pub struct Picture {
    pub image: RgbImage,
    pub camera: Camera,
    pub stats: FrameStats,
    pub seconds: f64,
}

pub enum News {
    Drawn(Box<Order>, Result<Picture, Diagnostic>),
    State {
        adapter: String,
        /// The quality that suits the adapter.
        quality: f32,
        shader_problems: Vec<Diagnostic>,
    },
    ShadersChanged,
}

enum Message {
    Draw(Order),
    /// Only these panes are left.
    Keep(Vec<String>),
    Reload,
    Stop,
}

pub struct Studio {
    orders: Sender<Message>,
    pub news: Receiver<News>,
}

impl Studio {
    pub fn start(shaders: Shaders, wake: impl Fn() + Send + 'static) -> Result<Self, Diagnostic> {
        let ((orders, messages), (sender, news)) = (
            crossbeam_channel::unbounded(),
            crossbeam_channel::unbounded(),
        );
        let reload = orders.clone();
        let watcher = Watcher::start(shaders.files.clone(), move || {
            drop(reload.send(Message::Reload))
        })?;
        let send = move |news: News| sender.send(news).map_or((), |()| wake());
        let thread = std::thread::Builder::new().name("studio".to_owned());
        thread
            .spawn(move || serve(&shaders, &messages, &watcher, send))
            .map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        Ok(Self { orders, news })
    }

    pub fn order(&self, order: Order) {
        let _ = self.orders.send(Message::Draw(order));
    }

    pub fn keep(&self, panes: Vec<String>) {
        let _ = self.orders.send(Message::Keep(panes));
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        let _ = self.orders.send(Message::Stop);
    }
}

/// What is kept for a pane: its output, the stage, and a target for hurried pictures and one for good ones.
type Set = (Arc<Output>, Stage, [Option<Target>; 2]);

fn serve(shaders: &Shaders, messages: &Receiver<Message>, watcher: &Watcher, send: impl Fn(News)) {
    let (mut renderer, mut sets): (Option<Renderer>, HashMap<String, Set>) = Default::default();
    for message in messages {
        match message {
            Message::Stop => return,
            Message::Keep(panes) => sets.retain(|pane, _| panes.contains(pane)),
            Message::Reload => {
                renderer.iter_mut().for_each(Renderer::reload_shaders);
                sets.clear();
                send(News::ShadersChanged);
            }
            Message::Draw(order) => {
                // A device that is lost is opened again.
                if renderer
                    .take_if(|renderer| renderer.gpu.is_lost())
                    .is_some()
                {
                    sets.clear();
                }
                let opened = renderer.take().map_or_else(
                    || Gpu::open().map(|gpu| Renderer::new(gpu, shaders.clone())),
                    Ok,
                );
                let picture = opened.and_then(|opened| {
                    let renderer = renderer.insert(opened);
                    let picture = draw(renderer, &mut sets, &order);
                    watcher.replace(renderer.shader_files());
                    send(News::State {
                        adapter: renderer.gpu.name(),
                        quality: renderer.gpu.quality(),
                        shader_problems: renderer.shader_problems(),
                    });
                    picture
                });
                send(News::Drawn(order.into(), picture));
            }
        }
    }
}

fn draw(
    renderer: &mut Renderer,
    sets: &mut HashMap<String, Set>,
    order: &Order,
) -> Result<Picture, Diagnostic> {
    let Order {
        pane,
        output,
        sight,
        hurried,
    } = order;
    let drawable: Drawable = output
        .get()
        .ok_or_else(|| Diagnostic::error("this output cannot be drawn"))?;
    let (stage, targets) =
        sets.remove(pane)
            .map_or((None, [None, None]), |(staged, mut stage, targets)| {
                let serves = if *hurried {
                    Arc::ptr_eq(&staged, output) || stage.replant(&drawable)
                } else {
                    Arc::ptr_eq(&staged, output) && !stage.is_replanted()
                };
                (serves.then_some(stage), targets)
            });
    let set = (
        output.clone(),
        stage.map_or_else(|| renderer.stage(drawable), Ok)?,
        targets,
    );
    let (_, stage, targets) = sets.entry(pane.clone()).or_insert(set);

    // A software adapter hurries with a quarter of the pixels, and takes four samples only of a small picture.
    let (software, [width, height]) = (renderer.gpu.is_software(), sight.size);
    let size = sight.size.map(|side| {
        if software && *hurried {
            side.div_ceil(2)
        } else {
            side
        }
    });
    let fine = !hurried && (!software || width * height < 300_000);
    let slot = &mut targets[usize::from(*hurried)];
    let target = slot
        .take()
        .filter(|target| target.size() == size)
        .map_or_else(|| Target::new(&renderer.gpu, size, fine), Ok)?;
    stage.effort = if software && *hurried { 0.42 } else { 1.0 };
    let camera = match &sight.viewpoint {
        Viewpoint::Suiting => stage.camera(width as f32 / height as f32),
        Viewpoint::At(camera) => stage.settle(*camera),
        Viewpoint::Touring(tour) => stage.touring(tour, sight.time),
    };
    let take = Take {
        camera,
        chooser: sight.chooser,
        view: sight.view.clone(),
        time: sight.time,
        mode: sight.mode,
    };
    let (image, stats, seconds) = renderer.photograph(stage, &take, slot.insert(target))?;
    Ok(Picture {
        image,
        camera,
        stats,
        seconds,
    })
}
