//! The limb that is picked in a pane: the fields of its edit, above the selected node's page.

use super::field::Field;
use crate::action::Action;
use crate::model::in_use::InUse;
use crate::model::limb_edits::{EditPlace, LIMB_FIELD, PickedLimb, REMOVE_FIELD};
use crate::model::names::find_declaration;
use crate::model::session::Session;
use crate::theme;
use eframe::egui::{self, Key, RichText};

pub fn ui(ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
    let Some(mut limb) = session.picked_limb.take() else {
        return;
    };
    if session.node(&limb.plant).is_none() || is_pressed(ui, Key::Escape) {
        return;
    }

    let mut is_done = false;
    ui.horizontal(|ui| {
        let title = RichText::new(format!("Limb {}", limb.name));
        ui.label(title.strong().color(theme::AMBER));
        let parent = limb.parent();
        let button = ui.add_enabled(parent.is_some(), egui::Button::new("Parent"));
        let button = button.on_hover_text("Pick the limb that this one grows from");
        if let Some(parent) = parent.filter(|_| button.clicked()) {
            limb = parent;
        }
        is_done = ui.button("Done").on_hover_text("Escape").clicked();
    });

    if let Some(place) = limb.place(session) {
        ui.horizontal(|ui| buttons(ui, &mut limb, &place, session));
        fields(ui, &mut limb, &place, session, actions);
    } else {
        ui.weak("No plugin offers a modifier that edits limbs.");
    }
    ui.separator();
    session.picked_limb = (!is_done).then_some(limb);
}

fn is_pressed(ui: &egui::Ui, key: Key) -> bool {
    !ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(key))
}

fn buttons(ui: &mut egui::Ui, limb: &mut PickedLimb, place: &EditPlace, session: &mut Session) {
    if find_declaration(&place.list.fields, REMOVE_FIELD).is_some() {
        let path = place.path(REMOVE_FIELD);
        let is_removed = session
            .value(&path)
            .is_some_and(|value| value.at.text() == "true");
        let remove = ui.add_enabled(!is_removed, egui::Button::new("Remove limb"));
        let is_wanted = remove.on_hover_text("Delete").clicked() || is_pressed(ui, Key::Delete);
        if is_wanted && !is_removed && ui.is_enabled() {
            limb.set(session, REMOVE_FIELD, "true");
            session.document.end_gesture();
        }
    }

    let has_edit = session.value(&place.record_path()).is_some();
    let restore = ui.add_enabled(has_edit, egui::Button::new("Restore limb"));
    if restore.on_hover_text("Take its edit away").clicked() {
        session.remove(&place.record_path(), None);
    }
}

fn fields(
    ui: &mut egui::Ui,
    limb: &mut PickedLimb,
    place: &EditPlace,
    session: &mut Session,
    actions: &mut Vec<Action>,
) {
    for declaration in &place.list.fields {
        if [LIMB_FIELD, REMOVE_FIELD].contains(&declaration.name.as_str()) {
            continue;
        }
        let field = Field {
            path: &place.path(&declaration.name),
            declaration,
            in_use: InUse::Unknown,
        };
        if let Some(value) = field.show(ui, session, actions) {
            limb.set(session, &declaration.name, &value);
        }
    }
}
