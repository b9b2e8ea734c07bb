//! Colours the panes by an attribute, and shows the legend.

use super::pane::Pane;
use eframe::egui::{self, Color32, Rect, RichText};
use spinney_render::legend::format_value;
use spinney_render::{ColorScale, attribute_names, color_ramp};
use spinney_sdk::data::Layers;

/// The size of the legend's ramp, in points.
const RAMP_SIZE: egui::Vec2 = egui::vec2(150.0, 10.0);
/// The room that the legend has in the corner of the viewport.
const LEGEND_SIZE: egui::Vec2 = egui::vec2(162.0, 54.0);
const MARGIN: f32 = 6.0;

/// The attribute that colours all panes, on one scale.
#[derive(Default)]
pub struct Coloring {
    /// The user's choice. It is kept while no pane has the attribute, as when its node has an error.
    chosen: Option<String>,
    /// The panes' outputs, and their attributes.
    pictures: Vec<Layers>,
    names: Vec<String>,
    scale: Option<ColorScale>,
}

impl Coloring {
    /// Follows a change of the panes' outputs.
    pub fn update(&mut self, panes: &[Pane]) {
        let outputs = panes.iter().filter_map(|pane| pane.output.as_ref());
        self.pictures = outputs.filter_map(|output| output.get()).collect();
        self.names = attribute_names(&self.pictures);
        self.update_scale();
    }

    fn update_scale(&mut self) {
        let chosen = self.chosen.as_deref();
        self.scale = chosen.and_then(|name| ColorScale::of(name, &self.pictures).ok());
    }

    /// The scale in use, if an attribute is shown.
    pub fn scale(&self) -> Option<&ColorScale> {
        self.scale.as_ref()
    }

    /// A check box for each attribute. Returns whether the user has just chosen one.
    pub fn menu(&mut self, ui: &mut egui::Ui) -> bool {
        let mut has_chosen = false;
        for name in self.names.clone() {
            let mut is_chosen = self.chosen.as_ref() == Some(&name);
            if ui
                .checkbox(&mut is_chosen, format!("Colour by {name}"))
                .changed()
            {
                self.chosen = is_chosen.then_some(name);
                self.update_scale();
                has_chosen = is_chosen;
            }
        }
        has_chosen
    }
}

/// The attribute's name, the ramp and the values at its ends, in the lower right corner of `area`.
pub fn legend(ui: &mut egui::Ui, area: Rect, scale: &ColorScale) {
    let corner = area.shrink(MARGIN).max;
    let rect = Rect::from_min_max(corner - LEGEND_SIZE, corner);
    ui.painter()
        .rect_filled(rect, 4, Color32::from_black_alpha(170));

    let inside = rect.shrink2(egui::vec2(MARGIN, 3.0));
    let mut ui = ui.new_child(egui::UiBuilder::new().id_salt("legend").max_rect(inside));
    ui.spacing_mut().item_spacing.y = 2.0;
    let name = RichText::new(scale.attribute()).color(Color32::WHITE);
    ui.add(egui::Label::new(name).truncate());

    let (ramp, _) = ui.allocate_exact_size(RAMP_SIZE, egui::Sense::hover());
    for step in 0..RAMP_SIZE.x as u16 {
        let x = f32::from(step);
        let [red, green, blue] = color_ramp(x / (RAMP_SIZE.x - 1.0));
        let stripe = ramp.with_min_x(ramp.left() + x);
        ui.painter()
            .rect_filled(stripe, 0, Color32::from_rgb(red, green, blue));
    }

    let [least, greatest] = match scale.range() {
        Some(range) => range.map(format_value),
        None => ["no values".to_owned(), String::new()],
    };
    let small = |text: String| RichText::new(text).small().color(Color32::WHITE);
    egui::Sides::new().height(12.0).show(
        &mut ui,
        |ui| ui.label(small(least)),
        |ui| ui.label(small(greatest)),
    );
}
