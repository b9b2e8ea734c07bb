//! Colours, spacing and the small widgets that several panels share.

use eframe::egui::{self, Color32, RichText};
use spinney_engine::{NodeState, Severity};

pub const GREEN: Color32 = Color32::from_rgb(124, 190, 98);
pub const AMBER: Color32 = Color32::from_rgb(232, 178, 72);
pub const RED: Color32 = Color32::from_rgb(255, 105, 97);
pub const BLUE: Color32 = Color32::from_rgb(120, 170, 230);
pub const VIOLET: Color32 = Color32::from_rgb(186, 148, 232);
pub const CARD: Color32 = Color32::from_rgb(43, 47, 51);
pub const WELL: Color32 = Color32::from_rgb(21, 23, 25);

/// The width of the names in the inspector.
pub const LABEL_WIDTH: f32 = 104.0;

pub fn apply(egui: &egui::Context) {
    egui.set_theme(egui::Theme::Dark);
    egui.all_styles_mut(|style| {
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) =
            (Color32::from_rgb(30, 33, 36), Color32::from_rgb(36, 39, 43));
        (visuals.faint_bg_color, visuals.extreme_bg_color) = (CARD, WELL);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) =
            (Color32::from_rgb(58, 102, 66), Color32::WHITE);
        (visuals.slider_trailing_fill, visuals.hyperlink_color) = (true, BLUE);
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(210);
        (
            visuals.widgets.inactive.weak_bg_fill,
            visuals.widgets.inactive.bg_fill,
        ) = (Color32::from_rgb(52, 56, 61), Color32::from_rgb(52, 56, 61));
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;
        (style.spacing.item_spacing, style.spacing.button_padding) =
            (egui::vec2(6.0, 4.0), egui::vec2(7.0, 2.0));
        style.interaction.selectable_labels = false;
        style
            .text_styles
            .insert(egui::TextStyle::Small, egui::FontId::proportional(11.0));
    });
}

pub fn heading(ui: &mut egui::Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .small()
            .weak()
            .extra_letter_spacing(1.0),
    );
}

pub fn dot(ui: &mut egui::Ui, color: Color32) {
    let (rect, _) = ui.allocate_exact_size(egui::Vec2::splat(9.0), egui::Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, color);
}

pub fn state_color(state: NodeState) -> Color32 {
    match state {
        NodeState::Ran | NodeState::Cached => GREEN,
        NodeState::Running(_) => AMBER,
        NodeState::Failed => RED,
        NodeState::Waiting | NodeState::Blocked => Color32::GRAY,
    }
}

pub fn severity_color(severity: Severity) -> Color32 {
    match severity {
        Severity::Error => RED,
        Severity::Warning => AMBER,
        Severity::Note => BLUE,
    }
}

/// `name`, cut off if it would widen a panel.
pub fn shortened(name: &str) -> String {
    const MOST_CHARACTERS: usize = 28;
    match name.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

/// The last part of a path.
pub fn file_name(path: &std::path::Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
