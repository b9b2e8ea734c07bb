//! The scene's nodes as a graph. It is made anew from the scene's text whenever that changes.

use crate::rewire::{self, is_input, node_of};
use crate::session::Session;
use crate::{rename, theme};
use eframe::egui::{self, Color32, Pos2, RichText, emath::TSTransform};
use egui_snarl::ui::{
    BackgroundPattern, PinInfo, PinPlacement, SnarlPin, SnarlStyle, SnarlViewer, SnarlWidget,
};
use egui_snarl::{InPin, InPinId, NodeId, OutPin, OutPinId, Snarl};
use spinney_engine::NodeState;
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::Scene;
use spinney_sdk::Declaration;
use std::sync::Arc;

/// The distance between nodes that the scene gives no place.
const PITCH: egui::Vec2 = egui::vec2(205.0, 98.0);

/// A node in the graph.
struct Card {
    name: String,
    node_type: Option<Arc<NodeType>>,
    /// Where the scene, or the layout, puts it.
    home: Pos2,
}

impl Card {
    fn inputs(&self) -> Vec<&Declaration> {
        self.node_type
            .iter()
            .flat_map(|node_type| &node_type.parameters)
            .filter(|parameter| is_input(parameter))
            .collect()
    }

    /// How a scene names an output.
    fn output(&self, port: usize) -> String {
        self.node_type
            .as_ref()
            .filter(|_| port > 0)
            .map_or(self.name.clone(), |node_type| {
                format!("{}.{}", self.name, node_type.outputs[port].name)
            })
    }
}

#[derive(Default)]
pub struct Graph {
    snarl: Snarl<Card>,
    /// The scene that it was made from, and the node types then.
    made_from: Option<(Arc<Scene>, Vec<Option<*const NodeType>>)>,
    /// The room that it was last fitted into, how many nodes it had, and their box unless the user places them.
    fitted: Option<(egui::Rect, usize, Option<egui::Rect>)>,
}

impl Graph {
    pub fn ui(&mut self, ui: &mut egui::Ui, session: &mut Session) {
        let Some(scene) = session.scene.clone() else {
            return;
        };
        let types: Vec<Option<*const NodeType>> = scene
            .nodes
            .iter()
            .map(|node| session.type_of(&node.name).map(Arc::as_ptr))
            .collect();
        if self
            .made_from
            .as_ref()
            .is_none_or(|old| !Arc::ptr_eq(&old.0, &scene) || old.1 != types)
        {
            (self.snarl, self.made_from) = (lay_out(session, &scene), Some((scene.clone(), types)));
        }
        let bounds = self
            .snarl
            .nodes_pos()
            .fold(egui::Rect::NOTHING, |bounds, (_, card)| {
                bounds.union(egui::Rect::from_min_size(card.home, PITCH))
            });
        let room = (
            ui.available_rect_before_wrap(),
            scene.nodes.len(),
            session.value(&["layout"]).is_none().then_some(bounds),
        );
        let moved = |old: (egui::Rect, usize, Option<egui::Rect>)| {
            (old.0, old.1) != (room.0, room.1) || room.2.is_some() && old.2 != room.2
        };
        let fit = (self.fitted.replace(room).is_none_or(moved) && bounds.is_finite()).then(|| {
            let scaling = ((room.0.size() - egui::Vec2::splat(16.0)) / bounds.size())
                .min_elem()
                .clamp(0.3, 1.0);
            TSTransform::new(
                room.0.center().to_vec2() - scaling * bounds.center().to_vec2()
                    + egui::vec2(10.0, 8.0),
                scaling,
            )
        });
        let card = egui::Frame::new()
            .fill(theme::CARD)
            .corner_radius(6)
            .inner_margin(6);
        let style = SnarlStyle {
            node_frame: Some(card),
            header_frame: Some(card.fill(Color32::TRANSPARENT)),
            bg_frame: Some(egui::Frame::new().fill(theme::WELL)),
            bg_pattern: Some(BackgroundPattern::NoPattern),
            collapsible: Some(false),
            header_drag_space: Some(egui::Vec2::ZERO),
            pin_placement: Some(PinPlacement::Edge),
            pin_size: Some(9.0),
            wire_width: Some(2.0),
            max_scale: Some(1.0),
            ..SnarlStyle::new()
        };
        // In a child, so that it cannot make the panel grow.
        let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(room.0));
        SnarlWidget::new().id_salt("graph").style(style).show(
            &mut self.snarl,
            &mut Viewer { session, fit },
            ui,
        );
        if !ui.input(|input| input.pointer.any_down())
            && self
                .snarl
                .nodes_pos()
                .any(|(at, card)| at.distance(card.home) > 3.0)
        {
            // All of them, so that the rest do not move when the scene changes.
            for (at, card) in self.snarl.nodes_pos() {
                session.set(
                    &["layout", &card.name],
                    Some(&format!("({:.0}, {:.0})", at.x, at.y)),
                    Some("layout"),
                );
            }
            self.made_from = None;
        }
    }
}

/// The graph of a scene. A node with no place stands in the column before the first node that it feeds.
fn lay_out(session: &Session, scene: &Scene) -> Snarl<Card> {
    let index = |name: &str| {
        scene
            .nodes
            .iter()
            .position(|node| node.name == node_of(name))
    };
    let sources: Vec<Vec<(String, String)>> = scene
        .nodes
        .iter()
        .map(|node| rewire::sources(session, &node.name))
        .collect();
    let edges: Vec<(usize, usize)> = sources
        .iter()
        .enumerate()
        .flat_map(|(to, sources)| {
            sources
                .iter()
                .filter_map(move |source| Some((index(&source.1)?, to)))
        })
        .collect();
    let mut columns = vec![0; scene.nodes.len()];
    for _ in 0..scene.nodes.len().min(32) {
        edges
            .iter()
            .for_each(|&(from, to)| columns[to] = columns[to].max(columns[from] + 1));
    }
    for from in (0..columns.len()).rev() {
        columns[from] = edges
            .iter()
            .filter(|edge| edge.0 == from)
            .map(|edge| columns[edge.1].max(1) - 1)
            .min()
            .unwrap_or(columns[from]);
    }
    // A long column spills its nodes that have no inputs into the one before.
    for node in (0..columns.len())
        .rev()
        .filter(|&node| sources[node].is_empty())
    {
        let height = |column: usize| columns.iter().filter(|&&other| other == column).count();
        if columns[node] > 0 && height(columns[node]) > height(columns[node] - 1) + 2 {
            columns[node] -= 1;
        }
    }
    let mut snarl = Snarl::new();
    let place = |(at, node): (usize, &spinney_engine::scene::Node)| {
        let among = |end: usize| {
            columns[..end]
                .iter()
                .filter(|&&column| column == columns[at])
                .count() as f32
        };
        let stored = session
            .value(&["layout", &node.name])
            .and_then(|place| match place.items() {
                [x, y] => Some(egui::pos2(
                    x.number("", -1e6, 1e6).ok()? as f32,
                    y.number("", -1e6, 1e6).ok()? as f32,
                )),
                _ => None,
            });
        let home = stored.unwrap_or(egui::pos2(
            columns[at] as f32 * PITCH.x,
            (among(at) - among(columns.len()) / 2.0) * PITCH.y,
        ));
        snarl.insert_node(
            home,
            Card {
                name: node.name.clone(),
                node_type: session.type_of(&node.name).cloned(),
                home,
            },
        )
    };
    let ids: Vec<NodeId> = scene.nodes.iter().enumerate().map(place).collect();
    for (&node, (parameter, output)) in ids
        .iter()
        .zip(&sources)
        .flat_map(|(id, sources)| sources.iter().map(move |source| (id, source)))
    {
        let Some(from) = index(output).map(|from| ids[from]) else {
            continue;
        };
        let ports = snarl[from]
            .node_type
            .as_ref()
            .map_or(0, |node_type| node_type.outputs.len());
        let (port, input) = (
            (0..ports).rfind(|&port| port == 0 || snarl[from].output(port) == *output),
            snarl[node]
                .inputs()
                .iter()
                .position(|input| input.name == *parameter),
        );
        port.zip(input).map(|(output, input)| {
            snarl.connect(OutPinId { node: from, output }, InPinId { node, input })
        });
    }
    snarl
}

fn pin(kind: &str) -> PinInfo {
    let color = match kind {
        "Plant" => theme::GREEN,
        "Forest" => Color32::from_rgb(70, 170, 150),
        "Terrain" => Color32::from_rgb(190, 150, 110),
        "Sites" => theme::AMBER,
        "Mesh" => theme::BLUE,
        "Volume" => theme::VIOLET,
        _ => Color32::from_gray(190),
    };
    PinInfo::circle().with_fill(color)
}

/// The buttons that add a node.
pub fn add_menu(ui: &mut egui::Ui, session: &mut Session, at: Option<Pos2>) {
    let mut types: Vec<Arc<NodeType>> = session.types().cloned().collect();
    types.sort_by_key(|node_type| node_type.outputs[0].kind.clone());
    for group in types.chunk_by(|a, b| a.outputs[0].kind == b.outputs[0].kind) {
        ui.menu_button(&group[0].outputs[0].kind, |ui| {
            for node_type in group {
                if ui
                    .button(&node_type.name)
                    .on_hover_text(&node_type.help)
                    .clicked()
                {
                    let name = rewire::add(session, node_type, &node_type.name, &[]);
                    rewire::show_new(session, &name);
                    let at = at.filter(|_| session.value(&["layout"]).is_some());
                    at.iter().for_each(|at| {
                        session.set(
                            &["layout", &name],
                            Some(&format!("({:.0}, {:.0})", at.x, at.y)),
                            Some("rewire"),
                        )
                    });
                }
            }
        });
    }
}

struct Viewer<'a> {
    session: &'a mut Session,
    fit: Option<TSTransform>,
}

impl SnarlViewer<Card> for Viewer<'_> {
    fn title(&mut self, card: &Card) -> String {
        card.name.clone()
    }

    fn node_frame(
        &mut self,
        frame: egui::Frame,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        snarl: &Snarl<Card>,
    ) -> egui::Frame {
        let selected = self.session.selected.as_ref() == Some(&snarl[node].name);
        frame.stroke(egui::Stroke::new(
            1.5,
            if selected {
                theme::GREEN
            } else {
                Color32::from_gray(62)
            },
        ))
    }

    fn show_header(
        &mut self,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut egui::Ui,
        snarl: &mut Snarl<Card>,
    ) {
        let (name, session) = (&snarl[node].name, &*self.session);
        let (report, type_name) = (
            session.report(name),
            session.node(name).map_or("", |node| &node.type_name),
        );
        let state = report.map_or(NodeState::Waiting, |report| report.state);
        ui.vertical(|ui| {
            ui.set_width(150.0);
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.horizontal(|ui| {
                theme::dot(ui, theme::state_color(state));
                ui.add(egui::Label::new(RichText::new(name).strong()).truncate());
            });
            let status = match (state, report) {
                (NodeState::Ran | NodeState::Cached, Some(report)) => report.time(),
                (NodeState::Running(done), _) => format!("{:.0}%", 100.0 * done),
                _ => state.word().to_owned(),
            };
            ui.add(
                egui::Label::new(
                    RichText::new(format!("{type_name}  ·  {status}"))
                        .small()
                        .weak(),
                )
                .truncate(),
            );
            if let NodeState::Running(done) = state {
                ui.painter().hline(
                    ui.min_rect().left()..=ui.min_rect().left() + 150.0 * done,
                    ui.min_rect().bottom() + 2.0,
                    egui::Stroke::new(2.0, theme::AMBER),
                );
            }
        });
    }

    fn final_node_rect(
        &mut self,
        node: NodeId,
        rect: egui::Rect,
        ui: &mut egui::Ui,
        snarl: &mut Snarl<Card>,
    ) {
        if ui.rect_contains_pointer(rect) && ui.input(|input| input.pointer.any_pressed()) {
            self.session.selected = Some(snarl[node].name.clone());
        }
    }

    fn inputs(&mut self, card: &Card) -> usize {
        card.inputs().len()
    }

    fn outputs(&mut self, card: &Card) -> usize {
        card.node_type
            .as_ref()
            .map_or(0, |node_type| node_type.outputs.len())
    }

    fn show_input(
        &mut self,
        at: &InPin,
        ui: &mut egui::Ui,
        snarl: &mut Snarl<Card>,
    ) -> impl SnarlPin + 'static {
        let input = snarl[at.id.node].inputs()[at.id.input];
        ui.small(&input.name)
            .on_hover_text(format!("Takes {}", input.options.join(" or ")));
        pin(input.options.first().map_or("", String::as_str))
    }

    fn show_output(
        &mut self,
        at: &OutPin,
        ui: &mut egui::Ui,
        snarl: &mut Snarl<Card>,
    ) -> impl SnarlPin + 'static {
        let port = snarl[at.id.node]
            .node_type
            .as_ref()
            .map(|node_type| &node_type.outputs[at.id.output]);
        port.iter()
            .for_each(|port| drop(ui.small(&port.name).on_hover_text(&port.kind)));
        pin(port.map_or("", |port| &port.kind))
    }

    fn connect(&mut self, from: &OutPin, to: &InPin, snarl: &mut Snarl<Card>) {
        let (giver, taker) = (&snarl[from.id.node], &snarl[to.id.node]);
        let input = taker.inputs()[to.id.input];
        if giver.node_type.as_ref().is_some_and(|node_type| {
            input
                .options
                .contains(&node_type.outputs[from.id.output].kind)
        }) {
            rewire::connect(
                self.session,
                &giver.output(from.id.output),
                &taker.name,
                input,
            );
        }
    }

    fn disconnect(&mut self, from: &OutPin, to: &InPin, snarl: &mut Snarl<Card>) {
        let (giver, taker) = (&snarl[from.id.node].name, &snarl[to.id.node]);
        rewire::drop_names(
            self.session,
            &["nodes", &taker.name, &taker.inputs()[to.id.input].name],
            |output| node_of(output) == giver,
        );
    }

    fn drop_outputs(&mut self, from: &OutPin, snarl: &mut Snarl<Card>) {
        from.remotes
            .iter()
            .for_each(|&to| self.disconnect(from, &snarl.in_pin(to), snarl));
    }

    fn drop_inputs(&mut self, to: &InPin, snarl: &mut Snarl<Card>) {
        to.remotes
            .iter()
            .for_each(|&from| self.disconnect(&snarl.out_pin(from), to, snarl));
    }

    fn has_graph_menu(&mut self, _: Pos2, _: &mut Snarl<Card>) -> bool {
        true
    }

    fn show_graph_menu(&mut self, at: Pos2, ui: &mut egui::Ui, _: &mut Snarl<Card>) {
        add_menu(ui, self.session, Some(at));
    }

    fn has_node_menu(&mut self, _: &Card) -> bool {
        true
    }

    fn show_node_menu(
        &mut self,
        node: NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut egui::Ui,
        snarl: &mut Snarl<Card>,
    ) {
        if ui.button("Show in a pane").clicked() {
            rewire::show(self.session, Some(&snarl[node].name));
        }
        if ui.button("Rename").clicked() {
            rename::begin(ui.ctx(), self.session, &snarl[node].name);
        }
        if ui.button("Delete").clicked() {
            rewire::delete(self.session, &snarl[node].name);
        }
    }

    fn current_transform(&mut self, to_global: &mut TSTransform, _: &mut Snarl<Card>) {
        *to_global = self.fit.unwrap_or(*to_global);
    }
}
