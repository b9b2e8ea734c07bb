//! What surrounds the picture: the nodes' status, the frame's figures and the problems.

use eframe::egui::{self, Color32, RichText};
use spinney_engine::{Diagnostic, NodeReport, NodeState, Severity};
use spinney_render::FrameStats;

const GREEN: Color32 = Color32::from_rgb(124, 190, 98);
const AMBER: Color32 = Color32::from_rgb(232, 178, 72);
const RED: Color32 = Color32::from_rgb(255, 105, 97);
const BLUE: Color32 = Color32::from_rgb(120, 170, 230);

pub fn heading(ui: &mut egui::Ui, text: &str) {
    ui.add_space(10.0);
    ui.label(RichText::new(text.to_uppercase()).small().weak().extra_letter_spacing(1.0));
    ui.add_space(2.0);
}

/// `name` on the left and `value` on the right.
pub fn figure(ui: &mut egui::Ui, name: &str, value: &str) {
    egui::Sides::new().height(14.0).show(ui, |ui| ui.label(RichText::new(name).weak()), |ui| ui.label(value));
}

pub fn node(ui: &mut egui::Ui, node: &NodeReport) {
    let (color, status) = match node.state {
        NodeState::Ran | NodeState::Cached => (GREEN, node.time()),
        NodeState::Running(_) => (AMBER, node.state.word().to_owned()),
        NodeState::Failed => (RED, node.state.word().to_owned()),
        NodeState::Waiting | NodeState::Blocked => (Color32::GRAY, node.state.word().to_owned()),
    };
    let card = egui::Frame::new().fill(ui.visuals().faint_bg_color).corner_radius(5).inner_margin(7);
    let response = card.show(ui, |ui| {
        let title = |ui: &mut egui::Ui| {
            let (dot, _) = ui.allocate_exact_size(egui::Vec2::splat(9.0), egui::Sense::hover());
            ui.painter().circle_filled(dot.center(), 4.0, color);
            ui.strong(&node.name);
            ui.weak(&node.type_name);
        };
        egui::Sides::new().shrink_left().truncate().show(ui, title, |ui| ui.label(status));
        if let NodeState::Running(fraction) = node.state {
            ui.add(egui::ProgressBar::new(fraction).desired_height(4.0).fill(AMBER));
        } else if !node.outputs.is_empty() {
            ui.label(RichText::new(node.summary()).small());
        }
    });
    response.response.on_hover_text(node.state.word());
}

pub fn frame(ui: &mut egui::Ui, stats: &FrameStats, adapter: &str) {
    figure(ui, "Triangles", &spinney_engine::grouped(stats.triangles));
    figure(ui, "Draws", &stats.draw_calls.to_string());
    figure(ui, "Trees expanded", &stats.expanded_trees.to_string());
    ui.label(RichText::new(adapter).small().weak());
}

pub fn problem(ui: &mut egui::Ui, problem: &Diagnostic) {
    let color = match problem.severity {
        Severity::Error => RED,
        Severity::Warning => AMBER,
        Severity::Note => BLUE,
    };
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(problem.severity.to_string()).color(color));
        ui.strong(&problem.message);
        ui.label(&problem.help);
    });
    if let Some(location) = &problem.location {
        let line = location.source.text.lines().nth(location.line_and_column().0 - 1).unwrap_or_default();
        ui.add(egui::Label::new(RichText::new(format!("{location}   {}", line.trim())).monospace().weak()).truncate());
    }
    ui.add_space(4.0);
}
