//! Makes the graph of a scene, and places its nodes so that the wires run from left to right.

use crate::model::connections::{Connection, incoming};
use crate::model::names::{is_input, node_of};
use crate::model::session::Session;
use eframe::egui::{self, Pos2};
use egui_snarl::{InPinId, NodeId, OutPinId, Snarl};
use spinney_engine::plugins::{NodeType, Port};
use spinney_engine::scene::Value;
use spinney_sdk::Declaration;
use std::sync::Arc;

/// The distance between nodes that the scene gives no place, in points.
pub const NODE_PITCH: egui::Vec2 = egui::vec2(205.0, 98.0);
/// The most passes that push nodes to the right. In a scene with a cycle, they would never settle.
const MAX_PASSES: usize = 32;
/// A column that has more nodes than the one before it, by more than this, hands some over.
const MAX_COLUMN_EXCESS: usize = 2;
/// A place in the scene's `layout` is ignored if it is further out than this.
const MAX_COORDINATE: f64 = 1e6;

pub struct GraphNode {
    pub name: String,
    /// `None` if no plugin offers it.
    node_type: Option<Arc<NodeType>>,
    /// Where the scene, or the automatic layout, puts it.
    pub place: Pos2,
}

impl GraphNode {
    pub fn inputs(&self) -> Vec<&Declaration> {
        let parameters = self
            .node_type
            .iter()
            .flat_map(|node_type| &node_type.parameters);
        parameters.filter(|parameter| is_input(parameter)).collect()
    }

    pub fn outputs(&self) -> &[Port] {
        self.node_type
            .as_ref()
            .map_or(&[], |node_type| &node_type.outputs)
    }

    /// How a scene names an output: `node` for the first, and `node.port` for any other.
    pub fn output_name(&self, port: usize) -> String {
        match port {
            0 => self.name.clone(),
            _ => format!("{}.{}", self.name, self.outputs()[port].name),
        }
    }
}

/// A wire, with its two nodes as indices into the scene's.
struct Edge {
    from: usize,
    to: usize,
    connection: Connection,
}

pub fn build(session: &Session) -> Snarl<GraphNode> {
    let nodes = session.nodes();
    let edges = edges(session);
    let columns = assign_columns(nodes.len(), &edges);

    let mut snarl = Snarl::new();
    let mut ids = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        let place =
            stored_place(session, &node.name).unwrap_or_else(|| automatic_place(&columns, index));
        let graph_node = GraphNode {
            name: node.name.clone(),
            node_type: session.type_of(&node.name).cloned(),
            place,
        };
        ids.push(snarl.insert_node(place, graph_node));
    }
    for edge in &edges {
        add_wire(&mut snarl, ids[edge.from], ids[edge.to], &edge.connection);
    }
    snarl
}

fn edges(session: &Session) -> Vec<Edge> {
    let nodes = session.nodes();
    let mut edges = Vec::new();
    for (to, node) in nodes.iter().enumerate() {
        for connection in incoming(session, &node.name) {
            let source = node_of(&connection.output);
            if let Some(from) = nodes.iter().position(|other| other.name == source) {
                edges.push(Edge {
                    from,
                    to,
                    connection,
                });
            }
        }
    }
    edges
}

/// The column of each node.
fn assign_columns(node_count: usize, edges: &[Edge]) -> Vec<usize> {
    // Push each node to the right of all that feed it.
    let mut columns = vec![0_usize; node_count];
    for _ in 0..node_count.min(MAX_PASSES) {
        for edge in edges {
            columns[edge.to] = columns[edge.to].max(columns[edge.from] + 1);
        }
    }

    // Pull each node up to the column before the first node that it feeds.
    for node in (0..node_count).rev() {
        let outgoing = edges.iter().filter(|edge| edge.from == node);
        if let Some(first_fed) = outgoing.map(|edge| columns[edge.to]).min() {
            columns[node] = first_fed.saturating_sub(1);
        }
    }

    // Shorten a long column by moving its nodes that have no inputs one to the left.
    for node in (0..node_count).rev() {
        let column = columns[node];
        let has_inputs = edges.iter().any(|edge| edge.to == node);
        if has_inputs || column == 0 {
            continue;
        }
        if count_in(&columns, column) > count_in(&columns, column - 1) + MAX_COLUMN_EXCESS {
            columns[node] -= 1;
        }
    }
    columns
}

fn count_in(columns: &[usize], column: usize) -> usize {
    columns.iter().filter(|&&other| other == column).count()
}

/// The nodes of a column are in the scene's order, and are centred on y = 0.
fn automatic_place(columns: &[usize], node: usize) -> Pos2 {
    let column = columns[node];
    let row = count_in(&columns[..node], column) as f32;
    let row_count = count_in(columns, column) as f32;
    egui::pos2(
        column as f32 * NODE_PITCH.x,
        (row - row_count / 2.0) * NODE_PITCH.y,
    )
}

fn stored_place(session: &Session, node: &str) -> Option<Pos2> {
    let [x, y] = session.value(&["layout", node])?.items() else {
        return None;
    };
    let coordinate = |value: &Value| value.number("", -MAX_COORDINATE, MAX_COORDINATE).ok();
    Some(egui::pos2(coordinate(x)? as f32, coordinate(y)? as f32))
}

/// Writes a node's place into the scene's `layout`.
pub fn store_place(session: &mut Session, node: &str, place: Pos2, gesture: Option<&str>) {
    let value = format!("({:.0}, {:.0})", place.x, place.y);
    session.set(&["layout", node], &value, gesture);
}

fn add_wire(snarl: &mut Snarl<GraphNode>, from: NodeId, to: NodeId, connection: &Connection) {
    let source = &snarl[from];
    let port_count = source.outputs().len();
    if port_count == 0 {
        return;
    }
    // A port that the node does not have is drawn as its first.
    let output = (0..port_count)
        .rfind(|&port| source.output_name(port) == connection.output)
        .unwrap_or(0);
    let input = snarl[to]
        .inputs()
        .iter()
        .position(|input| input.name == connection.input);
    if let Some(input) = input {
        snarl.connect(OutPinId { node: from, output }, InPinId { node: to, input });
    }
}
