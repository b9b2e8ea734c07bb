//! From the file that a user names to a scene: a scene file itself, or a file that a node type opens.

use crate::plugins::{Plugin, node_types, opener};
use spinney_scene::{Diagnostic, Scene, Source, files};
use std::path::Path;

/// The scene that the file at `path`, which holds `content`, stands for.
pub fn parse(path: &Path, content: &[u8], plugins: &[Plugin]) -> Result<Scene, Diagnostic> {
    let name = path.to_string_lossy();
    let extension = files::extension(path);

    if let Some(node_type) = opener(plugins, path, || Some(content.to_vec())) {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let parameter = &node_type.parameters[0].name;
        let source = Source::new(name, "");
        return Ok(Scene::of_file(
            &source,
            &file_name,
            &node_type.name,
            parameter,
        ));
    }

    // A scene may have any extension.
    let source = Source::new(name, files::decode(content));
    Scene::parse(&source).map_err(|mistake| {
        if extension == "ron" || looks_like_a_scene(&source.text) {
            mistake
        } else {
            unknown_kind(path, plugins)
        }
    })
}

fn looks_like_a_scene(text: &str) -> bool {
    text.lines()
        .map(str::trim_start)
        .any(|line| line.starts_with("Scene(") || line.starts_with("nodes:"))
}

/// The error for a file that is no scene, and that no node type opens.
fn unknown_kind(path: &Path, plugins: &[Plugin]) -> Diagnostic {
    let mut kinds = vec!["a scene is .ron".to_owned()];
    for node_type in node_types(plugins).filter(|node_type| !node_type.opens.is_empty()) {
        kinds.push(format!(
            "{} opens .{}",
            node_type.name,
            node_type.extensions().join(", .")
        ));
    }
    let message = match files::extension(path).as_str() {
        "" => format!(
            "`{}` is no scene, and has no extension that says what it is",
            path.display()
        ),
        extension => format!(
            "`{}` is no scene, and Spinney opens no .{extension} files",
            path.display()
        ),
    };
    Diagnostic::error(message).help(kinds.join("; "))
}
