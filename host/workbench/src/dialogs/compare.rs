//! The Compare dialog, which runs `spinney compare` on the saved scene.

use super::form;
use super::tasks::{StatusMessage, Task};
use crate::model::names::node_of;
use crate::model::session::Session;
use crate::storage::choices::CompareChoices;
use eframe::egui;
use spinney_engine::plugins::NodeType;
use spinney_sdk::Data;
use spinney_sdk::data::Measurements;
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
        measures_row(ui, choices, session);
        form::text_row(ui, "Folder", &mut choices.folder, "");
    });
}

fn measures_row(ui: &mut egui::Ui, choices: &mut CompareChoices, session: &Session) {
    let offered = optional_measures(session);
    if offered.is_empty() {
        return;
    }
    ui.label("Measures");
    ui.horizontal_wrapped(|ui| {
        for measure in offered {
            let mut is_chosen = choices.measures.contains(&measure.name);
            if ui
                .checkbox(&mut is_chosen, &measure.name)
                .on_hover_text(&measure.help)
                .changed()
            {
                choices.measures.retain(|name| *name != measure.name);
                choices
                    .measures
                    .extend(is_chosen.then(|| measure.name.clone()));
            }
        }
    });
    ui.end_row();
}

/// The measures that take a shown node, and that a comparison does not have anyway.
fn optional_measures(session: &Session) -> Vec<&NodeType> {
    let shown = session.shown();
    let kinds: Vec<&str> = shown
        .iter()
        .filter_map(|output| session.output_kind(node_of(output)))
        .collect();
    let is_optional = |measure: &&NodeType| {
        let fits = |kind: &&str| {
            measure.takes_first(kind) && !measure.is_default_for(kind, Measurements::KIND)
        };
        measure.outputs[0].kind == Measurements::KIND && kinds.iter().any(fits)
    };
    session
        .node_types()
        .map(|node_type| &**node_type)
        .filter(is_optional)
        .collect()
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
    for measure in optional_measures(session) {
        if choices.measures.contains(&measure.name) {
            command.args(["--measure", &measure.name]);
        }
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
