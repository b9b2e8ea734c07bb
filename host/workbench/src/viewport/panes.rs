//! All the panes, side by side or under a wipe. Each is drawn again only when something has changed.

use super::brush::Brush;
use super::coloring::{self, Coloring};
use super::controls::CameraMotion;
use super::limbs::{self, Highlight};
use super::pane::Pane;
use super::picture::WindowDevice;
use super::render_thread::{RenderEvent, RenderThread};
use super::request::{PictureParams, Viewpoint};
use super::{caption, grid};
use crate::model::names::node_of;
use crate::model::session::Session;
use crate::theme;
use eframe::egui::{self, Color32, Key, Rect};
use image::RgbImage;
use spinney_engine::scene::{Camera, Tour, View};
use spinney_engine::{Build, Diagnostic};
use spinney_render::{ColorScale, DrawnFrame, Mode, Shaders, Target, legend};
use spinney_sdk::glam::Vec3Swizzles;
use std::collections::VecDeque;

/// How far above the ground a moving camera stays, in metres.
const GROUND_CLEARANCE: f32 = 0.3;
/// How many frames' times are plotted.
const MAX_FRAME_TIMES: usize = 200;
/// How far to either side of the wipe's line it can be grabbed, in points.
const WIPE_GRAB_DISTANCE: f32 = 6.0;

/// What the timeline has the panes show.
pub struct Playback {
    /// The seconds along the tour, and of wind.
    pub time: f32,
    /// The tour that moves every camera, if one is playing.
    pub tour: Option<Tour>,
    /// Whether more changes are expected at once, so that only drafts are worth drawing.
    pub is_changing: bool,
}

/// Where a pane is in the window.
struct Placement {
    /// What its picture covers.
    picture: Rect,
    /// The part of that which the wipe does not hide.
    visible: Rect,
}

pub struct Panes {
    panes: Vec<Pane>,
    render_thread: RenderThread,
    /// Whether all panes share one camera.
    pub cameras_linked: bool,
    /// Whether the cameras were unlinked only because a plant and a landscape are shown together.
    unlinked_automatically: bool,
    /// Where the wipe between the first two panes stands, from 0 at the left to 1 at the right.
    pub wipe: Option<f32>,
    pub mode: Mode,
    pub coloring: Coloring,
    /// The camera that culls trees and chooses their levels, while that is frozen.
    pub culling_camera: Option<Camera>,
    /// The name of the graphics adapter.
    pub adapter: String,
    shader_problems: Vec<Diagnostic>,
    /// The latest frames, with what they took.
    pub frames: VecDeque<DrawnFrame>,
    /// Whether the pictures are drawn on the window's own device.
    pub is_on_window_device: bool,
    /// The cameras, sun and weather of the last build.
    view: View,
    /// How many panes lie in a row.
    columns: usize,
}

impl Panes {
    /// `wake` is called whenever [`Panes::receive_pictures`] has something to do.
    pub fn new(
        shaders: Shaders,
        window_device: Option<WindowDevice>,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Self, Diagnostic> {
        let window_device = window_device.filter(WindowDevice::suits_panes);
        Ok(Self {
            is_on_window_device: window_device.is_some(),
            panes: Vec::new(),
            render_thread: RenderThread::start(shaders, window_device, wake)?,
            cameras_linked: true,
            unlinked_automatically: false,
            wipe: None,
            mode: Mode::Lit,
            coloring: Coloring::default(),
            culling_camera: None,
            adapter: String::new(),
            shader_problems: Vec::new(),
            frames: VecDeque::new(),
            view: View::default(),
            columns: 1,
        })
    }

    /// Closes every pane, for another scene.
    pub fn clear(&mut self) {
        self.panes.clear();
        self.coloring = Coloring::default();
        self.culling_camera = None;
    }

    pub fn has_several(&self) -> bool {
        self.panes.len() > 1
    }

    /// Shows what a build made. A pane whose output failed keeps the one that it had.
    pub fn show_build(&mut self, build: &Build, session: &Session) {
        let Some(view) = &build.view else { return };
        // Someone who edits the scene's own camera wants to look through it.
        if view.cameras.first() != self.view.cameras.first() {
            self.set_cameras(None);
        }
        self.view = view.clone();
        self.follow_renames(build, session);

        let mut old_panes = std::mem::take(&mut self.panes);
        let had_output = old_panes.iter().any(|pane| pane.output.is_some());
        let mut gained_output = false;
        for wanted in &build.wanted {
            let mut pane = Pane::take_for(&wanted.name, &mut old_panes, build, session);
            if let Some(output) = &wanted.output {
                gained_output |= pane.output.is_none();
                pane.set_output(output.clone());
            }
            self.panes.push(pane);
        }

        self.update_camera_link(had_output && gained_output);
        self.coloring.update(&self.panes);
        let names = self.panes.iter().map(|pane| pane.name.clone()).collect();
        self.render_thread.retain_panes(names);
    }

    fn follow_renames(&mut self, build: &Build, session: &Session) {
        for pane in &mut self.panes {
            let name = session.current_name(&pane.name);
            if build.wanted.iter().any(|wanted| wanted.name == name) {
                pane.rename(&name);
            }
        }
    }

    /// A camera that suits one plant shows nothing of a landscape, and the other way round. So the
    /// cameras are unlinked when one joins the other, and are linked again when either leaves.
    fn update_camera_link(&mut self, output_joined_others: bool) {
        let has_landscape = self.panes.iter().any(|pane| pane.terrain.is_some());
        let has_plant = self
            .panes
            .iter()
            .any(|pane| pane.output.is_some() && pane.terrain.is_none());
        let is_mixed = has_landscape && has_plant;
        if is_mixed && output_joined_others {
            self.unlinked_automatically |= self.cameras_linked;
            self.cameras_linked = false;
        } else if !is_mixed && self.unlinked_automatically {
            self.unlinked_automatically = false;
            self.cameras_linked = true;
        }
    }

    /// Gives every pane this camera. With `None`, they return to the first view.
    pub fn set_cameras(&mut self, camera: Option<Camera>) {
        for pane in &mut self.panes {
            pane.camera = camera;
        }
    }

    /// The camera of the first picture.
    pub fn camera(&self) -> Option<Camera> {
        self.panes.iter().find_map(Pane::picture_camera)
    }

    pub fn is_drawing(&self) -> bool {
        self.panes.iter().any(|pane| pane.is_waiting)
    }

    pub fn problems(&self) -> impl Iterator<Item = Diagnostic> {
        let pane_problems = self.panes.iter().flat_map(Pane::problems);
        self.shader_problems.iter().cloned().chain(pane_problems)
    }

    /// All pictures, in the rows and columns of their panes, if there are any.
    pub fn screenshot(&self) -> Result<Option<RgbImage>, Diagnostic> {
        let mut images = Vec::new();
        for picture in self.panes.iter().filter_map(|pane| pane.picture.as_ref()) {
            images.push(picture.image.pixels()?);
        }
        let mut sheet = grid::contact_sheet(&Vec::from_iter(&images), self.columns);
        if let (Some(sheet), Some(scale)) = (&mut sheet, self.color_scale()) {
            legend::draw(sheet, scale);
        }
        Ok(sheet)
    }

    /// The debug views show no attribute.
    fn color_scale(&self) -> Option<&ColorScale> {
        self.coloring.scale().filter(|_| self.mode == Mode::Lit)
    }

    /// Takes in the render thread's events.
    pub fn receive_pictures(&mut self, egui: &egui::Context, session: &mut Session) {
        for event in self.render_thread.events.try_iter() {
            match event {
                RenderEvent::Status {
                    adapter,
                    quality,
                    shader_problems,
                } => {
                    self.adapter = adapter;
                    self.shader_problems = shader_problems;
                    session.adapter_quality = Some(quality);
                }
                RenderEvent::ShadersChanged => {
                    for pane in &mut self.panes {
                        pane.last_request = None;
                    }
                }
                RenderEvent::Rendered(request, result) => {
                    let asked = |pane: &&mut Pane| pane.name == request.pane && pane.is_waiting;
                    let Some(pane) = self.panes.iter_mut().find(asked) else {
                        continue;
                    };
                    if let Ok(picture) = &result {
                        self.frames.push_back(picture.frame);
                        if self.frames.len() > MAX_FRAME_TIMES {
                            self.frames.pop_front();
                        }
                    }
                    pane.receive(egui, *request, result.map(|picture| *picture));
                }
            }
        }
    }

    pub fn ui(
        &mut self,
        ui: &mut egui::Ui,
        session: &mut Session,
        brush: &mut Brush,
        playback: &Playback,
    ) {
        let area = ui.available_rect_before_wrap();
        ui.painter().rect_filled(area, 0, theme::BACKGROUND);
        if ui.input(|input| input.key_pressed(Key::Home)) && !ui.ctx().egui_wants_keyboard_input() {
            self.set_cameras(None);
        }

        for (index, placement) in self.arrange(area).iter().enumerate() {
            let id = ui.id().with(("pane", index));
            let response = ui.interact(placement.visible, id, egui::Sense::click_and_drag());
            let motion = CameraMotion::read(ui, &response, brush.is_active());
            if !motion.is_still() && self.move_camera(index, motion) {
                ui.ctx().request_repaint();
            }

            let pixels = placement.picture.size() * ui.pixels_per_point();
            if let Some(params) = self.picture_params(index, pixels, playback) {
                let is_changing = playback.is_changing || !motion.is_still() || response.dragged();
                self.panes[index].request_picture(&self.render_thread, params, is_changing);
            }

            Highlight::update(&mut self.panes[index], session);
            let pane = &self.panes[index];
            let painter = ui.painter_at(placement.visible);
            pane.paint(&painter, placement.picture, placement.visible);
            if let Some(highlight) = &pane.highlight {
                highlight.paint(&painter, pane, placement.picture);
            }
            brush.apply(&painter, &response, placement.picture, pane, session);
            if response.clicked() && !brush.is_active() {
                session.selected = Some(node_of(&pane.name).to_owned());
                let pointer = response.interact_pointer_pos();
                session.picked_limb = pointer
                    .and_then(|pointer| limbs::pick(pane, placement.picture, pointer, session));
            }
            caption::ui(ui, placement.visible, pane, session, self.has_several());
        }

        if let Some(scale) = self.color_scale() {
            coloring::legend(ui, area, scale);
        }
        if let Some(x) = self.wipe_x(area) {
            self.wipe = Some(wipe_handle(ui, area, x));
        } else if self.panes.is_empty() {
            let text = if session.is_building() {
                "Growing…"
            } else {
                "Nothing to show. Add a node below."
            };
            let font = egui::FontId::proportional(18.0);
            ui.painter().text(
                area.center(),
                egui::Align2::CENTER_CENTER,
                text,
                font,
                Color32::GRAY,
            );
        }
    }

    /// Where the wipe's line is, if there is a wipe.
    fn wipe_x(&self, area: Rect) -> Option<f32> {
        let fraction = self.wipe.filter(|_| self.has_several())?;
        Some(area.left() + fraction * area.width())
    }

    /// The places of the panes that can be seen. Under a wipe, those are the first two.
    fn arrange(&mut self, area: Rect) -> Vec<Placement> {
        let count = self.panes.len();
        if let Some(x) = self.wipe_x(area) {
            self.columns = count;
            let sides = [area.with_max_x(x), area.with_min_x(x)];
            return sides
                .map(|visible| Placement {
                    picture: area,
                    visible,
                })
                .into();
        }
        self.columns = grid::column_count(area, count);
        let cells = (0..count).map(|index| grid::cell(area, index, count, self.columns));
        cells
            .map(|cell| Placement {
                picture: cell,
                visible: cell,
            })
            .collect()
    }

    fn shares_one_camera(&self) -> bool {
        self.cameras_linked || (self.wipe.is_some() && self.has_several())
    }

    /// Moves a pane's camera, and those linked to it. Returns `false` if the pane has no camera yet.
    fn move_camera(&mut self, index: usize, motion: CameraMotion) -> bool {
        let pane = &self.panes[index];
        // Only the picture's camera is sure to have absolute heights.
        let own_camera = pane.camera.filter(|camera| !camera.above_ground);
        let Some(camera) = own_camera.or(pane.picture_camera()) else {
            return false;
        };

        let mut camera = motion.apply(camera);
        if let Some(terrain) = &pane.terrain {
            let lowest = terrain.height_at(camera.position.xz()) + GROUND_CLEARANCE;
            camera.position.y = camera.position.y.max(lowest);
        }
        if self.shares_one_camera() {
            self.set_cameras(Some(camera));
        } else {
            self.panes[index].camera = Some(camera);
        }
        true
    }

    /// What a pane should show now. Returns `None` while it waits for the camera of another pane.
    fn picture_params(
        &self,
        index: usize,
        pixels: egui::Vec2,
        playback: &Playback,
    ) -> Option<PictureParams> {
        let camera_owner = if self.shares_one_camera() {
            self.panes
                .iter()
                .position(|pane| pane.output.is_some())
                .unwrap_or(0)
        } else {
            index
        };
        let mut viewpoint = match self.panes[camera_owner].camera.or(self.view.first_camera()) {
            Some(camera) => Viewpoint::Fixed(camera),
            None if camera_owner == index => Viewpoint::Automatic,
            None => return None,
        };
        if let Some(tour) = &playback.tour {
            viewpoint = Viewpoint::Tour(tour.clone());
        }
        Some(PictureParams {
            viewpoint,
            culling_camera: self.culling_camera,
            view: self.view.clone(),
            time: playback.time,
            mode: self.mode,
            color_scale: self.color_scale().cloned(),
            size: [pixels.x, pixels.y].map(|side| (side.round() as u32).clamp(1, Target::MAX_SIDE)),
        })
    }
}

/// Draws the wipe's line at `x`. Returns where the user has dragged it, as a fraction of the width.
fn wipe_handle(ui: &egui::Ui, area: Rect, x: f32) -> f32 {
    let grab_area = area
        .with_min_x(x - WIPE_GRAB_DISTANCE)
        .with_max_x(x + WIPE_GRAB_DISTANCE);
    let handle = ui.interact(grab_area, ui.id().with("wipe"), egui::Sense::drag());
    let fraction = (x + handle.drag_delta().x - area.left()) / area.width();
    handle.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);

    let painter = ui.painter();
    painter.vline(x, area.y_range(), egui::Stroke::new(2.0, Color32::WHITE));
    painter.circle_filled(egui::pos2(x, area.center().y), 7.0, Color32::WHITE);
    // At the very edge, the line could not be grabbed again.
    fraction.clamp(0.02, 0.98)
}
