//! Carries out what the user asks for in a menu or a dialog, or by dropping a file.

use super::state::App;
use crate::action::Action;
use crate::dialogs::file_picker::Purpose;
use crate::dialogs::{DialogResponse, TaskDialog};
use crate::model::node_edits::{self, Argument};
use crate::model::paths::file_name;
use eframe::egui;
use spinney_engine::files;
use std::path::Path;

impl App {
    pub(super) fn run_action(&mut self, action: Action) {
        match action {
            Action::ToggleStartPage => {
                self.start_page.is_open = !self.start_page.is_open;
                self.list_unsaved_work();
            }
            Action::Open => self.open_file_picker(Purpose::Open),
            Action::PickFileFor(path) => self.open_file_picker(Purpose::Parameter(path)),
            Action::Leave(destination) => self.request_leave(destination),

            // Saving would delete the journal that the window is offering to restore.
            Action::Save | Action::SaveAs if !self.recoverable.is_empty() => {}
            Action::Save if self.session.is_untitled => self.open_file_picker(Purpose::SaveAs),
            Action::Save => {
                self.save();
            }
            Action::SaveAs => self.open_file_picker(Purpose::SaveAs),

            Action::Undo => self.session.document.undo(),
            Action::Redo => self.session.document.redo(),

            Action::Screenshot => self.save_screenshot(),
            Action::Export => {
                self.task_dialog = Some(TaskDialog::export(&self.session, &self.user_data.choices))
            }
            // A comparison reads the scene from disk.
            Action::Compare if self.session.is_untitled => self.save_as_then(Action::Compare),
            Action::Compare => {
                self.task_dialog = Some(TaskDialog::compare(&self.session, &self.user_data.choices))
            }
        }
    }

    fn save_screenshot(&mut self) {
        let picture = match self.panes.screenshot() {
            Ok(Some(picture)) => picture,
            no_picture => {
                self.status = no_picture.err().map(|error| Err(error.message));
                return;
            }
        };
        let path = files::unused(&self.session.path.with_extension("png"));
        self.status = Some(match spinney_render::write_png(&picture, &path) {
            Ok(()) => Ok(format!("Wrote {}", path.display())),
            Err(error) => Err(error.message),
        });
    }

    /// A dropped scene is opened. A grammar or a mesh joins the open scene, or is opened if that cannot be edited.
    pub(super) fn handle_dropped_file(&mut self, path: &Path, actions: &mut Vec<Action>) {
        let can_edit_scene = !self.start_page.is_open && self.session.is_readable;
        match self.session.opener(path) {
            Some(opener) if can_edit_scene => {
                let file = Argument {
                    name: opener.parameter,
                    value: self.session.path_value(path),
                };
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                let node = node_edits::add(&mut self.session, &opener.node_type, &stem, vec![file]);
                node_edits::show(&mut self.session, &node);
            }
            None if files::extension(path) != "ron" => {
                let name = file_name(path);
                self.status = Some(Err(format!("{name} is no scene, grammar or mesh")));
            }
            _ => actions.push(Action::open_file(path)),
        }
    }

    /// Shows the file picker if it is open, and acts on the file that is picked.
    pub(super) fn show_file_picker(&mut self, egui: &egui::Context, actions: &mut Vec<Action>) {
        let Some(mut picker) = self.file_picker.take() else {
            return;
        };
        let picked = picker.ui(egui);
        if picker.is_open() {
            self.file_picker = Some(picker);
            return;
        }
        let Some(path) = picked else { return };
        self.user_data.choices.folder = path.parent().map(Path::to_owned);
        self.user_data.save_choices();

        match picker.purpose {
            Purpose::Open => actions.push(Action::open_file(path)),
            Purpose::SaveAs => {
                if self.save_as(&path) {
                    actions.extend(self.after_save_as.take());
                }
            }
            Purpose::Parameter(keys) => {
                let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
                let value = self.session.path_value(&path);
                self.session.set(&keys, &value, None);
            }
        }
    }

    /// Shows the Export or Compare dialog if it is open, and starts its task once it is confirmed.
    pub(super) fn show_task_dialog(&mut self, egui: &egui::Context) {
        let Some(mut dialog) = self.task_dialog.take() else {
            return;
        };
        match dialog.ui(egui, &self.session) {
            DialogResponse::StillOpen => self.task_dialog = Some(dialog),
            DialogResponse::Cancelled => {}
            DialogResponse::Confirmed => {
                let task = dialog.confirm(
                    &mut self.session,
                    &mut self.user_data,
                    &self.compare_options,
                );
                self.tasks.spawn(egui, task);
            }
        }
    }
}
