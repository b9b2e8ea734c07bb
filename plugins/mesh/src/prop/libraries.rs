//! Completes the materials that an OBJ file names, from its MTL files.

use super::files::Files;
use crate::details::Material;
use crate::model::Model;
use crate::mtl;
use spinney_sdk::Error;
use std::collections::{BTreeSet, HashMap};

/// More faults in one library, or more names in one warning, would only bury the first.
const MAX_LISTED: usize = 5;
/// What Blender writes for faces without a material.
const NO_MATERIAL_NAMES: [&str; 3] = ["", "(null)", "None"];

/// Replaces each named material of `model` with its definition.
pub fn complete_materials(model: &mut Model, files: Files) {
    let mut defined: HashMap<String, Material> = HashMap::new();
    let mut has_all_libraries = true;
    for path in BTreeSet::from_iter(&model.libraries) {
        let materials = read_library(path, files);
        has_all_libraries &= materials.is_some();
        for material in materials.unwrap_or_default() {
            defined.insert(material.name.clone(), material);
        }
    }

    let has_vertex_colors = model.colors.iter().any(Option::is_some);
    let mut undefined = Vec::new();
    for material in &mut model.materials {
        match defined.get(&material.name) {
            Some(definition) => *material = without_filler_grey(definition, has_vertex_colors),
            None if NO_MATERIAL_NAMES.contains(&material.name.as_str()) => {}
            None => undefined.push(format!("`{}`", material.name)),
        }
    }
    // A library that cannot be read has had its own warning.
    if has_all_libraries && !undefined.is_empty() {
        let listed = undefined[..undefined.len().min(MAX_LISTED)].join(", ");
        let more = if undefined.len() > MAX_LISTED {
            " and more"
        } else {
            ""
        };
        files.warn(&format!("no MTL file defines the material {listed}{more}"));
    }
}

/// The materials of the library at `path`, unless it cannot be read.
fn read_library(path: &str, files: Files) -> Option<Vec<Material>> {
    let (file, text) = match files.find(path, |file| files.cx.read_text(file)) {
        Ok(found) => found,
        Err(error) => {
            files.warn(&format!("the materials of `{path}` are left out: {error}"));
            return None;
        }
    };

    let folder_length = path.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
    let was_moved = file.path != files.model.sibling(path).path;
    let library = mtl::read(
        &text,
        if was_moved {
            ""
        } else {
            &path[..folder_length]
        },
    );
    for fault in library.faults.into_iter().take(MAX_LISTED) {
        let warning = Error::new(fault.message).at(&file.path, fault.span.unwrap_or_default());
        files.cx.warn(&warning);
    }
    Some(library.materials)
}

/// Beside a texture or vertex colours, exporters write a grey or black `Kd` that they do not mean as
/// a factor. Any other colour is taken as a tint.
fn without_filler_grey(material: &Material, has_vertex_colors: bool) -> Material {
    let mut material = material.clone();
    if material.texture.is_some() || has_vertex_colors {
        material.color = material
            .color
            .filter(|color| color.min_element() != color.max_element());
    }
    material
}
