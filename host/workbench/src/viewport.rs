//! The picture of one shown output. It is drawn again only when something has changed.

use crate::controls::Motion;
use eframe::egui::{self, Key};
use eframe::egui_wgpu::RenderState;
use spinney_engine::scene::{Camera, View};
use spinney_engine::{Diagnostic, Output};
use spinney_render::{FrameStats, Renderer, Stage, Take, Target, wgpu};
use spinney_sdk::glam::Vec3Swizzles;
use std::sync::Arc;

/// How far above the ground a moving camera stays, in metres.
const CLEARANCE: f32 = 0.05;

pub struct Viewport {
    pub name: String,
    /// The last good output.
    output: Option<Arc<Output>>,
    stage: Option<Stage>,
    /// Where the camera is. Until it is set, the scene's first, or one that suits the output.
    pub camera: Option<Camera>,
    target: Option<(Target, egui::TextureId)>,
    /// What the target shows.
    drawn: Option<(Camera, View)>,
    pub stats: FrameStats,
    pub problem: Option<Diagnostic>,
}

impl Viewport {
    pub fn new(name: String) -> Self {
        Self {
            name,
            output: None,
            stage: None,
            camera: None,
            target: None,
            drawn: None,
            stats: FrameStats::default(),
            problem: None,
        }
    }

    pub fn show_output(&mut self, output: &Arc<Output>) {
        if self.output.as_ref().is_none_or(|old| old.hash != output.hash) {
            self.output = Some(output.clone());
            self.restage();
        }
    }

    /// Has the output uploaded and baked again.
    pub fn restage(&mut self) {
        (self.stage, self.drawn, self.problem) = (None, None, None);
    }

    pub fn has_picture(&self) -> bool {
        self.target.is_some()
    }

    /// Gives its texture back to egui.
    pub fn release(&mut self, state: &RenderState) {
        if let Some((_, id)) = self.target.take() {
            state.renderer.write().free_texture(&id);
        }
    }

    /// Fills `ui`. Returns whether a frame was drawn.
    pub fn ui(&mut self, ui: &mut egui::Ui, renderer: &mut Renderer, state: &RenderState, view: &View) -> bool {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::drag());
        let motion = Motion::read(ui, &response);
        if motion != Motion::default() {
            ui.ctx().request_repaint();
        }
        if ui.input(|input| input.key_pressed(Key::Home)) {
            self.camera = None;
        }
        let pixels = rect.size() * ui.pixels_per_point();
        let size = [pixels.x, pixels.y].map(|side| (side.round() as u32).clamp(1, Target::MAX_SIDE));
        let drew = self.problem.is_none()
            && self.draw(renderer, state, view, size, motion).unwrap_or_else(|problem| {
                self.problem = Some(problem);
                true
            });
        if let Some((_, id)) = &self.target {
            ui.painter().image(
                *id,
                rect,
                egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0)),
                egui::Color32::WHITE,
            );
        }
        drew
    }

    fn draw(
        &mut self,
        renderer: &mut Renderer,
        state: &RenderState,
        view: &View,
        size: [u32; 2],
        motion: Motion,
    ) -> Result<bool, Diagnostic> {
        if self.stage.is_none() {
            self.stage = self
                .output
                .as_ref()
                .and_then(|output| output.get())
                .map(|drawable| renderer.stage(drawable))
                .transpose()?;
        }
        if self.stage.is_some() && self.target.as_ref().is_none_or(|(target, _)| target.size() != size) {
            // Four samples a pixel make the software adapter too slow to steer.
            let target = Target::new(&renderer.gpu, size, !renderer.gpu.is_software())?;
            self.release(state);
            let id =
                state.renderer.write().register_native_texture(&state.device, &target.view, wgpu::FilterMode::Nearest);
            (self.target, self.drawn) = (Some((target, id)), None);
        }
        let (Some(stage), Some((target, _))) = (&mut self.stage, &self.target) else { return Ok(false) };

        let first = || {
            view.cameras
                .first()
                .map_or_else(|| stage.camera(size[0] as f32 / size[1] as f32), |first| stage.settle(first.1))
        };
        let camera = self.camera.get_or_insert_with(first);
        if motion != Motion::default() {
            *camera = motion.apply(*camera);
            camera.position.y = camera.position.y.max(stage.ground_height(camera.position.xz()) + CLEARANCE);
        }
        if self.drawn.as_ref().is_some_and(|drawn| drawn.0 == *camera && drawn.1 == *view) {
            return Ok(false);
        }
        self.stats = renderer.draw(stage, &Take::new(*camera, view), target)?;
        self.drawn = Some((*camera, view.clone()));
        Ok(true)
    }
}
