//! Finds out which nodes feed which.

use super::names::{accepts, has_input, node_of};
use super::session::Session;
use spinney_sdk::Declaration;

/// One wire into a node.
pub struct Connection {
    /// The parameter of the node that is fed.
    pub input: String,
    /// What feeds it, as `node` or `node.port`.
    pub output: String,
}

/// The wires into `node`. One that names no node of the scene is left out.
pub fn incoming(session: &Session, node: &str) -> Vec<Connection> {
    let mut connections = Vec::new();
    let Some(written) = session.node(node) else {
        return connections;
    };
    let Some(node_type) = session.type_of(node) else {
        return connections;
    };
    for entry in &written.parameters {
        if !has_input(node_type, &entry.name) {
            continue;
        }
        for item in entry.value.items() {
            if let Ok(output) = item.name("")
                && session.node(node_of(output)).is_some()
            {
                connections.push(Connection {
                    input: entry.name.clone(),
                    output: output.to_owned(),
                });
            }
        }
    }
    connections
}

/// All the nodes that `node` depends on, each after its own inputs, and last `node` itself.
pub fn upstream(session: &Session, node: &str) -> Vec<String> {
    // A depth-first search with a stack of its own, because a chain of nodes may be very long.
    enum Visit {
        Enter(String),
        Leave(String),
    }
    let mut order = Vec::new();
    let mut entered = Vec::new();
    let mut stack = vec![Visit::Enter(node.to_owned())];
    while let Some(visit) = stack.pop() {
        match visit {
            Visit::Leave(name) => order.push(name),
            Visit::Enter(name) if entered.contains(&name) => {}
            Visit::Enter(name) => {
                stack.push(Visit::Leave(name.clone()));
                for connection in incoming(session, &name).iter().rev() {
                    stack.push(Visit::Enter(node_of(&connection.output).to_owned()));
                }
                entered.push(name);
            }
        }
    }
    order
}

/// Whether `node` is `other`, or is fed by it through any number of nodes.
pub fn depends_on(session: &Session, node: &str, other: &str) -> bool {
    upstream(session, node).iter().any(|name| name == other)
}

/// Whether the first output of `node` is of a kind that `input` takes.
pub fn can_feed(session: &Session, node: &str, input: &Declaration) -> bool {
    session
        .output_kind(node)
        .is_some_and(|kind| accepts(input, kind))
}
