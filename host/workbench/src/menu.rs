//! The menus and their shortcuts.

use crate::action::{Action, Departure};
use crate::controls;
use crate::panes::Panes;
use crate::rewire;
use crate::session::Session;
use crate::theme;
use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};
use spinney_engine::scene::Camera;
use spinney_render::Mode;
use std::path::PathBuf;

const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// The commands of the File menu and then of the Edit menu.
fn commands() -> [(&'static str, Option<KeyboardShortcut>, Action); 11] {
    let keys = |modifiers: Modifiers, key: Key| Some(KeyboardShortcut::new(modifiers, key));
    [
        ("Start page", None, Action::Start),
        (
            "New scene",
            keys(Modifiers::COMMAND, Key::N),
            Action::Leave(Departure::New),
        ),
        ("Open…", keys(Modifiers::COMMAND, Key::O), Action::Open),
        ("Save", keys(Modifiers::COMMAND, Key::S), Action::Save),
        ("Save as…", keys(SHIFTED, Key::S), Action::SaveAs),
        (
            "Screenshot",
            keys(Modifiers::NONE, Key::F12),
            Action::Screenshot,
        ),
        ("Export…", keys(Modifiers::COMMAND, Key::E), Action::Export),
        ("Compare…", None, Action::Compare),
        (
            "Quit",
            keys(Modifiers::COMMAND, Key::Q),
            Action::Leave(Departure::Quit),
        ),
        (
            "Undo",
            keys(Modifiers::COMMAND, Key::Z),
            Action::Undo(false),
        ),
        ("Redo", keys(SHIFTED, Key::Z), Action::Undo(true)),
    ]
}

/// Takes the shortcuts before any text field can, so that there is one history to undo.
pub fn shortcuts(egui: &egui::Context, actions: &mut Vec<Action>) {
    let redo = (
        "",
        Some(KeyboardShortcut::new(Modifiers::COMMAND, Key::Y)),
        Action::Undo(true),
    );
    // Backward, since one with Shift also matches the one without.
    for (_, keys, action) in commands().into_iter().chain([redo]).rev() {
        while keys.is_some_and(|keys| egui.input_mut(|input| input.consume_shortcut(&keys))) {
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
    let mut item = |ui: &mut egui::Ui,
                    (label, keys, action): (&str, Option<KeyboardShortcut>, Action),
                    enabled: bool| {
        let button = egui::Button::new(label).shortcut_text(
            keys.map(|keys| ui.ctx().format_shortcut(&keys))
                .unwrap_or_default(),
        );
        actions.extend(ui.add_enabled(enabled, button).clicked().then_some(action));
    };
    ui.menu_button("File", |ui| {
        for command in commands().into_iter().take(9) {
            if command.0 == "Save" {
                ui.menu_button("Open recent", |ui| {
                    recent.iter().for_each(|path| {
                        item(
                            ui,
                            (
                                &theme::file_name(path),
                                None,
                                Action::Leave(Departure::Open(path.clone())),
                            ),
                            true,
                        )
                    })
                });
                ui.separator();
            }
            item(ui, command, true);
        }
    });
    ui.menu_button("Edit", |ui| {
        commands()
            .into_iter()
            .skip(9)
            .zip(session.document.can_undo())
            .for_each(|(command, enabled)| item(ui, command, enabled))
    });
    ui.menu_button("View", |ui| view(ui, session, panes));
    ui.menu_button("Help", |ui| {
        egui::Grid::new("help").show(ui, |ui| {
            for (action, how) in controls::HELP {
                ui.weak(action);
                ui.label(how);
                ui.end_row();
            }
        });
    });
    if panes.all.len() > 1 {
        ui.separator();
        ui.toggle_value(&mut panes.linked, "Link cameras");
        if ui
            .selectable_label(panes.wipe.is_some(), "Wipe")
            .on_hover_text("The first two panes, one over the other")
            .clicked()
        {
            panes.wipe = panes.wipe.xor(Some(0.5));
        }
    }
}

fn view(ui: &mut egui::Ui, session: &mut Session, panes: &mut Panes) {
    for (name, mode) in Mode::ALL {
        ui.radio_value(&mut panes.mode, mode, name);
    }
    if ui
        .checkbox(&mut panes.frozen.is_some(), "Freeze culling")
        .clicked()
    {
        panes.frozen = if panes.frozen.is_some() {
            None
        } else {
            panes.camera()
        };
    }
    ui.separator();
    let cameras = session
        .scene
        .as_ref()
        .map(|scene| scene.view.cameras.clone())
        .unwrap_or_default();
    for (name, camera) in &cameras {
        if ui.button(format!("Camera: {name}")).clicked() {
            panes.look_through(Some(*camera));
        }
    }
    if let (
        true,
        Some(Camera {
            position: p,
            target: t,
            fov,
            ..
        }),
    ) = (
        ui.button("Keep this camera in the scene").clicked(),
        panes.camera(),
    ) {
        let name = (1..)
            .map(|number: u32| format!("view {number}"))
            .find(|name| cameras.iter().all(|camera| camera.0 != *name))
            .unwrap_or_default();
        let camera = format!(
            "Camera(position: ({:.2}, {:.2}, {:.2}), target: ({:.2}, {:.2}, {:.2}), fov: {fov})",
            p.x, p.y, p.z, t.x, t.y, t.z
        );
        session.set(&["cameras", &name], Some(&camera), None);
    }
    if ui
        .add_enabled(
            panes.all.len() > 1,
            egui::Button::new("Move the first pane to the end"),
        )
        .clicked()
    {
        let first = session.shown().remove(0);
        rewire::drop_names(session, &["show"], |shown| shown == first);
        rewire::show(session, Some(&first));
    }
}
