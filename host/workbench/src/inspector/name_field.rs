//! The inspector's row for a node's name. The node is renamed when the user leaves the field.

use super::field::{self, RESET_BUTTON_WIDTH, TEXT_FIELD_MARGINS};
use crate::model::node_rename::{check, rename};
use crate::model::session::Session;
use crate::theme;
use eframe::egui;
use eframe::egui::text::{CCursor, CCursorRange};

/// The field's id, which is the same for every node.
fn field_id() -> egui::Id {
    egui::Id::new("node name")
}

/// The id of a flag that has the field take the keyboard when it is next shown.
fn focus_request_id() -> egui::Id {
    field_id().with("focus")
}

/// What has been typed into the field, and for which node. egui keeps it between frames.
#[derive(Clone, Default)]
struct TypedName {
    node: String,
    text: String,
}

/// Selects `node`, and has the field take the keyboard with the whole name selected.
pub fn focus(egui: &egui::Context, session: &mut Session, node: &str) {
    session.selected = Some(node.to_owned());
    egui.data_mut(|data| data.insert_temp(focus_request_id(), true));
    egui.request_repaint();
}

pub fn ui(ui: &mut egui::Ui, session: &mut Session, node: &str) {
    let mut text = match ui.data_mut(|data| data.remove_temp::<TypedName>(field_id())) {
        Some(typed) if typed.node == node => typed.text,
        _ => node.to_owned(),
    };
    let response = ui.horizontal(|ui| row(ui, &mut text)).inner;
    let focus_request = ui.data_mut(|data| data.remove_temp::<bool>(focus_request_id()));
    if focus_request.is_some() {
        select_all(&response, &text);
    }

    let new_name = text.trim();
    let refusal = check(session, node, new_name).err();
    if let Some(reason) = &refusal {
        ui.colored_label(theme::AMBER, reason);
    }
    let is_cancelled =
        response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Escape));
    if is_cancelled {
        return;
    }
    if response.has_focus() || refusal.is_some() {
        // A name that is refused stays, with the reason, until it is mended or given up.
        let typed = TypedName {
            node: node.to_owned(),
            text,
        };
        ui.data_mut(|data| data.insert_temp(field_id(), typed));
    } else if new_name != node {
        rename(session, node, new_name);
    }
}

/// Applies a name that was being typed when another node was selected.
pub fn commit_if_deselected(egui: &egui::Context, session: &mut Session) {
    let Some(TypedName { node, text }) = egui.data(|data| data.get_temp(field_id())) else {
        return;
    };
    if session.selected.as_ref() == Some(&node) {
        return;
    }
    egui.data_mut(|data| data.remove::<TypedName>(field_id()));
    let new_name = text.trim();
    if new_name != node && session.node(&node).is_some() && check(session, &node, new_name).is_ok()
    {
        rename(session, &node, new_name);
    }
}

fn row(ui: &mut egui::Ui, text: &mut String) -> egui::Response {
    let help = "A node's seed comes from its name, so another name is another draw";
    let label = field::label(ui, "name".into(), help);
    let width = ui.available_width() - RESET_BUTTON_WIDTH - TEXT_FIELD_MARGINS;
    let text_edit = egui::TextEdit::singleline(text)
        .id(field_id())
        .desired_width(width);
    ui.add(text_edit).labelled_by(label)
}

fn select_all(field: &egui::Response, text: &str) {
    let mut state = egui::TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(&field.ctx, field.id);
    field.request_focus();
    field.scroll_to_me(None);
}
