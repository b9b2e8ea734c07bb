//! The start page: unsaved work, recent files and examples.

use crate::action::{Action, Departure};
use crate::theme;
use eframe::egui::{self, RichText};
use spinney_engine::files::{self, Files};
use std::path::{Path, PathBuf};

/// A scene or a grammar to start from, and the first sentence of its first comment.
pub struct Example {
    path: PathBuf,
    about: String,
}

/// The examples that are embedded, as they are found in `folder`.
pub fn examples(folder: &Path, files: &Files) -> Vec<Example> {
    let example = |(embedded, bytes): &(PathBuf, &[u8])| {
        let text = files::decode(bytes);
        let comment = text
            .lines()
            .map_while(|line| line.strip_prefix("// ").or(line.strip_prefix("# ")))
            .collect::<Vec<&str>>()
            .join(" ");
        Example {
            path: folder.join(embedded.components().skip(2).collect::<PathBuf>()),
            about: comment
                .split_inclusive(". ")
                .next()
                .unwrap_or_default()
                .to_owned(),
        }
    };
    let mut examples: Vec<Example> = files
        .embedded
        .iter()
        .filter(|file| matches!(files::extension(&file.0).as_str(), "ron" | "lsys"))
        .map(example)
        .collect();
    examples.sort_by_key(|example| {
        (
            example.path.parent().map(Path::to_owned),
            files::extension(&example.path) != "ron",
            example.path.clone(),
        )
    });
    examples
}

fn about_unsaved(path: &Path) -> String {
    let folder = path.parent().unwrap_or(path).display();
    if path.exists() {
        format!("Has unsaved edits. In {folder}")
    } else {
        format!("Not on disk. Begun in {folder}")
    }
}

/// `unsaved` are the files that have unsaved work from an earlier run.
pub fn ui(
    ui: &mut egui::Ui,
    examples: &[Example],
    unsaved: &[PathBuf],
    recent: &[PathBuf],
    actions: &mut Vec<Action>,
) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        egui::Frame::new().inner_margin(28).show(ui, |ui| {
            ui.label(RichText::new("Spinney").size(30.0).strong());
            ui.label(
                "Procedural trees and forests. Open an example, or drop a scene, a grammar or a mesh on this window.",
            );
            ui.add_space(6.0);
            ui.horizontal(|ui| {
                actions.extend(ui.button("New scene").clicked().then_some(Action::Leave(Departure::New)));
                actions.extend(ui.button("Open…").clicked().then_some(Action::Open));
                actions.extend(ui.button("Back to the scene").clicked().then_some(Action::Start));
            });
            let mut cards = |ui: &mut egui::Ui, title: &str, cards: Vec<(&Path, String)>| {
                theme::heading(ui, title);
                ui.horizontal_wrapped(|ui| {
                    for (path, about) in cards {
                        let (rect, response) = ui.allocate_exact_size(egui::vec2(236.0, 72.0), egui::Sense::click());
                        let name = theme::file_name(path);
                        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, &name));
                        let painter = ui.painter_at(rect);
                        painter.rect_filled(
                            rect,
                            6,
                            if response.hovered() { ui.visuals().selection.bg_fill } else { theme::CARD },
                        );
                        painter.text(
                            rect.min + egui::vec2(10.0, 7.0),
                            egui::Align2::LEFT_TOP,
                            &name,
                            egui::FontId::proportional(14.0),
                            egui::Color32::WHITE,
                        );
                        let mut job = egui::text::LayoutJob::simple(
                            about,
                            egui::FontId::proportional(11.0),
                            egui::Color32::from_gray(175),
                            216.0,
                        );
                        job.wrap.max_rows = 3;
                        painter.galley(rect.min + egui::vec2(10.0, 27.0), painter.layout_job(job), egui::Color32::GRAY);
                        actions.extend(response.clicked().then(|| Action::Leave(Departure::Open(path.to_owned()))));
                    }
                });
            };
            if !unsaved.is_empty() {
                cards(ui, "Unsaved work", unsaved.iter().map(|path| (&**path, about_unsaved(path))).collect());
            }
            if !recent.is_empty() {
                cards(
                    ui,
                    "Recent",
                    recent
                        .iter()
                        .take(5)
                        .map(|path| (&**path, path.parent().unwrap_or(path).display().to_string()))
                        .collect(),
                );
            }
            for group in examples.chunk_by(|a, b| a.path.parent() == b.path.parent()) {
                cards(
                    ui,
                    &theme::file_name(group[0].path.parent().unwrap_or(&group[0].path)),
                    group.iter().map(|example| (&*example.path, example.about.clone())).collect(),
                );
            }
        })
    });
}
