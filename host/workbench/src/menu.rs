//! The menus and their shortcuts.

use crate::action::{Action, Destination};
use crate::model::session::Session;
use crate::model::{node_edits, paths};
use crate::viewport::controls;
use crate::viewport::panes::Panes;
use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};
use spinney_engine::scene::{Camera, View};
use spinney_render::Mode;
use spinney_sdk::glam::Vec3;
use std::path::PathBuf;

/// Cmd on macOS.
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

/// A shortcut with Shift comes before the one without, because egui would match that one too.
const SHORTCUTS: [(Modifiers, Key, Action); 10] = [
    (CTRL_SHIFT, Key::Z, Action::Redo),
    (CTRL, Key::Y, Action::Redo),
    (CTRL, Key::Z, Action::Undo),
    (CTRL, Key::Q, Action::Leave(Destination::Quit)),
    (CTRL, Key::E, Action::Export),
    (Modifiers::NONE, Key::F12, Action::Screenshot),
    (CTRL_SHIFT, Key::S, Action::SaveAs),
    (CTRL, Key::S, Action::Save),
    (CTRL, Key::O, Action::Open),
    (CTRL, Key::N, Action::Leave(Destination::NewScene)),
];

/// Takes the shortcuts before any text field can, so that there is one history to undo.
pub fn take_shortcuts(egui: &egui::Context, actions: &mut Vec<Action>) {
    for (modifiers, key, action) in SHORTCUTS {
        let shortcut = KeyboardShortcut::new(modifiers, key);
        while egui.input_mut(|input| input.consume_shortcut(&shortcut)) {
            actions.push(action.clone());
        }
    }
}

pub fn ui(
    ui: &mut egui::Ui,
    session: &mut Session,
    panes: &mut Panes,
    recent: &[PathBuf],
    actions: &mut Vec<Action>,
) {
    ui.menu_button("File", |ui| file_menu(ui, recent, actions));
    ui.menu_button("Edit", |ui| {
        item_if(
            ui,
            session.document.can_undo(),
            "Undo",
            Action::Undo,
            actions,
        );
        item_if(
            ui,
            session.document.can_redo(),
            "Redo",
            Action::Redo,
            actions,
        );
    });
    ui.menu_button("View", |ui| view_menu(ui, session, panes));
    ui.menu_button("Help", help_menu);

    if panes.has_several() {
        ui.separator();
        ui.toggle_value(&mut panes.cameras_linked, "Link cameras");
        let is_wiping = panes.wipe.is_some();
        let wipe = ui.selectable_label(is_wiping, "Wipe");
        if wipe
            .on_hover_text("The first two panes, one over the other")
            .clicked()
        {
            panes.wipe = if is_wiping { None } else { Some(0.5) };
        }
    }
}

fn item(ui: &mut egui::Ui, label: &str, action: Action, actions: &mut Vec<Action>) {
    item_if(ui, true, label, action, actions);
}

/// A button that asks for `action`, with the action's first shortcut beside its label.
fn item_if(
    ui: &mut egui::Ui,
    is_enabled: bool,
    label: &str,
    action: Action,
    actions: &mut Vec<Action>,
) {
    let shortcut = match SHORTCUTS.into_iter().find(|(_, _, other)| *other == action) {
        Some((modifiers, key, _)) => ui
            .ctx()
            .format_shortcut(&KeyboardShortcut::new(modifiers, key)),
        None => String::new(),
    };
    let button = egui::Button::new(label).shortcut_text(shortcut);
    if ui.add_enabled(is_enabled, button).clicked() {
        actions.push(action);
    }
}

fn file_menu(ui: &mut egui::Ui, recent: &[PathBuf], actions: &mut Vec<Action>) {
    item(ui, "Start page", Action::ToggleStartPage, actions);
    item(
        ui,
        "New scene",
        Action::Leave(Destination::NewScene),
        actions,
    );
    item(ui, "Open…", Action::Open, actions);
    ui.menu_button("Open recent", |ui| {
        for path in recent {
            item(
                ui,
                &paths::file_name(path),
                Action::open_file(path),
                actions,
            );
        }
    });
    ui.separator();
    item(ui, "Save", Action::Save, actions);
    item(ui, "Save as…", Action::SaveAs, actions);
    item(ui, "Screenshot", Action::Screenshot, actions);
    item(ui, "Export…", Action::Export, actions);
    item(ui, "Compare…", Action::Compare, actions);
    item(ui, "Quit", Action::Leave(Destination::Quit), actions);
}

fn help_menu(ui: &mut egui::Ui) {
    egui::Grid::new("help").show(ui, |ui| {
        for (movement, input) in controls::HELP {
            ui.weak(movement);
            ui.label(input);
            ui.end_row();
        }
    });
}

fn view_menu(ui: &mut egui::Ui, session: &mut Session, panes: &mut Panes) {
    for (name, mode) in Mode::ALL {
        ui.radio_value(&mut panes.mode, mode, name);
    }
    if panes.coloring.menu(ui) {
        panes.mode = Mode::Lit;
    }
    let mut is_frozen = panes.culling_camera.is_some();
    if ui.checkbox(&mut is_frozen, "Freeze culling").clicked() {
        panes.culling_camera = if is_frozen { panes.camera() } else { None };
    }
    ui.separator();

    let view = session
        .scene
        .as_ref()
        .map(|scene| scene.view.clone())
        .unwrap_or_default();
    for (name, camera) in &view.cameras {
        if ui.button(format!("Camera: {name}")).clicked() {
            panes.set_cameras(Some(*camera));
        }
    }
    if ui.button("Keep this camera in the scene").clicked()
        && let Some(camera) = panes.camera()
    {
        session.set(
            &["cameras", &unused_camera_name(&view)],
            &camera_text(camera),
            None,
        );
    }

    let rotate = egui::Button::new("Move the first pane to the end");
    if ui.add_enabled(panes.has_several(), rotate).clicked()
        && let Some(first) = session.shown().first()
    {
        node_edits::hide(session, first);
        node_edits::show(session, first);
    }
}

fn unused_camera_name(view: &View) -> String {
    let mut names = (1u32..).map(|number| format!("view {number}"));
    names
        .find(|name| view.camera_names().all(|used| used != name))
        .unwrap_or_default()
}

/// A camera as a scene writes it.
fn camera_text(camera: Camera) -> String {
    let point = |Vec3 { x, y, z }: Vec3| format!("({x:.2}, {y:.2}, {z:.2})");
    format!(
        "Camera(position: {}, target: {}, fov: {})",
        point(camera.position),
        point(camera.target),
        camera.fov
    )
}
