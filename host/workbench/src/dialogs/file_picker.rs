//! The file dialogs. Each lists the files that it is for, and offers all files too.

use crate::model::names::find_declaration;
use crate::model::paths::file_name;
use crate::model::session::Session;
use eframe::egui;
use egui_file_dialog::{DialogState, FileDialog, Filter};
use spinney_engine::files;
use std::path::{Path, PathBuf};

const TEXTURES: &[&str] = &["png", "jpg", "jpeg", "tga", "webp", "tif", "tiff"];
const HEIGHTMAPS: &[&str] = &[
    "png", "tif", "tiff", "exr", "hgt", "asc", "raw", "r16", "r32",
];
const DENSITY_MAPS: &[&str] = &["png"];

/// What a file is picked for.
pub enum Purpose {
    Open,
    SaveAs,
    /// The parameter at this path in the scene.
    Parameter(Vec<String>),
}

pub struct FilePicker {
    dialog: FileDialog,
    pub purpose: Purpose,
}

impl FilePicker {
    /// A dialog that is open in the folder that a file was picked from, or else in the scene's.
    pub fn new(purpose: Purpose, session: &Session, last_folder: Option<&Path>) -> Self {
        let is_saving = matches!(purpose, Purpose::SaveAs);
        // A copy of a scene most often goes beside it.
        let is_saving_copy = is_saving && !session.is_untitled;
        let folder = match last_folder {
            Some(folder) if folder.is_dir() && !is_saving_copy => folder,
            _ => session.path.parent().unwrap_or(Path::new(".")),
        };
        let mut dialog = FileDialog::new()
            .initial_directory(folder.to_owned())
            .default_file_name(&file_name(&session.path))
            .anchor(egui::Align2::CENTER_CENTER, [0.0; 2]);

        let extensions = match &purpose {
            Purpose::Open => openable_extensions(session),
            Purpose::SaveAs => Vec::new(),
            Purpose::Parameter(path) => parameter_extensions(session, path),
        };
        if !extensions.is_empty() {
            let name = match purpose {
                Purpose::Open => "Scenes, grammars and meshes".to_owned(),
                _ => extensions.join(", "),
            };
            let fits = move |path: &Path| extensions.contains(&files::extension(path));
            dialog = dialog
                .add_file_filter(&name, Filter::new(fits))
                .default_file_filter(&name);
        }

        if is_saving {
            dialog = dialog
                .add_save_extension("Scene", "ron")
                .default_save_extension("Scene");
            dialog.save_file();
        } else {
            dialog.pick_file();
        }
        Self { dialog, purpose }
    }

    /// Shows the dialog. Returns the file once it is picked.
    pub fn ui(&mut self, egui: &egui::Context) -> Option<PathBuf> {
        self.dialog.update(egui);
        self.dialog.take_picked()
    }

    pub fn is_open(&self) -> bool {
        *self.dialog.state() == DialogState::Open
    }
}

/// The extensions of the files that the window opens.
fn openable_extensions(session: &Session) -> Vec<String> {
    let mut extensions = vec!["ron".to_owned()];
    extensions.extend(
        session
            .node_types()
            .flat_map(|node_type| node_type.extensions()),
    );
    // Node types may share an extension, and tell their files apart by what is in them.
    let mut seen = std::collections::HashSet::new();
    extensions.retain(|extension| seen.insert(extension.clone()));
    extensions
}

/// The extensions of the files that the parameter at `path` takes; none if they are not known.
fn parameter_extensions(session: &Session, path: &[String]) -> Vec<String> {
    let [_, node, parameter, within @ ..] = path else {
        return Vec::new();
    };
    let Some(node_type) = session.type_of(node) else {
        return Vec::new();
    };
    let mut declaration = find_declaration(&node_type.parameters, parameter);
    // The file may be a field of a record in a list.
    if let Some(field) = within.last() {
        declaration = declaration.and_then(|list| find_declaration(&list.fields, field));
    }
    let Some(declaration) = declaration else {
        return Vec::new();
    };

    // A file parameter may list its extensions. The first parameter takes the files that its node type opens.
    if !declaration.options.is_empty() {
        return declaration.options.clone();
    }
    if node_type.parameters[0].name == declaration.name && !node_type.opens.is_empty() {
        return node_type.extensions();
    }

    // Otherwise the name tells.
    let usual = match declaration.name.as_str() {
        "leaf_texture" | "bark_texture" => TEXTURES,
        "heightmap" => HEIGHTMAPS,
        "density_map" => DENSITY_MAPS,
        _ => &[],
    };
    usual
        .iter()
        .map(|&extension| extension.to_owned())
        .collect()
}
