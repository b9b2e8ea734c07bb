//! The dialogs that export an output and that start a comparison. Both work in the background.

use crate::session::Session;
use crossbeam_channel::{Receiver, Sender};
use eframe::egui;
use spinney_export::{Options, Region};
use std::path::PathBuf;

enum Dialog {
    Export {
        node: String,
        extension: &'static str,
        file: String,
        options: Options,
        region: String,
    },
    Compare {
        sweep: String,
        seeds: u32,
        folder: String,
    },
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

    pub fn export(&mut self, session: &Session) {
        let nodes = exportable(session);
        let node = nodes
            .iter()
            .find(|node| Some(&node.0) == session.selected.as_ref())
            .or(nodes.last())
            .map(|node| node.0.clone())
            .unwrap_or_default();
        let file = session
            .path
            .with_file_name(spinney_export::plain_name(&node))
            .display()
            .to_string();
        self.dialog = Some(Dialog::Export {
            node,
            extension: "glb",
            file,
            options: Options::default(),
            region: String::new(),
        });
    }

    pub fn compare(&mut self, session: &Session) {
        self.dialog = Some(Dialog::Compare {
            sweep: String::new(),
            seeds: 3,
            folder: session.path.with_extension("report").display().to_string(),
        });
    }

    /// Shows the dialog that is open.
    pub fn ui(&mut self, egui: &egui::Context, session: &mut Session) {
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
        Dialog::Export {
            node,
            extension,
            file,
            options,
            region,
        } => {
            ui.heading("Export");
            let nodes = exportable(session);
            let formats = nodes
                .iter()
                .find(|other| other.0 == *node)
                .map(|node| node.1.clone())
                .unwrap_or_default();
            *extension = formats
                .iter()
                .find(|&format| format == extension)
                .or(formats.first())
                .unwrap_or(&"");
            egui::Grid::new("export").show(ui, |ui| {
                row(ui, "Node", |ui| {
                    *node = crate::fields::choice(
                        ui,
                        Some(node),
                        &nodes
                            .iter()
                            .map(|node| node.0.clone())
                            .collect::<Vec<String>>(),
                    )
                    .1
                    .unwrap_or(node.clone())
                });
                row(ui, "Format", |ui| {
                    formats
                        .iter()
                        .for_each(|&format| drop(ui.selectable_value(extension, format, format)))
                });
                row(ui, "File", |ui| line(file, "", ui));
                if session.gives(node) == Some("Forest") {
                    row(ui, "Trees", |ui| {
                        if *extension == "csv" {
                            ui.disable();
                        }
                        ui.add_enabled(
                            !options.shared_branches,
                            egui::DragValue::new(&mut options.variants)
                                .range(1..=1000)
                                .suffix(" variants"),
                        );
                        ui.checkbox(&mut options.shared_branches, "shared branches");
                        ui.add_enabled(
                            *extension == "glb",
                            egui::Checkbox::new(&mut options.plain_nodes, "plain nodes"),
                        );
                    });
                    row(ui, "Region", |ui| line(region, "all, or x0,z0,x1,z1", ui));
                } else if session.gives(node) == Some("Plant")
                    && !matches!(*extension, "csv" | "ply")
                {
                    row(ui, "Levels", |ui| {
                        drop(
                            ui.add(
                                egui::DragValue::new(&mut options.lods)
                                    .range(1..=spinney_export::MAX_LODS),
                            ),
                        )
                    });
                }
            });
            "Export"
        }
        Dialog::Compare {
            sweep,
            seeds,
            folder,
        } => {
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
        Dialog::Export {
            node,
            extension,
            file,
            mut options,
            region,
        } => {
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
            Ok(Box::new(move || {
                match spinney_export::export(&output, &node, &path, &options) {
                    Ok(()) => Ok(format!("Wrote {}", path.display())),
                    Err(error) => Err(error.to_string()),
                }
            }))
        }
        Dialog::Compare {
            sweep,
            seeds,
            folder,
        } => {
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
