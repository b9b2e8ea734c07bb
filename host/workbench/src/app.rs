//! The window's state, and how news from the pipeline changes it.

use crate::viewport::Viewport;
use crate::{controls, panels};
use eframe::egui;
use eframe::egui_wgpu::RenderState;
use spinney_engine::scene::View;
use spinney_engine::{Build, Diagnostic, Engine, Event, NodeReport, Pipeline, Request, Watcher};
use spinney_render::{Gpu, Renderer, Shaders};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct App {
    pipeline: Pipeline,
    renderer: Renderer,
    state: RenderState,
    shader_watcher: Watcher,
    shaders_changed: Arc<AtomicBool>,
    nodes: Vec<NodeReport>,
    /// The messages of the start, and of the last build.
    warnings: Vec<Diagnostic>,
    diagnostics: Vec<Diagnostic>,
    building: bool,
    view: View,
    viewports: Vec<Viewport>,
    /// The name of the viewport that is open.
    open: String,
}

impl App {
    pub fn new(
        cc: &eframe::CreationContext,
        engine: Engine,
        shaders: Shaders,
        request: Request,
        warnings: Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let state = cc.wgpu_render_state.clone().ok_or_else(|| Diagnostic::error("there is no graphics adapter"))?;
        cc.egui_ctx.set_theme(egui::Theme::Dark);
        cc.egui_ctx.all_styles_mut(|style| {
            style.visuals.faint_bg_color = egui::Color32::from_gray(38);
            style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(205);
            style.text_styles.insert(egui::TextStyle::Small, egui::FontId::proportional(11.0));
        });
        let egui = cc.egui_ctx.clone();
        let pipeline = Pipeline::start(engine, true, move || egui.request_repaint())?;
        pipeline.submit(request);

        let shaders_changed = Arc::new(AtomicBool::new(false));
        let (egui, changed) = (cc.egui_ctx.clone(), shaders_changed.clone());
        let shader_watcher = Watcher::start(shaders.files.clone(), move || {
            changed.store(true, Ordering::SeqCst);
            egui.request_repaint();
        })?;
        let renderer = Renderer::new(Gpu { device: state.device.clone(), queue: state.queue.clone() }, shaders);
        let (nodes, diagnostics, view, viewports, open) = Default::default();
        Ok(Self {
            pipeline,
            renderer,
            state,
            shader_watcher,
            shaders_changed,
            nodes,
            warnings,
            diagnostics,
            building: true,
            view,
            viewports,
            open,
        })
    }

    fn take_news(&mut self) {
        while let Ok(event) = self.pipeline.events.try_recv() {
            match event {
                Event::Started(nodes) => (self.nodes, self.building) = (nodes, true),
                Event::Node(index, state) => self.nodes[index].state = state,
                Event::Read(_) => {}
                Event::Finished(build) => self.finish(&build),
            }
        }
        if self.shaders_changed.swap(false, Ordering::SeqCst) {
            self.renderer.reload_shaders();
            self.viewports.iter_mut().for_each(Viewport::restage);
        }
    }

    /// Takes what a build made, and keeps the old of whatever it could not make.
    fn finish(&mut self, build: &Build) {
        (self.diagnostics, self.building) = (build.diagnostics.clone(), false);
        let Some(view) = &build.view else { return };
        self.nodes = build.nodes.clone();
        // An edit to the scene's own camera is a wish to look through it.
        if view.cameras.first() != self.view.cameras.first() {
            self.viewports.iter_mut().for_each(|viewport| viewport.camera = None);
        }
        self.view = view.clone();

        for wanted in &build.wanted {
            let Some(output) = &wanted.output else { continue };
            if self.viewports.iter().all(|viewport| viewport.name != wanted.name) {
                self.viewports.push(Viewport::new(wanted.name.clone()));
            }
            self.viewports
                .iter_mut()
                .filter(|viewport| viewport.name == wanted.name)
                .for_each(|viewport| viewport.show_output(output));
        }
        if build.ok() {
            let place = |viewport: &Viewport| build.wanted.iter().position(|wanted| wanted.name == viewport.name);
            self.viewports
                .extract_if(.., |viewport| place(viewport).is_none())
                .for_each(|mut gone| gone.release(&self.state));
            self.viewports.sort_by_key(place);
        }
    }

    fn open_index(&self) -> usize {
        self.viewports.iter().position(|viewport| viewport.name == self.open).unwrap_or(0)
    }

    fn side_panel(&mut self, ui: &mut egui::Ui) {
        let open = self.open_index();
        if self.viewports.len() > 1 {
            panels::heading(ui, "Show");
            ui.horizontal_wrapped(|ui| {
                for (index, viewport) in self.viewports.iter().enumerate() {
                    if ui.selectable_label(index == open, &viewport.name).clicked() {
                        self.open = viewport.name.clone();
                    }
                }
            });
        }
        panels::heading(ui, "Nodes");
        self.nodes.iter().for_each(|node| panels::node(ui, node));
        let Some(viewport) = self.viewports.get_mut(open) else { return };
        panels::heading(ui, "Frame");
        panels::frame(ui, &viewport.stats, &self.renderer.gpu.name());
        panels::heading(ui, "Camera");
        ui.horizontal_wrapped(|ui| {
            for (name, camera) in &self.view.cameras {
                if ui.selectable_label(viewport.camera == Some(*camera), name).clicked() {
                    viewport.camera = Some(*camera);
                }
            }
        });
        controls::HELP.iter().for_each(|(action, how)| panels::figure(ui, action, how));
    }

    fn problems(&self) -> Vec<Diagnostic> {
        let drawing = self
            .viewports
            .get(self.open_index())
            .into_iter()
            .flat_map(|viewport| [viewport.problem.clone(), viewport.stats.warning()]);
        let mut all: Vec<Diagnostic> = self
            .diagnostics
            .iter()
            .chain(&self.warnings)
            .cloned()
            .chain(self.renderer.shader_problems())
            .chain(drawing.flatten())
            .collect();
        all.sort_by_key(|problem| !problem.is_error());
        all
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.take_news();
        egui::Panel::left("nodes")
            .default_size(280.0)
            .show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.side_panel(ui)));
        let picture = egui::CentralPanel::no_frame().show(ui, |ui| {
            let open = self.open_index();
            if let Some(viewport) = self.viewports.get_mut(open)
                && viewport.ui(ui, &mut self.renderer, &self.state, &self.view)
            {
                self.shader_watcher.replace(self.renderer.shader_files());
                // For the panel, which was laid out before this frame's figures were known.
                ui.ctx().request_repaint();
            }
            if !self.viewports.get(open).is_some_and(Viewport::has_picture) {
                let text = if self.building { "Growing…" } else { "Nothing to show" };
                ui.painter().text(
                    ui.max_rect().center(),
                    egui::Align2::CENTER_CENTER,
                    text,
                    egui::FontId::proportional(18.0),
                    ui.visuals().weak_text_color(),
                );
            }
        });

        // Over the picture, so that a broken save does not resize it.
        let (problems, rect) = (self.problems(), picture.response.rect.shrink(10.0));
        if !problems.is_empty() {
            egui::Area::new("problems".into()).pivot(egui::Align2::LEFT_BOTTOM).fixed_pos(rect.left_bottom()).show(
                ui.ctx(),
                |ui| {
                    egui::Frame::popup(ui.style()).inner_margin(10).show(ui, |ui| {
                        ui.set_width(rect.width() - 22.0);
                        let list = egui::ScrollArea::vertical()
                            .max_height(rect.height() / 3.0)
                            .min_scrolled_height(rect.height() / 3.0);
                        list.show(ui, |ui| problems.iter().for_each(|problem| panels::problem(ui, problem)));
                    });
                },
            );
        }
    }
}
