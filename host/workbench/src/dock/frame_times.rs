//! The Frame time tab: a plot of how long the latest pictures took.

use crate::theme;
use crate::viewport::panes::Panes;
use eframe::egui;

pub fn ui(ui: &mut egui::Ui, panes: &Panes) {
    ui.weak(format!(
        "The last {} pictures, bakes included, on {}",
        panes.frame_times.len(),
        panes.adapter
    ));

    let mut points = Vec::new();
    for (frame, seconds) in panes.frame_times.iter().enumerate() {
        points.push([frame as f64, 1e3 * seconds]);
    }
    let line = egui_plot::Line::new("frame", points).color(theme::GREEN);
    egui_plot::Plot::new("frames")
        .include_y(0.0)
        .y_axis_label("ms")
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .show(ui, |plot| plot.line(line));
}
