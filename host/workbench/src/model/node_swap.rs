//! Gives a node another type, in place or in a copy, and keeps the values that both types have.

use super::connections::{incoming, upstream};
use super::names::{find_declaration, is_required_input, node_of};
use super::node_edits::{self, Argument, NODE_EDIT};
use super::session::Session;
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::{Value, edit};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use std::collections::HashMap;
use std::sync::Arc;

/// The other node types that could take the place of `node`. They make the same kind of output, and
/// require no input that it lacks.
pub fn alternatives(session: &Session, node: &str) -> Vec<Arc<NodeType>> {
    let Some(own_type) = session.type_of(node) else {
        return Vec::new();
    };
    let own_kind = session.output_kind(node);
    let is_alternative = |other: &NodeType| {
        let mut required = other
            .parameters
            .iter()
            .filter(|input| is_required_input(input));
        other.name != own_type.name
            && Some(other.outputs[0].kind.as_str()) == own_kind
            && required.all(|input| find_declaration(&own_type.parameters, &input.name).is_some())
    };
    session
        .node_types()
        .filter(|other| is_alternative(other))
        .cloned()
        .collect()
}

/// Changes the type of `node`.
pub fn swap(session: &mut Session, node: &str, new_type: &NodeType) {
    let Some(written) = session.node(node).cloned() else {
        return;
    };
    let arguments = convert_arguments(session, node, new_type);
    for entry in &written.parameters {
        let path = ["nodes", node, &entry.name];
        match arguments
            .iter()
            .find(|argument| argument.name == entry.name)
        {
            Some(argument) if argument.value == entry.value.at.text() => {}
            Some(argument) => session.set(&path, &argument.value, NODE_EDIT),
            None => session.remove(&path, NODE_EDIT),
        }
    }

    let Some(written) = session.node(node) else {
        return;
    };
    let type_name_bytes = written.at.bytes.clone();
    session.edit(NODE_EDIT, |root| {
        let mut text = root.at.source.text.clone();
        text.replace_range(type_name_bytes, &new_type.name);
        text
    });
}

/// Adds a pane like `pane` in which `node` is of another type. The nodes between the two are copied.
pub fn duplicate(session: &mut Session, pane: &str, node: &str, new_type: &NodeType) {
    let arguments = convert_arguments(session, node, new_type);
    let replacement = node_edits::add(session, new_type, &new_type.name, arguments);

    // The name of each copy, by the name of its original.
    let mut copies = HashMap::from([(node.to_owned(), replacement.clone())]);
    let mut last_copy = replacement.clone();
    for original in upstream(session, node_of(pane)) {
        if let Some(copy) = copy_if_fed_by(session, &original, &copies) {
            last_copy.clone_from(&copy);
            copies.entry(original).or_insert(copy);
        }
    }
    node_edits::show(session, &last_copy);
    session.selected = Some(replacement);
}

/// If any input of `node` has been copied, adds a copy of `node` that is fed by the copies. Returns its name.
fn copy_if_fed_by(
    session: &mut Session,
    node: &str,
    copies: &HashMap<String, String>,
) -> Option<String> {
    let node_type = session.type_of(node)?.clone();
    let mut connections = incoming(session, node);
    connections.retain(|connection| copies.contains_key(&connection.output));
    if connections.is_empty() {
        return None;
    }

    let mut arguments = convert_arguments(session, node, &node_type);
    for connection in &connections {
        let original = edit::quoted(&connection.output);
        let copy = edit::quoted(&copies[&connection.output]);
        for argument in &mut arguments {
            if argument.name == connection.input {
                argument.value = argument.value.replace(&original, &copy);
            }
        }
    }
    Some(node_edits::add(session, &node_type, node, arguments))
}

/// The values of `node` that `new_type` has a parameter for, as they are written for that type.
fn convert_arguments(session: &Session, node: &str, new_type: &NodeType) -> Vec<Argument> {
    let mut arguments = Vec::new();
    let Some(written) = session.node(node) else {
        return arguments;
    };
    let Some(old_type) = session.type_of(node) else {
        return arguments;
    };
    for entry in &written.parameters {
        if let Some(from) = find_declaration(&old_type.parameters, &entry.name)
            && let Some(to) = find_declaration(&new_type.parameters, &entry.name)
            && let Some(value) = convert_value(&entry.value, from, to)
        {
            arguments.push(Argument {
                name: entry.name.clone(),
                value,
            });
        }
    }
    arguments
}

/// A value of the parameter `from`, as it is written for the parameter `to`. Returns `None` if it means nothing there.
fn convert_value(value: &Value, from: &Declaration, to: &Declaration) -> Option<String> {
    let text = value.at.text().to_owned();
    if text == "None" {
        return (to.default == "None").then_some(text);
    }
    let both_have_units = !from.unit.is_empty() && !to.unit.is_empty();
    if both_have_units && from.unit != to.unit {
        return None;
    }
    if is_number(from) && is_number(to) {
        return Some(nearest_allowed_number(value, to));
    }
    if from.kind != to.kind {
        return None;
    }

    let fits = match to.kind {
        kind::CHOICE => {
            let word = value.name("").unwrap_or_default();
            from.options == to.options
                || to
                    .options
                    .iter()
                    .any(|option| option.eq_ignore_ascii_case(word))
        }
        kind::RECORDS => from.options == to.options,
        _ => true,
    };
    fits.then_some(text)
}

fn is_number(declaration: &Declaration) -> bool {
    matches!(declaration.kind, kind::INTEGER | kind::NUMBER)
}

/// A number that `parameter` allows stays as the user wrote it.
fn nearest_allowed_number(value: &Value, parameter: &Declaration) -> String {
    if let Ok(number) = value.number("", f64::MIN, f64::MAX) {
        let rounded = if parameter.kind == kind::INTEGER {
            number.round()
        } else {
            number
        };
        let nearest = rounded.clamp(parameter.min, parameter.max);
        if nearest != number {
            return nearest.to_string();
        }
    }
    value.at.text().to_owned()
}
