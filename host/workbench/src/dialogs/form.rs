//! The rows of a dialog's form, which is an `egui::Grid` of two columns.

use eframe::egui;

pub fn row(ui: &mut egui::Ui, label: &str, widgets: impl FnOnce(&mut egui::Ui)) {
    ui.label(label);
    ui.horizontal(widgets);
    ui.end_row();
}

/// A row with one text field, which shows `hint` while it is empty.
pub fn text_row(ui: &mut egui::Ui, label: &str, text: &mut String, hint: &str) {
    row(ui, label, |ui| {
        ui.add_sized(
            [330.0, 20.0],
            egui::TextEdit::singleline(text).hint_text(hint),
        );
    });
}

/// A row with a number from 1 to `max`.
pub fn count_row(ui: &mut egui::Ui, label: &str, count: &mut u32, max: u32) {
    row(ui, label, |ui| {
        ui.add(egui::DragValue::new(count).range(1..=max));
    });
}
