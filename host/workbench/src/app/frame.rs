//! One frame of the window: what is taken in, and where each panel goes.

use super::state::App;
use crate::action::{Action, Destination};
use crate::dock::problems;
use crate::model::paths::file_name;
use crate::{inspector, menu, theme, widgets};
use eframe::egui::{self, Rect, RichText, ViewportCommand};
use spinney_engine::Diagnostic;
use std::time::Duration;

/// In a narrower window, the brush's options have a row of their own under the menus.
const ONE_ROW_WIDTH: f32 = 1100.0;

const INSPECTOR_WIDTH: f32 = 310.0;
const MIN_INSPECTOR_WIDTH: f32 = 280.0;
const MAX_INSPECTOR_WIDTH: f32 = 520.0;

/// The width that the dock's tabs need.
const MIN_DOCK_WIDTH: f32 = 480.0;
const MIN_DOCK_HEIGHT: f32 = 60.0;
/// The dock starts with this height, or with this fraction of the window's if that is less.
const DOCK_HEIGHT: f32 = 270.0;
const DOCK_FRACTION: f32 = 0.36;
/// The height that the dock leaves to the menus and the panes.
const MIN_HEIGHT_ABOVE_DOCK: f32 = 290.0;

/// Over lower panes, an error takes one line, so that it covers no pane's buttons.
const MIN_HEIGHT_FOR_FULL_ERROR: f32 = 400.0;
/// The height of the figures at the bottom of a pane, which an error stays above.
const FIGURES_HEIGHT: f32 = 48.0;

/// How soon the window looks again whether a running build may be replaced by a newer one.
const BUILD_POLL_INTERVAL: Duration = Duration::from_millis(30);

impl App {
    /// Collects finished tasks and handles a request to close. Call it before each [`App::show`], and
    /// also while the window is hidden and shows nothing.
    pub fn poll(&mut self, egui: &egui::Context) {
        self.exit_if_device_is_lost();
        if let Some(message) = self.tasks.take_finished() {
            self.status = Some(message);
        }
        let is_close_requested = egui.input(|input| input.viewport().close_requested());
        if is_close_requested && !self.is_quitting {
            self.request_leave(Destination::Quit);
        }

        if self.is_ready_to_close() {
            egui.send_viewport_cmd(ViewportCommand::Close);
        } else if is_close_requested {
            // The user must see the question about unsaved work, or that a task is running.
            egui.send_viewport_cmd(ViewportCommand::CancelClose);
            egui.send_viewport_cmd(ViewportCommand::Minimized(false));
            egui.send_viewport_cmd(ViewportCommand::Focus);
        }
    }

    /// The former name of [`App::poll`].
    #[deprecated(note = "renamed to `poll`")]
    pub fn tend(&mut self, egui: &egui::Context) {
        self.poll(egui);
    }

    /// Lays out one frame.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        let egui = &ui.ctx().clone();
        let mut actions = Vec::new();

        // Take in what the other threads have made, and the user's shortcuts and files.
        let is_editing_every_frame = self.brush.is_painting() || self.dock.timeline.is_playing();
        if let Some(build) = self.session.update(is_editing_every_frame) {
            self.panes.show_build(&build, &self.session);
        }
        self.panes.receive_pictures(egui, &mut self.session);
        let was_drawing = self.panes.is_drawing();
        menu::take_shortcuts(egui, &mut actions);
        for file in egui.input(|input| input.raw.dropped_files.clone()) {
            self.handle_dropped_file(file.path(), &mut actions);
        }

        // The panels.
        let window_size = ui.available_size();
        egui::Panel::top("menu").show(ui, |ui| self.top_bar(ui, window_size, &mut actions));
        if self.start_page.is_open {
            egui::CentralPanel::default().show(ui, |ui| {
                self.start_page.ui(ui, &self.user_data.recent, &mut actions)
            });
        } else {
            self.scene_panels(ui, window_size, &mut actions);
        }

        // The dialogs over them.
        self.show_file_picker(egui, &mut actions);
        self.show_task_dialog(egui);
        self.show_question(egui);

        self.track_edits(egui);
        self.update_title(egui);

        // The status was laid out before the panes asked for their pictures.
        let is_status_outdated = was_drawing != self.panes.is_drawing();
        if is_status_outdated
            || !actions.is_empty()
            || self.is_ready_to_close()
            || self.session.is_stale()
        {
            let delay = if self.session.is_building() {
                BUILD_POLL_INTERVAL
            } else {
                Duration::ZERO
            };
            egui.request_repaint_after(delay);
        }
        for action in actions {
            self.run_action(action);
        }
    }

    /// An export or a comparison is finished first.
    fn is_ready_to_close(&self) -> bool {
        self.is_quitting && !self.tasks.is_busy()
    }

    /// The menus, the brushes and the status.
    fn top_bar(&mut self, ui: &mut egui::Ui, window_size: egui::Vec2, actions: &mut Vec<Action>) {
        let is_wide = window_size.x >= ONE_ROW_WIDTH;
        egui::MenuBar::new().ui(ui, |ui| {
            menu::ui(
                ui,
                &mut self.session,
                &mut self.panes,
                &self.user_data.recent,
                actions,
            );
            self.brush.toolbar(ui, &self.session);
            if is_wide {
                self.brush.options(ui, &self.session);
            }
            let from_the_right = egui::Layout::right_to_left(egui::Align::Center);
            ui.with_layout(from_the_right, |ui| self.status_labels(ui));
        });
        if !is_wide && self.brush.is_active() {
            ui.horizontal(|ui| self.brush.options(ui, &self.session));
        }
    }

    fn status_labels(&self, ui: &mut egui::Ui) {
        let mut name = widgets::shortened(&file_name(&self.opened));
        if self.session.document.is_edited() {
            name.push_str("  •  unsaved");
        }
        widgets::truncated_label(ui, name);

        let busy = |text: &str| RichText::new(text).color(theme::AMBER);
        let status = match &self.status {
            Some(Err(reason)) => RichText::new(reason).color(theme::RED),
            _ if self.is_quitting => busy("Closing once the work is done…"),
            _ if self.tasks.is_busy() => busy("Working…"),
            _ if self.session.is_building() => busy("Growing…"),
            _ if self.panes.is_drawing() => busy("Drawing…"),
            Some(Ok(message)) => RichText::new(message).color(theme::GREEN),
            None => return,
        };
        widgets::truncated_label(ui, status);
    }

    /// The inspector at the right, the dock at the bottom, and the panes in the rest.
    fn scene_panels(
        &mut self,
        ui: &mut egui::Ui,
        window_size: egui::Vec2,
        actions: &mut Vec<Action>,
    ) {
        let problems = self.problems();

        let max_width =
            (window_size.x - MIN_DOCK_WIDTH).clamp(MIN_INSPECTOR_WIDTH, MAX_INSPECTOR_WIDTH);
        egui::Panel::right("inspector")
            .default_size(INSPECTOR_WIDTH)
            .size_range(MIN_INSPECTOR_WIDTH..=max_width)
            .show(ui, |ui| inspector::ui(ui, &mut self.session, actions));

        let max_height = (window_size.y - MIN_HEIGHT_ABOVE_DOCK).max(MIN_DOCK_HEIGHT);
        egui::Panel::bottom("dock")
            .resizable(true)
            .default_size(DOCK_HEIGHT.min(DOCK_FRACTION * window_size.y))
            .size_range(MIN_DOCK_HEIGHT..=max_height)
            .show(ui, |ui| {
                self.dock.ui(
                    ui,
                    &mut self.session,
                    &self.panes,
                    &problems,
                    &self.plugin_log,
                )
            });

        let is_changing = !self.session.is_up_to_date() || widgets::is_pointer_down(ui.ctx());
        let playback = self.dock.timeline.playback(&self.session, is_changing);
        let panes_area = egui::CentralPanel::no_frame().show(ui, |ui| {
            let area = ui.available_rect_before_wrap();
            self.panes
                .ui(ui, &mut self.session, &mut self.brush, &playback);
            area
        });

        if let Some(worst) = problems.first()
            && worst.is_error()
            && error_banner(ui.ctx(), panes_area.inner, worst)
        {
            self.dock.go_to(worst, &mut self.session);
        }
    }

    /// The problems of the build and of the pictures, with the errors first.
    fn problems(&self) -> Vec<Diagnostic> {
        let mut problems = self.session.build.diagnostics.clone();
        problems.extend(self.panes.problems());
        problems.dedup();
        problems.sort_by_key(|problem| !problem.is_error());
        problems
    }

    fn update_title(&mut self, egui: &egui::Context) {
        let unsaved_mark = if self.session.document.is_edited() {
            " •"
        } else {
            ""
        };
        let title = format!("{}{unsaved_mark} - Spinney", file_name(&self.opened));
        if title != self.title {
            egui.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

/// Shows an error over the panes, so that a mistake does not resize them. Returns whether its link was clicked.
fn error_banner(egui: &egui::Context, panes_area: Rect, error: &Diagnostic) -> bool {
    let area = panes_area.shrink(6.0);
    let contents = |ui: &mut egui::Ui| {
        // Less the frame's margins and outline.
        ui.set_width(area.width() - 18.0);
        if area.height() < MIN_HEIGHT_FOR_FULL_ERROR {
            problems::in_one_line(ui, error)
        } else {
            problems::in_full(ui, error)
        }
    };
    let banner = egui::Area::new("error".into())
        .pivot(egui::Align2::LEFT_BOTTOM)
        .fixed_pos(area.left_bottom() - egui::vec2(0.0, FIGURES_HEIGHT))
        .show(egui, |ui| {
            egui::Frame::popup(ui.style())
                .inner_margin(8)
                .show(ui, contents)
                .inner
        });
    banner.inner
}

impl eframe::App for App {
    fn logic(&mut self, egui: &egui::Context, _: &mut eframe::Frame) {
        self.poll(egui);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
