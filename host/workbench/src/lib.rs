//! Spinney's window: egui on winit and wgpu.
//!
//! The scene's text is the only state that is saved. Every panel edits that text through the `Session`,
//! which sends it to the pipeline and reads the results back. Nodes run on the pipeline's thread, and
//! pictures are drawn on a render thread, so the window itself never waits for either.
//!
//! Each module imports only from those above it.
//!
//! | Module | Job |
//! |---|---|
//! | `action` | The commands that menus and panels ask of the window |
//! | `theme`, `widgets` | Colours, and the small widgets that several panels share |
//! | `model` | The open files and their undo history, the session, and the edits to nodes |
//! | `storage` | Recent files, the dialogs' last choices, and the journals of unsaved work |
//! | `viewport` | The panes, their cameras and brushes, and the render thread |
//! | `inspector` | The parameters of the selected node |
//! | `dock` | The node graph, the text editor, the problems and the timeline |
//! | `dialogs` | Picking a file, exporting and comparing |
//! | `menu`, `start_page` | The menu bar with its shortcuts, and the page of examples |
//! | `app` | Lays out a frame, runs the actions, and opens and saves scenes |

mod action;
mod app;
mod dialogs;
mod dock;
mod inspector;
mod menu;
mod model;
mod start_page;
mod storage;
mod theme;
mod viewport;
mod widgets;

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
