//! What the user asks for, and the questions that the window asks back.

use eframe::egui;
use std::path::PathBuf;

/// A way to leave the open scene.
#[derive(Clone, Debug, PartialEq)]
pub enum Departure {
    New,
    Open(PathBuf),
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// To the start page, or back from it.
    Start,
    Open,
    Save,
    SaveAs,
    /// A file for the parameter at this path in the scene.
    PickFor(Vec<String>),
    Screenshot,
    Export,
    Compare,
    /// With `true`, redo.
    Undo(bool),
    Leave(Departure),
}

/// Asks a question over the whole window, and returns the index of the answer once there is one.
pub fn ask(egui: &egui::Context, title: &str, text: &str, answers: &[&str]) -> Option<usize> {
    let modal = egui::Modal::new(egui::Id::new(title)).show(egui, |ui| {
        ui.set_width(400.0);
        ui.heading(title);
        ui.add_space(4.0);
        ui.label(text);
        ui.add_space(10.0);
        ui.horizontal(|ui| answers.iter().map(|&answer| ui.button(answer).clicked()).collect::<Vec<bool>>()).inner
    });
    modal.inner.iter().position(|&clicked| clicked)
}
