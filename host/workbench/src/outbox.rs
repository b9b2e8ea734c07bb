//! The dialogs that export an output and that start a comparison. Both work in the background.

use crate::choices::{Choices, CompareChoices, ExportChoices};
use crate::home::Home;
use crate::session::Session;
use crossbeam_channel::{Receiver, Sender};
use eframe::egui;
use spinney_export::{Options, Region};
use std::path::{Path, PathBuf};

enum Dialog {
    Export(ExportChoices),
    Compare(CompareChoices),
}

/// What came of some work.
pub type Outcome = Result<String, String>;

pub struct Outbox {
    dialog: Option<Dialog>,
    pub running: usize,
    environment: Vec<String>,
    sender: Sender<Outcome>,
    outcomes: Receiver<Outcome>,
}

/// The nodes that have an output which can be written, each with the formats.
fn exportable(session: &Session) -> Vec<(String, Vec<&'static str>)> {
    let formats = |node: &spinney_engine::NodeReport| {
        Some((
            node.name.clone(),
            spinney_export::extensions(&node.outputs.first()?.table.kind()),
        ))
    };
    session
        .nodes
        .iter()
        .filter_map(formats)
        .filter(|node| !node.1.is_empty())
        .collect()
}

impl Outbox {
    /// `environment` holds options for every comparison.
    pub fn new(environment: Vec<String>) -> Self {
        let (sender, outcomes) = crossbeam_channel::unbounded();
        Self {
            dialog: None,
            running: 0,
            environment,
            sender,
            outcomes,
        }
    }

    /// Opens the export dialog as it was `last` used. Its node is the selected one, if the selection has changed.
    pub fn export(&mut self, session: &Session, last: &ExportChoices) {
        let mut choices = last.clone();
        if choices.scene != session.path {
            choices.scene.clone_from(&session.path);
            choices.node.clear();
            choices.file.clear();
            choices.region.clear();
        }

        let names: Vec<String> = exportable(session)
            .into_iter()
            .map(|(name, _)| name)
            .collect();
        let selected = session.selected.clone().filter(|name| names.contains(name));
        let exported =
            Some(session.current_name(&choices.node)).filter(|name| names.contains(name));
        let node = if session.selected == choices.selected {
            exported.or(selected)
        } else {
            selected.or(exported)
        };
        choices.selected.clone_from(&session.selected);
        choose_node(
            &mut choices,
            node.or(names.last().cloned()).unwrap_or_default(),
        );
        self.dialog = Some(Dialog::Export(choices));
    }

    /// Opens the dialog for a comparison as it was `last` used.
    pub fn compare(&mut self, session: &Session, last: &CompareChoices) {
        let mut choices = last.clone();
        if choices.scene != session.path {
            choices.scene.clone_from(&session.path);
            choices.sweep.clear();
            choices.folder = session.path.with_extension("report").display().to_string();
        }
        self.dialog = Some(Dialog::Compare(choices));
    }

    /// Shows the dialog that is open.
    pub fn ui(&mut self, egui: &egui::Context, session: &mut Session, home: &mut Home) {
        if let Some(dialog) = &mut self.dialog {
            let modal = egui::Modal::new("outbox".into()).show(egui, |ui| {
                ui.set_width(440.0);
                let label = form(ui, dialog, session);
                ui.add_space(8.0);
                ui.horizontal(|ui| (ui.button(label).clicked(), ui.button("Cancel").clicked()))
                    .inner
            });
            let (start, cancel) = modal.inner;
            if let Some(dialog) = self
                .dialog
                .take_if(|_| start || cancel || modal.should_close())
                .filter(|_| start)
            {
                remember(&dialog, &mut home.choices);
                home.keep_choices();
                let (work, sender, egui) = (
                    work(dialog, &self.environment, session),
                    self.sender.clone(),
                    egui.clone(),
                );
                self.running += 1;
                std::thread::spawn(move || {
                    sender
                        .send(work.and_then(|work| work()))
                        .map(|()| egui.request_repaint())
                });
            }
        }
    }

    /// What came of some work that has finished.
    pub fn finished(&mut self) -> Option<Outcome> {
        self.outcomes.try_recv().ok().inspect(|_| self.running -= 1)
    }
}

fn remember(dialog: &Dialog, choices: &mut Choices) {
    match dialog {
        Dialog::Export(export) => choices.export = export.clone(),
        Dialog::Compare(compare) => choices.compare = compare.clone(),
    }
}

/// Chooses the node to export. A file that was named after the last node is named after this one.
fn choose_node(choices: &mut ExportChoices, node: String) {
    let name = spinney_export::plain_name(&node);
    let file = Path::new(&choices.file);
    if choices.file.is_empty() {
        choices.file = choices.scene.with_file_name(name).display().to_string();
    } else if file.ends_with(spinney_export::plain_name(&choices.node)) {
        choices.file = file.with_file_name(name).display().to_string();
    }
    choices.node = node;
}

/// A dialog's fields. Returns the label of its button.
fn form(ui: &mut egui::Ui, dialog: &mut Dialog, session: &Session) -> &'static str {
    fn row(ui: &mut egui::Ui, label: &str, widget: impl FnOnce(&mut egui::Ui)) {
        ui.label(label);
        ui.horizontal(widget);
        ui.end_row();
    }
    let line = |text: &mut String, hint: &'static str, ui: &mut egui::Ui| {
        drop(ui.add_sized(
            [330.0, 20.0],
            egui::TextEdit::singleline(text).hint_text(hint),
        ))
    };
    match dialog {
        Dialog::Export(choices) => {
            ui.heading("Export");
            let nodes = exportable(session);
            let names: Vec<String> = nodes.iter().map(|(name, _)| name.clone()).collect();
            let formats = nodes
                .iter()
                .find(|(name, _)| *name == choices.node)
                .map_or(&[][..], |(_, formats)| formats);
            if !formats.contains(&choices.extension.as_str()) {
                choices.extension = formats.first().copied().unwrap_or_default().to_owned();
            }
            egui::Grid::new("export").show(ui, |ui| {
                row(ui, "Node", |ui| {
                    if let (_, Some(node)) = crate::fields::choice(ui, Some(&choices.node), &names)
                    {
                        choose_node(choices, node);
                    }
                });
                let ExportChoices {
                    node,
                    extension,
                    file,
                    region,
                    variants,
                    shared_branches,
                    plain_nodes,
                    lods,
                    ..
                } = choices;
                row(ui, "Format", |ui| {
                    for &format in formats {
                        ui.selectable_value(extension, format.to_owned(), format);
                    }
                });
                row(ui, "File", |ui| line(file, "", ui));
                if session.gives(node) == Some("Forest") {
                    row(ui, "Trees", |ui| {
                        if *extension == "csv" {
                            ui.disable();
                        }
                        ui.add_enabled(
                            !*shared_branches,
                            egui::DragValue::new(variants)
                                .range(1..=1000)
                                .suffix(" variants"),
                        );
                        ui.checkbox(shared_branches, "shared branches");
                        ui.add_enabled(
                            *extension == "glb",
                            egui::Checkbox::new(plain_nodes, "plain nodes"),
                        );
                    });
                    row(ui, "Region", |ui| line(region, "all, or x0,z0,x1,z1", ui));
                } else if session.gives(node) == Some("Plant")
                    && !matches!(extension.as_str(), "csv" | "ply")
                {
                    row(ui, "Levels", |ui| {
                        drop(ui.add(egui::DragValue::new(lods).range(1..=spinney_export::MAX_LODS)))
                    });
                }
            });
            "Export"
        }
        Dialog::Compare(CompareChoices {
            sweep,
            seeds,
            folder,
            ..
        }) => {
            ui.heading("Compare");
            ui.label(format!(
                "Measures {} and writes a report.",
                session.shown().join(", ")
            ));
            egui::Grid::new("compare").show(ui, |ui| {
                row(ui, "Sweep", |ui| {
                    line(sweep, "none, or *.branches=1000,10000", ui)
                });
                row(ui, "Seeds", |ui| {
                    drop(ui.add(egui::DragValue::new(seeds).range(1..=100)))
                });
                row(ui, "Folder", |ui| line(folder, "", ui));
            });
            "Save and compare"
        }
    }
}

fn work(
    dialog: Dialog,
    environment: &[String],
    session: &mut Session,
) -> Result<Box<dyn FnOnce() -> Outcome + Send>, String> {
    match dialog {
        Dialog::Export(choices) => {
            let ExportChoices {
                node,
                extension,
                file,
                region,
                ..
            } = choices;
            let extension = extension.as_str();
            let mut options = Options {
                variants: choices.variants,
                shared_branches: choices.shared_branches,
                plain_nodes: choices.plain_nodes,
                lods: choices.lods,
                ..Options::default()
            };
            let output = session
                .report(&node)
                .and_then(|node| node.outputs.first().cloned())
                .ok_or("there is nothing to export yet")?;
            let is = |kind: &str| session.gives(&node) == Some(kind);
            options.region = Some(region.trim())
                .filter(|region| !region.is_empty() && is("Forest"))
                .map(str::parse::<Region>)
                .transpose()?;
            // What the form does not offer for this node or format does not count.
            let usual = Options {
                region: options.region,
                ..Options::default()
            };
            let options = match extension {
                "csv" | "ply" => usual,
                _ if is("Forest") => Options {
                    lods: 1,
                    plain_nodes: options.plain_nodes && extension == "glb",
                    ..options
                },
                _ if is("Plant") => Options {
                    lods: options.lods,
                    ..usual
                },
                _ => usual,
            };
            // Nothing is replaced without being asked about.
            let path = spinney_engine::files::unused(&PathBuf::from(format!(
                "{}.{extension}",
                file.trim_end_matches(&format!(".{extension}"))
            )));
            let inputs = session.inputs();
            Ok(Box::new(move || {
                let warnings =
                    spinney_export::export_guarded(&output, &node, &path, &options, &inputs)
                        .map_err(|error| error.to_string())?;
                let mut news = vec![format!("Wrote {}", path.display())];
                news.extend(warnings.into_iter().map(|warning| warning.message));
                Ok(news.join("; "))
            }))
        }
        Dialog::Compare(CompareChoices {
            sweep,
            seeds,
            folder,
            ..
        }) => {
            spinney_compare::check_folder(Path::new(&folder), &session.inputs())
                .map_err(|error| error.to_string())?;
            session.document.save(&session.path)?;
            let mut command = std::process::Command::new(
                std::env::current_exe().map_err(|error| error.to_string())?,
            );
            command.arg("compare").arg(&session.path).args([
                "-o",
                &folder,
                "--seeds",
                &seeds.to_string(),
            ]);
            command.args(
                Some(sweep.trim())
                    .filter(|sweep| !sweep.is_empty())
                    .map(|sweep| format!("--sweep={sweep}")),
            );
            command.args(session.overrides()).args(environment);
            Ok(Box::new(move || {
                let output = command.output().map_err(|error| error.to_string())?;
                let said = |bytes: &[u8]| {
                    String::from_utf8_lossy(bytes)
                        .lines()
                        .next()
                        .unwrap_or_default()
                        .to_owned()
                };
                if output.status.success() {
                    Ok(said(&output.stdout))
                } else {
                    Err(said(&output.stderr))
                }
            }))
        }
    }
}
