//! One row of the inspector: the widget for a declared value.

use crate::action::Action;
use crate::in_use::InUse;
use crate::rewire;
use crate::session::Session;
use crate::theme::LABEL_WIDTH;
use eframe::egui::{self, RichText};
use spinney_engine::Source;
use spinney_engine::scene::{Form, Value, edit};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::{Color, Declaration};

pub struct Field<'a> {
    /// Where its value is in the scene.
    pub path: &'a [&'a str],
    pub declaration: &'a Declaration,
    /// Its value while it is unset.
    pub in_use: InUse,
}

impl Field<'_> {
    /// Shows it, and writes what the user changes into the scene.
    pub fn ui(&self, ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
        let (
            Declaration {
                name,
                help,
                default,
                ..
            },
            written,
        ) = (self.declaration, session.value(self.path).cloned());
        let parse = |text: &str| Value::parse(&Source::new("", text)).ok();
        let mut value = written
            .clone()
            .or_else(|| parse(default))
            .filter(|value| value.at.text() != "None");
        if let (None, InUse::Inherited(text)) = (&value, &self.in_use) {
            value = parse(text);
        }
        ui.push_id(self.path, |ui| {
            ui.horizontal(|ui| {
                let text = RichText::new(name.replace('_', " "));
                let label = ui.allocate_ui(egui::vec2(LABEL_WIDTH, 18.0), |ui| {
                    ui.set_min_width(LABEL_WIDTH);
                    ui.add(
                        egui::Label::new(if written.is_some() {
                            text.strong()
                        } else {
                            text
                        })
                        .truncate(),
                    )
                    .on_hover_text(help)
                });
                let room = ui.available_width() - 26.0;
                // In a Ui of its own: a widget that overflows would widen the panel, and so itself, frame after frame.
                let (place, _) =
                    ui.allocate_exact_size(egui::vec2(room, 20.0), egui::Sense::hover());
                let changed = {
                    let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(place));
                    (
                        ui.spacing_mut().slider_width,
                        ui.spacing_mut().combo_width,
                        ui.spacing_mut().text_edit_width,
                    ) = (room - 74.0, room, room - 8.0);
                    let (response, changed) = self.widget(ui, value.as_ref(), session, actions);
                    response.labelled_by(label.inner.id);
                    changed
                };
                if let Some(new) = changed {
                    rewire::set_value(session, self.path, &new);
                }
                if written.is_some() && !default.is_empty() {
                    let reset = ui
                        .add(egui::Button::new("⟲").frame(false))
                        .on_hover_text("Reset");
                    reset.widget_info(|| {
                        egui::WidgetInfo::labeled(
                            egui::WidgetType::Button,
                            true,
                            format!("Reset {name}"),
                        )
                    });
                    if reset.clicked() {
                        session.set(self.path, None, None);
                    }
                }
            })
        });
    }

    /// The widget, and the new value as a scene writes it.
    fn widget(
        &self,
        ui: &mut egui::Ui,
        value: Option<&Value>,
        session: &Session,
        actions: &mut Vec<Action>,
    ) -> (egui::Response, Option<String>) {
        let (declaration, word) = (
            self.declaration,
            value.and_then(|value| value.name("").ok()),
        );
        match declaration.kind {
            kind::INTEGER | kind::NUMBER => {
                match value.and_then(|value| value.number("", f64::MIN, f64::MAX).ok()) {
                    Some(number) => self.number(ui, number),
                    None => self.automatic(ui),
                }
            }
            kind::BOOL => {
                let mut on = word == Some("true");
                let response = ui.checkbox(&mut on, "");
                (response.clone(), response.changed().then(|| on.to_string()))
            }
            kind::CHOICE => choice(ui, word, &declaration.options),
            kind::INPUT => {
                let fits = |node: &&spinney_engine::scene::Node| {
                    let kind_fits = session.gives(&node.name).is_some_and(|gives| {
                        declaration.options.iter().any(|option| option == gives)
                    });
                    kind_fits
                        && rewire::upstream(session, &node.name)
                            .iter()
                            .all(|above| Some(&above.as_str()) != self.path.get(1))
                };
                let names: Vec<String> = session
                    .scene
                    .iter()
                    .flat_map(|scene| &scene.nodes)
                    .filter(fits)
                    .map(|node| node.name.clone())
                    .collect();
                let (response, chosen) = choice(ui, word, &names);
                (response, chosen.map(|name| edit::quoted(&name)))
            }
            kind::FILE => {
                let label = word.map_or("Choose…".to_owned(), |path| {
                    crate::theme::file_name(path.as_ref())
                });
                let response = ui
                    .add_sized(
                        [ui.available_width(), 18.0],
                        egui::Button::new(label).truncate(),
                    )
                    .on_hover_text(word.unwrap_or("Choose a file"));
                actions.extend(response.clicked().then(|| {
                    Action::PickFor(self.path.iter().map(|&step| step.to_owned()).collect())
                }));
                (response, None)
            }
            kind::COLOR => {
                let color = word.and_then(Color::parse).map(|color| {
                    (color.0 * 255.0)
                        .round()
                        .to_array()
                        .map(|channel| channel as u8)
                });
                let mut rgb = color.unwrap_or([128; 3]);
                let response = ui.color_edit_button_srgb(&mut rgb);
                ui.weak(word.unwrap_or("not known"));
                (
                    response.clone(),
                    response
                        .changed()
                        .then(|| format!("\"#{:02x}{:02x}{:02x}\"", rgb[0], rgb[1], rgb[2])),
                )
            }
            kind::TEXT => {
                let mut text = value
                    .and_then(|value| {
                        if let Form::Text(text) = &value.form {
                            Some(text.clone())
                        } else {
                            None
                        }
                    })
                    .unwrap_or_default();
                let response = ui.text_edit_singleline(&mut text);
                (
                    response.clone(),
                    response.changed().then(|| edit::quoted(&text)),
                )
            }
            // As it is written. It is taken once it can be read.
            _ => {
                let id = ui.id().with("typed");
                let mut text = ui
                    .data(|data| data.get_temp::<String>(id))
                    .unwrap_or(value.map_or("", |value| value.at.text()).to_owned());
                let response = ui.text_edit_singleline(&mut text);
                // Asked before egui is locked for its data: asking locks it too.
                let typing = response.has_focus();
                ui.data_mut(|data| {
                    if typing {
                        _ = data.insert_temp(id, text.clone())
                    } else {
                        data.remove::<String>(id)
                    }
                });
                let parsed = Value::parse(&Source::new("", &text))
                    .ok()
                    .filter(|_| response.changed());
                (response, parsed.map(|value| value.at.text().to_owned()))
            }
        }
    }

    /// A number that the node works out. A click sets it to the value in use, or asks for one if that is not known.
    fn automatic(&self, ui: &mut egui::Ui) -> (egui::Response, Option<String>) {
        if let InUse::Automatic(number) = self.in_use {
            let response = ui
                .button("automatic")
                .on_hover_text("Click to set it, starting from the value in use");
            let digits = if self.declaration.kind == kind::INTEGER {
                15
            } else {
                4
            };
            let shown = format!("{} {}", rounded(number, digits), self.declaration.unit);
            ui.add(egui::Label::new(RichText::new(shown.trim_end()).weak()).truncate());
            let chosen = response.clicked().then(|| self.written(number));
            return (response, chosen);
        }

        let id = ui.id().with("first value");
        let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) else {
            let response = ui
                .button("automatic")
                .on_hover_text("Click to type a value");
            if response.clicked() {
                ui.data_mut(|data| data.insert_temp(id, String::new()));
                // The field that takes the button's place gets its identity, and so the keyboard.
                response.request_focus();
            }
            return (response, None);
        };
        let response = ui.add(egui::TextEdit::singleline(&mut text).hint_text("a number"));
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, text));
            return (response, None);
        }
        ui.data_mut(|data| data.remove::<String>(id));
        let cancelled = ui.input(|input| input.key_pressed(egui::Key::Escape));
        let typed = text
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite() && !cancelled);
        (response, typed.map(|number| self.written(number)))
    }

    /// The nearest number to `number` that the parameter takes, as a scene writes it.
    fn written(&self, number: f64) -> String {
        let number = number.clamp(self.declaration.min, self.declaration.max);
        if self.declaration.kind == kind::INTEGER {
            number.round().to_string()
        } else if f64::from(number as f32) == number {
            // With the digits of the `f32` that it was.
            (number as f32).to_string()
        } else {
            number.to_string()
        }
    }

    fn number(&self, ui: &mut egui::Ui, before: f64) -> (egui::Response, Option<String>) {
        let &Declaration {
            min,
            max,
            kind,
            ref unit,
            ..
        } = self.declaration;
        let (whole, suffix) = (
            kind == kind::INTEGER,
            if unit.is_empty() || unit == "°" {
                unit.clone()
            } else {
                format!(" {unit}")
            },
        );
        // A wide range is cut down to the values around the one that the drag started from.
        let id = ui.id().with("anchor");
        let anchor = ui
            .data(|data| data.get_temp::<f64>(id))
            .filter(|anchor| {
                ui.input(|input| input.pointer.any_down())
                    || (0.2..5.0).contains(&(before / anchor))
            })
            .unwrap_or(before);
        ui.data_mut(|data| data.insert_temp(id, anchor));
        let (reach, wide) = (
            4.0 * anchor.abs().max(if whole { 2.0 } else { 0.05 }),
            max - min > 1000.0 || max > 100.0 * anchor.abs() && min > 0.0,
        );
        let range = if wide {
            min.max(if anchor < 0.0 { -reach } else { 0.0 })..=max.min(reach)
        } else {
            min..=max
        };
        let (mut number, decimals) = (
            before,
            if whole {
                0
            } else {
                (2.0 - (range.end() - range.start()).log10().floor()).clamp(0.0, 6.0) as usize
            },
        );
        make_room_for(ui, &format!("{}{suffix}", rounded(before, 6)));
        let slider = egui::Slider::new(&mut number, range)
            .clamping(egui::SliderClamping::Never)
            .suffix(suffix)
            .min_decimals(0)
            .custom_formatter(|number, _| rounded(number, 6).to_string());
        let response = ui.add(slider);
        let dragged = response.dragged() || response.clicked() || whole;
        let number = if dragged {
            format!("{number:.decimals$}").parse().unwrap_or(number)
        } else {
            number
        }
        .clamp(min, max);
        (
            response.clone(),
            (response.changed() && number != before).then(|| number.to_string()),
        )
    }
}

/// Shortens the next slider so that `value` fits beside it. It keeps its length while it is dragged.
fn make_room_for(ui: &mut egui::Ui, value: &str) {
    let font = egui::TextStyle::Button.resolve(ui.style());
    let text = ui
        .painter()
        .layout_no_wrap(value.to_owned(), font, egui::Color32::WHITE);
    let spacing = ui.spacing();
    let needed = text.size().x + 2.0 * spacing.button_padding.x + spacing.item_spacing.x;
    let fitting = spacing
        .slider_width
        .min(ui.available_width() - needed)
        .max(20.0);

    let id = ui.id().with("slider width");
    let held = ui.input(|input| input.pointer.any_down());
    let width = ui
        .data(|data| data.get_temp::<f32>(id))
        .filter(|_| held)
        .unwrap_or(fitting);
    ui.data_mut(|data| data.insert_temp(id, width));
    ui.spacing_mut().slider_width = width;
}

/// `number` with this many significant digits.
fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1)
        .parse()
        .unwrap_or(number)
}

/// A list to choose from, and what was chosen.
pub fn choice(
    ui: &mut egui::Ui,
    current: Option<&str>,
    options: &[String],
) -> (egui::Response, Option<String>) {
    let mut chosen = None;
    let shown = egui::ComboBox::from_id_salt("choice")
        .truncate()
        .selected_text(current.unwrap_or("–"))
        .show_ui(ui, |ui| {
            for option in options {
                if ui
                    .selectable_label(current == Some(option), option)
                    .clicked()
                {
                    chosen = Some(option.clone());
                }
            }
        });
    (shown.response, chosen)
}
