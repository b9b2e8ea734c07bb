//! Spinney's window: egui on winit and wgpu.

mod app;
mod controls;
mod panels;
mod viewport;

use spinney_engine::{Diagnostic, Engine, Request};
use spinney_render::Shaders;

/// Whether there is a display to open a window on.
pub fn has_display() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

/// Shows the scene of `request`, and keeps it up to date until the window is closed. `warnings` are shown throughout.
pub fn run(engine: Engine, shaders: Shaders, request: Request, warnings: Vec<Diagnostic>) -> Result<(), Diagnostic> {
    let title = format!("{} - Spinney", request.scene.file_name().unwrap_or_default().to_string_lossy());
    let viewport = eframe::egui::ViewportBuilder::default()
        .with_title(title)
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([640.0, 400.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create: eframe::AppCreator =
        Box::new(|cc| Ok(Box::new(app::App::new(cc, engine, shaders, request, warnings)?)));
    eframe::run_native("spinney", options, create).map_err(|error| {
        Diagnostic::error(format!("cannot open a window: {error}")).help("`spinney render` needs no window")
    })
}
