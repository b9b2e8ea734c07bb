//! The start page: unsaved work, recent files and examples.

use crate::action::{Action, Destination};
use crate::model::paths::file_name;
use crate::{theme, widgets};
use eframe::egui::{self, Color32, FontId, RichText};
use spinney_engine::files::{self, Files};
use std::path::{Path, PathBuf};

const CARD_SIZE: egui::Vec2 = egui::vec2(236.0, 72.0);
const CARD_MARGIN: f32 = 10.0;
const MAX_RECENT_CARDS: usize = 5;
const INTRODUCTION: &str = "Procedural trees and forests. \
    Open an example, or drop a scene, a grammar or a mesh on this window.";

/// A file that a click opens.
struct Card {
    path: PathBuf,
    description: String,
}

impl Card {
    fn unsaved(path: &Path) -> Self {
        let folder = folder_of(path).display();
        let description = if path.exists() {
            format!("Has unsaved edits. In {folder}")
        } else {
            format!("Not on disk. Begun in {folder}")
        };
        Self {
            path: path.to_owned(),
            description,
        }
    }

    fn recent(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            description: folder_of(path).display().to_string(),
        }
    }

    fn ui(&self, ui: &mut egui::Ui) -> egui::Response {
        let name = file_name(&self.path);
        let (rect, response) = ui.allocate_exact_size(CARD_SIZE, egui::Sense::click());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, &name));

        let painter = ui.painter_at(rect);
        let fill = if response.hovered() {
            ui.visuals().selection.bg_fill
        } else {
            theme::CARD
        };
        painter.rect_filled(rect, 6, fill);
        let title_corner = rect.min + egui::vec2(CARD_MARGIN, 7.0);
        painter.text(
            title_corner,
            egui::Align2::LEFT_TOP,
            &name,
            FontId::proportional(14.0),
            Color32::WHITE,
        );

        let text_width = CARD_SIZE.x - 2.0 * CARD_MARGIN;
        let mut text = egui::text::LayoutJob::simple(
            self.description.clone(),
            FontId::proportional(11.0),
            Color32::from_gray(175),
            text_width,
        );
        text.wrap.max_rows = 3;
        let text_corner = rect.min + egui::vec2(CARD_MARGIN, 27.0);
        painter.galley(text_corner, painter.layout_job(text), Color32::GRAY);
        response
    }
}

pub struct StartPage {
    pub is_open: bool,
    /// The files, other than the open one, that an earlier run left with unsaved work.
    pub unsaved_work: Vec<PathBuf>,
    /// Sorted by folder.
    examples: Vec<Card>,
}

impl StartPage {
    /// Lists the scenes and grammars that are embedded in `files`, as they are found in `examples_folder`.
    pub fn new(examples_folder: &Path, files: &Files) -> Self {
        let mut examples = Vec::new();
        for (embedded_path, bytes) in &files.embedded {
            if matches!(files::extension(embedded_path).as_str(), "ron" | "lsys") {
                // The first two parts are the embedded files' root and `scenes`.
                let within_examples: PathBuf = embedded_path.components().skip(2).collect();
                examples.push(Card {
                    path: examples_folder.join(within_examples),
                    description: first_sentence(&files::decode(bytes)),
                });
            }
        }
        examples.sort_by_key(|card| {
            let is_grammar = files::extension(&card.path) != "ron";
            (
                folder_of(&card.path).to_owned(),
                is_grammar,
                card.path.clone(),
            )
        });
        Self {
            is_open: false,
            unsaved_work: Vec::new(),
            examples,
        }
    }

    pub fn ui(&self, ui: &mut egui::Ui, recent: &[PathBuf], actions: &mut Vec<Action>) {
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| {
                egui::Frame::new()
                    .inner_margin(28)
                    .show(ui, |ui| self.contents(ui, recent, actions));
            });
    }

    fn contents(&self, ui: &mut egui::Ui, recent: &[PathBuf], actions: &mut Vec<Action>) {
        ui.label(RichText::new("Spinney").size(30.0).strong());
        ui.label(INTRODUCTION);
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            if ui.button("New scene").clicked() {
                actions.push(Action::Leave(Destination::NewScene));
            }
            if ui.button("Open…").clicked() {
                actions.push(Action::Open);
            }
            if ui.button("Back to the scene").clicked() {
                actions.push(Action::ToggleStartPage);
            }
        });

        let unsaved: Vec<Card> = self
            .unsaved_work
            .iter()
            .map(|path| Card::unsaved(path))
            .collect();
        section(ui, "Unsaved work", &unsaved, actions);
        let recent: Vec<Card> = recent
            .iter()
            .take(MAX_RECENT_CARDS)
            .map(|path| Card::recent(path))
            .collect();
        section(ui, "Recent", &recent, actions);
        for cards in self
            .examples
            .chunk_by(|a, b| a.path.parent() == b.path.parent())
        {
            section(ui, &file_name(folder_of(&cards[0].path)), cards, actions);
        }
    }
}

fn section(ui: &mut egui::Ui, title: &str, cards: &[Card], actions: &mut Vec<Action>) {
    if cards.is_empty() {
        return;
    }
    widgets::heading(ui, title);
    ui.horizontal_wrapped(|ui| {
        for card in cards {
            if card.ui(ui).clicked() {
                actions.push(Action::open_file(&card.path));
            }
        }
    });
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The first sentence of the comment that a scene or a grammar starts with.
fn first_sentence(text: &str) -> String {
    let comment_lines: Vec<&str> = text
        .lines()
        .map_while(|line| line.strip_prefix("// ").or(line.strip_prefix("# ")))
        .collect();
    let comment = comment_lines.join(" ");
    comment
        .split_inclusive(". ")
        .next()
        .unwrap_or_default()
        .to_owned()
}
