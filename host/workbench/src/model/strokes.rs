//! Finds the nodes that can be painted on, and learns from their declarations how to write a stroke.
//!
//! A node takes strokes if it has a list of records with a list of numbers called `points`. The brush also fills in the
//! fields `tool`, `species`, `radius` and `density`, as far as the records have them.

use super::connections::upstream;
use super::names::{find_declaration, node_of};
use super::session::Session;
use super::species;
use spinney_engine::scene::edit;
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::glam::Vec2;

/// The tool of a node whose strokes have no choice of one.
const ONLY_TOOL: &str = "paint";

/// The tool that makes one point for each click, and has no radius and no density.
pub const PLACE_TOOL: &str = "place";

/// The tool that bares the ground, and has no species and no density.
pub const PATH_TOOL: &str = "path";

/// A node's list of strokes.
#[derive(Clone)]
pub struct StrokeList {
    pub node: String,
    declaration: Declaration,
}

/// What the user has chosen for a stroke.
pub struct Stroke<'a> {
    pub tool: &'a str,
    /// Without it, any species.
    pub species: Option<&'a str>,
    pub radius: f32,
    pub density: f32,
    /// X and Z.
    pub points: &'a [Vec2],
}

impl StrokeList {
    /// The lists behind `pane`, the nearest first. A picture of layers may have several.
    pub fn behind(session: &Session, pane: &str) -> Vec<Self> {
        let nodes = upstream(session, node_of(pane)).into_iter().rev();
        nodes.filter_map(|node| Self::of(session, node)).collect()
    }

    fn of(session: &Session, node: String) -> Option<Self> {
        let has_points = |list: &&Declaration| {
            let points = find_declaration(&list.fields, "points");
            list.kind == kind::RECORDS && points.is_some_and(|points| points.kind == kind::LIST)
        };
        let declaration = session
            .type_of(&node)?
            .parameters
            .iter()
            .find(has_points)?
            .clone();
        Some(Self { node, declaration })
    }

    /// The names of its tools.
    pub fn tools(&self) -> Vec<String> {
        match self.field("tool") {
            Some(tool) if tool.kind == kind::CHOICE => tool.options.clone(),
            _ => vec![ONLY_TOOL.to_owned()],
        }
    }

    /// The declaration of one field of a stroke, if a stroke has it.
    pub fn field(&self, name: &str) -> Option<&Declaration> {
        find_declaration(&self.declaration.fields, name)
    }

    /// The species that a stroke can be for.
    pub fn species(&self, session: &Session) -> Vec<String> {
        match self.field("species") {
            Some(_) => species::choices(session, &self.node),
            None => Vec::new(),
        }
    }

    /// Adds a stroke to the scene, or with `replaces_last` puts it in place of the last one.
    pub fn write(
        &self,
        stroke: &Stroke,
        replaces_last: bool,
        session: &mut Session,
        gesture: Option<&str>,
    ) {
        let text = self.text_of(stroke, session);
        let path = ["nodes", &self.node, &self.declaration.name];
        let count = session
            .value(&path)
            .map_or(0, |strokes| strokes.items().len());
        if replaces_last && count > 0 {
            let last = (count - 1).to_string();
            session.set(&[&path[..], &[&last]].concat(), &text, gesture);
        } else {
            session.edit(gesture, |root| edit::push(root, &path, &text, true));
        }
    }

    fn text_of(&self, stroke: &Stroke, session: &Session) -> String {
        let mut fields = Vec::new();
        for field in &self.declaration.fields {
            let is_required = field.default.is_empty();
            let value = match self.value_of(field, stroke, session) {
                Some(value) if value != field.default || field.name == "radius" => value,
                None if is_required => placeholder(field),
                _ => continue,
            };
            fields.push(format!("{}: {value}", field.name));
        }
        format!(
            "{}({})",
            self.declaration.options.join(""),
            fields.join(", ")
        )
    }

    /// What `stroke` has for one field, as a scene writes it.
    fn value_of(&self, field: &Declaration, stroke: &Stroke, session: &Session) -> Option<String> {
        let number = |value: f32| {
            let steps = if field.kind == kind::INTEGER {
                1.0
            } else {
                100.0
            };
            let rounded = (f64::from(value) * steps).round() / steps;
            rounded.clamp(field.min, field.max).to_string()
        };
        let has_size = stroke.tool != PLACE_TOOL;
        match (field.name.as_str(), field.kind) {
            ("tool", kind::CHOICE) => Some(stroke.tool.to_owned()),
            ("species" | "density", _) if stroke.tool == PATH_TOOL => None,
            ("species", _) if field.is_species_index() => stroke.species.map(edit::quoted),
            // A node that takes no name gets the index.
            ("species", kind::INTEGER) => {
                let species = self.species(session);
                let index = species
                    .iter()
                    .position(|name| Some(name.as_str()) == stroke.species)?;
                Some(index.to_string())
            }
            ("radius", kind::NUMBER | kind::INTEGER) if has_size => Some(number(stroke.radius)),
            ("density", kind::NUMBER) if has_size => Some(number(stroke.density)),
            ("points", _) => {
                let pairs = stroke
                    .points
                    .iter()
                    .map(|point| format!("{:.1}, {:.1}", point.x, point.y));
                Some(format!("[{}]", pairs.collect::<Vec<String>>().join(", ")))
            }
            _ => None,
        }
    }
}

/// A value for a field that a stroke must have and the brush does not know. The inspector can then change it.
fn placeholder(field: &Declaration) -> String {
    match field.kind {
        kind::INTEGER | kind::NUMBER => 0f64.clamp(field.min, field.max).to_string(),
        kind::BOOL => "false".to_owned(),
        kind::CHOICE => field.options.first().cloned().unwrap_or_default(),
        kind::LIST => "[]".to_owned(),
        _ => edit::quoted(""),
    }
}
