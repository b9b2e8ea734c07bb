//! The Export dialog, which writes a node's first output to a file.

use super::form;
use super::tasks::Task;
use crate::model::modifiers;
use crate::model::names::is_input;
use crate::model::session::Session;
use crate::storage::choices::ExportChoices;
use crate::widgets;
use eframe::egui;
use spinney_engine::plugins::NodeType;
use spinney_engine::{Output, Tool, files};
use spinney_export::{
    Applicable, MAX_LODS, Options, Region, export_by_plugin, export_segments, plain_name,
    plugin_formats,
};
use spinney_sdk::Data;
use spinney_sdk::data::{Drawable, Forest};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_VARIANTS: u32 = 1000;

/// The `last` choices, without those that were for another scene. The node is the one that was last
/// exported, unless the user has selected another since.
pub fn initial_choices(session: &Session, last: &ExportChoices) -> ExportChoices {
    let mut choices = last.clone();
    if choices.scene != session.path {
        choices.scene.clone_from(&session.path);
        choices.node.clear();
        choices.file.clear();
        choices.region.clear();
    }

    let nodes = exportable_nodes(session);
    let selected = session
        .selected
        .as_ref()
        .map(|name| as_shown(session, name));
    let selected = selected.filter(|name| nodes.contains(name));
    let last_exported =
        Some(session.current_name(&choices.node)).filter(|name| nodes.contains(name));
    let preferred = if session.selected == choices.selected {
        last_exported.or(selected)
    } else {
        selected.or(last_exported)
    };
    // A LOD scheme has fewer formats than its forest, so it is not the first choice.
    let is_scheme = |name: &&String| {
        first_output(session, name).is_some_and(|output| {
            output.table.kind() == Drawable::KIND && !output.table.has("layers")
        })
    };
    let last = nodes.iter().rfind(|name| !is_scheme(name));
    let node = preferred.or(last.cloned()).unwrap_or_default();
    choices.selected.clone_from(&session.selected);
    choose_node(&mut choices, node);
    choices
}

/// `node`, or if it is seen only through its modifiers, the last of those.
fn as_shown(session: &Session, node: &str) -> String {
    let modifies_it = |shown: &String| {
        let lineage = modifiers::lineage(session, shown);
        lineage.iter().any(|source| source == node)
    };
    let shown = session.shown().into_iter().find(modifies_it);
    shown
        .filter(|_| !session.is_shown(node))
        .unwrap_or(node.to_owned())
}

/// The nodes whose first output can be written in some format.
fn exportable_nodes(session: &Session) -> Vec<String> {
    let names = session.reports.iter().map(|report| &report.name);
    names
        .filter(|name| !extensions(session, &output_kind(session, name)).is_empty())
        .cloned()
        .collect()
}

/// The built-in formats of a kind of output, and then those that plugins add.
fn extensions(session: &Session, kind: &str) -> Vec<String> {
    let mut extensions: Vec<String> = spinney_export::extensions(kind)
        .into_iter()
        .map(str::to_owned)
        .collect();
    for format in plugin_formats(kind, session.plugins()) {
        if !extensions.contains(&format.extension) {
            extensions.push(format.extension);
        }
    }
    extensions
}

/// The plugin's node type that writes a format, unless the format is built in.
fn exporter(session: &Session, kind: &str, extension: &str) -> Option<Arc<NodeType>> {
    if spinney_export::extensions(kind).contains(&extension) {
        return None;
    }
    let mut formats = plugin_formats(kind, session.plugins()).into_iter();
    formats
        .rfind(|format| format.extension == extension)
        .map(|format| format.node_type)
}

fn first_output<'a>(session: &'a Session, node: &str) -> Option<&'a Arc<Output>> {
    session.report(node)?.outputs.first()
}

/// The kind of what a node has made. It is empty if the node has made nothing.
fn output_kind(session: &Session, node: &str) -> String {
    first_output(session, node)
        .map(|output| output.table.kind().to_string())
        .unwrap_or_default()
}

/// Chooses the node to export. A file that was named after the last node is named after this one.
fn choose_node(choices: &mut ExportChoices, node: String) {
    let name = plain_name(&node);
    let file = Path::new(&choices.file);
    if choices.file.is_empty() {
        choices.file = choices.scene.with_file_name(name).display().to_string();
    } else if file.ends_with(plain_name(&choices.node)) {
        choices.file = file.with_file_name(name).display().to_string();
    }
    choices.node = node;
}

pub fn ui(ui: &mut egui::Ui, choices: &mut ExportChoices, session: &Session) {
    ui.heading("Export");
    let kind = output_kind(session, &choices.node);
    let formats = extensions(session, &kind);
    if !formats.contains(&choices.extension) {
        choices.extension = formats.first().cloned().unwrap_or_default();
    }

    egui::Grid::new("export").show(ui, |ui| {
        form::row(ui, "Node", |ui| {
            let list = widgets::choice(ui, Some(&choices.node), &exportable_nodes(session));
            if let Some(node) = list.new_value {
                choose_node(choices, node);
            }
        });
        form::row(ui, "Format", |ui| {
            for format in formats {
                if ui
                    .selectable_value(&mut choices.extension, format.clone(), format)
                    .changed()
                {
                    choices.exporter_parameters.clear();
                }
            }
        });
        form::text_row(ui, "File", &mut choices.file, "");
        match exporter(session, &kind, &choices.extension) {
            Some(exporter) => exporter_row(ui, &exporter, choices),
            None => option_rows(ui, Applicable::to(&kind, &choices.extension), choices),
        }
        if offers_segments(&kind, choices) {
            form::row(ui, "Rows", |ui| {
                ui.selectable_value(&mut choices.segments, false, "trees");
                ui.selectable_value(&mut choices.segments, true, "segments");
            });
        }
    });
}

/// Whether the chosen file can have a row for each segment, in place of one for each tree.
fn offers_segments(kind: &str, choices: &ExportChoices) -> bool {
    kind == Forest::KIND && choices.extension == "csv"
}

/// A field for the parameters of a plugin's exporter, which shows their defaults while it is empty.
fn exporter_row(ui: &mut egui::Ui, exporter: &NodeType, choices: &mut ExportChoices) {
    let parameters = exporter
        .parameters
        .iter()
        .filter(|parameter| !is_input(parameter));
    let defaults: Vec<String> = parameters
        .map(|parameter| format!("{}: {}", parameter.name, parameter.default))
        .collect();
    if defaults.is_empty() {
        choices.exporter_parameters.clear();
    } else {
        form::text_row(
            ui,
            "Options",
            &mut choices.exporter_parameters,
            &defaults.join(", "),
        );
    }
}

fn option_rows(ui: &mut egui::Ui, applicable: Applicable, choices: &mut ExportChoices) {
    if applicable.instancing {
        form::row(ui, "Trees", |ui| {
            let variants = egui::DragValue::new(&mut choices.variants)
                .range(1..=MAX_VARIANTS)
                .suffix(" variants");
            ui.add_enabled(!choices.shared_branches, variants);
            ui.checkbox(&mut choices.shared_branches, "shared branches");
            let plain_nodes = egui::Checkbox::new(&mut choices.plain_nodes, "plain nodes");
            ui.add_enabled(applicable.plain_nodes, plain_nodes);
        });
    }
    if applicable.region {
        form::text_row(ui, "Region", &mut choices.region, "all, or x0,z0,x1,z1");
    }
    if applicable.lods {
        form::count_row(ui, "Levels", &mut choices.lods, MAX_LODS);
    }
}

/// What writes the chosen format.
enum Writer {
    BuiltIn(Options),
    Segments(Option<Region>),
    Plugin(Tool),
}

/// The task that writes the file.
pub fn task(choices: ExportChoices, session: &Session) -> Result<Task, String> {
    let output = first_output(session, &choices.node)
        .ok_or("there is nothing to export yet")?
        .clone();
    let kind = output.table.kind();
    let writer = match exporter(session, &kind, &choices.extension) {
        Some(exporter) => {
            let text = format!("{}({})", exporter.name, choices.exporter_parameters);
            let tool = Tool::parse("Options", &text, session.plugins());
            Writer::Plugin(tool.map_err(|error| error.to_string())?)
        }
        None if choices.segments && offers_segments(&kind, &choices) => {
            Writer::Segments(options(&choices, &kind)?.region)
        }
        None => Writer::BuiltIn(options(&choices, &kind)?),
    };
    let inputs = session.inputs();

    // The dialog asks no question about replacing a file, so it takes a name that is not in use.
    let suffix = format!(".{}", choices.extension);
    let stem = choices.file.trim_end_matches(&suffix);
    let path = files::unused(&PathBuf::from(format!("{stem}{suffix}")));

    Ok(Box::new(move || {
        let written = match &writer {
            Writer::BuiltIn(options) => {
                spinney_export::export_guarded(&output, &choices.node, &path, options, &inputs)
            }
            Writer::Segments(region) => {
                export_segments(&output, &path, *region, &inputs).map(|()| Vec::new())
            }
            Writer::Plugin(exporter) => export_by_plugin(exporter, &output, &path, &inputs),
        };
        let warnings = written.map_err(|error| error.to_string())?;
        let mut messages = vec![format!("Wrote {}", path.display())];
        messages.extend(warnings.into_iter().map(|warning| warning.message));
        Ok(messages.join("; "))
    }))
}

/// The chosen options that suit this kind of output and the format. The rest are left over from other exports.
fn options(choices: &ExportChoices, kind: &str) -> Result<Options, String> {
    let mut options = Options {
        variants: choices.variants,
        shared_branches: choices.shared_branches,
        plain_nodes: choices.plain_nodes,
        region: None,
        lods: choices.lods,
    };
    // A mistake in a field that is not shown must not stop the export.
    let region = choices.region.trim();
    if !region.is_empty() && Applicable::to(kind, &choices.extension).region {
        options.region = Some(region.parse::<Region>()?);
    }
    Ok(options.restricted_to(kind, &choices.extension))
}
