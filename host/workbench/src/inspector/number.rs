//! The widgets for a number: a slider, or a button for one that the node works out.

use crate::widgets::{self, Edited};
use eframe::egui::{self, RichText};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use std::ops::RangeInclusive;

/// The significant digits beside a slider.
const SLIDER_DIGITS: usize = 6;
/// A slider over more than this would be too coarse to drag.
const MAX_SLIDER_SPAN: f64 = 1000.0;
/// So would one over positive numbers that ends at more than this many times its value.
const MAX_SLIDER_RATIO: f64 = 100.0;
/// Such a slider ends at this many times its anchor instead.
const NARROWED_RATIO: f64 = 4.0;
/// The anchor stays while the value is within this factor of it.
const ANCHOR_SLACK: f64 = 5.0;

/// A declaration for an optional number that no plugin declares.
pub fn declare(name: &str, help: &str) -> Declaration {
    Declaration {
        name: name.to_owned(),
        help: help.to_owned(),
        default: "None".to_owned(),
        ..Declaration::of_kind(kind::NUMBER)
    }
}

pub fn slider(ui: &mut egui::Ui, declaration: &Declaration, old_value: f64) -> Edited {
    let is_integer = declaration.kind == kind::INTEGER;
    let range = slider_range(declaration, anchor(ui, old_value));
    let decimals = if is_integer { 0 } else { drag_decimals(&range) };
    let suffix = match declaration.unit.as_str() {
        unit @ ("" | "°") => unit.to_owned(),
        unit => format!(" {unit}"),
    };
    make_room_for(
        ui,
        &format!("{}{suffix}", rounded(old_value, SLIDER_DIGITS)),
    );

    // A typed value may be outside the slider's range, and keeps all its digits.
    let mut value = old_value;
    let slider = egui::Slider::new(&mut value, range)
        .clamping(egui::SliderClamping::Never)
        .suffix(suffix)
        .min_decimals(0)
        .custom_formatter(|number, _| rounded(number, SLIDER_DIGITS).to_string());
    let response = ui.add(slider);
    if response.dragged() || response.clicked() || is_integer {
        value = format!("{value:.decimals$}").parse().unwrap_or(value);
    }
    value = value.clamp(declaration.min, declaration.max);

    if value == old_value {
        return Edited::unchanged(response);
    }
    Edited::if_changed(response, value.to_string())
}

/// The value that a narrowed slider is laid out around. It does not follow a drag, or the range would run away from the pointer.
fn anchor(ui: &egui::Ui, value: f64) -> f64 {
    let id = ui.id().with("anchor");
    let is_near = |anchor: f64| (1.0 / ANCHOR_SLACK..ANCHOR_SLACK).contains(&(value / anchor));
    let anchor = match ui.data(|data| data.get_temp::<f64>(id)) {
        Some(anchor) if widgets::is_pointer_down(ui.ctx()) || is_near(anchor) => anchor,
        _ => value,
    };
    ui.data_mut(|data| data.insert_temp(id, anchor));
    anchor
}

/// The declared range. If that is too wide to drag in, it is the part between zero and a few times `anchor`.
fn slider_range(declaration: &Declaration, anchor: f64) -> RangeInclusive<f64> {
    let Declaration { min, max, .. } = *declaration;
    let dwarfs_value = min > 0.0 && max > MAX_SLIDER_RATIO * anchor.abs();
    let is_too_wide = max - min > MAX_SLIDER_SPAN || dwarfs_value;
    if !is_too_wide {
        return min..=max;
    }
    // A value of zero still needs a range.
    let least_anchor = if declaration.kind == kind::INTEGER {
        2.0
    } else {
        0.05
    };
    let end = NARROWED_RATIO * anchor.abs().max(least_anchor);
    let start = if anchor < 0.0 { -end } else { 0.0 };
    min.max(start)..=max.min(end)
}

/// The decimals that give a slider between a hundred and a thousand steps.
fn drag_decimals(range: &RangeInclusive<f64>) -> usize {
    let magnitude = (range.end() - range.start()).log10().floor();
    (2.0 - magnitude).clamp(0.0, 6.0) as usize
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
    let width = match ui.data(|data| data.get_temp::<f32>(id)) {
        Some(last_width) if widgets::is_pointer_down(ui.ctx()) => last_width,
        _ => fitting,
    };
    ui.data_mut(|data| data.insert_temp(id, width));
    ui.spacing_mut().slider_width = width;
}

/// A number that the node works out and reports. A click writes it into the scene.
pub fn known_automatic(ui: &mut egui::Ui, declaration: &Declaration, in_use: f64) -> Edited {
    let response = ui
        .button("automatic")
        .on_hover_text("Click to set it, starting from the value in use");
    // An integer keeps all the digits that an `f64` has.
    let digits = if declaration.kind == kind::INTEGER {
        15
    } else {
        4
    };
    let shown = format!("{} {}", rounded(in_use, digits), declaration.unit);
    widgets::truncated_label(ui, RichText::new(shown.trim_end()).weak());
    Edited {
        new_value: response.clicked().then(|| scene_text(declaration, in_use)),
        response,
    }
}

/// A number that the node works out but does not report. A click turns the button into a field to type one in.
pub fn unknown_automatic(ui: &mut egui::Ui, declaration: &Declaration) -> Edited {
    let id = ui.id().with("first value");
    let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) else {
        let response = ui
            .button("automatic")
            .on_hover_text("Click to type a value");
        if response.clicked() {
            ui.data_mut(|data| data.insert_temp(id, String::new()));
            // The field that takes the button's place gets its id, and so the keyboard.
            response.request_focus();
        }
        return Edited::unchanged(response);
    };

    let response = ui.add(egui::TextEdit::singleline(&mut text).hint_text("a number"));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return Edited::unchanged(response);
    }

    // The user has left the field.
    ui.data_mut(|data| data.remove::<String>(id));
    let is_cancelled = ui.input(|input| input.key_pressed(egui::Key::Escape));
    let new_value = match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() && !is_cancelled => Some(scene_text(declaration, number)),
        _ => None,
    };
    Edited {
        response,
        new_value,
    }
}

/// The nearest number to `number` that the parameter takes, as a scene writes it.
fn scene_text(declaration: &Declaration, number: f64) -> String {
    let number = number.clamp(declaration.min, declaration.max);
    if declaration.kind == kind::INTEGER {
        number.round().to_string()
    } else if f64::from(number as f32) == number {
        // It was an `f32`, and is written with the digits of one: 0.1, and not 0.10000000149011612.
        (number as f32).to_string()
    } else {
        number.to_string()
    }
}

/// `number` with this many significant digits.
fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1)
        .parse()
        .unwrap_or(number)
}
