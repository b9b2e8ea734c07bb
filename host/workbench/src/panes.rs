//! The pictures of the shown outputs, side by side or under a wipe. Each is drawn again only when something has changed.

use crate::brush::Brush;
use crate::controls::Motion;
use crate::rewire::{self, node_of};
use crate::session::Session;
use crate::studio::{News, Order, Picture, Sight, Studio, Viewpoint};
use crate::theme;
use eframe::egui::{self, Color32, Key, Rect, RichText};
use spinney_engine::scene::{Camera, View};
use spinney_engine::{Build, Diagnostic, Output, grouped};
use spinney_render::{Mode, Target};
use spinney_sdk::data::{Drawable, Terrain};
use spinney_sdk::glam::Vec3Swizzles;
use std::collections::VecDeque;
use std::sync::Arc;

/// How far above the ground a moving camera stays, in metres.
const CLEARANCE: f32 = 0.3;
/// How many frames' times are plotted.
const HISTORY: usize = 200;
/// The width that a caption needs beside the pane's name, with the whole word on its menu and with only the dots.
const CAPTION_WIDTH: f32 = 165.0;
const NARROW_CAPTION_WIDTH: f32 = 105.0;
/// A pane that is lower than this has no room for its figures under its name.
const FIGURES_HEIGHT: f32 = 110.0;

pub struct Pane {
    pub name: String,
    /// The last good output, and its ground.
    output: Option<Arc<Output>>,
    pub terrain: Option<Terrain>,
    /// Where the user has put the camera.
    camera: Option<Camera>,
    pub picture: Option<Picture>,
    texture: Option<egui::TextureHandle>,
    /// What the picture shows, and whether another is on its way.
    drawn: Option<Order>,
    waiting: bool,
    problem: Option<Diagnostic>,
}

pub struct Panes {
    pub all: Vec<Pane>,
    studio: Studio,
    pub linked: bool,
    /// Whether the cameras are to be linked again once plants and landscapes are no longer shown together.
    relink: bool,
    /// Where the wipe between the first two stands, from 0 to 1.
    pub wipe: Option<f32>,
    pub mode: Mode,
    /// The camera that culls, while that is frozen.
    pub frozen: Option<Camera>,
    pub adapter: String,
    shader_problems: Vec<Diagnostic>,
    /// The seconds of the latest frames.
    pub times: VecDeque<f64>,
    view: View,
    /// How many panes lie in a row.
    columns: usize,
}

/// What the panes show at this moment.
pub struct Moment {
    pub time: f32,
    pub touring: Option<Viewpoint>,
    /// Whether things are still changing.
    pub hurried: bool,
}

impl Panes {
    pub fn new(studio: Studio) -> Self {
        let (all, adapter, shader_problems, times, view) = Default::default();
        Self {
            all,
            studio,
            linked: true,
            relink: false,
            wipe: None,
            mode: Mode::Lit,
            frozen: None,
            adapter,
            shader_problems,
            times,
            view,
            columns: 1,
        }
    }

    /// Takes what a build made, and keeps the old of whatever it could not make.
    pub fn follow(&mut self, build: &Build, session: &Session) {
        let Some(view) = &build.view else { return };
        // An edit to the scene's own camera is a wish to look through it.
        if view.cameras.first() != self.view.cameras.first() {
            self.look_through(None);
        }
        self.view = view.clone();
        let mut old = std::mem::take(&mut self.all);
        for pane in &mut old {
            let name = session.current_name(&pane.name);
            if name != pane.name && build.wanted.iter().any(|wanted| wanted.name == name) {
                pane.name = name;
                pane.waiting = false;
            }
        }
        let had_picture = old.iter().any(|pane| pane.output.is_some());
        let mut has_new_picture = false;

        for wanted in &build.wanted {
            let kept = old
                .iter()
                .position(|pane| pane.name == wanted.name)
                .map(|at| old.remove(at));
            let (output, terrain, camera, picture, texture, drawn, problem) = Default::default();
            let mut pane = kept.unwrap_or(Pane {
                name: wanted.name.clone(),
                output,
                terrain,
                camera,
                picture,
                texture,
                drawn,
                waiting: false,
                problem,
            });
            has_new_picture |= pane.output.is_none() && wanted.output.is_some();
            pane.output = wanted.output.clone().or(pane.output);
            pane.terrain = pane
                .output
                .as_ref()
                .and_then(|output| output.get::<Drawable>()?.forest.sites.terrain);
            self.all.push(pane);
        }

        // A camera that suits one plant shows nothing of a landscape that joins it, and the other way round.
        let shown = || self.all.iter().filter(|pane| pane.output.is_some());
        let is_mixed = shown().any(|pane| pane.terrain.is_some())
            && shown().any(|pane| pane.terrain.is_none());
        if had_picture && has_new_picture && is_mixed {
            self.relink |= self.linked;
            self.linked = false;
        } else if !is_mixed && self.relink {
            self.relink = false;
            self.linked = true;
        }
        self.studio
            .keep(self.all.iter().map(|pane| pane.name.clone()).collect());
    }

    /// Puts every camera there, or back to the first view.
    pub fn look_through(&mut self, camera: Option<Camera>) {
        self.all.iter_mut().for_each(|pane| pane.camera = camera);
    }

    /// The camera of the first picture.
    pub fn camera(&self) -> Option<Camera> {
        self.all
            .iter()
            .find_map(|pane| Some(pane.picture.as_ref()?.camera))
    }

    pub fn is_drawing(&self) -> bool {
        self.all.iter().any(|pane| pane.waiting)
    }

    pub fn problems(&self) -> impl Iterator<Item = Diagnostic> {
        let own = self.all.iter().flat_map(|pane| {
            [
                pane.problem.clone(),
                pane.picture
                    .as_ref()
                    .and_then(|picture| picture.stats.warning()),
            ]
        });
        self.shader_problems.iter().cloned().chain(own.flatten())
    }

    /// All pictures, in the rows and columns of their panes.
    pub fn screenshot(&self) -> Option<image::RgbImage> {
        let pictures = self.all.iter().filter_map(|pane| pane.picture.as_ref());
        let images: Vec<&image::RgbImage> = pictures.map(|picture| &picture.image).collect();
        let width = images.iter().map(|image| image.width()).max()?;
        let height = images.iter().map(|image| image.height()).max()?;
        let columns = self.columns.clamp(1, images.len()) as u32;
        let rows = (images.len() as u32).div_ceil(columns);

        let mut sheet = image::RgbImage::new(columns * width, rows * height);
        for (index, image) in (0..).zip(images) {
            let left = index % columns * width;
            let top = index / columns * height;
            image::imageops::replace(&mut sheet, image, left.into(), top.into());
        }
        Some(sheet)
    }

    pub fn take_news(&mut self, egui: &egui::Context, session: &mut Session) {
        for news in self.studio.news.try_iter() {
            match news {
                News::State {
                    adapter,
                    quality,
                    shader_problems,
                } => {
                    self.adapter = adapter;
                    self.shader_problems = shader_problems;
                    session.adapter_quality = Some(quality);
                }
                News::ShadersChanged => self.all.iter_mut().for_each(|pane| pane.drawn = None),
                News::Drawn(order, picture) => {
                    let Some(pane) = self
                        .all
                        .iter_mut()
                        .find(|pane| pane.name == order.pane && pane.waiting)
                    else {
                        continue;
                    };
                    (pane.waiting, pane.problem) = (false, picture.as_ref().err().cloned());
                    if let Ok(picture) = picture {
                        let size = [picture.image.width(), picture.image.height()]
                            .map(|side| side as usize);
                        pane.texture = Some(egui.load_texture(
                            &pane.name,
                            egui::ColorImage::from_rgb(size, &picture.image),
                            egui::TextureOptions::LINEAR,
                        ));
                        // From here on it stays, whatever becomes of the output.
                        pane.camera =
                            pane.camera.or((order.sight.viewpoint == Viewpoint::Suiting)
                                .then_some(picture.camera));
                        self.times.push_back(picture.seconds);
                        self.times.drain(..self.times.len().saturating_sub(HISTORY));
                        pane.picture = Some(picture);
                    }
                    pane.drawn = Some(*order);
                }
            }
        }
    }

    pub fn ui(
        &mut self,
        ui: &mut egui::Ui,
        session: &mut Session,
        brush: &mut Brush,
        moment: &Moment,
    ) {
        let (whole, count) = (ui.available_rect_before_wrap(), self.all.len());
        ui.painter().rect_filled(whole, 0, theme::WELL);
        let wipe = self
            .wipe
            .filter(|_| count > 1)
            .map(|share| whole.left() + share * whole.width());
        self.columns = if wipe.is_some() {
            count
        } else {
            columns(whole, count)
        };
        if ui.input(|input| input.key_pressed(Key::Home)) && !ui.ctx().egui_wants_keyboard_input() {
            self.look_through(None);
        }
        for index in 0..if wipe.is_some() { 2 } else { count } {
            let rect = if wipe.is_some() {
                whole
            } else {
                cell(whole, index, count, self.columns)
            };
            let visible = wipe.map_or(rect, |x| {
                if index == 0 {
                    rect.with_max_x(x)
                } else {
                    rect.with_min_x(x)
                }
            });
            let response = ui.interact(
                visible,
                ui.id().with(("pane", index)),
                egui::Sense::click_and_drag(),
            );
            let moving = self.steer(ui, index, &response, brush.is_active(), wipe.is_some());
            self.order(
                index,
                rect.size() * ui.pixels_per_point(),
                moment,
                moment.hurried || moving,
                wipe.is_some(),
            );
            let (pane, painter) = (&self.all[index], ui.painter_at(visible));
            match &pane.texture {
                Some(texture) => drop(painter.image(
                    texture.id(),
                    rect,
                    Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0)),
                    Color32::WHITE,
                )),
                None => drop(painter.text(
                    visible.center(),
                    egui::Align2::CENTER_CENTER,
                    if pane.output.is_some() {
                        "Drawing…"
                    } else {
                        "Nothing to show yet"
                    },
                    egui::FontId::proportional(16.0),
                    Color32::GRAY,
                )),
            }
            brush.apply(&painter, &response, rect, pane, session);
            if response.clicked() && !brush.is_active() {
                session.selected = Some(node_of(&pane.name).to_owned());
            }
            caption(ui, visible, pane, session, count > 1);
        }
        if let Some(x) = wipe {
            let grip = ui.interact(
                whole.with_min_x(x - 6.0).with_max_x(x + 6.0),
                ui.id().with("wipe"),
                egui::Sense::drag(),
            );
            self.wipe =
                Some(((x + grip.drag_delta().x - whole.left()) / whole.width()).clamp(0.02, 0.98));
            grip.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
            ui.painter()
                .vline(x, whole.y_range(), egui::Stroke::new(2.0, Color32::WHITE));
            ui.painter()
                .circle_filled(egui::pos2(x, whole.center().y), 7.0, Color32::WHITE);
        } else if count == 0 {
            let text = if session.building.is_some() {
                "Growing…"
            } else {
                "Nothing to show. Add a node below."
            };
            ui.painter().text(
                whole.center(),
                egui::Align2::CENTER_CENTER,
                text,
                egui::FontId::proportional(18.0),
                Color32::GRAY,
            );
        }
    }

    /// Moves the cameras as the user asks over one pane. Returns whether the user is at it.
    fn steer(
        &mut self,
        ui: &egui::Ui,
        index: usize,
        response: &egui::Response,
        painting: bool,
        wiping: bool,
    ) -> bool {
        let motion = Motion::read(ui, response, painting);
        let pane = &self.all[index];
        let from = pane
            .camera
            .filter(|camera| !camera.above_ground)
            .or(pane.picture.as_ref().map(|picture| picture.camera));
        if let Some(mut camera) = from
            .filter(|_| motion != Motion::default())
            .map(|camera| motion.apply(camera))
        {
            let floor = pane.terrain.as_ref().map_or(f32::MIN, |terrain| {
                terrain.height_at(camera.position.xz()) + CLEARANCE
            });
            camera.position.y = camera.position.y.max(floor);
            let moved = self
                .all
                .iter_mut()
                .enumerate()
                .filter(|(other, _)| self.linked || wiping || *other == index);
            moved.for_each(|(_, pane)| pane.camera = Some(camera));
            ui.ctx().request_repaint();
        }
        motion != Motion::default() || response.dragged()
    }

    /// Asks for a pane's picture, if it is out of date and none is on its way.
    fn order(
        &mut self,
        index: usize,
        pixels: egui::Vec2,
        moment: &Moment,
        hurried: bool,
        wiping: bool,
    ) {
        let leader = if self.linked || wiping {
            self.all
                .iter()
                .position(|pane| pane.output.is_some())
                .unwrap_or(0)
        } else {
            index
        };
        let camera = self.all[leader]
            .camera
            .or(self.view.cameras.first().map(|first| first.1));
        let pane = &mut self.all[index];
        let Some(output) = pane
            .output
            .clone()
            .filter(|_| !pane.waiting && (camera.is_some() || leader == index))
        else {
            return;
        };
        let sight = Sight {
            viewpoint: moment
                .touring
                .clone()
                .unwrap_or(camera.map_or(Viewpoint::Suiting, Viewpoint::At)),
            chooser: self.frozen,
            view: self.view.clone(),
            time: moment.time,
            mode: self.mode,
            size: [pixels.x, pixels.y].map(|side| (side.round() as u32).clamp(1, Target::MAX_SIDE)),
        };
        // Anything new is first drawn in a hurry, and well once all is still.
        let current = pane
            .drawn
            .as_ref()
            .filter(|drawn| Arc::ptr_eq(&drawn.output, &output) && drawn.sight == sight);
        if current.is_none_or(|drawn| drawn.hurried && !hurried) {
            pane.waiting = true;
            self.studio.order(Order {
                pane: pane.name.clone(),
                output,
                sight,
                hurried: current.is_none(),
            });
        }
    }
}

/// How many of `count` panes lie in a row: two of four, and otherwise as many as make them most nearly square.
fn columns(whole: Rect, count: usize) -> usize {
    if count == 4 {
        return 2;
    }
    let side = |columns: &usize| {
        (whole.width() / *columns as f32)
            .min(1.2 * whole.height() / count.div_ceil(*columns) as f32)
    };
    (1..=count)
        .max_by(|a, b| side(a).total_cmp(&side(b)))
        .unwrap_or(1)
}

/// A pane's place in the grid.
fn cell(whole: Rect, index: usize, count: usize, columns: usize) -> Rect {
    let size = (whole.size() + egui::Vec2::splat(2.0))
        / egui::vec2(columns as f32, count.div_ceil(columns) as f32);
    let corner = whole.min + size * egui::vec2((index % columns) as f32, (index / columns) as f32);
    Rect::from_min_size(corner.round(), (size - egui::Vec2::splat(2.0)).round())
}

/// A pane's name and menu at its top, and its figures at its bottom.
fn caption(ui: &mut egui::Ui, rect: Rect, pane: &Pane, session: &mut Session, closable: bool) {
    let (name, plate) = (
        node_of(&pane.name),
        egui::Frame::new()
            .fill(Color32::from_black_alpha(170))
            .corner_radius(4)
            .inner_margin(egui::Margin::symmetric(6, 2)),
    );
    let mut layer = |layout: egui::Layout| {
        let mut ui = ui.new_child(
            egui::UiBuilder::new()
                .id_salt((&pane.name, layout.main_dir() == egui::Direction::TopDown))
                .max_rect(rect.shrink(6.0))
                .layout(layout),
        );
        ui.set_clip_rect(rect);
        ui
    };
    plate.show(&mut layer(egui::Layout::top_down(egui::Align::Min)), |ui| {
        ui.horizontal(|ui| {
            theme::dot(
                ui,
                session
                    .report(name)
                    .map_or(Color32::GRAY, |node| theme::state_color(node.state)),
            );
            let is_narrow = rect.width() < CAPTION_WIDTH + 60.0;
            let taken = if is_narrow {
                NARROW_CAPTION_WIDTH
            } else {
                CAPTION_WIDTH
            };
            ui.scope(|ui| {
                ui.set_max_width((rect.width() - taken).max(10.0));
                ui.add(
                    egui::Label::new(RichText::new(&pane.name).color(Color32::WHITE)).truncate(),
                );
            });
            ui.visuals_mut().button_frame = false;
            ui.menu_button(if is_narrow { "…" } else { "Duplicate…" }, |ui| {
                variants(ui, &pane.name, session)
            })
            .response
            .on_hover_text("A pane like this one, with one algorithm changed");
            if closable && ui.button("×").on_hover_text("Close this pane").clicked() {
                rewire::drop_names(session, &["show"], |shown| shown == pane.name);
            }
        })
    });
    if rect.height() < FIGURES_HEIGHT {
        return;
    }
    let (Some(node), Some(picture)) = (session.report(name), &pane.picture) else {
        return;
    };
    let above: Vec<_> = rewire::upstream(session, name)
        .iter()
        .rev()
        .filter_map(|name| session.report(name))
        .collect();
    let counts = |stat: &str| -> Vec<u64> {
        above
            .iter()
            .filter_map(|node| node.stats.get(stat)?.as_u64())
            .collect()
    };
    let (trees, segments) = (counts("trees"), counts("segments"));
    let size = segments.first().map(|&nearest| match trees.first() {
        // Each species has grown one plant to go by.
        Some(&trees) => {
            let mean = segments.iter().sum::<u64>() / segments.len() as u64;
            format!(
                "{} trees of about {} segments",
                grouped(trees),
                grouped(mean)
            )
        }
        None => format!("{} segments", grouped(nearest)),
    });
    // A LOD scheme takes no time or memory of its own, so its pane shows those of its trees.
    let maker = above
        .iter()
        .find(|node| session.gives(&node.name) != Some("Drawable"))
        .unwrap_or(&node);
    let made = [
        Some(maker.time()),
        Some(format!("{:.1} MB", maker.bytes() as f64 / 1e6)),
        size,
    ];
    let drawn = format!(
        "{} triangles  ·  {} draws",
        grouped(picture.stats.triangles),
        picture.stats.draw_calls
    );
    let made: Vec<String> = made.into_iter().flatten().collect();
    let lines = [node.type_name.clone(), made.join("  ·  "), drawn];
    plate.show(
        &mut layer(egui::Layout::bottom_up(egui::Align::Min)),
        |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for line in lines.iter().rev() {
                let text = RichText::new(line).small().color(Color32::from_gray(225));
                ui.add(egui::Label::new(text).truncate());
            }
        },
    );
}

/// The ways to duplicate a pane.
fn variants(ui: &mut egui::Ui, pane: &str, session: &mut Session) {
    ui.set_min_width(190.0);
    egui::ScrollArea::vertical()
        .max_height(420.0)
        .show(ui, |ui| {
            let gives = session.gives(node_of(pane)).unwrap_or_default().to_owned();
            let nodes = rewire::upstream(session, node_of(pane));
            for node in nodes
                .iter()
                .rev()
                .filter(|node| matches!(session.gives(node), Some("Plant" | "Forest" | "Drawable")))
                .cloned()
                .collect::<Vec<String>>()
            {
                theme::heading(ui, &format!("With {node} as"));
                for other in rewire::alternatives(session, &node) {
                    if ui.button(&other.name).on_hover_text(&other.help).clicked() {
                        rewire::duplicate(session, pane, &node, &other);
                    }
                }
            }
            let takes = |scheme: &&Arc<spinney_engine::plugins::NodeType>| {
                scheme.outputs[0].kind == "Drawable"
                    && scheme
                        .parameters
                        .first()
                        .is_some_and(|first| first.options.contains(&gives))
            };
            for (index, scheme) in session
                .types()
                .filter(takes)
                .cloned()
                .collect::<Vec<_>>()
                .iter()
                .enumerate()
            {
                if index == 0 {
                    theme::heading(ui, "Drawn by");
                }
                if ui
                    .button(&scheme.name)
                    .on_hover_text(&scheme.help)
                    .clicked()
                {
                    let given = [(
                        scheme.parameters[0].name.clone(),
                        spinney_engine::scene::edit::quoted(pane),
                    )];
                    let name = rewire::add(session, scheme, &scheme.name, &given);
                    rewire::show(session, Some(&name));
                }
            }
        });
}
