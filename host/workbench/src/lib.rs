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
//! | `window` | Opens the window and its device |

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
mod window;

pub use app::{App, Setup};
pub use window::{run, run_or_exit};

/// Whether there is a display to open a window on.
pub fn has_display() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}
