//! The mesh that a layer shows: in clay, or with its own colours and textures.

use crate::ground::Region;
use crate::material::Material;
use crate::model::{Model, Primitive};
use crate::options::Options;
use image::RgbaImage;
use spinney_engine::Diagnostic;
use spinney_sdk::data::{Extras, Mesh, MeshLook, MeshMaterial, Pixels};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::srgb;
use std::collections::HashMap;

/// A texel whose alpha is under this cuts the surface out.
const CUTOFF: u8 = 128;

/// Adds the `mesh` of a layer with these `extras`. It belongs, whole, to the region that holds its middle.
pub fn add_mesh(
    model: &mut Model,
    mesh: &Mesh,
    extras: &Extras,
    prefix: &str,
    options: &Options,
) -> Result<(), Diagnostic> {
    let (min, max) = mesh.bounds();
    if mesh.triangles.is_empty() || !Region::admits(options.region, min.midpoint(max)) {
        return Ok(());
    }
    let parts = match MeshLook::of(extras).map_err(|error| Diagnostic::error(error.message))? {
        Some(look) => parts_by_material(mesh, &look, prefix),
        None => vec![(
            Primitive::of_mesh(mesh),
            Material::clay(&format!("{prefix}clay")),
        )],
    };

    let mut primitives = Vec::new();
    for (mut primitive, material) in parts {
        primitive.material = model.materials.len();
        model.materials.push(material);
        primitives.push(primitive);
    }
    model.add(format!("{prefix}mesh"), primitives, None);
    Ok(())
}

/// A primitive for each material that has triangles.
fn parts_by_material(mesh: &Mesh, look: &MeshLook, prefix: &str) -> Vec<(Primitive, Material)> {
    let mut triangles_by_material = vec![Vec::new(); look.materials.len()];
    for &triangle in mesh.triangles.iter() {
        let material = look.material_indices[triangle[0] as usize];
        triangles_by_material[material as usize].push(triangle);
    }

    let mut parts = Vec::new();
    for (index, triangles) in triangles_by_material.iter().enumerate() {
        if triangles.is_empty() {
            continue;
        }
        let mut primitive = primitive(mesh, look, triangles);
        let mut material = material(
            &format!("{prefix}material{index}"),
            look.materials[index],
            look,
        );
        material.has_vertex_colors = primitive.colors.iter().any(|&color| color != Vec3::ONE);
        if !material.has_vertex_colors {
            primitive.colors.clear();
        }
        if material.texture.is_none() {
            primitive.uvs.clear();
        }
        parts.push((primitive, material));
    }
    parts
}

/// Some `triangles` of a mesh, with only the vertices that they use.
fn primitive(mesh: &Mesh, look: &MeshLook, triangles: &[[u32; 3]]) -> Primitive {
    let mut primitive = Primitive::default();
    // A vertex without a normal takes its triangle's, so it is shared only within one plane.
    let mut new_indices: HashMap<(u32, [u32; 3]), u32> = HashMap::new();
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize]);
        let flat_normal = (b - a).cross(c - a).normalize_or(Vec3::Y);
        let corners = triangle.map(|corner| {
            let vertex = corner as usize;
            let normal = look.normals[vertex].normalize_or(flat_normal);
            let key = (corner, normal.to_array().map(f32::to_bits));
            *new_indices.entry(key).or_insert_with(|| {
                let uv = look.uvs[vertex];
                primitive.positions.push(mesh.positions[vertex]);
                primitive.normals.push(normal);
                primitive.uvs.push(Vec2::new(uv.x, 1.0 - uv.y));
                primitive
                    .colors
                    .push(look.colors[vertex].clamp(Vec3::ZERO, Vec3::ONE));
                primitive.positions.len() as u32 - 1
            })
        });
        primitive.triangles.push(corners);
    }
    primitive
}

fn material(name: &str, source: MeshMaterial, look: &MeshLook) -> Material {
    let mut material = Material::plain(name, source.color());
    if let Some(index) = source.texture() {
        let picture = &look.textures[index];
        material.texture = Some(tinted(picture, source.color()));
        material.is_leaf = picture.colors().iter().any(|&[.., alpha]| alpha < CUTOFF);
        material.always_repeats = true;
    }
    material
}

/// `picture` times `color`, since an exported material has only one of the two.
fn tinted(picture: &Pixels, color: Vec3) -> RgbaImage {
    let tint = |&[red, green, blue, alpha]: &[u8; 4]| {
        let [red, green, blue] = srgb::encode(srgb::decode([red, green, blue]) * color);
        [red, green, blue, alpha]
    };
    let bytes = picture.colors().iter().flat_map(tint).collect();
    RgbaImage::from_raw(picture.width(), picture.height(), bytes)
        .expect("checked pixels have a value each")
}
