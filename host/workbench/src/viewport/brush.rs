//! The brushes, which write strokes into a node such as `Scatter` (Carey 2019, 4.8).

use super::pane::Pane;
use super::picking::Projection;
use crate::model::session::Session;
use crate::model::strokes::{PATH_TOOL, PLACE_TOOL, Stroke, StrokeList};
use crate::{theme, widgets};
use eframe::egui::{self, Color32, Pos2, Rect};
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// The radius of the circle that marks where one tree would be placed, in metres.
const PLACE_MARKER_RADIUS: f32 = 1.5;
/// A stroke gains a point each time that the brush has moved this many radii.
const POINT_SPACING: f32 = 0.35;
const OUTLINE_SEGMENTS: u8 = 48;
const GESTURE: Option<&str> = Some("stroke");

/// The tool that removes trees. Its circle is amber, as a path's is.
const ERASE_TOOL: &str = "erase";

pub struct Brush {
    /// The name of the chosen tool.
    tool: Option<String>,
    /// The node to paint on, where there are several.
    node: Option<String>,
    /// `None` paints any species.
    species: Option<String>,
    /// In metres.
    radius: f32,
    /// The path tool has a radius of its own, because a path is far narrower than a grove.
    path_radius: f32,
    density: f32,
    /// The X and Z of the points of the stroke that is being made.
    stroke: Vec<Vec2>,
}

impl Default for Brush {
    fn default() -> Self {
        Self {
            tool: None,
            node: None,
            species: None,
            radius: 12.0,
            path_radius: 2.0,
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

    /// The chosen one of `lists`, or else the first.
    fn chosen(&self, lists: &[StrokeList]) -> Option<StrokeList> {
        let chosen = lists
            .iter()
            .find(|list| Some(&list.node) == self.node.as_ref());
        chosen.or(lists.first()).cloned()
    }

    /// The buttons of the tools, if there is anything to paint on.
    pub fn toolbar(&mut self, ui: &mut egui::Ui, session: &Session) {
        let tools = self
            .chosen(&shown_lists(session))
            .map_or(Vec::new(), |list| list.tools());
        let is_put_down = ui.input(|input| input.key_pressed(egui::Key::Escape));
        self.tool
            .take_if(|tool| is_put_down || !tools.contains(tool));
        if !tools.is_empty() {
            ui.separator();
        }

        for tool in tools {
            let is_chosen = self.tool.as_ref() == Some(&tool);
            let button = ui.selectable_label(is_chosen, label_of(&tool));
            if button.on_hover_text(help_of(&tool)).clicked() {
                self.tool = if is_chosen { None } else { Some(tool) };
            }
        }
    }

    /// The node, the species, the radius and the density, as far as there is a choice of each.
    pub fn options(&mut self, ui: &mut egui::Ui, session: &Session) {
        let Some(tool) = self.tool.clone() else {
            return;
        };
        let lists = shown_lists(session);
        let Some(list) = self.chosen(&lists) else {
            return;
        };

        if lists.len() > 1 {
            let nodes: Vec<String> = lists.iter().map(|list| list.node.clone()).collect();
            ui.spacing_mut().combo_width = 90.0;
            let choice = widgets::choice(ui, Some(&list.node), &nodes);
            choice.response.on_hover_text("The node to paint on");
            self.node = choice.new_value.or(self.node.take());
        }

        let names = list.species(session);
        self.species = self.species.take().map(|name| session.current_name(&name));
        self.species.take_if(|species| !names.contains(species));
        if tool != PATH_TOOL && list.field("species").is_some() {
            egui::ComboBox::from_id_salt("species")
                .width(90.0)
                .selected_text(self.species.as_deref().unwrap_or("any species"))
                .show_ui(ui, |ui| {
                    ui.selectable_value(&mut self.species, None, "any species");
                    for name in names {
                        ui.selectable_value(&mut self.species, Some(name.clone()), name);
                    }
                });
        }

        ui.spacing_mut().slider_width = 60.0;
        if tool != PLACE_TOOL && list.field("radius").is_some() {
            let radius = if tool == PATH_TOOL {
                egui::Slider::new(&mut self.path_radius, 0.3..=30.0).max_decimals(1)
            } else {
                egui::Slider::new(&mut self.radius, 1.0..=300.0).max_decimals(0)
            };
            ui.add(radius.logarithmic(true).suffix(" m"))
                .on_hover_text("Radius");
        }
        if tool != PLACE_TOOL && tool != PATH_TOOL && list.field("density").is_some() {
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
        let Some(tool) = self.tool.clone() else {
            return;
        };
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
        let list = self.chosen(&StrokeList::behind(session, &pane.name));
        let Some(list) = list.filter(|list| list.tools().contains(&tool)) else {
            return;
        };

        let radius = self.radius_of(&tool);
        let outline = circle_on_ground(&projection, terrain, place, radius);
        let color = if tool == ERASE_TOOL || tool == PATH_TOOL {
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
            Some(last) => tool != PLACE_TOOL && last.distance(place) > POINT_SPACING * radius,
            None => true,
        };
        if is_point_due && (is_pressed_here || is_quick_click) {
            self.stroke.push(place);
            self.write_stroke(&tool, &list, session);
            if !is_pressed_here {
                self.stroke.clear();
            }
        }
    }

    /// The radius of a tool's circle, in metres.
    fn radius_of(&self, tool: &str) -> f32 {
        match tool {
            PLACE_TOOL => PLACE_MARKER_RADIUS,
            PATH_TOOL => self.path_radius,
            _ => self.radius,
        }
    }

    /// Writes the stroke so far into the scene. Its first point adds a stroke, which later points replace.
    fn write_stroke(&self, tool: &str, list: &StrokeList, session: &mut Session) {
        let stroke = Stroke {
            tool,
            species: self
                .species
                .as_deref()
                .filter(|name| list.species(session).iter().any(|known| known == name)),
            radius: self.radius_of(tool),
            density: self.density,
            points: &self.stroke,
        };
        list.write(&stroke, self.stroke.len() > 1, session, GESTURE);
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

/// The lists of strokes behind all panes, each once.
fn shown_lists(session: &Session) -> Vec<StrokeList> {
    let mut lists: Vec<StrokeList> = Vec::new();
    for pane in session.shown() {
        for list in StrokeList::behind(session, &pane) {
            if lists.iter().all(|known| known.node != list.node) {
                lists.push(list);
            }
        }
    }
    lists
}

/// `thin_out` as "Thin out".
fn label_of(tool: &str) -> String {
    let mut characters = tool.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first
        .chain(characters)
        .collect::<String>()
        .replace('_', " ")
}

fn help_of(tool: &str) -> &'static str {
    match tool {
        "paint" => "Drag to plant trees",
        ERASE_TOOL => "Drag to remove trees",
        PLACE_TOOL => "Click to plant one tree",
        PATH_TOOL => "Drag to clear a path and bare its ground",
        _ => "Drag over the ground",
    }
}
