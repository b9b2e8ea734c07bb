//! The window's colours and spacing.

use eframe::egui::{self, Color32};
use spinney_engine::{NodeState, Severity};

pub const GREEN: Color32 = Color32::from_rgb(124, 190, 98);
pub const AMBER: Color32 = Color32::from_rgb(232, 178, 72);
pub const RED: Color32 = Color32::from_rgb(255, 105, 97);
pub const BLUE: Color32 = Color32::from_rgb(120, 170, 230);
pub const VIOLET: Color32 = Color32::from_rgb(186, 148, 232);
pub const TEXT: Color32 = Color32::from_gray(205);
/// The fill of a node in the graph, and of a file on the start page.
pub const CARD: Color32 = Color32::from_rgb(43, 47, 51);
/// The background of the panes, the graph and the editor.
pub const BACKGROUND: Color32 = Color32::from_rgb(21, 23, 25);

const BUTTON: Color32 = Color32::from_rgb(52, 56, 61);

pub fn apply(egui: &egui::Context) {
    egui.set_theme(egui::Theme::Dark);
    egui.all_styles_mut(|style| {
        let visuals = &mut style.visuals;
        visuals.panel_fill = Color32::from_rgb(30, 33, 36);
        visuals.window_fill = Color32::from_rgb(36, 39, 43);
        visuals.faint_bg_color = CARD;
        visuals.extreme_bg_color = BACKGROUND;
        visuals.selection.bg_fill = Color32::from_rgb(58, 102, 66);
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.slider_trailing_fill = true;
        visuals.hyperlink_color = BLUE;
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(210);
        visuals.widgets.inactive.weak_bg_fill = BUTTON;
        visuals.widgets.inactive.bg_fill = BUTTON;
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;

        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.spacing.button_padding = egui::vec2(7.0, 2.0);
        style.interaction.selectable_labels = false;
        style
            .text_styles
            .insert(egui::TextStyle::Small, egui::FontId::proportional(11.0));
    });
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
