//! The scene's nodes as a graph, drawn with `egui-snarl`. It is made anew whenever the scene's text changes.

mod layout;
mod viewer;

pub use viewer::add_node_menu;

use crate::model::session::Session;
use crate::{theme, widgets};
use eframe::egui::{self, Color32, Rect, emath::TSTransform};
use egui_snarl::Snarl;
use egui_snarl::ui::{BackgroundPattern, PinPlacement, SnarlStyle, SnarlWidget};
use layout::{GraphNode, NODE_PITCH};
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::Scene;
use std::sync::Arc;
use viewer::Viewer;

/// A node that is further than this many points from its place has been dragged.
const DRAG_THRESHOLD: f32 = 3.0;
/// Fitting the graph into its tab makes it no smaller than this.
const MIN_FIT_SCALE: f32 = 0.3;

/// What a graph was made from. Both are compared by address.
struct GraphSource {
    scene: Arc<Scene>,
    /// The type of each node, which changes when its plugin is reloaded.
    node_types: Vec<Option<*const NodeType>>,
}

/// What the graph's zoom and pan were fitted to.
struct Fit {
    area: Rect,
    node_count: usize,
    /// The box around the nodes. It is `None` once the user has placed them, so that dragging one does not zoom.
    automatic_bounds: Option<Rect>,
}

impl Fit {
    fn differs_from(&self, old: &Self) -> bool {
        let layout_changed =
            self.automatic_bounds.is_some() && self.automatic_bounds != old.automatic_bounds;
        self.area != old.area || self.node_count != old.node_count || layout_changed
    }
}

#[derive(Default)]
pub struct Graph {
    snarl: Snarl<GraphNode>,
    source: Option<GraphSource>,
    last_fit: Option<Fit>,
}

impl Graph {
    pub fn ui(&mut self, ui: &mut egui::Ui, session: &mut Session) {
        let Some(scene) = session.scene.clone() else {
            return;
        };
        self.rebuild_if_changed(session, scene);
        let area = ui.available_rect_before_wrap();
        let new_transform = self.fit_if_changed(session, area);

        // In a child, so that it cannot make the panel grow.
        let mut child = ui.new_child(egui::UiBuilder::new().max_rect(area));
        let mut viewer = Viewer {
            session,
            new_transform,
        };
        SnarlWidget::new().id_salt("graph").style(style()).show(
            &mut self.snarl,
            &mut viewer,
            &mut child,
        );

        if !widgets::is_pointer_down(ui.ctx()) {
            self.store_places_if_dragged(session);
        }
    }

    fn rebuild_if_changed(&mut self, session: &Session, scene: Arc<Scene>) {
        let node_types: Vec<_> = scene
            .nodes
            .iter()
            .map(|node| session.type_of(&node.name).map(Arc::as_ptr))
            .collect();
        let is_current = self.source.as_ref().is_some_and(|source| {
            Arc::ptr_eq(&source.scene, &scene) && source.node_types == node_types
        });
        if !is_current {
            self.snarl = layout::build(session);
            self.source = Some(GraphSource { scene, node_types });
        }
    }

    /// The zoom and pan that show all nodes in `area`, if either has changed since the last frame.
    fn fit_if_changed(&mut self, session: &Session, area: Rect) -> Option<TSTransform> {
        let mut bounds = Rect::NOTHING;
        for node in self.snarl.nodes() {
            bounds = bounds.union(Rect::from_min_size(node.place, NODE_PITCH));
        }
        let is_automatic = session.value(&["layout"]).is_none();
        let fit = Fit {
            area,
            node_count: session.nodes().len(),
            automatic_bounds: is_automatic.then_some(bounds),
        };
        let has_changed = self
            .last_fit
            .as_ref()
            .is_none_or(|old| fit.differs_from(old));
        self.last_fit = Some(fit);
        if !has_changed || !bounds.is_finite() {
            return None;
        }

        let room = area.size() - egui::Vec2::splat(16.0);
        let scale = (room / bounds.size()).min_elem().clamp(MIN_FIT_SCALE, 1.0);
        // The bounds include a gap after the last column and row, so the nodes' own middle is a little off theirs.
        let middle = area.center().to_vec2() + egui::vec2(10.0, 8.0);
        Some(TSTransform::new(
            middle - scale * bounds.center().to_vec2(),
            scale,
        ))
    }

    fn store_places_if_dragged(&mut self, session: &mut Session) {
        let was_dragged = self
            .snarl
            .nodes_pos()
            .any(|(position, node)| position.distance(node.place) > DRAG_THRESHOLD);
        if was_dragged {
            // All of them, so that the rest do not move when the scene changes.
            for (position, node) in self.snarl.nodes_pos() {
                layout::store_place(session, &node.name, position, Some("layout"));
            }
            self.source = None;
        }
    }
}

fn style() -> SnarlStyle {
    let card = egui::Frame::new()
        .fill(theme::CARD)
        .corner_radius(6)
        .inner_margin(6);
    SnarlStyle {
        node_frame: Some(card),
        header_frame: Some(card.fill(Color32::TRANSPARENT)),
        bg_frame: Some(egui::Frame::new().fill(theme::BACKGROUND)),
        bg_pattern: Some(BackgroundPattern::NoPattern),
        collapsible: Some(false),
        header_drag_space: Some(egui::Vec2::ZERO),
        pin_placement: Some(PinPlacement::Edge),
        pin_size: Some(9.0),
        wire_width: Some(2.0),
        max_scale: Some(1.0),
        ..SnarlStyle::new()
    }
}
