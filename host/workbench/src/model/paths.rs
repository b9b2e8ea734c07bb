//! The file paths in a scene, which are relative to the scene file's folder.

use super::names::find_declaration;
use spinney_engine::plugins::Plugin;
use spinney_engine::scene::{Form, Value, edit};
use spinney_engine::{Source, files};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// The last part of a path.
pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The file that the scene file `scene` means by `path`.
pub fn resolve(scene: &Path, path: &str) -> PathBuf {
    files::identity(&scene.with_file_name(path.replace('\\', "/")))
}

/// The path from the folder of `scene` to `file`, with `/` between its parts.
pub fn relative(scene: &Path, file: &Path) -> String {
    let file = files::identity(file);
    let folder = scene.parent().unwrap_or(scene);
    for (levels_up, ancestor) in folder.ancestors().enumerate() {
        if let Ok(rest) = file.strip_prefix(ancestor) {
            let rest = rest.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            return "../".repeat(levels_up) + &rest;
        }
    }
    // The two have no folder in common, as on different drives.
    file.to_string_lossy().into_owned()
}

/// The `text` of the scene file `from`, with its paths as the scene file `to` must write them.
pub fn rebase(text: &str, from: &Path, to: &Path, plugins: &[Plugin]) -> String {
    let mut rebased = text.to_owned();
    if from.parent() == to.parent() {
        return rebased;
    }
    let Ok(root) = Value::parse(&Source::new("", text)) else {
        return rebased;
    };
    // Last first, so that a replacement does not move the bytes of those still to come.
    for value in file_values(&root, plugins).iter().rev() {
        let file = resolve(from, value.name("").unwrap_or_default());
        let new_path = edit::quoted(&relative(to, &file));
        rebased.replace_range(value.at.bytes.clone(), &new_path);
    }
    rebased
}

/// Every value of a scene that names a file, in the order of the text.
pub fn file_values(root: &Value, plugins: &[Plugin]) -> Vec<Value> {
    let mut found = Vec::new();
    let Some(nodes) = root.find(&["nodes"]) else {
        return found;
    };
    for node in nodes.children() {
        let Form::Struct(type_name, _) = &node.value.form else {
            continue;
        };
        let mut node_types = plugins.iter().flat_map(|plugin| &plugin.nodes);
        if let Some(node_type) = node_types.find(|node_type| node_type.name == *type_name) {
            collect_file_values(&node.value, &node_type.parameters, &mut found);
        }
    }
    found
}

/// Searches a node or a record, and the records within it.
fn collect_file_values(record: &Value, declarations: &[Declaration], found: &mut Vec<Value>) {
    for entry in record.children() {
        let Some(declaration) = find_declaration(declarations, &entry.name) else {
            continue;
        };
        if declaration.kind == kind::FILE && matches!(entry.value.form, Form::Text(_)) {
            found.push(entry.value.clone());
        } else {
            for item in entry.value.items() {
                collect_file_values(item, &declaration.fields, found);
            }
        }
    }
}
