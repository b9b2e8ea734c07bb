//! What is written over a pane: its name and menu at the top, and its figures at the bottom.

use super::pane::Pane;
use super::picture::Picture;
use crate::model::connections::upstream;
use crate::model::names::node_of;
use crate::model::node_edits::{self, Argument};
use crate::model::node_swap;
use crate::model::session::Session;
use crate::{theme, widgets};
use eframe::egui::{self, Align, Color32, Layout, Rect, RichText};
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::edit;
use spinney_engine::{NodeReport, grouped};
use spinney_render::DrawnFrame;
use spinney_sdk::Data;
use spinney_sdk::data::{Drawable, Layers, WithExtras};
use std::sync::Arc;

/// The width that the title bar needs beside the pane's name.
const BUTTONS_WIDTH: f32 = 165.0;
/// The same, when the menu is shortened to `…`.
const NARROW_BUTTONS_WIDTH: f32 = 105.0;
/// The menu is shortened if it would leave the name less width than this.
const MIN_NAME_WIDTH: f32 = 60.0;
/// A lower pane has no room for its figures under its name.
const MIN_HEIGHT_FOR_FIGURES: f32 = 110.0;

pub fn ui(ui: &mut egui::Ui, rect: Rect, pane: &Pane, session: &mut Session, can_close: bool) {
    overlay(ui, rect, pane, Layout::top_down(Align::Min), |ui| {
        ui.horizontal(|ui| title_bar(ui, rect.width(), &pane.name, session, can_close));
    });

    if rect.height() >= MIN_HEIGHT_FOR_FIGURES
        && let Some(lines) = figures(pane, session)
    {
        overlay(ui, rect, pane, Layout::bottom_up(Align::Min), |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for line in lines.iter().rev() {
                widgets::truncated_label(
                    ui,
                    RichText::new(line).small().color(Color32::from_gray(225)),
                );
            }
        });
    }
}

/// A dark box in the corner of `rect` where `layout` starts.
fn overlay(
    ui: &mut egui::Ui,
    rect: Rect,
    pane: &Pane,
    layout: Layout,
    contents: impl FnOnce(&mut egui::Ui),
) {
    let is_at_top = layout.main_dir() == egui::Direction::TopDown;
    let builder = egui::UiBuilder::new()
        .id_salt((&pane.name, is_at_top))
        .max_rect(rect.shrink(6.0))
        .layout(layout);
    let mut child = ui.new_child(builder);
    child.set_clip_rect(rect);
    egui::Frame::new()
        .fill(Color32::from_black_alpha(170))
        .corner_radius(4)
        .inner_margin(egui::Margin::symmetric(6, 2))
        .show(&mut child, contents);
}

fn title_bar(ui: &mut egui::Ui, width: f32, pane: &str, session: &mut Session, can_close: bool) {
    let report = session.report(node_of(pane));
    widgets::dot(
        ui,
        report.map_or(Color32::GRAY, |report| theme::state_color(report.state)),
    );

    let is_narrow = width < BUTTONS_WIDTH + MIN_NAME_WIDTH;
    let buttons_width = if is_narrow {
        NARROW_BUTTONS_WIDTH
    } else {
        BUTTONS_WIDTH
    };
    ui.scope(|ui| {
        ui.set_max_width((width - buttons_width).max(10.0));
        widgets::truncated_label(ui, RichText::new(pane).color(Color32::WHITE));
    });

    ui.visuals_mut().button_frame = false;
    let menu_label = if is_narrow { "…" } else { "Duplicate…" };
    let menu = ui.menu_button(menu_label, |ui| {
        ui.set_min_width(190.0);
        egui::ScrollArea::vertical()
            .max_height(420.0)
            .show(ui, |ui| {
                swap_buttons(ui, pane, session);
                lod_scheme_buttons(ui, pane, session);
            });
    });
    menu.response
        .on_hover_text("A pane like this one, with one algorithm changed");

    if can_close && ui.button("×").on_hover_text("Close this pane").clicked() {
        node_edits::hide(session, pane);
    }
}

/// For each generator, instancer and LOD scheme behind a pane, the types that a copy could have instead.
fn swap_buttons(ui: &mut egui::Ui, pane: &str, session: &mut Session) {
    let mut nodes = upstream(session, node_of(pane));
    nodes.retain(|node| node_edits::makes_trees(session, node));
    for node in nodes.iter().rev() {
        widgets::heading(ui, &format!("With {node} as"));
        for other in node_swap::alternatives(session, node) {
            if ui.button(&other.name).on_hover_text(&other.help).clicked() {
                node_swap::duplicate(session, pane, node, &other);
            }
        }
    }
}

/// The LOD schemes that could draw the pane's output in a new pane.
fn lod_scheme_buttons(ui: &mut egui::Ui, pane: &str, session: &mut Session) {
    let kind = session.output_kind(node_of(pane)).unwrap_or_default();
    let can_draw_it = |scheme: &&Arc<NodeType>| {
        scheme.outputs[0].kind == Drawable::KIND && scheme.takes_first(kind)
    };
    let schemes: Vec<Arc<NodeType>> = session.node_types().filter(can_draw_it).cloned().collect();
    if !schemes.is_empty() {
        widgets::heading(ui, "Drawn by");
    }
    for scheme in &schemes {
        if ui
            .button(&scheme.name)
            .on_hover_text(&scheme.help)
            .clicked()
        {
            let input = Argument {
                name: scheme.parameters[0].name.clone(),
                value: edit::quoted(pane),
            };
            let name = node_edits::add(session, scheme, &scheme.name, vec![input]);
            node_edits::show(session, &name);
        }
    }
}

/// Three lines: the node's type, what it cost to build, and what it cost to draw.
fn figures(pane: &Pane, session: &Session) -> Option<[String; 3]> {
    let node = session.report(node_of(&pane.name))?;
    let picture = pane.picture.as_ref()?;
    let nearest_first: Vec<&NodeReport> = upstream(session, &node.name)
        .iter()
        .rev()
        .filter_map(|name| session.report(name))
        .collect();

    // A LOD scheme takes no time or memory of its own, so its pane shows those of its trees.
    let builder = nearest_first
        .iter()
        .find(|report| session.output_kind(&report.name) != Some(Drawable::KIND))
        .unwrap_or(&node);
    let megabytes = builder.bytes() as f64 / 1e6;
    let mut built = vec![builder.time(), format!("{megabytes:.1} MB")];
    built.extend(size_in_words(node, session));

    Some([
        node.type_name.clone(),
        built.join("  ·  "),
        drawing_figures(picture).join("  ·  "),
    ])
}

fn drawing_figures(picture: &Picture) -> Vec<String> {
    let DrawnFrame { stats, cost, .. } = &picture.frame;
    let mut figures = vec![
        format!("{} triangles", grouped(stats.triangles)),
        format!("{} draws", stats.draw_calls),
        format!("CPU {:.1} ms", 1e3 * cost.cpu_seconds),
    ];
    figures.extend(
        cost.gpu_seconds
            .map(|seconds| format!("GPU {:.1} ms", 1e3 * seconds)),
    );
    figures.extend(
        picture
            .lowered_quality
            .map(|quality| format!("quality {quality:.2}")),
    );
    figures
}

/// How many trees and segments a node's picture has, from the reports of the nodes that feed it.
fn size_in_words(node: &NodeReport, session: &Session) -> Option<String> {
    let is_spread = |layer: &WithExtras<Drawable>| layer.extras.spread.is_some();
    let layers = node
        .outputs
        .first()
        .and_then(|output| output.get::<Layers>());
    if layers.is_some_and(|layers| layers.all().iter().all(is_spread)) {
        return None;
    }

    // The nodes up to this one that have a figure, with its value. The nearest is last.
    let counts = |last: &str, stat: &str| -> Vec<(String, u64)> {
        let with_count = |name: String| {
            let count = session.report(&name)?.stats.get(stat)?.as_u64()?;
            Some((name, count))
        };
        upstream(session, last)
            .into_iter()
            .filter_map(with_count)
            .collect()
    };
    let mut forests = counts(&node.name, "trees");
    if forests.is_empty() {
        let (_, segments) = counts(&node.name, "segments").pop()?;
        return Some(format!("{} segments", grouped(segments)));
    }
    if node.stats.contains_key("layers") {
        // A picture of layers has the trees of all its forests, but not of those that only feed another.
        let all = forests.clone();
        let feeds_another = |name: &String| {
            let mut others = all.iter().filter(|(other, _)| other != name);
            others.any(|(other, _)| upstream(session, other).contains(name))
        };
        forests.retain(|(name, _)| !feeds_another(name));
    } else {
        forests.drain(..forests.len() - 1);
    }

    // Each species has grown one plant to go by.
    let plants: Vec<(String, u64)> = forests
        .iter()
        .flat_map(|(name, _)| counts(name, "segments"))
        .collect();
    let sum = |counts: &[(String, u64)]| counts.iter().map(|(_, count)| count).sum::<u64>();
    let mean = sum(&plants).checked_div(plants.len() as u64)?;
    Some(format!(
        "{} trees of about {} segments",
        grouped(sum(&forests)),
        grouped(mean)
    ))
}
