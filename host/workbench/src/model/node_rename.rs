//! Gives a node another name, wherever the scene names it.

use super::names::{has_input, node_of};
use super::session::{Replacement, Session};
use super::species;
use spinney_engine::scene::{Form, Value, edit};

const GESTURE: Option<&str> = Some("rename");

/// Says why `node` cannot be called `new`, if it cannot.
pub fn check(session: &Session, node: &str, new: &str) -> Result<(), String> {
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
pub fn rename(session: &mut Session, old: &str, new: &str) {
    if !session.is_readable {
        return;
    }
    // A deleted node of the new name may have left its place in the graph behind.
    session.remove(&["layout", new], GESTURE);

    let mut replacements = Vec::new();
    for map in ["nodes", "layout"] {
        let entries = session.value(&[map]).map_or(&[][..], Value::children);
        for entry in entries.iter().filter(|entry| entry.name == old) {
            replacements.push(Replacement {
                bytes: entry.at.bytes.clone(),
                text: edit::quoted(new),
            });
        }
    }
    for reference in references(session, old) {
        let port = &reference.name("").unwrap_or(old)[old.len()..];
        replacements.push(Replacement {
            bytes: reference.at.bytes.clone(),
            text: edit::quoted(&format!("{new}{port}")),
        });
    }
    session.renames.record(old, new);
    session.replace(replacements, GESTURE);
    session.document.end_gesture();
}

/// The values of the scene that name an output of `node`.
pub fn references<'a>(session: &'a Session, node: &str) -> Vec<&'a Value> {
    let Some(scene) = &session.scene else {
        return Vec::new();
    };
    let names_output = |value: &&Value| value.name("").is_ok_and(|output| node_of(output) == node);
    let is_bare_name = |value: &&Value| matches!(&value.form, Form::Text(text) if text == node);

    let mut found: Vec<&Value> = scene.show.iter().filter(names_output).collect();
    for other in &scene.nodes {
        let species_fields = species::fields(session, &other.name);
        found.extend(
            species_fields
                .iter()
                .filter_map(|field| field.value())
                .filter(names_output),
        );

        for entry in &other.parameters {
            let items = entry.value.items().iter();
            match session.type_of(&other.name) {
                Some(node_type) if has_input(node_type, &entry.name) => {
                    found.extend(items.filter(names_output))
                }
                Some(_) => {}
                // Without its plugin, a node's inputs are not known. A text that is just the name is taken for one.
                None => found.extend(items.filter(is_bare_name)),
            }
        }
    }
    found
}
