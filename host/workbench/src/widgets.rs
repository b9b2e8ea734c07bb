//! The small widgets that several panels share.

use eframe::egui::{self, Color32, RichText};

/// A frame that took longer than this many seconds advances movement and playback by only this much.
const MAX_FRAME_SECONDS: f32 = 0.25;
/// A drop-down list that is taller than this many points scrolls. A dozen choices fit.
const MAX_LIST_HEIGHT: f32 = 300.0;

/// The seconds by which this frame advances anything that moves.
pub fn frame_seconds(ui: &egui::Ui) -> f32 {
    ui.input(|input| input.stable_dt).min(MAX_FRAME_SECONDS)
}

/// Whether any button of the pointer is held down, as it is during a drag.
pub fn is_pointer_down(egui: &egui::Context) -> bool {
    egui.input(|input| input.pointer.any_down())
}

/// The small capitals over a group of rows.
pub fn heading(ui: &mut egui::Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .small()
            .weak()
            .extra_letter_spacing(1.0),
    );
}

/// The dot that shows a node's state.
pub fn dot(ui: &mut egui::Ui, color: Color32) {
    let (rect, _) = ui.allocate_exact_size(egui::Vec2::splat(9.0), egui::Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, color);
}

/// A label that ends in `…` if it does not fit.
pub fn truncated_label(ui: &mut egui::Ui, text: impl Into<egui::WidgetText>) -> egui::Response {
    ui.add(egui::Label::new(text).truncate())
}

/// `name`, cut off if it would widen a panel.
pub fn shortened(name: &str) -> String {
    const MAX_CHARACTERS: usize = 28;
    match name.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

/// A widget's response, with the value that the user gave it in this frame.
pub struct Edited {
    pub response: egui::Response,
    pub new_value: Option<String>,
}

impl Edited {
    pub fn unchanged(response: egui::Response) -> Self {
        Self {
            response,
            new_value: None,
        }
    }

    /// Has `value` as its new value if the response says that the widget changed.
    pub fn if_changed(response: egui::Response, value: String) -> Self {
        Self {
            new_value: response.changed().then_some(value),
            response,
        }
    }
}

/// A drop-down list.
pub fn choice(ui: &mut egui::Ui, current: Option<&str>, options: &[String]) -> Edited {
    let mut new_value = None;
    let list = egui::ComboBox::from_id_salt("choice")
        .truncate()
        .height(MAX_LIST_HEIGHT)
        .selected_text(current.unwrap_or("–"));
    let shown = list.show_ui(ui, |ui| {
        for option in options {
            if ui
                .selectable_label(current == Some(option), option)
                .clicked()
            {
                new_value = Some(option.clone());
            }
        }
    });
    Edited {
        response: shown.response,
        new_value,
    }
}
