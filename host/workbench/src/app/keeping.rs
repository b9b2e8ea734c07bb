//! Opening, saving and leaving, so that no edit is lost.

use super::App;
use crate::action::{Action, Departure};
use crate::dock::Dock;
use crate::picker::Purpose;
use crate::{rewire, theme};
use eframe::egui::{self, ViewportCommand};
use spinney_engine::files;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// After this long without an edit, unsaved work is put away for a crash, and the next edit is a new step to undo.
const PAUSE: Duration = Duration::from_millis(700);

impl App {
    pub(super) fn open(&mut self, path: &Path) {
        let path = match self.home.editable(path, &self.files) {
            Ok(path) => path,
            Err(reason) => return self.status = Some(Err(reason)),
        };
        self.session.open(&path);
        self.adopt(path);
    }

    /// Starts afresh with the scene that the session has opened.
    fn adopt(&mut self, path: PathBuf) {
        if path.exists() {
            self.home.note(&path);
        }
        self.recovered = self.home.journals.unsaved(&path);
        (
            self.opened,
            self.dock,
            self.at_start,
            self.edited,
            self.status,
        ) = (
            path,
            Dock::default(),
            false,
            (self.session.document.revision, None),
            None,
        );
        (self.panes.all, self.panes.frozen) = (Vec::new(), None);
    }

    /// Lists the work that earlier runs left unsaved in other files.
    pub(super) fn find_unsaved_work(&mut self) {
        self.waiting = self.home.journals.waiting(&self.home.recent);
        self.waiting.retain(|path| *path != self.opened);
    }

    pub(super) fn leave(&mut self, departure: Departure) {
        self.home.journals.forget(&self.opened);
        match departure {
            Departure::Open(path) => self.open(&path),
            Departure::New => {
                self.open(&files::unused(
                    &std::env::current_dir()
                        .unwrap_or_default()
                        .join("untitled.ron"),
                ));
                self.session.selected = None;
            }
            Departure::Quit => self.quitting = true,
        }
    }

    pub(super) fn save(&mut self) -> bool {
        // A scene that only stands for a grammar or a mesh is not written until it is edited, and is then what is open.
        let saved = self.session.save(self.opened == self.session.path);
        if self.opened != self.session.path && self.session.path.exists() {
            self.home.journals.forget(&self.opened);
            self.opened.clone_from(&self.session.path);
            self.home.note(&self.opened);
        }
        self.edited.1 = None;
        self.status = Some(
            self.home
                .journals
                .keep(&self.opened, &self.session.document)
                .and(saved.clone())
                .map(|()| "Saved".to_owned()),
        );
        saved.is_ok()
    }

    /// Saves the scene at `path`. Returns whether everything is saved.
    fn save_as(&mut self, path: &Path) -> bool {
        let before = self.session.path.clone();
        let saved = self.session.save_as(path);
        // The scene may have moved although another file could not be saved.
        if saved.is_ok() || self.session.path != before {
            self.home.journals.forget(&self.opened);
            self.opened.clone_from(&self.session.path);
            self.home.note(&self.opened);
            self.edited = (self.session.document.revision, None);
            // An earlier run may have left work under the new name.
            self.recovered = self.home.journals.unsaved(&self.opened);
        }
        let kept = if self.recovered.is_empty() {
            self.home
                .journals
                .keep(&self.opened, &self.session.document)
        } else {
            Ok(())
        };
        self.status = Some(saved.clone().and(kept).map(|()| "Saved".to_owned()));
        saved.is_ok()
    }

    /// Asks where an untitled scene goes, and once it is saved does what the user asked for.
    pub(super) fn save_as_before(&mut self, action: Action) {
        self.ask_for_file(Purpose::SaveAs);
        self.after_saving = Some(action);
    }

    /// A scene is opened; any other file that a node type opens joins the scene.
    pub(super) fn take_dropped(&mut self, path: &Path, actions: &mut Vec<Action>) {
        let opener = self.session.opener(path).and_then(|(name, parameter)| {
            Some((
                self.session
                    .types()
                    .find(|known| known.name == name)?
                    .clone(),
                parameter,
            ))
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
                self.status = Some(Err(format!(
                    "{} is no scene, grammar or mesh",
                    theme::file_name(path)
                )))
            }
            _ => actions.push(Action::Leave(Departure::Open(path.to_owned()))),
        }
    }

    /// Shows the file dialog, and acts on the file that is picked.
    pub(super) fn pick(&mut self, egui: &egui::Context, actions: &mut Vec<Action>) {
        let picked = self.picker.as_mut().and_then(|picker| picker.ui(egui));
        let closed = self.picker.take_if(|picker| !picker.is_open());
        let (Some(path), Some(picker)) = (picked, closed) else {
            return;
        };
        self.home.choices.folder = path.parent().map(Path::to_owned);
        self.home.keep_choices();

        match picker.purpose {
            Purpose::Open => actions.push(Action::Leave(Departure::Open(path))),
            Purpose::SaveAs => {
                if self.save_as(&path) {
                    actions.extend(self.after_saving.take());
                }
            }
            Purpose::Parameter(steps) => {
                let steps: Vec<&str> = steps.iter().map(String::as_str).collect();
                let value = self.session.relative(&path);
                self.session.set(&steps, Some(&value), None);
            }
        }
    }

    /// Asks whatever must be asked so that nothing is lost.
    pub(super) fn question(&mut self, egui: &egui::Context) {
        let conflict = self
            .session
            .document
            .texts
            .iter()
            .find(|(_, text)| text.conflict)
            .map(|(path, _)| path.clone());
        if !self.recovered.is_empty() {
            let names: Vec<String> = self
                .recovered
                .iter()
                .map(|unsaved| theme::file_name(&unsaved.path))
                .collect();
            let text = format!(
                "Spinney ended while {} had unsaved edits.",
                names.join(" and ")
            );
            let Some(answer) = ask(
                egui,
                "Unsaved work was found",
                &text,
                &["Restore it", "Discard it"],
            ) else {
                return;
            };
            let recovered = std::mem::take(&mut self.recovered);
            if answer == 0 {
                for unsaved in recovered {
                    unsaved.restore(&mut self.session.document);
                }
            }
            self.edited.1 = Some(Instant::now());
        } else if let Some(path) = conflict {
            let text = format!(
                "{} was changed by another program, and has unsaved edits here.",
                theme::file_name(&path)
            );
            ask(
                egui,
                "A file has changed on disk",
                &text,
                &["Keep my edits", "Take the file"],
            )
            .into_iter()
            .for_each(|answer| self.session.document.resolve(&path, answer == 0));
        } else if let Some(departure) = self.leaving.clone() {
            let names: Vec<String> = self
                .session
                .document
                .edited()
                .map(|(path, _)| theme::file_name(path))
                .collect();
            let Some(answer) = ask(
                egui,
                "Save your edits?",
                &format!("Not yet saved: {}.", names.join(", ")),
                &["Save", "Don't save", "Cancel"],
            ) else {
                return;
            };
            self.leaving = None;
            if answer == 0 && self.session.untitled {
                self.save_as_before(Action::Leave(departure));
            } else if answer == 1 || answer == 0 && self.save() {
                self.leave(departure);
            }
        }
    }

    /// Ends a gesture, and puts unsaved work away, once the user pauses.
    pub(super) fn follow_edits(&mut self, egui: &egui::Context) {
        let document = &mut self.session.document;
        if self.edited.0 != document.revision {
            (self.edited, self.status) = ((document.revision, Some(Instant::now())), None);
            // While it waits for an export, a new edit keeps the window open.
            self.quitting &= self.outbox.running == 0;
        }
        let held = egui.input(|input| input.pointer.any_down());
        if !held
            && egui
                .input(|input| input.pointer.any_released() || !input.raw.dropped_files.is_empty())
        {
            document.end_gesture();
        }
        match self.edited.1 {
            Some(since) if since.elapsed() < PAUSE || held => egui.request_repaint_after(PAUSE),
            Some(_) if self.recovered.is_empty() => {
                document.end_gesture();
                self.edited.1 = None;
                self.status = self
                    .home
                    .journals
                    .keep(&self.opened, document)
                    .err()
                    .map(Err)
                    .or(self.status.take());
            }
            _ => {}
        }
        let title = format!(
            "{}{} - Spinney",
            theme::file_name(&self.opened),
            if document.is_edited() { " •" } else { "" }
        );
        if std::mem::replace(&mut self.title, title.clone()) != title {
            egui.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

/// Asks a question over the whole window, and returns the index of the answer once there is one.
fn ask(egui: &egui::Context, title: &str, text: &str, answers: &[&str]) -> Option<usize> {
    let modal = egui::Modal::new(egui::Id::new(title)).show(egui, |ui| {
        ui.set_width(400.0);
        ui.heading(title);
        ui.add_space(4.0);
        ui.label(text);
        ui.add_space(10.0);
        ui.horizontal(|ui| {
            answers
                .iter()
                .map(|&answer| ui.button(answer).clicked())
                .collect::<Vec<bool>>()
        })
        .inner
    });
    modal.inner.iter().position(|&clicked| clicked)
}
