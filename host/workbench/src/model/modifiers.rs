//! Puts a modifier after a node: one that takes the node's output and gives another of the same kind.

use super::names::{accepts, is_required_input, node_of};
use super::node_edits::{self, Argument, NODE_EDIT};
use super::node_rename::references;
use super::session::{Replacement, Session};
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::edit;
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use std::sync::Arc;

/// How far below its source a modifier is put in a graph that the user has laid out.
const LAYOUT_STEP: f64 = 120.0;

/// The node types that can modify the first output of `node`.
pub fn types_for(session: &Session, node: &str) -> Vec<Arc<NodeType>> {
    let Some(output_kind) = session.output_kind(node) else {
        return Vec::new();
    };
    let modifies = |node_type: &&Arc<NodeType>| {
        let first_output = node_type.outputs.first();
        first_output.is_some_and(|output| output.kind == output_kind)
            && modified_input(node_type).is_some()
    };
    session.node_types().filter(modifies).cloned().collect()
}

/// The input that a modifier needs and changes. Other node types have none.
pub fn modified_input(node_type: &NodeType) -> Option<&Declaration> {
    let output = node_type.outputs.first()?;
    node_type.parameters.iter().find(|input| {
        input.kind == kind::INPUT && is_required_input(input) && accepts(input, &output.kind)
    })
}

/// Adds a modifier of the first output of `source`, and gives its output to all that used that one, as
/// one step to undo. Returns its name.
pub fn insert(session: &mut Session, source: &str, modifier: &NodeType) -> Option<String> {
    let input = modified_input(modifier)?;
    let first_port = session.type_of(source)?.outputs.first()?;
    let with_port = format!("{source}.{}", first_port.name);
    let name = node_edits::unused_name(session, &modifier.name);

    // The users are rewired first, while the modifier is not yet among them.
    node_edits::make_show_explicit(session);
    let mut replacements = Vec::new();
    for reference in references(session, source) {
        let output = reference.name("").unwrap_or_default();
        if output == node_of(output) || output == with_port {
            replacements.push(Replacement {
                bytes: reference.at.bytes.clone(),
                text: edit::quoted(&name),
            });
        }
    }
    session.replace(replacements, NODE_EDIT);

    let argument = Argument {
        name: input.name.clone(),
        value: edit::quoted(source),
    };
    node_edits::add(session, modifier, &name, vec![argument]);
    if let Some([x, y]) = place_in_graph(session, source) {
        let place = format!("({x:.0}, {:.0})", y + LAYOUT_STEP);
        session.set(&["layout", &name], &place, NODE_EDIT);
    }
    Some(name)
}

/// The output that `node` modifies, if it is a modifier and that output's node exists.
fn source_of<'a>(session: &'a Session, node: &str) -> Option<&'a str> {
    let input = modified_input(session.type_of(node)?)?;
    let source = session
        .value(&["nodes", node, &input.name])?
        .name("")
        .ok()?;
    session.node(node_of(source)).map(|_| source)
}

/// `node`, followed by the nodes that it modifies, back to one that is no modifier.
pub fn lineage(session: &Session, node: &str) -> Vec<String> {
    let mut lineage = vec![node.to_owned()];
    let mut last = node;
    while let Some(source) = source_of(session, last).map(node_of)
        && !lineage.iter().any(|known| known == source)
    {
        lineage.push(source.to_owned());
        last = source;
    }
    lineage
}

/// Takes a modifier out from between its source and its users, who get the source in its place. Any other
/// node is left as it is.
pub fn bypass(session: &mut Session, node: &str) {
    let Some(source) = source_of(session, node).map(str::to_owned) else {
        return;
    };

    // A second pane of the source would be of no use.
    node_edits::make_show_explicit(session);
    if session.is_shown(&source) {
        node_edits::hide(session, node);
    }
    let users = references(session, node).into_iter();
    let replacements = users.map(|reference| Replacement {
        bytes: reference.at.bytes.clone(),
        text: edit::quoted(&source),
    });
    session.replace(replacements.collect(), NODE_EDIT);
}

fn place_in_graph(session: &Session, node: &str) -> Option<[f64; 2]> {
    let [x, y] = session.value(&["layout", node])?.items() else {
        return None;
    };
    let [x, y] = [x, y].map(|value| value.number("", f64::MIN, f64::MAX).ok());
    Some([x?, y?])
}
