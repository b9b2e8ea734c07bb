//! Draws each node of the graph, and turns what the user does there into edits of the scene.

use super::layout::{self, GraphNode};
use crate::inspector::name_field;
use crate::model::names::accepts;
use crate::model::node_edits::{self, NODE_EDIT};
use crate::model::session::Session;
use crate::{theme, widgets};
use eframe::egui::{self, Color32, Pos2, RichText, emath::TSTransform};
use egui_snarl::ui::{PinInfo, SnarlPin, SnarlViewer};
use egui_snarl::{InPin, NodeId, OutPin, Snarl};
use spinney_engine::NodeState;
use spinney_engine::plugins::NodeType;
use spinney_sdk::Data;
use spinney_sdk::data::{Export, Forest, Mesh, Plant, Sites, Terrain, Volume};
use std::sync::Arc;

const HEADER_WIDTH: f32 = 150.0;

/// The node types, grouped by what they make. `place` is where in the graph the menu was opened.
pub fn add_node_menu(ui: &mut egui::Ui, session: &mut Session, place: Option<Pos2>) {
    let mut node_types: Vec<Arc<NodeType>> = session.node_types().cloned().collect();
    // An exporter is run by File → Export…, and has no use in a scene.
    node_types.retain(|node_type| node_type.outputs[0].kind != Export::KIND);
    node_types.sort_by_key(|node_type| menu_of(node_type));
    for group in node_types.chunk_by(|a, b| menu_of(a) == menu_of(b)) {
        ui.menu_button(menu_of(&group[0]), |ui| {
            for node_type in group {
                if ui
                    .button(&node_type.name)
                    .on_hover_text(&node_type.help)
                    .clicked()
                {
                    add_node(session, node_type, place);
                }
            }
        });
    }
}

/// The kind that a node type makes, such as "Plant", or "Plant modifiers" if it takes that kind too.
fn menu_of(node_type: &NodeType) -> String {
    let kind = &node_type.outputs[0].kind;
    if node_type.takes_first(kind) {
        format!("{kind} modifiers")
    } else {
        kind.clone()
    }
}

fn add_node(session: &mut Session, node_type: &NodeType, place: Option<Pos2>) {
    let name = node_edits::add(session, node_type, &node_type.name, Vec::new());
    node_edits::show_new(session, &name);
    // A graph that is laid out automatically stays so.
    if let Some(place) = place
        && session.value(&["layout"]).is_some()
    {
        layout::store_place(session, &name, place, NODE_EDIT);
    }
}

/// A pin in the colour of a kind of output.
fn pin(kind: &str) -> PinInfo {
    let color = match kind {
        Plant::KIND => theme::GREEN,
        Forest::KIND => Color32::from_rgb(70, 170, 150),
        Terrain::KIND => Color32::from_rgb(190, 150, 110),
        Sites::KIND => theme::AMBER,
        Mesh::KIND => theme::BLUE,
        Volume::KIND => theme::VIOLET,
        _ => Color32::from_gray(190),
    };
    PinInfo::circle().with_fill(color)
}

/// A node's name, type and state, with a bar for its progress while it runs.
fn header(ui: &mut egui::Ui, session: &Session, name: &str) {
    let type_name = session.node(name).map_or("", |node| &node.type_name);
    let report = session.report(name);
    let state = report.map_or(NodeState::Waiting, |report| report.state);
    let status = match (state, report) {
        (NodeState::Ran | NodeState::Cached, Some(report)) => report.time(),
        (NodeState::Running(progress), _) => format!("{:.0}%", 100.0 * progress),
        _ => state.word().to_owned(),
    };

    ui.set_width(HEADER_WIDTH);
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.horizontal(|ui| {
        widgets::dot(ui, theme::state_color(state));
        widgets::truncated_label(ui, RichText::new(name).strong());
    });
    widgets::truncated_label(
        ui,
        RichText::new(format!("{type_name}  ·  {status}"))
            .small()
            .weak(),
    );

    if let NodeState::Running(progress) = state {
        let rect = ui.min_rect();
        let bar = rect.left()..=rect.left() + HEADER_WIDTH * progress;
        ui.painter().hline(
            bar,
            rect.bottom() + 2.0,
            egui::Stroke::new(2.0, theme::AMBER),
        );
    }
}

/// It never changes the `Snarl` itself, which is made anew from the edited scene.
pub struct Viewer<'a> {
    pub session: &'a mut Session,
    /// Replaces the user's zoom and pan in this frame.
    pub new_transform: Option<TSTransform>,
}

impl SnarlViewer<GraphNode> for Viewer<'_> {
    fn title(&mut self, node: &GraphNode) -> String {
        node.name.clone()
    }

    fn node_frame(
        &mut self,
        frame: egui::Frame,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        snarl: &Snarl<GraphNode>,
    ) -> egui::Frame {
        let is_selected = self.session.selected.as_ref() == Some(&snarl[node].name);
        let color = if is_selected {
            theme::GREEN
        } else {
            Color32::from_gray(62)
        };
        frame.stroke(egui::Stroke::new(1.5, color))
    }

    fn show_header(
        &mut self,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut egui::Ui,
        snarl: &mut Snarl<GraphNode>,
    ) {
        ui.vertical(|ui| header(ui, self.session, &snarl[node].name));
    }

    fn final_node_rect(
        &mut self,
        node: NodeId,
        rect: egui::Rect,
        ui: &mut egui::Ui,
        snarl: &mut Snarl<GraphNode>,
    ) {
        if ui.rect_contains_pointer(rect) && ui.input(|input| input.pointer.any_pressed()) {
            self.session.selected = Some(snarl[node].name.clone());
        }
    }

    fn inputs(&mut self, node: &GraphNode) -> usize {
        node.inputs().len()
    }

    fn outputs(&mut self, node: &GraphNode) -> usize {
        node.outputs().len()
    }

    fn show_input(
        &mut self,
        at: &InPin,
        ui: &mut egui::Ui,
        snarl: &mut Snarl<GraphNode>,
    ) -> impl SnarlPin + 'static {
        let input = snarl[at.id.node].inputs()[at.id.input];
        ui.small(&input.name).on_hover_text(format!(
            "Takes {}",
            input.options.join(" or ").replace(" or Hero", "")
        ));
        pin(input.options.first().map_or("", String::as_str))
    }

    fn show_output(
        &mut self,
        at: &OutPin,
        ui: &mut egui::Ui,
        snarl: &mut Snarl<GraphNode>,
    ) -> impl SnarlPin + 'static {
        let port = &snarl[at.id.node].outputs()[at.id.output];
        ui.small(&port.name).on_hover_text(&port.kind);
        pin(&port.kind)
    }

    fn connect(&mut self, from: &OutPin, to: &InPin, snarl: &mut Snarl<GraphNode>) {
        let source = &snarl[from.id.node];
        let target = &snarl[to.id.node];
        let input = target.inputs()[to.id.input];
        if accepts(input, &source.outputs()[from.id.output].kind) {
            let output = source.output_name(from.id.output);
            node_edits::connect(self.session, &output, &target.name, input);
        }
    }

    fn disconnect(&mut self, from: &OutPin, to: &InPin, snarl: &mut Snarl<GraphNode>) {
        let source = &snarl[from.id.node];
        let target = &snarl[to.id.node];
        let input = target.inputs()[to.id.input];
        node_edits::disconnect(self.session, &source.name, &target.name, &input.name);
    }

    fn drop_outputs(&mut self, from: &OutPin, snarl: &mut Snarl<GraphNode>) {
        for &to in &from.remotes {
            self.disconnect(from, &snarl.in_pin(to), snarl);
        }
    }

    fn drop_inputs(&mut self, to: &InPin, snarl: &mut Snarl<GraphNode>) {
        for &from in &to.remotes {
            self.disconnect(&snarl.out_pin(from), to, snarl);
        }
    }

    fn has_graph_menu(&mut self, _: Pos2, _: &mut Snarl<GraphNode>) -> bool {
        true
    }

    fn show_graph_menu(&mut self, place: Pos2, ui: &mut egui::Ui, _: &mut Snarl<GraphNode>) {
        add_node_menu(ui, self.session, Some(place));
    }

    fn has_node_menu(&mut self, _: &GraphNode) -> bool {
        true
    }

    fn show_node_menu(
        &mut self,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut egui::Ui,
        snarl: &mut Snarl<GraphNode>,
    ) {
        let name = &snarl[node].name;
        if ui.button("Show in a pane").clicked() {
            node_edits::show(self.session, name);
        }
        if ui.button("Rename").clicked() {
            name_field::focus(ui.ctx(), self.session, name);
        }
        if ui.button("Delete").clicked() {
            node_edits::delete(self.session, name);
        }
    }

    fn current_transform(&mut self, to_global: &mut TSTransform, _: &mut Snarl<GraphNode>) {
        if let Some(transform) = self.new_transform {
            *to_global = transform;
        }
    }
}
