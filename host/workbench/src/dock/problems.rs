//! Shows errors and warnings, each with a link to its line.

use crate::model::paths::file_name;
use crate::{theme, widgets};
use eframe::egui::{self, RichText};
use spinney_engine::Diagnostic;

/// The Problems tab. Returns the problem whose link was clicked.
pub fn list<'a>(ui: &mut egui::Ui, problems: &'a [Diagnostic]) -> Option<&'a Diagnostic> {
    let mut clicked = None;
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| {
            if problems.is_empty() {
                ui.weak("No problems.");
            }
            for problem in problems {
                if in_full(ui, problem) {
                    clicked = Some(problem);
                }
            }
        });
    clicked
}

/// Shows a problem on as many lines as it needs. Returns whether its link was clicked.
pub fn in_full(ui: &mut egui::Ui, problem: &Diagnostic) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        let clicked = severity_and_link(ui, problem);
        ui.strong(&problem.message);
        ui.label(&problem.help);
        clicked
    });
    row.inner
}

/// Shows as much of a problem as fits one line, and the rest as a tooltip. Returns whether its link was clicked.
pub fn in_one_line(ui: &mut egui::Ui, problem: &Diagnostic) -> bool {
    let row = ui.horizontal(|ui| {
        let clicked = severity_and_link(ui, problem);
        let message = widgets::truncated_label(ui, RichText::new(&problem.message).strong());
        if !problem.help.is_empty() {
            message.on_hover_text(&problem.help);
        }
        clicked
    });
    row.inner
}

fn severity_and_link(ui: &mut egui::Ui, problem: &Diagnostic) -> bool {
    ui.colored_label(
        theme::severity_color(problem.severity),
        problem.severity.to_string(),
    );
    let Some(location) = &problem.location else {
        return false;
    };
    let file = file_name(location.source.name.as_ref());
    let (line, _) = location.line_and_column();
    ui.link(format!("{file}:{line}")).clicked()
}
