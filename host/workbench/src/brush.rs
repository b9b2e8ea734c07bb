//! The brushes, which write strokes into a `Scatter` node (Carey 2019, 4.8).

use crate::panes::Pane;
use crate::rewire;
use crate::session::Session;
use crate::theme;
use eframe::egui::{self, Color32, Pos2, Rect};
use spinney_engine::scene::{Camera, edit};
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// Each tool's name in a stroke, on its button, and its help.
const TOOLS: [(&str, &str, &str); 3] = [
    ("paint", "Paint", "Drag to plant trees"),
    ("erase", "Erase", "Drag to remove trees"),
    ("place", "Place", "Click to plant one tree"),
];

pub struct Brush {
    tool: Option<&'static str>,
    /// An index among the instancer's species, or any.
    species: Option<usize>,
    radius: f32,
    density: f32,
    /// The points of the stroke that is being made.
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

/// The node above `pane` that takes strokes.
fn canvas(session: &Session, pane: &str) -> Option<String> {
    let takes = |node: &String| {
        session.type_of(node).is_some_and(|node_type| {
            node_type
                .parameters
                .iter()
                .any(|known| known.name == "strokes")
        })
    };
    rewire::upstream(session, rewire::node_of(pane))
        .into_iter()
        .rfind(takes)
}

/// The first pane that can be painted in.
fn paintable_pane(session: &Session) -> Option<String> {
    session
        .shown()
        .into_iter()
        .find(|pane| canvas(session, pane).is_some())
}

impl Brush {
    pub fn is_active(&self) -> bool {
        self.tool.is_some()
    }

    pub fn is_painting(&self) -> bool {
        !self.stroke.is_empty()
    }

    /// Its buttons, if there is anything to paint on.
    pub fn toolbar(&mut self, ui: &mut egui::Ui, session: &Session) {
        if paintable_pane(session).is_none() {
            return self.tool = None;
        }
        if ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            self.tool = None;
        }
        ui.separator();
        for (tool, label, help) in TOOLS {
            if ui
                .selectable_label(self.tool == Some(tool), label)
                .on_hover_text(help)
                .clicked()
            {
                self.tool = (self.tool != Some(tool)).then_some(tool);
            }
        }
    }

    /// The species, the radius and the density of the tool that is in hand.
    pub fn options(&mut self, ui: &mut egui::Ui, session: &Session) {
        let (Some(tool), Some(pane)) = (self.tool, paintable_pane(session)) else {
            return;
        };
        let listed = |node: &String| {
            Some(
                rewire::sources(session, node)
                    .into_iter()
                    .filter(|source| source.0 == "species")
                    .map(|source| source.1)
                    .collect::<Vec<String>>(),
            )
            .filter(|names| !names.is_empty())
        };
        let names = rewire::upstream(session, rewire::node_of(&pane))
            .iter()
            .rev()
            .find_map(listed)
            .unwrap_or_default();
        self.species.take_if(|species| *species >= names.len());
        egui::ComboBox::from_id_salt("species")
            .width(90.0)
            .selected_text(self.species.map_or("any species", |index| &names[index]))
            .show_ui(ui, |ui| {
                ui.selectable_value(&mut self.species, None, "any species");
                names.iter().enumerate().for_each(|(index, name)| {
                    drop(ui.selectable_value(&mut self.species, Some(index), name))
                });
            });
        if tool != "place" {
            ui.spacing_mut().slider_width = 60.0;
            ui.add(
                egui::Slider::new(&mut self.radius, 1.0..=300.0)
                    .logarithmic(true)
                    .max_decimals(0)
                    .suffix(" m"),
            )
            .on_hover_text("Radius");
            ui.add(egui::Slider::new(&mut self.density, 0.01..=1.0).max_decimals(2))
                .on_hover_text("Density");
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
        let (down, clicked) = (
            response.is_pointer_button_down_on()
                && response.ctx.input(|input| input.pointer.primary_down()),
            response.clicked(),
        );
        let fresh_click = clicked && self.stroke.is_empty();
        if !response.ctx.input(|input| input.pointer.primary_down())
            && (clicked || response.drag_stopped() || response.hovered())
        {
            self.stroke.clear();
        }
        let (Some(tool), Some(terrain), Some(picture)) = (self.tool, &pane.terrain, &pane.picture)
        else {
            return;
        };
        let lens = Lens::new(picture.camera, rect);
        let Some((place, node)) = response
            .hover_pos()
            .or(response.interact_pointer_pos())
            .and_then(|pointer| lens.pick(pointer, terrain))
            .zip(canvas(session, &pane.name))
        else {
            return;
        };
        let radius = if tool == "place" { 1.5 } else { self.radius };
        let rim = (0..=48u8).map(|step| {
            place + Vec2::from_angle(f32::from(step) * std::f32::consts::TAU / 48.0) * radius
        });
        let rim: Vec<Pos2> = rim
            .filter_map(|point| lens.project(Vec3::new(point.x, terrain.height_at(point), point.y)))
            .collect();
        painter.line(
            rim.clone(),
            egui::Stroke::new(4.0, Color32::from_black_alpha(120)),
        );
        painter.line(
            rim,
            egui::Stroke::new(
                2.0,
                if tool == "erase" {
                    theme::AMBER
                } else {
                    Color32::WHITE
                },
            ),
        );

        let moved = self
            .stroke
            .last()
            .is_none_or(|last| tool != "place" && last.distance(place) > 0.35 * radius);
        if (down || fresh_click) && moved {
            self.stroke.push(place);
            self.write(tool, &node, session);
            self.stroke.retain(|_| down);
        }
    }

    /// Writes the stroke as it is so far.
    fn write(&self, tool: &str, node: &str, session: &mut Session) {
        let points: Vec<String> = self
            .stroke
            .iter()
            .map(|point| format!("{:.1}, {:.1}", point.x, point.y))
            .collect();
        let fields = [
            (tool != "paint").then(|| format!("tool: {tool}")),
            self.species.map(|species| format!("species: {species}")),
            (tool != "place").then(|| format!("radius: {:.0}", self.radius)),
            (tool != "place" && self.density < 1.0)
                .then(|| format!("density: {:.2}", self.density)),
            Some(format!("points: [{}]", points.join(", "))),
        ];
        let (path, stroke) = (
            ["nodes", node, "strokes"],
            format!(
                "Stroke({})",
                fields
                    .into_iter()
                    .flatten()
                    .collect::<Vec<String>>()
                    .join(", ")
            ),
        );
        match session
            .value(&path)
            .map_or(0, |strokes| strokes.items().len())
            .checked_sub(1)
            .filter(|_| self.stroke.len() > 1)
        {
            Some(last) => session.set(
                &[&path[..], &[&last.to_string()]].concat(),
                Some(&stroke),
                Some("stroke"),
            ),
            None => session.change(Some("stroke"), |root| {
                edit::push(root, &path, &stroke, true)
            }),
        }
    }
}

/// A camera and the rectangle that its picture fills.
struct Lens {
    eye: Vec3,
    /// Right, down and forward. A step of one point across the picture is a step along the first two.
    axes: spinney_sdk::glam::Mat3,
    center: Pos2,
}

impl Lens {
    fn new(camera: Camera, rect: Rect) -> Self {
        let forward = (camera.target - camera.position).normalize_or(Vec3::NEG_Z);
        let ((right, up), step) = (
            spinney_render::basis(forward),
            2.0 * (camera.fov.to_radians() / 2.0).tan() / rect.height(),
        );
        Self {
            eye: camera.position,
            axes: spinney_sdk::glam::Mat3::from_cols(right * step, -up * step, forward),
            center: rect.center(),
        }
    }

    fn project(&self, point: Vec3) -> Option<Pos2> {
        let seen = self.axes.inverse() * (point - self.eye);
        (seen.z > 0.0).then(|| self.center + egui::vec2(seen.x, seen.y) / seen.z)
    }

    /// The place on the terrain that is seen at `pointer`.
    fn pick(&self, pointer: Pos2, terrain: &Terrain) -> Option<Vec2> {
        let ray = (self.axes
            * Vec3::new(pointer.x - self.center.x, pointer.y - self.center.y, 1.0))
        .normalize();
        let (mut point, far) = (self.eye, self.eye.length() + terrain.size.length());
        while point.distance(self.eye) < far {
            let (height, fine) = (
                point.y - terrain.height_at(point.xz()),
                1e-3 * point.distance(self.eye) + 0.01,
            );
            if height < fine {
                return point
                    .xz()
                    .abs()
                    .cmple(terrain.size / 2.0)
                    .all()
                    .then_some(point.xz());
            }
            point += ray * 0.4 * height;
        }
        None
    }
}
