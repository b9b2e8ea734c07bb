//! The Frame time tab: a plot of how long the latest pictures took.

use crate::theme;
use crate::viewport::panes::Panes;
use eframe::egui;
use spinney_render::DrawnFrame;

pub fn ui(ui: &mut egui::Ui, panes: &Panes) {
    let device = if panes.is_on_window_device {
        "on the window's device"
    } else {
        "read back from a second device"
    };
    ui.weak(format!(
        "The last {} pictures, by {}, {device}",
        panes.frames.len(),
        panes.adapter
    ));

    let line = |name: &str, color: egui::Color32, seconds: fn(&DrawnFrame) -> Option<f64>| {
        let mut points = Vec::new();
        for (number, frame) in panes.frames.iter().enumerate() {
            points.extend(seconds(frame).map(|seconds| [number as f64, 1e3 * seconds]));
        }
        egui_plot::Line::new(name, points).color(color)
    };
    let lines = [
        line("whole, with bakes", egui::Color32::GRAY, |frame| {
            Some(frame.seconds)
        }),
        line("GPU", theme::GREEN, |frame| frame.cost.gpu_seconds),
        line("CPU", theme::AMBER, |frame| Some(frame.cost.cpu_seconds)),
    ];
    egui_plot::Plot::new("frames")
        .legend(egui_plot::Legend::default())
        .include_y(0.0)
        .y_axis_label("ms")
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .show(ui, |plot| {
            lines.into_iter().for_each(|line| plot.line(line))
        });
}
