//! The Compare dialog, which runs `spinney compare` on the saved scene.

use super::form;
use super::tasks::{StatusMessage, Task};
use crate::model::session::Session;
use crate::storage::choices::CompareChoices;
use eframe::egui;
use std::path::Path;
use std::process::Command;

const MAX_SEEDS: u32 = 100;

/// The `last` choices, without those that were for another scene.
pub fn initial_choices(session: &Session, last: &CompareChoices) -> CompareChoices {
    let mut choices = last.clone();
    if choices.scene != session.path {
        choices.scene.clone_from(&session.path);
        choices.sweep.clear();
        choices.folder = session.path.with_extension("report").display().to_string();
    }
    choices
}

pub fn ui(ui: &mut egui::Ui, choices: &mut CompareChoices, session: &Session) {
    ui.heading("Compare");
    ui.label(format!(
        "Measures {} and writes a report.",
        session.shown().join(", ")
    ));
    egui::Grid::new("compare").show(ui, |ui| {
        form::text_row(
            ui,
            "Sweep",
            &mut choices.sweep,
            "none, or *.branches=1000,10000",
        );
        form::count_row(ui, "Seeds", &mut choices.seeds, MAX_SEEDS);
        form::text_row(ui, "Folder", &mut choices.folder, "");
    });
}

/// Saves the scene, and returns the task that compares it in another process.
pub fn task(
    choices: &CompareChoices,
    session: &mut Session,
    options: &[String],
) -> Result<Task, String> {
    spinney_compare::check_folder(Path::new(&choices.folder), &session.inputs())
        .map_err(|error| error.to_string())?;
    session.save(true)?;

    let spinney = std::env::current_exe().map_err(|error| error.to_string())?;
    let mut command = Command::new(spinney);
    command.arg("compare").arg(&session.path);
    command.args(["-o", &choices.folder]);
    command.args(["--seeds", &choices.seeds.to_string()]);
    let sweep = choices.sweep.trim();
    if !sweep.is_empty() {
        command.arg(format!("--sweep={sweep}"));
    }
    command.args(session.command_line_options());
    command.args(options);
    Ok(Box::new(move || run(command)))
}

fn run(mut command: Command) -> StatusMessage {
    let output = command.output().map_err(|error| error.to_string())?;
    if output.status.success() {
        Ok(first_line(&output.stdout))
    } else {
        Err(first_line(&output.stderr))
    }
}

fn first_line(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    text.lines().next().unwrap_or_default().to_owned()
}
