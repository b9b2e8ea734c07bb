//! Opening, saving and leaving, so that no edit is lost.

use super::autosave::{AUTOSAVE_DELAY, Autosave};
use super::state::App;
use crate::action::{Action, Destination};
use crate::dialogs::file_picker::{FilePicker, Purpose};
use crate::dialogs::question::ask;
use crate::dock::Dock;
use crate::model::paths::file_name;
use crate::widgets;
use eframe::egui;
use spinney_engine::files;
use std::path::Path;

/// The answers to "Save your edits?".
#[derive(Clone, Copy)]
enum SaveAnswer {
    Save,
    Discard,
    Cancel,
}

impl App {
    /// Opens a file in place of the open scene, without asking about unsaved edits.
    pub(super) fn open(&mut self, path: &Path) {
        let path = match self.user_data.editable_path(path, &self.embedded_files) {
            Ok(path) => path,
            Err(reason) => {
                self.status = Some(Err(reason));
                return;
            }
        };
        self.session.open(&path);
        if path.exists() {
            self.user_data.add_recent(&path);
        }
        self.recoverable = self.user_data.journals.unsaved_texts(&path);
        self.opened = path;
        self.autosave = Autosave::new(self.session.document.revision);
        self.panes.clear();
        self.dock = Dock::default();
        self.start_page.is_open = false;
        self.status = None;
    }

    /// Finds the work that earlier runs left unsaved in other files, for the start page.
    pub(super) fn list_unsaved_work(&mut self) {
        let mut paths = self
            .user_data
            .journals
            .files_with_unsaved_work(&self.user_data.recent);
        paths.retain(|path| *path != self.opened);
        self.start_page.unsaved_work = paths;
    }

    /// Leaves the scene at once if it is saved, and otherwise asks first.
    pub(super) fn request_leave(&mut self, destination: Destination) {
        if self.session.document.is_edited() {
            self.pending_leave = Some(destination);
        } else if self.recoverable.is_empty() {
            self.leave(destination);
        } else {
            // The user has not said what becomes of the earlier run's work, so its journal stays.
            self.go_to(destination);
        }
    }

    /// Leaves the scene, and drops any unsaved work.
    fn leave(&mut self, destination: Destination) {
        self.user_data.journals.delete(&self.opened);
        self.go_to(destination);
    }

    fn go_to(&mut self, destination: Destination) {
        match destination {
            Destination::File(path) => self.open(&path),
            Destination::NewScene => {
                let folder = std::env::current_dir().unwrap_or_default();
                self.open(&files::unused(&folder.join("untitled.ron")));
                self.session.selected = None;
            }
            Destination::Quit => self.is_quitting = true,
        }
    }

    /// Returns whether everything is saved.
    pub(super) fn save(&mut self) -> bool {
        // A scene that was only made to show a grammar or a mesh is not written until it has an edit.
        let opened_a_scene = self.opened == self.session.path;
        let saved = self.session.save(opened_a_scene);
        if !opened_a_scene && self.session.path.exists() {
            self.treat_scene_as_opened();
        }
        let journalled = self.write_journal();
        self.report_save(journalled.and(saved.clone()));
        saved.is_ok()
    }

    /// Saves the scene at `path`. Returns whether everything is saved.
    pub(super) fn save_as(&mut self, path: &Path) -> bool {
        let old_path = self.session.path.clone();
        let saved = self.session.save_as(path);
        // The scene may have moved although another file could not be saved.
        if saved.is_ok() || self.session.path != old_path {
            self.treat_scene_as_opened();
            self.autosave = Autosave::new(self.session.document.revision);
            // An earlier run may have left work under the new name.
            self.recoverable = self.user_data.journals.unsaved_texts(&self.opened);
        }

        let mut result = saved.clone();
        if self.recoverable.is_empty() {
            result = result.and(
                self.user_data
                    .journals
                    .write(&self.opened, &self.session.document),
            );
        }
        self.report_save(result);
        saved.is_ok()
    }

    fn report_save(&mut self, result: Result<(), String>) {
        self.status = Some(result.map(|()| "Saved".to_owned()));
    }

    /// Makes the scene file the one that names the window and the journal.
    fn treat_scene_as_opened(&mut self) {
        self.user_data.journals.delete(&self.opened);
        self.opened.clone_from(&self.session.path);
        self.user_data.add_recent(&self.opened);
    }

    pub(super) fn open_file_picker(&mut self, purpose: Purpose) {
        let last_folder = self.user_data.choices.folder.as_deref();
        self.file_picker = Some(FilePicker::new(purpose, &self.session, last_folder));
        self.after_save_as = None;
    }

    /// Asks where an untitled scene goes. Once it is saved there, `action` is run.
    pub(super) fn save_as_then(&mut self, action: Action) {
        self.open_file_picker(Purpose::SaveAs);
        self.after_save_as = Some(action);
    }

    /// Shows the most urgent question about unsaved work, if there is one.
    pub(super) fn show_question(&mut self, egui: &egui::Context) {
        if !self.recoverable.is_empty() {
            self.ask_about_recovery(egui);
        } else if let Some(path) = self.session.document.first_conflict() {
            self.ask_about_conflict(egui, &path);
        } else if let Some(destination) = self.pending_leave.clone() {
            self.ask_before_leaving(egui, destination);
        }
    }

    fn ask_about_recovery(&mut self, egui: &egui::Context) {
        let names: Vec<String> = self
            .recoverable
            .iter()
            .map(|unsaved| file_name(&unsaved.path))
            .collect();
        let text = format!(
            "Spinney ended while {} had unsaved edits.",
            names.join(" and ")
        );
        let answers = [("Restore it", true), ("Discard it", false)];
        let Some(restore) = ask(egui, "Unsaved work was found", &text, &answers) else {
            return;
        };

        if restore {
            for unsaved in &self.recoverable {
                unsaved.restore(&mut self.session.document);
            }
        }
        self.recoverable.clear();
        // This also deletes the journal of work that was discarded.
        self.autosave.schedule();
    }

    fn ask_about_conflict(&mut self, egui: &egui::Context, path: &Path) {
        let name = file_name(path);
        let text = format!("{name} was changed by another program, and has unsaved edits here.");
        let answers = [("Keep my edits", true), ("Take the file", false)];
        if let Some(keep_edits) = ask(egui, "A file has changed on disk", &text, &answers) {
            self.session.document.resolve_conflict(path, keep_edits);
        }
    }

    fn ask_before_leaving(&mut self, egui: &egui::Context, destination: Destination) {
        let names: Vec<String> = self
            .session
            .document
            .edited()
            .map(|(path, _)| file_name(path))
            .collect();
        let text = format!("Not yet saved: {}.", names.join(", "));
        let answers = [
            ("Save", SaveAnswer::Save),
            ("Don't save", SaveAnswer::Discard),
            ("Cancel", SaveAnswer::Cancel),
        ];
        let Some(answer) = ask(egui, "Save your edits?", &text, &answers) else {
            return;
        };

        self.pending_leave = None;
        match answer {
            SaveAnswer::Save if self.session.is_untitled => {
                self.save_as_then(Action::Leave(destination))
            }
            SaveAnswer::Save => {
                if self.save() {
                    self.leave(destination);
                }
            }
            SaveAnswer::Discard => self.leave(destination),
            SaveAnswer::Cancel => {}
        }
    }

    /// Ends the step to undo when a drag ends or the user pauses. A pause also writes the journal.
    pub(super) fn track_edits(&mut self, egui: &egui::Context) {
        if self.autosave.notice_edit(self.session.document.revision) {
            self.status = None;
            // A window that waits for an export before it closes stays open after a new edit.
            if self.tasks.is_busy() {
                self.is_quitting = false;
            }
        }

        let is_dragging = widgets::is_pointer_down(egui);
        let was_released = egui.input(|input| input.pointer.any_released());
        let file_was_dropped = egui.input(|input| !input.raw.dropped_files.is_empty());
        if !is_dragging && (was_released || file_was_dropped) {
            self.session.document.end_gesture();
        }

        if !self.autosave.is_pending() {
            return;
        }
        if is_dragging || !self.autosave.is_due() {
            egui.request_repaint_after(AUTOSAVE_DELAY);
        } else if self.recoverable.is_empty() {
            self.session.document.end_gesture();
            if let Err(reason) = self.write_journal() {
                self.status = Some(Err(reason));
            }
        }
    }

    /// Writes the journal at once, because the window is about to end without asking.
    pub(super) fn keep_unsaved_work(&mut self) {
        self.autosave.notice_edit(self.session.document.revision);
        if self.autosave.is_pending()
            && self.recoverable.is_empty()
            && let Err(reason) = self.write_journal()
        {
            eprintln!("{reason}");
        }
    }

    fn write_journal(&mut self) -> Result<(), String> {
        self.autosave.clear();
        self.user_data
            .journals
            .write(&self.opened, &self.session.document)
    }
}
