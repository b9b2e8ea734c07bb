//! Edits to a scene's nodes and their connections. Each is one step to undo.

use crate::session::Session;
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_engine::scene::{Form, Value, edit};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use std::sync::Arc;

const STEP: Option<&str> = Some("rewire");

/// Pairs of parameters of which a node takes one or the other, with the node's type.
const EITHER: [(&str, [&str; 2]); 1] = [("Scatter", ["count", "spacing"])];

pub fn is_input(declaration: &Declaration) -> bool {
    matches!(declaration.kind, kind::INPUT | kind::SPECIES)
}

/// The node that `"node"` or `"node.port"` names.
pub fn node_of(output: &str) -> &str {
    output.split('.').next().unwrap_or_default()
}

/// The outputs that feed a node, each with its parameter.
pub fn sources(session: &Session, node: &str) -> Vec<(String, String)> {
    let (Some(written), Some(node_type)) = (session.node(node), session.type_of(node)) else {
        return Vec::new();
    };
    let inputs = written.parameters.iter().filter(|entry| {
        node_type
            .parameters
            .iter()
            .any(|known| known.name == entry.name && is_input(known))
    });
    let names = inputs.flat_map(|entry| {
        entry
            .value
            .items()
            .iter()
            .filter_map(|item| Some((entry.name.clone(), item.name("").ok()?.to_owned())))
    });
    names
        .filter(|(_, output)| session.node(node_of(output)).is_some())
        .collect()
}

/// A node and all that it depends on, each after its inputs.
pub fn upstream(session: &Session, node: &str) -> Vec<String> {
    let (mut order, mut seen, mut pending) =
        (Vec::new(), Vec::new(), vec![(node.to_owned(), false)]);
    while let Some((name, finished)) = pending.pop() {
        if finished {
            order.push(name);
        } else if !seen.contains(&name) {
            seen.push(name.clone());
            pending.push((name.clone(), true));
            pending.extend(
                sources(session, &name)
                    .iter()
                    .rev()
                    .map(|source| (node_of(&source.1).to_owned(), false)),
            );
        }
    }
    order
}

/// Every path that the scene names, in the order of its text.
pub fn files(session: &Session) -> Vec<Value> {
    session
        .root
        .as_ref()
        .map_or(Vec::new(), |root| files_in(root, session.plugins()))
}

/// Every path that a scene with this root names, in the order of its text.
pub fn files_in(root: &Value, plugins: &[Plugin]) -> Vec<Value> {
    fn within(value: &Value, declarations: &[Declaration], found: &mut Vec<Value>) {
        for entry in value.children() {
            match declarations.iter().find(|known| known.name == entry.name) {
                Some(known)
                    if known.kind == kind::FILE && matches!(entry.value.form, Form::Text(_)) =>
                {
                    found.push(entry.value.clone())
                }
                Some(known) => entry
                    .value
                    .items()
                    .iter()
                    .for_each(|item| within(item, &known.fields, found)),
                None => {}
            }
        }
    }
    let mut found = Vec::new();
    for node in root.find(&["nodes"]).map_or(&[][..], Value::children) {
        let Form::Struct(type_name, _) = &node.value.form else {
            continue;
        };
        let mut types = plugins.iter().flat_map(|plugin| &plugin.nodes);
        if let Some(node_type) = types.find(|known| known.name == *type_name) {
            within(&node.value, &node_type.parameters, &mut found);
        }
    }
    found
}

/// A name that no node has, made from `wish`.
fn fresh_name(session: &Session, wish: &str) -> String {
    let mut stem = String::new();
    for (index, c) in wish
        .char_indices()
        .filter(|(_, c)| !matches!(c, '.' | '=' | '*'))
    {
        stem.extend(
            (c.is_uppercase() && index > 1)
                .then_some('_')
                .into_iter()
                .chain(c.to_lowercase()),
        );
    }
    let stem = if stem.is_empty() {
        "node".to_owned()
    } else {
        stem
    };
    [stem.clone()]
        .into_iter()
        .chain((2..).map(|number: u32| format!("{stem}_{number}")))
        .find(|name| session.node(name).is_none())
        .unwrap_or_default()
}

/// Adds a node, and returns its name. Each input that it needs takes the last node that fits.
pub fn add(
    session: &mut Session,
    node_type: &NodeType,
    wish: &str,
    given: &[(String, String)],
) -> String {
    let (name, mut parameters) = (fresh_name(session, wish), given.to_vec());
    for input in node_type.parameters.iter().filter(|input| {
        is_input(input)
            && input.default.is_empty()
            && given.iter().all(|given| given.0 != input.name)
    }) {
        let nodes = session.scene.iter().flat_map(|scene| &scene.nodes);
        let fitting = nodes.rev().find(|node| {
            session
                .gives(&node.name)
                .is_some_and(|gives| input.options.iter().any(|option| option == gives))
        });
        parameters.extend(fitting.map(|node| {
            (
                input.name.clone(),
                if input.kind == kind::SPECIES {
                    format!("[{}]", edit::quoted(&node.name))
                } else {
                    edit::quoted(&node.name)
                },
            )
        }));
    }
    // Without `show` the last node is shown, and that must not change.
    show(session, None);
    let parameters: Vec<String> = parameters
        .iter()
        .map(|(name, value)| format!("{name}: {value}"))
        .collect();
    session.set(
        &["nodes", &name],
        Some(&format!("{}({})", node_type.name, parameters.join(", "))),
        STEP,
    );
    session.selected = Some(name.clone());
    name
}

/// Writes `show` out if it is implied, and adds a pane.
pub fn show(session: &mut Session, more: Option<&str>) {
    let implied = session.shown().into_iter().filter(|_| {
        session
            .scene
            .as_ref()
            .is_some_and(|scene| scene.show.is_empty())
    });
    let mut names: Vec<String> = implied.collect();
    names.extend(
        more.filter(|more| session.shown().iter().all(|shown| shown != more))
            .map(str::to_owned),
    );
    names.iter().for_each(|name| {
        session.change(STEP, |root| {
            edit::push(root, &["show"], &edit::quoted(name), false)
        })
    });
}

/// Shows a plant, a forest or a LOD scheme that has just been added. Once it has its inputs, it takes over from the
/// panes that show what it is made from.
pub fn show_new(session: &mut Session, node: &str) {
    if !matches!(session.gives(node), Some("Plant" | "Forest" | "Drawable")) {
        return;
    }
    show(session, Some(node));

    let mut declarations = session
        .type_of(node)
        .into_iter()
        .flat_map(|node_type| &node_type.parameters);
    let lacks_input = declarations.any(|input| {
        input.default.is_empty() && session.value(&["nodes", node, &input.name]).is_none()
    });
    if !lacks_input {
        let parts = upstream(session, node);
        drop_names(session, &["show"], |shown| {
            shown != node && parts.iter().any(|part| part == node_of(shown))
        });
    }
}

/// Sets a value from the inspector, and removes one that the node does not take with it.
pub fn set_value(session: &mut Session, path: &[&str], value: &str) {
    let gesture = path.join(".");
    if let ["nodes", node, parameter] = *path {
        for (type_name, pair) in EITHER {
            let applies = session
                .node(node)
                .is_some_and(|node| node.type_name == type_name);
            if applies && pair.contains(&parameter) {
                let other = if pair[0] == parameter {
                    pair[1]
                } else {
                    pair[0]
                };
                session.set(&["nodes", node, other], None, Some(&gesture));
            }
        }
    }
    session.set(path, Some(value), Some(&gesture));
}

/// Removes from a list, or from a single value, the names that pass `test`.
pub fn drop_names(session: &mut Session, path: &[&str], test: impl Fn(&str) -> bool) {
    let Some(value) = session.value(path).cloned() else {
        return;
    };
    let doomed: Vec<usize> = (0..value.items().len())
        .filter(|&index| value.items()[index].name("").is_ok_and(&test))
        .collect();
    if !doomed.is_empty() && doomed.len() == value.items().len() {
        return session.set(path, None, STEP);
    }
    doomed
        .iter()
        .rev()
        .for_each(|index| session.set(&[path, &[&index.to_string()]].concat(), None, STEP));
}

pub fn delete(session: &mut Session, name: &str) {
    for other in session.scene.clone().iter().flat_map(|scene| &scene.nodes) {
        for (parameter, _) in sources(session, &other.name)
            .iter()
            .filter(|source| node_of(&source.1) == name)
        {
            drop_names(session, &["nodes", &other.name, parameter], |output| {
                node_of(output) == name
            });
        }
    }
    drop_names(session, &["show"], |output| node_of(output) == name);
    session.set(&["layout", name], None, STEP);
    session.set(&["nodes", name], None, STEP);
    session.selected.take_if(|selected| selected == name);
}

/// Feeds `output` into an input, unless that would make a cycle.
pub fn connect(session: &mut Session, output: &str, node: &str, input: &Declaration) {
    let path = ["nodes", node, &input.name];
    let known = sources(session, node).contains(&(input.name.clone(), output.to_owned()));
    match input.kind {
        _ if known
            || upstream(session, node_of(output))
                .iter()
                .any(|above| above == node) => {}
        kind::SPECIES => session.change(STEP, |root| {
            edit::push(root, &path, &edit::quoted(output), false)
        }),
        _ => session.set(&path, Some(&edit::quoted(output)), STEP),
    }
}

/// The other node types that give what `node` gives.
pub fn alternatives(session: &Session, node: &str) -> Vec<Arc<NodeType>> {
    let (Some(own), gives) = (session.type_of(node), session.gives(node)) else {
        return Vec::new();
    };
    // One that must be fed something else altogether is no alternative.
    let feeds = |other: &NodeType| {
        other
            .parameters
            .iter()
            .filter(|input| is_input(input) && input.default.is_empty())
            .all(|input| own.parameters.iter().any(|own| own.name == input.name))
    };
    session
        .types()
        .filter(|other| {
            other.name != own.name && Some(other.outputs[0].kind.as_str()) == gives && feeds(other)
        })
        .cloned()
        .collect()
}

/// `value`, which was given for the parameter `from`, as it is written for `to`; nothing if it means nothing there.
/// A number outside the new range becomes the nearest inside it.
fn carried(value: &Value, from: &Declaration, to: &Declaration) -> Option<String> {
    let text = value.at.text().to_owned();
    let is_number =
        |declaration: &Declaration| matches!(declaration.kind, kind::INTEGER | kind::NUMBER);
    if text == "None" {
        return (to.default == "None").then_some(text);
    }
    if from.unit != to.unit && !from.unit.is_empty() && !to.unit.is_empty() {
        return None;
    }

    if is_number(from) && is_number(to) {
        let Ok(number) = value.number("", f64::MIN, f64::MAX) else {
            return Some(text);
        };
        let whole = if to.kind == kind::INTEGER {
            number.round()
        } else {
            number
        };
        let nearest = whole.clamp(to.min, to.max);
        return Some(if nearest == number {
            text
        } else {
            nearest.to_string()
        });
    }

    let fits = match to.kind {
        _ if from.kind != to.kind => false,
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

/// The values of `node` that `other` has a parameter for, as they are written for that.
fn fitting(session: &Session, node: &str, other: &NodeType) -> Vec<(String, String)> {
    let (Some(written), Some(own)) = (session.node(node), session.type_of(node)) else {
        return Vec::new();
    };
    let carry = |entry: &spinney_engine::scene::Entry| {
        let from = own
            .parameters
            .iter()
            .find(|known| known.name == entry.name)?;
        let to = other
            .parameters
            .iter()
            .find(|known| known.name == entry.name)?;
        Some((entry.name.clone(), carried(&entry.value, from, to)?))
    };
    written.parameters.iter().filter_map(carry).collect()
}

/// Gives a node another type, and keeps the values that both types have.
pub fn swap(session: &mut Session, node: &str, other: &NodeType) {
    let (kept, Some(written)) = (fitting(session, node, other), session.node(node).cloned()) else {
        return;
    };
    for entry in &written.parameters {
        let value = kept
            .iter()
            .find(|(name, _)| *name == entry.name)
            .map(|(_, value)| value.as_str());
        if value != Some(entry.value.at.text()) {
            session.set(&["nodes", node, &entry.name], value, STEP);
        }
    }
    let Some(at) = session.node(node).map(|node| node.at.bytes.clone()) else {
        return;
    };
    session.change(STEP, |root| {
        [
            &root.at.source.text[..at.start],
            &other.name,
            &root.at.source.text[at.end..],
        ]
        .concat()
    });
}

/// Adds a pane like `pane` in which `node` is of another type. The nodes between the two are copied.
pub fn duplicate(session: &mut Session, pane: &str, node: &str, other: &NodeType) {
    let first = add(session, other, &other.name, &fitting(session, node, other));
    let mut copies = vec![(node.to_owned(), first.clone())];
    for name in upstream(session, node_of(pane)) {
        let copied = |output: &str| {
            copies
                .iter()
                .find(|copy| copy.0 == output)
                .map(|copy| copy.1.clone())
        };
        let (inputs, Some(node_type)) = (sources(session, &name), session.type_of(&name).cloned())
        else {
            continue;
        };
        if inputs.iter().any(|input| copied(&input.1).is_some()) {
            let mut parameters = fitting(session, &name, &node_type);
            for (parameter, value) in &mut parameters {
                for (old, new) in inputs
                    .iter()
                    .filter(|input| input.0 == *parameter)
                    .filter_map(|input| Some((&input.1, copied(&input.1)?)))
                {
                    *value = value.replace(&edit::quoted(old), &edit::quoted(&new));
                }
            }
            copies.push((name.clone(), add(session, &node_type, &name, &parameters)));
        }
    }
    show(session, copies.last().map(|copy| copy.1.as_str()));
    session.selected = Some(first);
}
