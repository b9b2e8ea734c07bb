//! The dialogs, and the background tasks that some of them start.

mod compare;
mod export;
pub mod file_picker;
mod form;
pub mod question;
pub mod tasks;

use crate::model::session::Session;
use crate::storage::choices::{Choices, CompareChoices, ExportChoices};
use crate::storage::user_data::UserData;
use eframe::egui;
use tasks::Task;

/// What the user did with a dialog in one frame.
pub enum DialogResponse {
    StillOpen,
    Cancelled,
    Confirmed,
}

/// A dialog that starts a background task.
pub enum TaskDialog {
    Export(ExportChoices),
    Compare(CompareChoices),
}

impl TaskDialog {
    pub fn export(session: &Session, last: &Choices) -> Self {
        Self::Export(export::initial_choices(session, &last.export))
    }

    pub fn compare(session: &Session, last: &Choices) -> Self {
        Self::Compare(compare::initial_choices(session, &last.compare))
    }

    pub fn ui(&mut self, egui: &egui::Context, session: &Session) -> DialogResponse {
        let modal = egui::Modal::new("task dialog".into()).show(egui, |ui| {
            ui.set_width(440.0);
            let confirm_label = match self {
                Self::Export(choices) => {
                    export::ui(ui, choices, session);
                    "Export"
                }
                Self::Compare(choices) => {
                    compare::ui(ui, choices, session);
                    "Save and compare"
                }
            };
            ui.add_space(8.0);
            question::buttons(ui, &[(confirm_label, true), ("Cancel", false)])
        });
        match modal.inner {
            Some(true) => DialogResponse::Confirmed,
            Some(false) => DialogResponse::Cancelled,
            None if modal.should_close() => DialogResponse::Cancelled,
            None => DialogResponse::StillOpen,
        }
    }

    /// Keeps the choices for the next time, and returns the task that they ask for. `compare_options`
    /// are added to the command line of a comparison.
    pub fn confirm(
        self,
        session: &mut Session,
        user_data: &mut UserData,
        compare_options: &[String],
    ) -> Result<Task, String> {
        match self {
            Self::Export(choices) => {
                user_data.choices.export = choices.clone();
                user_data.save_choices();
                export::task(choices, session)
            }
            Self::Compare(choices) => {
                user_data.choices.compare = choices.clone();
                user_data.save_choices();
                compare::task(&choices, session, compare_options)
            }
        }
    }
}
