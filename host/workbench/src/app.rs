//! The window: its layout, and what becomes of the user's requests.

use crate::brush::Brush;
use crate::dialogs::{Departure, Request, ask};
use crate::dock::{self, Dock};
use crate::library::Library;
use crate::outbox::{Outbox, Outcome};
use crate::panes::Panes;
use crate::session::Session;
use crate::start::{self, Example};
use crate::studio::Studio;
use crate::{inspector, menu, rewire, theme};
use eframe::egui::{self, ViewportCommand};
use egui_file_dialog::FileDialog;
use spinney_engine::files::{self, Files};
use spinney_engine::plugins::Log;
use spinney_engine::{Diagnostic, Engine};
use spinney_render::Shaders;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// After this long without an edit, unsaved work is put away for a crash, and the next edit is a new step to undo.
const PAUSE: Duration = Duration::from_millis(700);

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
}

/// The window.
pub struct App {
    session: Session,
    panes: Panes,
    dock: Dock,
    brush: Brush,
    outbox: Outbox,
    library: Library,
    files: Files,
    log: Log,
    examples: Vec<Example>,
    at_start: bool,
    /// The file dialog, and what it is open for.
    picker: Option<(FileDialog, Request)>,
    /// What waits for an answer about unsaved work, and what was found unsaved from an earlier run.
    leaving: Option<Departure>,
    recovered: Vec<(PathBuf, String)>,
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
        let (waker, Setup { engine, shaders, request, examples, home }) = (egui.clone(), setup);
        let (wake, first, files) = (move || waker.request_repaint(), request.scene.clone(), shaders.files.clone());
        let log = engine.registry().isolation.as_ref().map(|isolation| isolation.log.clone()).unwrap_or_default();
        let (dock, brush, outbox, picker, leaving, recovered, opened, edited, status, title) = Default::default();
        let mut app = Self {
            session: Session::new(engine, request, wake.clone())?,
            panes: Panes::new(Studio::start(shaders, wake)?),
            library: Library::new(home),
            examples: start::examples(&examples, &files),
            at_start: false,
            quitting: false,
            dock,
            brush,
            outbox,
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
        Ok(app)
    }

    /// Whether nothing is being built or drawn, or waits to be.
    pub fn is_idle(&self) -> bool {
        self.session.building.is_none()
            && !self.session.is_stale()
            && !self.panes.is_drawing()
            && self.outbox.running == 0
    }

    /// Whether nothing is being built, or waits to be.
    pub fn is_built(&self) -> bool {
        self.session.building.is_none() && !self.session.is_stale()
    }

    fn open(&mut self, path: &Path) {
        let path = match self.library.editable(path, &self.files) {
            Ok(path) => path,
            Err(reason) => return self.status = Some(Err(reason)),
        };
        self.session.open(&path);
        self.adopt(path);
    }

    /// Starts afresh with the scene that the session has opened.
    fn adopt(&mut self, path: PathBuf) {
        if path.exists() {
            self.library.note(&path);
        }
        self.recovered = self.library.unsaved(&path);
        (self.opened, self.dock, self.at_start, self.edited, self.status) =
            (path, Dock::default(), false, (0, None), None);
        (self.panes.all, self.panes.frozen) = (Vec::new(), None);
    }

    fn leave(&mut self, egui: &egui::Context, departure: Departure) {
        let _ = self.library.keep(&self.opened, None);
        match departure {
            Departure::Open(path) => self.open(&path),
            Departure::New => {
                self.open(&files::unused(&std::env::current_dir().unwrap_or_default().join("untitled.ron")));
                self.session.selected = None;
            }
            Departure::Quit => {
                self.quitting = true;
                egui.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn save(&mut self) -> bool {
        let saved = self.session.save();
        self.edited.1 = None;
        self.status = Some(
            self.library
                .keep(&self.opened, Some(&self.session.document))
                .and(saved.clone())
                .map(|()| "Saved".to_owned()),
        );
        saved.is_ok()
    }

    fn obey(&mut self, egui: &egui::Context, request: Request) {
        match request {
            Request::Start => self.at_start = !self.at_start,
            Request::Save => drop(self.save()),
            Request::Undo(redo) => self.session.document.undo(redo),
            Request::Export => self.outbox.export(&self.session),
            Request::Compare => self.outbox.compare(&self.session),
            Request::Leave(departure) if self.session.document.is_edited() => self.leaving = Some(departure),
            Request::Leave(departure) if self.recovered.is_empty() => self.leave(egui, departure),
            // Work that is still on offer stays for the next time.
            Request::Leave(departure) => {
                self.opened.clear();
                self.leave(egui, departure);
            }
            Request::Screenshot => {
                let (picture, path) =
                    (self.panes.screenshot(), files::unused(&self.session.path.with_extension("png")));
                let write = |picture| spinney_render::write_png(&picture, &path).map_err(|error| error.message);
                self.status = picture.map(|picture| write(picture).map(|()| format!("Wrote {}", path.display())));
            }
            Request::Open | Request::SaveAs | Request::PickFor(_) => {
                let (folder, name) = (
                    self.session.path.parent().unwrap_or(Path::new(".")).to_owned(),
                    theme::file_name(&self.session.path),
                );
                let mut dialog = FileDialog::new()
                    .initial_directory(folder)
                    .default_file_name(&name)
                    .anchor(egui::Align2::CENTER_CENTER, [0.0; 2]);
                if request == Request::SaveAs {
                    dialog.save_file()
                } else {
                    dialog.pick_file()
                }
                self.picker = Some((dialog, request));
            }
        }
    }

    /// A scene is opened; any other file that a node type opens joins the scene.
    fn take_dropped(&mut self, path: &Path, requests: &mut Vec<Request>) {
        let opener = self.session.opener(path).and_then(|(name, parameter)| {
            Some((self.session.types().find(|known| known.name == name)?.clone(), parameter))
        });
        match opener {
            Some((node_type, parameter)) if !self.at_start && self.session.readable => {
                let given = [(parameter, self.session.relative(path))];
                let name = rewire::add(
                    &mut self.session,
                    &node_type,
                    &path.file_stem().unwrap_or_default().to_string_lossy(),
                    &given,
                );
                rewire::show(&mut self.session, Some(&name));
            }
            None if files::extension(path) != "ron" => {
                self.status = Some(Err(format!("{} is no scene, grammar or mesh", theme::file_name(path))))
            }
            _ => requests.push(Request::Leave(Departure::Open(path.to_owned()))),
        }
    }

    fn pick(&mut self, egui: &egui::Context, requests: &mut Vec<Request>) {
        let Some((dialog, request)) = &mut self.picker else { return };
        dialog.update(egui);
        match (dialog.take_picked(), &*request) {
            (None, _) => {}
            (Some(path), Request::PickFor(steps)) => {
                let value = self.session.relative(&path);
                self.session.set(&steps.iter().map(String::as_str).collect::<Vec<&str>>(), Some(&value), None);
            }
            (Some(path), Request::SaveAs) => match self.session.save_as(&path) {
                Ok(()) => {
                    let _ = self.library.keep(&self.opened, None);
                    self.adopt(self.session.path.clone());
                }
                Err(reason) => self.status = Some(Err(reason)),
            },
            (Some(path), _) => requests.push(Request::Leave(Departure::Open(path))),
        }
    }

    /// Asks whatever must be asked so that nothing is lost.
    fn question(&mut self, egui: &egui::Context) {
        let conflict = self.session.document.texts.iter().find(|(_, text)| text.conflict).map(|(path, _)| path.clone());
        if !self.recovered.is_empty() {
            let names: Vec<String> = self.recovered.iter().map(|(path, _)| theme::file_name(path)).collect();
            let text = format!("Spinney ended while {} had unsaved edits.", names.join(" and "));
            let Some(answer) = ask(egui, "Unsaved work was found", &text, &["Restore it", "Discard it"]) else {
                return;
            };
            for (path, text) in std::mem::take(&mut self.recovered).iter().filter(|_| answer == 0) {
                self.session.document.open(path, "");
                self.session.document.edit(path, text, Some("recovery"));
            }
            self.edited.1 = Some(Instant::now());
        } else if let Some(path) = conflict {
            let text =
                format!("{} was changed by another program, and has unsaved edits here.", theme::file_name(&path));
            ask(egui, "A file has changed on disk", &text, &["Keep my edits", "Take the file"])
                .into_iter()
                .for_each(|answer| self.session.document.resolve(&path, answer == 0));
        } else if let Some(departure) = self.leaving.clone() {
            let names: Vec<String> = self.session.document.edited().map(|(path, _)| theme::file_name(path)).collect();
            let Some(answer) = ask(
                egui,
                "Save your edits?",
                &format!("Not yet saved: {}.", names.join(", ")),
                &["Save", "Don't save", "Cancel"],
            ) else {
                return;
            };
            self.leaving = None;
            if answer == 1 || answer == 0 && self.save() {
                self.leave(egui, departure);
            }
        }
    }

    /// Ends a gesture, and puts unsaved work away, once the user pauses.
    fn follow_edits(&mut self, egui: &egui::Context) {
        let document = &mut self.session.document;
        if self.edited.0 != document.revision {
            (self.edited, self.status) = ((document.revision, Some(Instant::now())), None);
        }
        let held = egui.input(|input| input.pointer.any_down());
        if !held && egui.input(|input| input.pointer.any_released() || !input.raw.dropped_files.is_empty()) {
            document.end_gesture();
        }
        match self.edited.1 {
            Some(since) if since.elapsed() < PAUSE || held => egui.request_repaint_after(PAUSE),
            Some(_) if self.recovered.is_empty() => {
                document.end_gesture();
                self.edited.1 = None;
                self.status = self.library.keep(&self.opened, Some(document)).err().map(Err).or(self.status.take());
            }
            _ => {}
        }
        let title =
            format!("{}{} - Spinney", theme::file_name(&self.opened), if document.is_edited() { " •" } else { "" });
        if std::mem::replace(&mut self.title, title.clone()) != title {
            egui.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }

    fn status(&self, ui: &mut egui::Ui) {
        let unsaved = if self.session.document.is_edited() { "  •  unsaved" } else { "" };
        ui.label(theme::file_name(&self.opened) + unsaved);
        let (text, color) = match &self.status {
            Some(Err(reason)) => (reason.as_str(), theme::RED),
            _ if self.outbox.running > 0 => ("Working…", theme::AMBER),
            _ if self.session.building.is_some() => ("Growing…", theme::AMBER),
            _ if self.panes.is_drawing() => ("Drawing…", theme::AMBER),
            Some(Ok(news)) => (news.as_str(), theme::GREEN),
            None => return,
        };
        ui.add(egui::Label::new(egui::RichText::new(text).color(color)).truncate());
    }

    /// Lays out one frame.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        let (egui, mut requests) = (&ui.ctx().clone(), Vec::new());
        let patient = self.brush.is_painting() || self.dock.timeline.is_playing();
        self.session.update(patient).into_iter().for_each(|build| self.panes.follow(&build));
        self.panes.take_news(egui);
        let drawing = self.panes.is_drawing();
        menu::shortcuts(egui, &mut requests);
        if egui.input(|input| input.viewport().close_requested()) && !self.quitting {
            egui.send_viewport_cmd(ViewportCommand::CancelClose);
            requests.push(Request::Leave(Departure::Quit));
        }
        for file in egui.input(|input| input.raw.dropped_files.clone()) {
            self.take_dropped(file.path(), &mut requests);
        }
        let mut problems: Vec<Diagnostic> =
            self.session.build.diagnostics.iter().cloned().chain(self.panes.problems()).collect();
        problems.dedup();
        problems.sort_by_key(|problem| !problem.is_error());

        egui::Panel::top("menu").show(ui, |ui| {
            egui::MenuBar::new().ui(ui, |ui| {
                menu::ui(ui, &mut self.session, &mut self.panes, &self.library.recent, &mut requests);
                self.brush.toolbar(ui, &self.session);
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| self.status(ui));
            })
        });
        if self.at_start {
            egui::CentralPanel::default()
                .show(ui, |ui| start::ui(ui, &self.examples, &self.library.recent, &mut requests));
        } else {
            egui::Panel::right("inspector")
                .default_size(310.0)
                .size_range(280.0..=520.0)
                .show(ui, |ui| inspector::ui(ui, &mut self.session, &mut requests));
            let dock = egui::Panel::bottom("dock").resizable(true).default_size(270.0).min_size(60.0);
            dock.show(ui, |ui| self.dock.ui(ui, &mut self.session, &self.panes, &problems, &self.log));
            let changing = self.session.building.is_some()
                || self.session.is_stale()
                || egui.input(|input| input.pointer.any_down());
            let moment = self.dock.timeline.moment(&self.session, changing);
            let pictures = egui::CentralPanel::no_frame().show(ui, |ui| {
                let room = ui.available_rect_before_wrap();
                self.panes.ui(ui, &mut self.session, &mut self.brush, &moment);
                room
            });
            // Over the pictures and above their figures, so that a broken save does not resize them.
            if let (Some(error), rect) =
                (problems.first().filter(|problem| problem.is_error()), pictures.inner.shrink(6.0))
            {
                egui::Area::new("error".into())
                    .pivot(egui::Align2::LEFT_BOTTOM)
                    .fixed_pos(rect.left_bottom() - egui::vec2(0.0, 48.0))
                    .show(egui, |ui| {
                        let clicked = egui::Frame::popup(ui.style()).inner_margin(8).show(ui, |ui| {
                            ui.set_width(rect.width() - 18.0);
                            dock::problem(ui, error)
                        });
                        clicked.inner.then(|| self.dock.go_to(error, &mut self.session))
                    });
            }
        }

        self.pick(egui, &mut requests);
        self.status = self.outbox.ui(egui, &mut self.session).or(self.status.take());
        self.question(egui);
        self.follow_edits(egui);
        // The status was laid out before the panes asked for their pictures.
        if drawing != self.panes.is_drawing() || !requests.is_empty() || self.session.is_stale() {
            egui.request_repaint_after(Duration::from_millis(if self.session.building.is_some() { 30 } else { 0 }));
        }
        requests.into_iter().for_each(|request| self.obey(egui, request));
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
