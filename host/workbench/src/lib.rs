//! Spinney's window: egui on winit and wgpu.
//!
//! The text of the scene is the only truth. Every panel edits that text through the `session`, which hands it to the
//! pipeline as a draft, and reads it back. Nodes run on the pipeline's thread and pictures are drawn on the `studio`'s.

mod action;
mod app;
mod brush;
mod choices;
mod controls;
mod dock;
mod document;
mod editor;
mod fields;
mod graph;
mod home;
mod in_use;
mod inspector;
mod menu;
mod outbox;
mod panes;
mod picker;
mod recovery;
mod rename;
mod rewire;
mod session;
mod start;
mod studio;
mod theme;
mod timeline;

pub use app::{App, Setup};

use spinney_engine::Diagnostic;

/// Whether there is a display to open a window on.
pub fn has_display() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

/// Opens the window, and returns when it is closed.
pub fn run(setup: Setup) -> Result<(), Diagnostic> {
    let viewport = eframe::egui::ViewportBuilder::default()
        .with_title("Spinney")
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([760.0, 480.0])
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions {
        viewport,
        // The Quit of the default menu ends the process before unsaved work can be asked about.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    };
    let create: eframe::AppCreator = Box::new(|cc| Ok(Box::new(App::new(&cc.egui_ctx, setup)?)));
    eframe::run_native("spinney", options, create).map_err(|error| {
        Diagnostic::error(format!("cannot open a window: {error}"))
            .help("`spinney render` needs no window; `WGPU_BACKEND=vulkan` or `dx12` chooses another driver")
    })
}
