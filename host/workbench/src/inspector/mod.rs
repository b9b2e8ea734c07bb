//! The panel at the right: the selected node's parameters, or the scene's own settings.

mod field;
mod limb_page;
pub mod name_field;
mod node_page;
mod number;
mod scene_page;

use crate::action::Action;
use crate::model::session::Session;
use crate::{theme, widgets};
use eframe::egui;

/// The largest fraction of the panel's height that the nodes' names take.
const MAX_NAMES_FRACTION: f32 = 0.3;

pub fn ui(ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
    ui.add_space(4.0);
    let names_area = egui::ScrollArea::vertical()
        .id_salt("names")
        .max_height(MAX_NAMES_FRACTION * ui.available_height());
    names_area.show(ui, |ui| {
        ui.horizontal_wrapped(|ui| node_buttons(ui, session))
    });
    name_field::commit_if_deselected(ui.ctx(), session);
    ui.separator();

    if !session.is_readable {
        ui.colored_label(
            theme::AMBER,
            "The scene's text cannot be read. Mend it in the editor, or undo.",
        );
    }
    // It has a scope even when it is empty, so that the widgets below keep their ids.
    ui.add_enabled_ui(session.is_readable, |ui| {
        limb_page::ui(ui, session, actions)
    });
    let page_area = egui::ScrollArea::vertical()
        .auto_shrink(false)
        .id_salt(&session.selected);
    page_area.show(ui, |ui| {
        ui.add_enabled_ui(session.is_readable, |ui| match session.selected.clone() {
            Some(name) => node_page::ui(ui, &name, session, actions),
            None => scene_page::ui(ui, session, actions),
        })
    });
}

/// The buttons that select the scene or one of its nodes.
fn node_buttons(ui: &mut egui::Ui, session: &mut Session) {
    let names: Vec<String> = session
        .nodes()
        .iter()
        .map(|node| node.name.clone())
        .collect();
    session
        .selected
        .take_if(|selected| !names.contains(selected));

    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.selectable_value(&mut session.selected, None, "Scene");
    for name in names {
        let label = widgets::shortened(&name);
        ui.selectable_value(&mut session.selected, Some(name), label);
    }
}
