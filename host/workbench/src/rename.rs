//! Gives a node another name, wherever the scene names it.

use crate::rewire::{is_input, node_of};
use crate::session::Session;
use crate::theme;
use eframe::egui;
use spinney_engine::scene::{Form, Value, edit};
use std::ops::Range;

/// The field's identity, which is the same for every node.
fn field_id() -> egui::Id {
    egui::Id::new("node name")
}

/// What has been typed into the field, and for which node.
#[derive(Clone, Default)]
struct Typed {
    node: String,
    text: String,
}

/// Has the inspector's field take the keyboard, with the name of `node` selected.
pub fn begin(egui: &egui::Context, session: &mut Session, node: &str) {
    session.selected = Some(node.to_owned());
    egui.data_mut(|data| data.insert_temp(field_id().with("begin"), true));
    egui.request_repaint();
}

/// The inspector's row for the name of `node`. The node is renamed when the user leaves the field.
pub fn field(ui: &mut egui::Ui, session: &mut Session, node: &str) {
    let id = field_id();
    let typed = ui.data_mut(|data| data.remove_temp::<Typed>(id));
    let mut text = typed
        .filter(|typed| typed.node == node)
        .map_or(node.to_owned(), |typed| typed.text);

    let row = ui.horizontal(|ui| {
        let label = ui.allocate_ui(egui::vec2(theme::LABEL_WIDTH, 18.0), |ui| {
            ui.set_min_width(theme::LABEL_WIDTH);
            ui.label("name")
                .on_hover_text("A node's seed comes from its name, so another name is another draw")
        });
        let width = ui.available_width() - 34.0;
        let edit = egui::TextEdit::singleline(&mut text)
            .id(id)
            .desired_width(width);
        ui.add(edit).labelled_by(label.inner.id)
    });
    let response = row.inner;
    if ui
        .data_mut(|data| data.remove_temp::<bool>(id.with("begin")))
        .is_some()
    {
        select_all(&response, &text);
    }

    let new = text.trim().to_owned();
    let refusal = check(session, node, &new).err();
    let cancelled = response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Escape));
    if let Some(reason) = &refusal {
        ui.colored_label(theme::AMBER, reason);
    } else if !response.has_focus() && !cancelled && new != node {
        return rename(session, node, &new);
    }
    // A name that is refused stays, with the reason, until it is mended or given up.
    if !cancelled && (response.has_focus() || refusal.is_some()) {
        let node = node.to_owned();
        ui.data_mut(|data| data.insert_temp(id, Typed { node, text }));
    }
}

/// Takes a name that was being typed when another node was selected.
pub fn finish_elsewhere(egui: &egui::Context, session: &mut Session) {
    let typed = egui.data(|data| data.get_temp::<Typed>(field_id()));
    let Some(Typed { node, text }) =
        typed.filter(|typed| Some(&typed.node) != session.selected.as_ref())
    else {
        return;
    };
    egui.data_mut(|data| data.remove::<Typed>(field_id()));
    let new = text.trim();
    if new != node && session.node(&node).is_some() && check(session, &node, new).is_ok() {
        rename(session, &node, new);
    }
}

fn select_all(field: &egui::Response, text: &str) {
    use egui::text::{CCursor, CCursorRange};
    let mut state = egui::TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(&field.ctx, field.id);
    field.request_focus();
    field.scroll_to_me(None);
}

/// Says why `node` cannot be called `new`, if it cannot.
fn check(session: &Session, node: &str, new: &str) -> Result<(), String> {
    if new == node {
        Ok(())
    } else if new.is_empty() || new == "*" || new.contains(['.', '=']) {
        Err("A name is not empty or `*`, and holds no `.` or `=`.".to_owned())
    } else if session.node(new).is_some() {
        Err(format!("There is already a node `{new}`."))
    } else {
        Ok(())
    }
}

/// Renames a node and every reference to it, as one step to undo.
fn rename(session: &mut Session, old: &str, new: &str) {
    if !session.readable {
        return;
    }
    // A node that is gone may have left its place behind.
    session.set(&["layout", new], None, Some("rename"));

    let mut changes: Vec<(Range<usize>, String)> = Vec::new();
    for map in ["nodes", "layout"] {
        let entries = session.value(&[map]).map_or(&[][..], Value::children);
        for entry in entries.iter().filter(|entry| entry.name == old) {
            changes.push((entry.at.bytes.clone(), edit::quoted(new)));
        }
    }
    for reference in references(session, old) {
        let port = &reference.name("").unwrap_or(old)[old.len()..];
        changes.push((
            reference.at.bytes.clone(),
            edit::quoted(&format!("{new}{port}")),
        ));
    }
    changes.sort_by_key(|(bytes, _)| bytes.start);

    session.note_rename(old, new);
    session.change(Some("rename"), |root| {
        let mut text = root.at.source.text.clone();
        for (bytes, name) in changes.into_iter().rev() {
            text.replace_range(bytes, &name);
        }
        text
    });
    session.document.end_gesture();
}

/// The values of the scene that name an output of `node`.
fn references(session: &Session, node: &str) -> Vec<Value> {
    let Some(scene) = &session.scene else {
        return Vec::new();
    };
    let names_it = |value: &&Value| value.name("").is_ok_and(|output| node_of(output) == node);
    let mut found: Vec<Value> = scene.show.iter().filter(names_it).cloned().collect();
    for other in &scene.nodes {
        for entry in &other.parameters {
            let items = entry.value.items().iter();
            match session.type_of(&other.name) {
                Some(node_type) => {
                    let mut declarations = node_type.parameters.iter();
                    if declarations.any(|known| known.name == entry.name && is_input(known)) {
                        found.extend(items.filter(names_it).cloned());
                    }
                }
                // Without its plugin, a node's inputs are not known. A text that is just the name is taken for one.
                None => {
                    let is_name =
                        |value: &&Value| matches!(&value.form, Form::Text(text) if text == node);
                    found.extend(items.filter(is_name).cloned());
                }
            }
        }
    }
    found
}
