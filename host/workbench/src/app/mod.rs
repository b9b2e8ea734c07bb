//! The window: its layout, and what becomes of the user's actions.

mod keeping;

use crate::action::{Action, Departure};
use crate::brush::Brush;
use crate::dock::{self, Dock};
use crate::home::Home;
use crate::outbox::{Outbox, Outcome};
use crate::panes::Panes;
use crate::picker::{Picker, Purpose};
use crate::recovery::Unsaved;
use crate::session::Session;
use crate::start::{self, Example};
use crate::studio::Studio;
use crate::{inspector, menu, theme};
use eframe::egui::{self, ViewportCommand};
use spinney_engine::files::{self, Files};
use spinney_engine::plugins::Log;
use spinney_engine::{Diagnostic, Engine};
use spinney_render::Shaders;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// In a narrower window, the brush's options have a row of their own under the menus.
const ONE_ROW_WIDTH: f32 = 1100.0;
/// The width that the dock's tabs need.
const DOCK_WIDTH: f32 = 480.0;
/// The most of the window's height that the dock starts with.
const DOCK_SHARE: f32 = 0.36;
/// The height that the dock leaves to the menus and the pictures.
const PICTURES_HEIGHT: f32 = 290.0;
/// Over lower pictures, an error takes one line, so that it covers no pane's buttons.
const WHOLE_ERROR_HEIGHT: f32 = 400.0;

/// What the window is opened with.
pub struct Setup {
    /// What builds scenes.
    pub engine: Engine,
    /// Where the shaders are.
    pub shaders: Shaders,
    /// The first scene, and the command line's values for it.
    pub request: spinney_engine::Request,
    /// The folder of the examples.
    pub examples: PathBuf,
    /// The folder for recent files and unsaved work.
    pub home: PathBuf,
    /// The options that give a comparison the same threads, plugins and shaders.
    pub environment: Vec<String>,
}

/// The window.
pub struct App {
    session: Session,
    panes: Panes,
    dock: Dock,
    brush: Brush,
    outbox: Outbox,
    home: Home,
    files: Files,
    log: Log,
    examples: Vec<Example>,
    at_start: bool,
    /// The other files that have unsaved work, for the start page.
    waiting: Vec<PathBuf>,
    picker: Option<Picker>,
    /// What goes on once the picker has given an untitled scene a place.
    after_saving: Option<Action>,
    /// What waits for an answer about unsaved work, and what was found unsaved from an earlier run.
    leaving: Option<Departure>,
    recovered: Vec<Unsaved>,
    /// The file that was opened, which names its unsaved work.
    opened: PathBuf,
    /// The revision that was last seen, and when, until it is put away.
    edited: (u64, Option<Instant>),
    status: Option<Outcome>,
    title: String,
    quitting: bool,
}

impl App {
    /// A window that has opened its first scene.
    pub fn new(egui: &egui::Context, setup: Setup) -> Result<Self, Diagnostic> {
        theme::apply(egui);
        let (
            waker,
            Setup {
                engine,
                shaders,
                request,
                examples,
                home,
                environment,
            },
        ) = (egui.clone(), setup);
        let (wake, first, files) = (
            move || waker.request_repaint(),
            request.scene.clone(),
            shaders.files.clone(),
        );
        let log = engine
            .registry()
            .isolation
            .as_ref()
            .map(|isolation| isolation.log.clone())
            .unwrap_or_default();
        let (dock, brush, picker, leaving, recovered, opened, edited, status, title) =
            Default::default();
        let mut app = Self {
            session: Session::new(engine, request, wake.clone())?,
            panes: Panes::new(Studio::start(shaders, wake)?),
            home: Home::new(home),
            examples: start::examples(&examples, &files),
            at_start: false,
            waiting: Vec::new(),
            after_saving: None,
            quitting: false,
            dock,
            brush,
            outbox: Outbox::new(environment),
            files,
            log,
            picker,
            leaving,
            recovered,
            opened,
            edited,
            status,
            title,
        };
        app.open(&first);
        app.find_unsaved_work();
        // Nothing else leads to a scene that was never saved.
        if app.status.is_none() && app.waiting.iter().any(|path| !path.exists()) {
            app.status = Some(Ok(
                "Unsaved work waits on the start page, in the File menu".to_owned()
            ));
        }
        Ok(app)
    }

    /// Whether nothing is being built or drawn, or waits to be.
    pub fn is_idle(&self) -> bool {
        self.is_built() && !self.panes.is_drawing() && self.outbox.running == 0
    }

    /// Whether nothing is being built, or waits to be.
    pub fn is_built(&self) -> bool {
        self.session.building.is_none() && !self.session.is_stale()
    }

    fn obey(&mut self, action: Action) {
        match action {
            Action::Start => {
                self.at_start = !self.at_start;
                self.find_unsaved_work();
            }
            // Saving would forget the work that is on offer.
            Action::Save | Action::SaveAs if !self.recovered.is_empty() => {}
            Action::Save if self.session.untitled => self.ask_for_file(Purpose::SaveAs),
            Action::Save => drop(self.save()),
            Action::Undo(redo) => self.session.document.undo(redo),
            Action::Export => self.outbox.export(&self.session, &self.home.choices.export),
            Action::Compare if self.session.untitled => self.save_as_before(Action::Compare),
            Action::Compare => self
                .outbox
                .compare(&self.session, &self.home.choices.compare),
            Action::Leave(departure) if self.session.document.is_edited() => {
                self.leaving = Some(departure)
            }
            Action::Leave(departure) if self.recovered.is_empty() => self.leave(departure),
            // Work that is still on offer stays for the next time.
            Action::Leave(departure) => {
                self.opened.clear();
                self.leave(departure);
            }
            Action::Screenshot => {
                let (picture, path) = (
                    self.panes.screenshot(),
                    files::unused(&self.session.path.with_extension("png")),
                );
                let write = |picture| {
                    spinney_render::write_png(&picture, &path).map_err(|error| error.message)
                };
                self.status = picture
                    .map(|picture| write(picture).map(|()| format!("Wrote {}", path.display())));
            }
            Action::Open => self.ask_for_file(Purpose::Open),
            Action::SaveAs => self.ask_for_file(Purpose::SaveAs),
            Action::PickFor(path) => self.ask_for_file(Purpose::Parameter(path)),
        }
    }

    fn ask_for_file(&mut self, purpose: Purpose) {
        let last = self.home.choices.folder.as_deref();
        self.picker = Some(Picker::new(purpose, &self.session, last));
        self.after_saving = None;
    }

    fn status(&self, ui: &mut egui::Ui) {
        let unsaved = if self.session.document.is_edited() {
            "  •  unsaved"
        } else {
            ""
        };
        let name = theme::shortened(&theme::file_name(&self.opened));
        ui.add(egui::Label::new(name + unsaved).truncate());
        let (text, color) = match &self.status {
            Some(Err(reason)) => (reason.as_str(), theme::RED),
            _ if self.quitting => ("Closing once the work is done…", theme::AMBER),
            _ if self.outbox.running > 0 => ("Working…", theme::AMBER),
            _ if self.session.building.is_some() => ("Growing…", theme::AMBER),
            _ if self.panes.is_drawing() => ("Drawing…", theme::AMBER),
            Some(Ok(news)) => (news.as_str(), theme::GREEN),
            None => return,
        };
        ui.add(egui::Label::new(egui::RichText::new(text).color(color)).truncate());
    }

    /// What must go on while the window is hidden and lays out nothing. It comes before [`App::show`].
    pub fn tend(&mut self, egui: &egui::Context) {
        self.status = self.outbox.finished().or(self.status.take());
        let (asked, free) = (
            egui.input(|input| input.viewport().close_requested()),
            self.outbox.running == 0,
        );
        if asked && !self.quitting {
            self.obey(Action::Leave(Departure::Quit));
        }
        // An export or a comparison is finished first.
        if self.quitting && free {
            egui.send_viewport_cmd(ViewportCommand::Close);
        } else if asked {
            let commands = [
                ViewportCommand::CancelClose,
                ViewportCommand::Minimized(false),
                ViewportCommand::Focus,
            ];
            commands
                .into_iter()
                .for_each(|command| egui.send_viewport_cmd(command));
        }
    }

    /// Lays out one frame.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        let (egui, mut actions) = (&ui.ctx().clone(), Vec::new());
        let patient = self.brush.is_painting() || self.dock.timeline.is_playing();
        if let Some(build) = self.session.update(patient) {
            self.panes.follow(&build, &self.session);
        }
        self.panes.take_news(egui, &mut self.session);
        let drawing = self.panes.is_drawing();
        menu::shortcuts(egui, &mut actions);
        for file in egui.input(|input| input.raw.dropped_files.clone()) {
            self.take_dropped(file.path(), &mut actions);
        }
        let mut problems: Vec<Diagnostic> = self
            .session
            .build
            .diagnostics
            .iter()
            .cloned()
            .chain(self.panes.problems())
            .collect();
        problems.dedup();
        problems.sort_by_key(|problem| !problem.is_error());

        let window = ui.available_size();
        let is_wide = window.x >= ONE_ROW_WIDTH;
        egui::Panel::top("menu").show(ui, |ui| {
            egui::MenuBar::new().ui(ui, |ui| {
                menu::ui(
                    ui,
                    &mut self.session,
                    &mut self.panes,
                    &self.home.recent,
                    &mut actions,
                );
                self.brush.toolbar(ui, &self.session);
                if is_wide {
                    self.brush.options(ui, &self.session);
                }
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    self.status(ui)
                });
            });
            if !is_wide && self.brush.is_active() {
                ui.horizontal(|ui| self.brush.options(ui, &self.session));
            }
        });
        if self.at_start {
            egui::CentralPanel::default().show(ui, |ui| {
                start::ui(
                    ui,
                    &self.examples,
                    &self.waiting,
                    &self.home.recent,
                    &mut actions,
                )
            });
        } else {
            egui::Panel::right("inspector")
                .default_size(310.0)
                .size_range(280.0..=(window.x - DOCK_WIDTH).clamp(280.0, 520.0))
                .show(ui, |ui| inspector::ui(ui, &mut self.session, &mut actions));
            let dock = egui::Panel::bottom("dock")
                .resizable(true)
                .default_size((DOCK_SHARE * window.y).min(270.0))
                .size_range(60.0..=(window.y - PICTURES_HEIGHT).max(60.0));
            dock.show(ui, |ui| {
                self.dock
                    .ui(ui, &mut self.session, &self.panes, &problems, &self.log)
            });
            let changing = self.session.building.is_some()
                || self.session.is_stale()
                || egui.input(|input| input.pointer.any_down());
            let moment = self.dock.timeline.moment(&self.session, changing);
            let pictures = egui::CentralPanel::no_frame().show(ui, |ui| {
                let room = ui.available_rect_before_wrap();
                self.panes
                    .ui(ui, &mut self.session, &mut self.brush, &moment);
                room
            });
            // Over the pictures and above their figures, so that a broken save does not resize them.
            if let (Some(error), rect) = (
                problems.first().filter(|problem| problem.is_error()),
                pictures.inner.shrink(6.0),
            ) {
                egui::Area::new("error".into())
                    .pivot(egui::Align2::LEFT_BOTTOM)
                    .fixed_pos(rect.left_bottom() - egui::vec2(0.0, 48.0))
                    .show(egui, |ui| {
                        let clicked =
                            egui::Frame::popup(ui.style())
                                .inner_margin(8)
                                .show(ui, |ui| {
                                    ui.set_width(rect.width() - 18.0);
                                    if rect.height() < WHOLE_ERROR_HEIGHT {
                                        dock::problem_in_one_line(ui, error)
                                    } else {
                                        dock::problem(ui, error)
                                    }
                                });
                        clicked
                            .inner
                            .then(|| self.dock.go_to(error, &mut self.session))
                    });
            }
        }

        self.pick(egui, &mut actions);
        self.outbox.ui(egui, &mut self.session, &mut self.home);
        self.question(egui);
        self.follow_edits(egui);
        // The status was laid out before the panes asked for their pictures.
        if drawing != self.panes.is_drawing()
            || !actions.is_empty()
            || self.quitting && self.outbox.running == 0
            || self.session.is_stale()
        {
            egui.request_repaint_after(Duration::from_millis(if self.session.building.is_some() {
                30
            } else {
                0
            }));
        }
        actions.into_iter().for_each(|action| self.obey(action));
    }
}

impl eframe::App for App {
    fn logic(&mut self, egui: &egui::Context, _: &mut eframe::Frame) {
        self.tend(egui);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
