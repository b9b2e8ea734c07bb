//! The Plugins tab: what is loaded, and what it has printed.

use crate::widgets;
use eframe::egui;
use spinney_engine::plugins::{Log, Plugin};

pub fn ui(ui: &mut egui::Ui, plugins: &[Plugin], log: &Log) {
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        let grid = egui::Grid::new("plugins")
            .striped(true)
            .spacing([18.0, 3.0]);
        grid.show(ui, |ui| {
            for plugin in plugins {
                row(ui, plugin);
            }
        });

        let lines = log.lines();
        if !lines.is_empty() {
            widgets::heading(ui, "What plugins have printed");
            ui.monospace(lines.join("\n"));
        }
    });
}

fn row(ui: &mut egui::Ui, plugin: &Plugin) {
    let library = match &plugin.library {
        Some(path) => path.display().to_string(),
        None => "Linked into Spinney".to_owned(),
    };
    let process = if plugin.isolated {
        "in a worker"
    } else {
        "in this process"
    };
    let node_types: Vec<&str> = plugin.nodes.iter().map(|node| node.name.as_str()).collect();

    ui.strong(&plugin.name).on_hover_text(library);
    ui.label(&plugin.version);
    ui.weak(process);
    ui.label(node_types.join(", "));
    ui.end_row();
}
