//! Formats that plugins write.
//!
//! A plugin only makes the bytes. They are written here, with the same care as a built-in format's: no file that the
//! scene reads is replaced, and no companion replaces a file of the user's.

mod record;

use crate::names::companion_stem;
use record::Record;
use spinney_engine::files::{self, Files};
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_engine::{Diagnostic, Inputs, Output, Tool};
use spinney_sdk::data::Export;
use spinney_sdk::{Data, Table};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many stems are tried for the companions before the export fails.
const MAX_STEMS: u32 = 100;

/// A format that a plugin's node type can write.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PluginFormat {
    /// Its extension, in lower case and without a dot.
    pub extension: String,
    /// The exporter.
    pub node_type: Arc<NodeType>,
}

/// The formats that `plugins` offer for a kind of output.
pub fn plugin_formats(kind: &str, plugins: &[Plugin]) -> Vec<PluginFormat> {
    let mut formats = Vec::new();
    let node_types = plugins.iter().flat_map(|plugin| &plugin.nodes);
    for node_type in node_types.filter(|node_type| node_type.takes_first(kind)) {
        for port in node_type
            .outputs
            .iter()
            .filter(|port| port.kind == Export::KIND)
        {
            formats.push(PluginFormat {
                extension: port.name.to_lowercase(),
                node_type: node_type.clone(),
            });
        }
    }
    formats
}

/// Has `exporter` write `output` to `path`, whose extension chooses among the exporter's formats. It replaces none of
/// the scene's `inputs`. Returns the warnings and notes.
pub fn export_by_plugin(
    exporter: &Tool,
    output: &Output,
    path: &Path,
    inputs: &Inputs,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let port = port_for(exporter.node_type(), path)?;
    inputs.check(path)?;
    let mut record = Record::of(path, inputs);

    // The main file names its companions, so when one must give way, the whole export is made again.
    let first_stem = companion_stem(path);
    let mut first_kept: Option<PathBuf> = None;
    for number in 1..=MAX_STEMS {
        let stem = match number {
            1 => first_stem.clone(),
            _ => format!("{first_stem}-{number}"),
        };
        let hints = Table::default().with(Export::STEM_HINT, &stem);
        let result = exporter.run(output, &[], port, &hints, &Files::default())?;
        let export = Export::from_table(&result.output.table)
            .map_err(|error| Diagnostic::error(error.message))?;
        check_names(exporter.node_type(), &export, &stem, path)?;

        // The exporter may read files of its own, such as a template.
        let own_inputs = Inputs::of_files(&result.files);
        own_inputs.check(path)?;
        let kept = export.companions().find_map(|(name, content)| {
            let companion = path.with_file_name(name);
            let may_write =
                record.may_write(&companion, content) && !own_inputs.contains(&companion);
            (!may_write).then_some(companion)
        });
        if let Some(kept) = kept {
            first_kept.get_or_insert(kept);
            continue;
        }

        write(&export, path, &mut record)?;
        let mut messages = result.diagnostics;
        if let Some(kept) = first_kept {
            let reason = crate::companion::why_kept(&kept, inputs);
            messages.push(Diagnostic::warning(format!(
                "{reason}; the export's companions start with `{stem}`"
            )));
        }
        return Ok(messages);
    }
    let error = Diagnostic::error(format!(
        "no names are free for the files beside `{}`",
        path.display()
    ));
    Err(error.help("choose another name or folder"))
}

/// The index of the exporter's output for the format of `path`.
fn port_for(node_type: &NodeType, path: &Path) -> Result<usize, Diagnostic> {
    let extension = files::extension(path);
    let mut extensions = Vec::new();
    for (index, port) in node_type.outputs.iter().enumerate() {
        if port.kind == Export::KIND {
            if port.name.to_lowercase() == extension {
                return Ok(index);
            }
            extensions.push(port.name.as_str());
        }
    }
    let name = &node_type.name;
    if extensions.is_empty() {
        return Err(Diagnostic::error(format!("`{name}` is no exporter")));
    }
    let error = Diagnostic::error(format!("`{name}` cannot write `{}`", path.display()));
    Err(error.help(format!("its formats are .{}", extensions.join(", ."))))
}

fn check_names(
    node_type: &NodeType,
    export: &Export,
    stem: &str,
    path: &Path,
) -> Result<(), Diagnostic> {
    let main_name = path.file_name().unwrap_or_default().to_string_lossy();
    for (name, _) in export.companions() {
        let fault = if !name.starts_with(stem) {
            format!("does not start with the stem `{stem}`")
        } else if name.to_lowercase() == main_name.to_lowercase() {
            "has the name of the main file".to_owned()
        } else {
            continue;
        };
        let plugin = &node_type.plugin;
        return Err(Diagnostic::error(format!(
            "the plugin `{plugin}` made a companion `{name}` that {fault}"
        )));
    }
    Ok(())
}

/// Writes the main file last, so that it never names a companion that is missing.
fn write(export: &Export, path: &Path, record: &mut Record) -> Result<(), Diagnostic> {
    let write_file = |path: &Path, content: &[u8]| {
        files::write(path, |out| out.write_all(content)).map_err(Diagnostic::error)
    };
    for (name, content) in export.companions() {
        write_file(&path.with_file_name(name), content)?;
        record.add(name, content)?;
    }
    write_file(path, export.content())
}
