//! A question that covers the window until it is answered.

use eframe::egui;

/// Each of `answers` is a button's label and its value. Returns the value in the frame of the click.
pub fn ask<T: Copy>(
    egui: &egui::Context,
    title: &str,
    text: &str,
    answers: &[(&str, T)],
) -> Option<T> {
    let modal = egui::Modal::new(egui::Id::new(title)).show(egui, |ui| {
        ui.set_width(400.0);
        ui.heading(title);
        ui.add_space(4.0);
        ui.label(text);
        ui.add_space(10.0);
        buttons(ui, answers)
    });
    modal.inner
}

/// A row of buttons. Returns the value of the one that was clicked.
pub fn buttons<T: Copy>(ui: &mut egui::Ui, answers: &[(&str, T)]) -> Option<T> {
    let mut chosen = None;
    ui.horizontal(|ui| {
        for &(label, value) in answers {
            if ui.button(label).clicked() {
                chosen = Some(value);
            }
        }
    });
    chosen
}
