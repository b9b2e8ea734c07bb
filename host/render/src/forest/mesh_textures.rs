//! The look of a mesh on the GPU. `mesh.wgsl` reads it where another level reads its atlas.
//!
//! A level's vertex has only four numbers, so it holds a position and an index. All else about the
//! vertex is in a texture, at that index.

use crate::forest::atlas;
use crate::gpu::Gpu;
use crate::shading::layouts::{BYTES, COLORS, Layouts};
use spinney_sdk::data::{Extras, MeshLook};
use spinney_sdk::glam::Vec3;
use spinney_texture::MeshTextures;

/// The vertices in a row of their texture. As many rows hold [`MeshLook::MAX_VERTICES`].
const VERTICES_PER_ROW: usize = 4096;
/// The layer of a vertex whose material has no texture.
const NO_TEXTURE: u8 = u8::MAX;

/// The bind group for the mesh in `extras`, if there is one that has a look.
pub fn bind(gpu: &Gpu, layouts: &Layouts, extras: &Extras) -> Option<wgpu::BindGroup> {
    // The engine has refused any look that cannot be read.
    let look = MeshLook::of(extras).ok()??;
    let unused = gpu.texture([1; 3], BYTES, 1);
    let textures = [
        upload_textures(gpu, &look),
        upload_vertices(gpu, &look),
        unused,
    ];
    Some(atlas::bind(gpu, layouts, &textures))
}

fn upload_textures(gpu: &Gpu, look: &MeshLook) -> wgpu::Texture {
    let MeshTextures { side, layers, .. } = MeshTextures::of(&look.textures);
    let size = [side, side, layers.len().max(1) as u32];
    let array = gpu.texture(size, COLORS, side.ilog2() + 1);
    for (layer, mipmaps) in (0..).zip(&layers) {
        for (mip, texels) in (0..).zip(mipmaps) {
            gpu.fill(&array, layer, mip, texels);
        }
    }
    array
}

/// A texture with a texel for each vertex in each of four layers: its colour and its texture's
/// layer, its normal and whether it has one, and the bits of its two texture coordinates.
fn upload_vertices(gpu: &Gpu, look: &MeshLook) -> wgpu::Texture {
    let color = |vertex: usize| {
        let material = look.materials[look.material_indices[vertex] as usize];
        let layer = material.texture().map_or(NO_TEXTURE, |index| index as u8);
        // The root spends the bits where they show.
        let color = (look.colors[vertex] * material.color()).max(Vec3::ZERO);
        texel(color.map(f32::sqrt), layer)
    };
    let normal = |vertex: usize| {
        let normal = look.normals[vertex];
        let has_one = if normal == Vec3::ZERO { 0 } else { u8::MAX };
        texel(0.5 + 0.5 * normal, has_one)
    };
    let u = |vertex: usize| look.uvs[vertex].x.to_le_bytes();
    let v = |vertex: usize| look.uvs[vertex].y.to_le_bytes();
    let layers: [&dyn Fn(usize) -> [u8; 4]; 4] = [&color, &normal, &u, &v];

    let count = look.normals.len();
    let rows = count.div_ceil(VERTICES_PER_ROW).max(1);
    let size = [VERTICES_PER_ROW, rows, layers.len()];
    let array = gpu.texture(size.map(|side| side as u32), BYTES, 1);
    for (layer, texel_of) in (0..).zip(layers) {
        let mut texels: Vec<[u8; 4]> = (0..count).map(texel_of).collect();
        texels.resize(rows * VERTICES_PER_ROW, [0; 4]);
        gpu.fill(&array, layer, 0, &texels);
    }
    array
}

/// Three numbers from 0 to 1, and a byte.
fn texel(numbers: Vec3, last: u8) -> [u8; 4] {
    let [x, y, z] = (255.0 * numbers + 0.5).to_array().map(|value| value as u8);
    [x, y, z, last]
}
