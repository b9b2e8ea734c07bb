//! Makes the look of a model's mesh from its materials and vertices.

use super::files::Files;
use super::textures::Textures;
use crate::model::Model;
use spinney_sdk::data::{MeshLook, MeshMaterial};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Result, Threads};

/// The colour of a surface that has none at all, in linear light.
const STONE_GREY: Vec3 = Vec3::splat(0.3);
/// How far past a texture's edge a coordinate may be without anyone noticing what is there.
const EDGE_TOLERANCE: f32 = 0.01;

/// What the vertices of one material have.
#[derive(Clone, Copy, Default)]
struct Usage {
    has_colors: bool,
    lacks_uvs: bool,
    passes_edges: bool,
}

pub fn look_of(model: &Model, files: Files) -> Result<MeshLook> {
    let mut usages = vec![Usage::default(); model.materials.len()];
    let mut uvs = Vec::with_capacity(model.uvs.len());
    for (vertex, &material) in model.material_indices.iter().enumerate() {
        let transform = model.materials[material as usize].uv_transform;
        let uv = model.uvs[vertex].map(|uv| transform.transform_point2(uv));
        let uv = uv.filter(|uv| uv.is_finite());
        let usage = &mut usages[material as usize];
        usage.has_colors |= model.colors[vertex].is_some();
        usage.lacks_uvs |= uv.is_none();
        usage.passes_edges |= uv.is_some_and(is_past_edges);
        uvs.push(uv.unwrap_or_default());
    }

    let mut textures = Textures::new(files);
    let mut materials = Vec::new();
    for (material, usage) in model.materials.iter().zip(&usages) {
        files.cx.check_cancelled()?;
        let texture = textures.index_for(material);
        let is_colored = texture.is_some() || usage.has_colors;
        let usual_color = if is_colored { Vec3::ONE } else { STONE_GREY };
        let color = material.color.unwrap_or(usual_color);
        materials.push(MeshMaterial::new(
            color.clamp(Vec3::ZERO, Vec3::ONE),
            texture,
        ));
    }
    warn_of_textures(model, &usages, files);

    let mut look = MeshLook::default();
    look.normals = model.normals.clone().into();
    look.uvs = uvs.into();
    look.colors = model
        .colors
        .iter()
        .map(|color| color.unwrap_or(Vec3::ONE))
        .collect();
    look.material_indices = model.material_indices.clone().into();
    look.materials = materials.into();
    look.textures = textures.pixels;
    Ok(look)
}

fn is_past_edges(uv: Vec2) -> bool {
    uv.min_element() < -EDGE_TOLERANCE || uv.max_element() > 1.0 + EDGE_TOLERANCE
}

/// Warns of the first texture that lacks coordinates, and of the first that should not repeat.
fn warn_of_textures(model: &Model, usages: &[Usage], files: Files) {
    let mut without_uvs = None;
    let mut repeated = None;
    for (material, usage) in model.materials.iter().zip(usages) {
        let name = material.texture.as_ref().map(|picture| &picture.name);
        if usage.lacks_uvs {
            without_uvs = without_uvs.or(name);
        }
        if usage.passes_edges && material.forbids_repeating {
            repeated = repeated.or(name);
        }
    }
    if let Some(name) = without_uvs {
        files.warn(&format!(
            "some faces with the texture {name} have no texture coordinates"
        ));
    }
    if let Some(name) = repeated {
        files.warn(&format!(
            "the texture {name} is repeated, though the file asks for it to be clamped or mirrored"
        ));
    }
}
