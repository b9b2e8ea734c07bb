//! The brushes, which write strokes into a `Scatter` node (Carey 2019, 4.8).

use super::pane::Pane;
use super::picking::Projection;
use crate::model::connections::{incoming, upstream};
use crate::model::names::{find_declaration, node_of};
use crate::model::session::Session;
use crate::theme;
use eframe::egui::{self, Color32, Pos2, Rect};
use spinney_engine::scene::edit;
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// The radius of the circle that marks where one tree would be placed, in metres.
const PLACE_MARKER_RADIUS: f32 = 1.5;
/// A stroke gains a point each time that the brush has moved this many radii.
const POINT_SPACING: f32 = 0.35;
const OUTLINE_SEGMENTS: u8 = 48;
const GESTURE: Option<&str> = Some("stroke");

#[derive(Clone, Copy, PartialEq)]
enum Tool {
    Paint,
    Erase,
    Place,
}

impl Tool {
    const ALL: [Self; 3] = [Self::Paint, Self::Erase, Self::Place];

    fn label(self) -> &'static str {
        match self {
            Self::Paint => "Paint",
            Self::Erase => "Erase",
            Self::Place => "Place",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Paint => "Drag to plant trees",
            Self::Erase => "Drag to remove trees",
            Self::Place => "Click to plant one tree",
        }
    }
}

pub struct Brush {
    tool: Option<Tool>,
    /// An index among the instancer's species. `None` paints any of them.
    species: Option<usize>,
    /// In metres.
    radius: f32,
    density: f32,
    /// The X and Z of the points of the stroke that is being made.
    stroke: Vec<Vec2>,
}

impl Default for Brush {
    fn default() -> Self {
        Self {
            tool: None,
            species: None,
            radius: 12.0,
            density: 1.0,
            stroke: Vec::new(),
        }
    }
}

impl Brush {
    /// Whether a tool is chosen.
    pub fn is_active(&self) -> bool {
        self.tool.is_some()
    }

    /// Whether a stroke is being made.
    pub fn is_painting(&self) -> bool {
        !self.stroke.is_empty()
    }

    /// The buttons of the tools, if there is anything to paint on.
    pub fn toolbar(&mut self, ui: &mut egui::Ui, session: &Session) {
        if first_paintable_pane(session).is_none() {
            self.tool = None;
            return;
        }
        if ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            self.tool = None;
        }
        ui.separator();
        for tool in Tool::ALL {
            let is_chosen = self.tool == Some(tool);
            if ui
                .selectable_label(is_chosen, tool.label())
                .on_hover_text(tool.help())
                .clicked()
            {
                self.tool = if is_chosen { None } else { Some(tool) };
            }
        }
    }

    /// The species, the radius and the density of the chosen tool.
    pub fn options(&mut self, ui: &mut egui::Ui, session: &Session) {
        let Some(tool) = self.tool else { return };
        let Some(pane) = first_paintable_pane(session) else {
            return;
        };

        let names = species_names(session, &pane);
        self.species.take_if(|species| *species >= names.len());
        egui::ComboBox::from_id_salt("species")
            .width(90.0)
            .selected_text(self.species.map_or("any species", |index| &names[index]))
            .show_ui(ui, |ui| {
                ui.selectable_value(&mut self.species, None, "any species");
                for (index, name) in names.iter().enumerate() {
                    ui.selectable_value(&mut self.species, Some(index), name);
                }
            });

        if tool != Tool::Place {
            ui.spacing_mut().slider_width = 60.0;
            let radius = egui::Slider::new(&mut self.radius, 1.0..=300.0)
                .logarithmic(true)
                .max_decimals(0)
                .suffix(" m");
            ui.add(radius).on_hover_text("Radius");
            let density = egui::Slider::new(&mut self.density, 0.01..=1.0).max_decimals(2);
            ui.add(density).on_hover_text("Density");
        }
    }

    /// Shows the brush over a pane whose picture fills `rect`, and paints with it.
    pub fn apply(
        &mut self,
        painter: &egui::Painter,
        response: &egui::Response,
        rect: Rect,
        pane: &Pane,
        session: &mut Session,
    ) {
        let is_button_down = response.ctx.input(|input| input.pointer.primary_down());
        let is_pressed_here = is_button_down && response.is_pointer_button_down_on();
        // A press and a release within one frame has painted nothing yet.
        let is_quick_click = response.clicked() && self.stroke.is_empty();
        if !is_button_down && (response.clicked() || response.drag_stopped() || response.hovered())
        {
            self.stroke.clear();
        }

        // Find the ground under the pointer.
        let Some(tool) = self.tool else { return };
        let Some(terrain) = &pane.terrain else { return };
        let Some(camera) = pane.picture_camera() else {
            return;
        };
        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else {
            return;
        };
        let projection = Projection::new(camera, rect);
        let Some(place) = projection.pick(pointer, terrain) else {
            return;
        };
        let Some(node) = stroke_node(session, &pane.name) else {
            return;
        };

        let radius = if tool == Tool::Place {
            PLACE_MARKER_RADIUS
        } else {
            self.radius
        };
        let outline = circle_on_ground(&projection, terrain, place, radius);
        let color = if tool == Tool::Erase {
            theme::AMBER
        } else {
            Color32::WHITE
        };
        painter.line(
            outline.clone(),
            egui::Stroke::new(4.0, Color32::from_black_alpha(120)),
        );
        painter.line(outline, egui::Stroke::new(2.0, color));

        let is_point_due = match self.stroke.last() {
            Some(last) => tool != Tool::Place && last.distance(place) > POINT_SPACING * radius,
            None => true,
        };
        if is_point_due && (is_pressed_here || is_quick_click) {
            self.stroke.push(place);
            self.write_stroke(tool, &node, session);
            if !is_pressed_here {
                self.stroke.clear();
            }
        }
    }

    /// Writes the stroke so far into the scene. Its first point adds a stroke, which later points replace.
    fn write_stroke(&self, tool: Tool, node: &str, session: &mut Session) {
        let text = self.stroke_text(tool);
        let path = ["nodes", node, "strokes"];
        let stroke_count = session
            .value(&path)
            .map_or(0, |strokes| strokes.items().len());
        if self.stroke.len() > 1 && stroke_count > 0 {
            let last = (stroke_count - 1).to_string();
            session.set(&["nodes", node, "strokes", &last], &text, GESTURE);
        } else {
            session.edit(GESTURE, |root| edit::push(root, &path, &text, true));
        }
    }

    /// The stroke as a scene writes it, without the fields that have their default.
    fn stroke_text(&self, tool: Tool) -> String {
        let mut fields = Vec::new();
        match tool {
            Tool::Paint => {}
            Tool::Erase => fields.push("tool: erase".to_owned()),
            Tool::Place => fields.push("tool: place".to_owned()),
        }
        if let Some(species) = self.species {
            fields.push(format!("species: {species}"));
        }
        if tool != Tool::Place {
            fields.push(format!("radius: {:.0}", self.radius));
            if self.density < 1.0 {
                fields.push(format!("density: {:.2}", self.density));
            }
        }
        let points: Vec<String> = self
            .stroke
            .iter()
            .map(|point| format!("{:.1}, {:.1}", point.x, point.y))
            .collect();
        fields.push(format!("points: [{}]", points.join(", ")));
        format!("Stroke({})", fields.join(", "))
    }
}

/// A circle that follows the ground, as points in the pane.
fn circle_on_ground(
    projection: &Projection,
    terrain: &Terrain,
    center: Vec2,
    radius: f32,
) -> Vec<Pos2> {
    let mut points = Vec::new();
    for step in 0..=OUTLINE_SEGMENTS {
        let angle = f32::from(step) * TAU / f32::from(OUTLINE_SEGMENTS);
        let place = center + Vec2::from_angle(angle) * radius;
        let on_ground = Vec3::new(place.x, terrain.height_at(place), place.y);
        points.extend(projection.project(on_ground));
    }
    points
}

/// The nearest node behind `pane` that takes strokes.
fn stroke_node(session: &Session, pane: &str) -> Option<String> {
    let takes_strokes = |node: &String| {
        session
            .type_of(node)
            .is_some_and(|node_type| find_declaration(&node_type.parameters, "strokes").is_some())
    };
    upstream(session, node_of(pane))
        .into_iter()
        .rfind(takes_strokes)
}

fn first_paintable_pane(session: &Session) -> Option<String> {
    session
        .shown()
        .into_iter()
        .find(|pane| stroke_node(session, pane).is_some())
}

/// The species of the nearest instancer behind `pane`.
fn species_names(session: &Session, pane: &str) -> Vec<String> {
    for node in upstream(session, node_of(pane)).iter().rev() {
        let mut connections = incoming(session, node);
        connections.retain(|connection| connection.input == "species");
        if !connections.is_empty() {
            return connections
                .into_iter()
                .map(|connection| connection.output)
                .collect();
        }
    }
    Vec::new()
}
