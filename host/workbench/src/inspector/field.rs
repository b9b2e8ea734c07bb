//! One row of the inspector: a label, the widget for a declared value, and a button that resets it.

use super::number;
use crate::action::Action;
use crate::model::connections::{can_feed, depends_on};
use crate::model::in_use::InUse;
use crate::model::session::Session;
use crate::model::{node_edits, paths, species};
use crate::widgets::{self, Edited};
use eframe::egui::{self, RichText};
use spinney_engine::Source;
use spinney_engine::scene::{Form, Value, edit};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::{Color, Declaration};

const LABEL_WIDTH: f32 = 104.0;
pub const RESET_BUTTON_WIDTH: f32 = 26.0;
/// The margins of a text field, which egui adds to the width that it is given.
pub const TEXT_FIELD_MARGINS: f32 = 8.0;
/// The width that a slider leaves for its number.
const SLIDER_NUMBER_WIDTH: f32 = 74.0;

/// Shows a row's label in the column of labels, and returns its id.
pub fn label(ui: &mut egui::Ui, text: RichText, help: &str) -> egui::Id {
    let column = ui.allocate_ui(egui::vec2(LABEL_WIDTH, 18.0), |ui| {
        ui.set_min_width(LABEL_WIDTH);
        widgets::truncated_label(ui, text).on_hover_text(help)
    });
    column.inner.id
}

pub struct Field<'a> {
    /// Where its value is in the scene.
    pub path: &'a [&'a str],
    pub declaration: &'a Declaration,
    /// Its value while the scene leaves it unset.
    pub in_use: InUse,
}

impl Field<'_> {
    /// Shows the row, and writes what the user changes into the scene.
    pub fn ui(&self, ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
        if let Some(value) = self.show(ui, session, actions) {
            node_edits::set_value(session, self.path, &value);
        }
    }

    /// Shows the row. Returns the value that the user has given it, which is for the caller to write.
    pub fn show(
        &self,
        ui: &mut egui::Ui,
        session: &mut Session,
        actions: &mut Vec<Action>,
    ) -> Option<String> {
        let row = |ui: &mut egui::Ui| ui.horizontal(|ui| self.row(ui, session, actions)).inner;
        ui.push_id(self.path, row).inner
    }

    fn row(
        &self,
        ui: &mut egui::Ui,
        session: &mut Session,
        actions: &mut Vec<Action>,
    ) -> Option<String> {
        let is_set = session.value(self.path).is_some();
        let mut text = RichText::new(self.declaration.name.replace('_', " "));
        if is_set {
            text = text.strong();
        }
        let label = label(ui, text, self.declaration.description());

        let edited = self.widget(&mut widget_area(ui), session, actions);
        edited.response.labelled_by(label);

        let is_optional = !self.declaration.default.is_empty();
        if is_set && is_optional && reset_button(ui, &self.declaration.name).clicked() {
            session.remove(self.path, None);
        }
        edited.new_value
    }

    /// The scene's value, or else the default. If that is `None`, it is the inherited value, if there is one.
    fn shown_value(&self, session: &Session) -> Option<Value> {
        let own = session
            .value(self.path)
            .cloned()
            .or_else(|| parse(&self.declaration.default));
        match (own, &self.in_use) {
            (Some(value), _) if value.at.text() != "None" => Some(value),
            (_, InUse::Inherited(text)) => parse(text),
            _ => None,
        }
    }

    /// The new value is as a scene writes it.
    fn widget(&self, ui: &mut egui::Ui, session: &Session, actions: &mut Vec<Action>) -> Edited {
        let value = self.shown_value(session);
        let value = value.as_ref();
        let word = value.and_then(|value| value.name("").ok());
        match self.declaration.kind {
            kind::INTEGER if self.declaration.is_species_index() => {
                self.species(ui, value, session)
            }
            kind::INTEGER | kind::NUMBER => self.number(ui, value),
            kind::BOOL => checkbox(ui, word == Some("true")),
            kind::CHOICE => widgets::choice(ui, word, &self.declaration.options),
            kind::INPUT => self.input(ui, word, session),
            kind::FILE => self.file_button(ui, word, actions),
            kind::COLOR => color_button(ui, word),
            kind::TEXT => text_field(ui, value),
            _ => source_field(ui, value),
        }
    }

    fn number(&self, ui: &mut egui::Ui, value: Option<&Value>) -> Edited {
        if let Some(value) = value
            && let Ok(number) = value.number("", f64::MIN, f64::MAX)
        {
            number::slider(ui, self.declaration, number)
        } else if let InUse::Automatic(number) = self.in_use {
            number::known_automatic(ui, self.declaration, number)
        } else {
            number::unknown_automatic(ui, self.declaration)
        }
    }

    /// A list of the species that it can name. An index shows as the name that it stands for.
    fn species(&self, ui: &mut egui::Ui, value: Option<&Value>, session: &Session) -> Edited {
        let own_node = self.path.get(1).copied().unwrap_or_default();
        let names = species::choices(session, own_node);
        let current = value.map(|value| match &value.form {
            Form::Integer(index) => names
                .get(*index as usize)
                .map_or(value.at.text(), String::as_str),
            _ => value.name("").unwrap_or_default(),
        });
        let mut edited = widgets::choice(ui, current, &names);
        edited.new_value = edited.new_value.map(|name| edit::quoted(&name));
        edited
    }

    /// A list of the nodes that can feed this input without making a cycle.
    fn input(&self, ui: &mut egui::Ui, current: Option<&str>, session: &Session) -> Edited {
        let own_node = self.path.get(1).copied().unwrap_or_default();
        let mut names = Vec::new();
        for node in session.nodes() {
            if can_feed(session, &node.name, self.declaration)
                && !depends_on(session, &node.name, own_node)
            {
                names.push(node.name.clone());
            }
        }
        let mut edited = widgets::choice(ui, current, &names);
        edited.new_value = edited.new_value.map(|name| edit::quoted(&name));
        edited
    }

    /// It only asks for the file dialog, which sets the value later.
    fn file_button(
        &self,
        ui: &mut egui::Ui,
        file: Option<&str>,
        actions: &mut Vec<Action>,
    ) -> Edited {
        let label = match file {
            Some(file) => paths::file_name(file.as_ref()),
            None => "Choose…".to_owned(),
        };
        let button = egui::Button::new(label).truncate();
        let response = ui
            .add_sized([ui.available_width(), 18.0], button)
            .on_hover_text(file.unwrap_or("Choose a file"));
        if response.clicked() {
            let path = self.path.iter().map(|&key| key.to_owned()).collect();
            actions.push(Action::PickFileFor(path));
        }
        Edited::unchanged(response)
    }
}

fn parse(text: &str) -> Option<Value> {
    Value::parse(&Source::new("", text)).ok()
}

/// A child of fixed size. In the row itself, a widget that overflows would widen the panel, and so itself, in every frame.
fn widget_area(ui: &mut egui::Ui) -> egui::Ui {
    let width = ui.available_width() - RESET_BUTTON_WIDTH;
    let (rect, _) = ui.allocate_exact_size(egui::vec2(width, 20.0), egui::Sense::hover());
    let mut child = ui.new_child(egui::UiBuilder::new().max_rect(rect));
    let spacing = child.spacing_mut();
    spacing.slider_width = width - SLIDER_NUMBER_WIDTH;
    spacing.combo_width = width;
    spacing.text_edit_width = width - TEXT_FIELD_MARGINS;
    child
}

fn reset_button(ui: &mut egui::Ui, name: &str) -> egui::Response {
    let response = ui
        .add(egui::Button::new("⟲").frame(false))
        .on_hover_text("Reset");
    // A screen reader needs to know which value it resets.
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Reset {name}"))
    });
    response
}

fn checkbox(ui: &mut egui::Ui, mut is_checked: bool) -> Edited {
    let response = ui.checkbox(&mut is_checked, "");
    Edited::if_changed(response, is_checked.to_string())
}

fn color_button(ui: &mut egui::Ui, written: Option<&str>) -> Edited {
    const GREY: [u8; 3] = [128; 3];
    let mut rgb = match written.and_then(Color::parse) {
        Some(Color(srgb)) => (srgb * 255.0)
            .round()
            .to_array()
            .map(|channel| channel as u8),
        None => GREY,
    };
    let response = ui.color_edit_button_srgb(&mut rgb);
    ui.weak(written.unwrap_or("not known"));
    let [red, green, blue] = rgb;
    Edited::if_changed(response, format!("\"#{red:02x}{green:02x}{blue:02x}\""))
}

fn text_field(ui: &mut egui::Ui, value: Option<&Value>) -> Edited {
    let mut text = match value.map(|value| &value.form) {
        Some(Form::Text(text)) => text.clone(),
        _ => String::new(),
    };
    let response = ui.text_edit_singleline(&mut text);
    Edited::if_changed(response, edit::quoted(&text))
}

/// Any other value is edited as the scene writes it. What is typed is held back until it can be parsed.
fn source_field(ui: &mut egui::Ui, value: Option<&Value>) -> Edited {
    let id = ui.id().with("typed");
    let written = value.map_or("", |value| value.at.text());
    let mut text = ui
        .data(|data| data.get_temp::<String>(id))
        .unwrap_or(written.to_owned());
    let response = ui.text_edit_singleline(&mut text);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    } else {
        ui.data_mut(|data| data.remove::<String>(id));
    }
    match parse(&text) {
        Some(parsed) => Edited::if_changed(response, parsed.at.text().to_owned()),
        None => Edited::unchanged(response),
    }
}
