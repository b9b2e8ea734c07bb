//! Adds, shows, connects and deletes nodes. Each of these edits is one step to undo.

use super::connections::{can_feed, depends_on, incoming, upstream};
use super::names::{is_required_input, node_of, takes_a_list};
use super::session::Session;
use super::{modifiers, species};
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::edit;
use spinney_sdk::data::{Drawable, Forest, Plant};
use spinney_sdk::{Data, Declaration};

/// The gesture that joins the several changes of one node edit.
pub const NODE_EDIT: Option<&str> = Some("node edit");

/// A value for a parameter of a new node.
pub struct Argument {
    pub name: String,
    /// As a scene writes it.
    pub value: String,
}

/// Adds a node and selects it. Each required input that `arguments` leave out is fed by the last node
/// that fits. Returns the node's name, which is made from `name_hint`.
pub fn add(
    session: &mut Session,
    node_type: &NodeType,
    name_hint: &str,
    mut arguments: Vec<Argument>,
) -> String {
    let name = unused_name(session, name_hint);
    for input in &node_type.parameters {
        let is_given = arguments.iter().any(|argument| argument.name == input.name);
        if is_required_input(input) && !is_given {
            arguments.extend(default_connection(session, input));
        }
    }
    let fields: Vec<String> = arguments
        .iter()
        .map(|argument| format!("{}: {}", argument.name, argument.value))
        .collect();
    let text = format!("{}({})", node_type.name, fields.join(", "));

    // Without `show` the last node is shown, and adding a node must not change what is shown.
    make_show_explicit(session);
    session.set(&["nodes", &name], &text, NODE_EDIT);
    session.selected = Some(name.clone());
    name
}

fn default_connection(session: &Session, input: &Declaration) -> Option<Argument> {
    let source = session
        .nodes()
        .iter()
        .rfind(|node| can_feed(session, &node.name, input))?;
    let mut value = edit::quoted(&source.name);
    if takes_a_list(input) {
        value = format!("[{value}]");
    }
    Some(Argument {
        name: input.name.clone(),
        value,
    })
}

/// `hint` in snake case, with a number after it if a node has that name already.
pub fn unused_name(session: &Session, hint: &str) -> String {
    let mut stem = String::new();
    for (index, character) in hint.char_indices() {
        if matches!(character, '.' | '=' | '*') {
            continue;
        }
        // The second letter starts no word, so `LSystem` becomes `lsystem`.
        if character.is_uppercase() && index > 1 {
            stem.push('_');
        }
        stem.extend(character.to_lowercase());
    }
    if stem.is_empty() {
        stem.push_str("node");
    }

    let mut name = stem.clone();
    let mut number = 1;
    while session.node(&name).is_some() {
        number += 1;
        name = format!("{stem}_{number}");
    }
    name
}

/// Gives an output a pane, unless it has one.
pub fn show(session: &mut Session, output: &str) {
    let is_shown = session.is_shown(output);
    make_show_explicit(session);
    if !is_shown {
        append_name(session, &["show"], output);
    }
}

/// Closes the pane of an output.
pub fn hide(session: &mut Session, output: &str) {
    remove_names(session, &["show"], |shown| shown == output);
}

/// If the scene has no `show`, writes one that names the node which is shown by default.
pub fn make_show_explicit(session: &mut Session) {
    if session
        .scene
        .as_ref()
        .is_some_and(|scene| scene.show.is_empty())
    {
        for output in session.shown() {
            append_name(session, &["show"], &output);
        }
    }
}

fn append_name(session: &mut Session, list: &[&str], name: &str) {
    session.edit(NODE_EDIT, |root| {
        edit::push(root, list, &edit::quoted(name), false)
    });
}

/// Whether a node is a generator, an instancer or a LOD scheme.
pub fn makes_trees(session: &Session, node: &str) -> bool {
    matches!(
        session.output_kind(node),
        Some(Plant::KIND | Forest::KIND | Drawable::KIND)
    )
}

/// Shows a plant, a forest or a LOD scheme that has just been added. If it has all that it needs, it
/// replaces the panes that show what it is made from.
pub fn show_new(session: &mut Session, node: &str) {
    if !makes_trees(session, node) {
        return;
    }
    show(session, node);
    if !lacks_required_value(session, node) {
        let sources = upstream(session, node);
        remove_names(session, &["show"], |shown| {
            shown != node && sources.iter().any(|source| source == node_of(shown))
        });
    }
}

fn lacks_required_value(session: &Session, node: &str) -> bool {
    let Some(node_type) = session.type_of(node) else {
        return false;
    };
    node_type.parameters.iter().any(|parameter| {
        parameter.default.is_empty() && session.value(&["nodes", node, &parameter.name]).is_none()
    })
}

/// Sets a value from the inspector, and removes any other that the node would refuse beside it.
pub fn set_value(session: &mut Session, path: &[&str], value: &str) {
    let gesture = path.join(".");
    if let ["nodes", node, parameter] = *path
        && let Some(written) = session.node(node)
        && let Some(excluded) = excluded_by(&written.type_name, parameter)
    {
        session.remove(&["nodes", node, excluded], Some(&gesture));
    }
    session.set(path, value, Some(&gesture));
}

/// The parameter that a node type does not take together with `parameter`.
fn excluded_by(type_name: &str, parameter: &str) -> Option<&'static str> {
    match (type_name, parameter) {
        ("Scatter", "count") => Some("spacing"),
        ("Scatter", "spacing") => Some("count"),
        _ => None,
    }
}

/// Removes the matching names from the list at `path`. If none is left, the list goes too. A single
/// name counts as a list of one.
fn remove_names(session: &mut Session, path: &[&str], is_match: impl Fn(&str) -> bool) {
    let Some(list) = session.value(path) else {
        return;
    };
    let items = list.items();
    let matches: Vec<usize> = (0..items.len())
        .filter(|&index| items[index].name("").is_ok_and(&is_match))
        .collect();
    if !matches.is_empty() && matches.len() == items.len() {
        session.remove(path, NODE_EDIT);
        return;
    }
    for index in matches.iter().rev() {
        let index = index.to_string();
        session.remove(&[path, &[&index]].concat(), NODE_EDIT);
    }
}

/// Deletes a node, with its wires, its panes and its place in the graph. A species takes its rules and strokes along.
/// What used a modifier gets the modifier's input.
pub fn delete(session: &mut Session, name: &str) {
    modifiers::bypass(session, name);
    let nodes: Vec<String> = session
        .nodes()
        .iter()
        .map(|node| node.name.clone())
        .collect();
    for node in &nodes {
        for connection in incoming(session, node) {
            if node_of(&connection.output) == name {
                disconnect(session, name, node, &connection.input);
            }
        }
    }
    species::remove_records_of(session, name, NODE_EDIT);
    remove_names(session, &["show"], |output| node_of(output) == name);
    session.remove(&["layout", name], NODE_EDIT);
    session.remove(&["nodes", name], NODE_EDIT);
    session.selected.take_if(|selected| selected == name);
}

/// Feeds `output` into an input of `node`, unless that would make a cycle.
pub fn connect(session: &mut Session, output: &str, node: &str, input: &Declaration) {
    let exists = incoming(session, node)
        .iter()
        .any(|connection| connection.input == input.name && connection.output == output);
    if exists || depends_on(session, node_of(output), node) {
        return;
    }
    let path = ["nodes", node, &input.name];
    if takes_a_list(input) {
        append_name(session, &path, output);
    } else {
        session.set(&path, &edit::quoted(output), NODE_EDIT);
    }
}

/// Removes the wires from the node `source` into an input of `node`.
pub fn disconnect(session: &mut Session, source: &str, node: &str, input: &str) {
    let is_a_species = species::of_instancer(session, node)
        .iter()
        .any(|output| node_of(output) == source);
    if is_a_species {
        species::write_names(session, node, NODE_EDIT);
    }
    remove_names(session, &["nodes", node, input], |output| {
        node_of(output) == source
    });
}
