//! Baked pictures of sample trees, which impostors and other far levels draw.

use crate::gpu::{Gpu, array_view, failure};
use crate::shading::layouts::{ATLAS, ATLAS_DEPTH, Layouts};
use crate::tree::extent::Extent;
use image::RgbaImage;
use spinney_scene::Diagnostic;
use spinney_sdk::data::Extras;
use spinney_sdk::glam::{Vec2, Vec3};

/// A tree that has a layer in an atlas.
#[derive(Clone, Copy)]
pub struct BakedTree {
    pub layer: u32,
    pub extent: Extent,
}

pub struct Atlas {
    pub bind_group: wgpu::BindGroup,
    /// The baked trees of each species. They are its first few samples.
    pub variants: Vec<Vec<BakedTree>>,
    /// The memory that the textures take.
    pub bytes: u64,
    /// Texture arrays with the formats of `ATLAS`.
    pub textures: [wgpu::Texture; 3],
}

/// An atlas as pictures, with its layers one under the other.
pub struct AtlasPictures {
    /// Three pictures. The first has the colour and the coverage. The second has the normal and the
    /// share of the sky that is seen. The third has the depth in red, and in green 1 for a leaf.
    pub images: Vec<RgbaImage>,
    /// For each layer: its species, and the middle and the two radii of the ellipsoid that its tiles show.
    pub layers: Vec<(usize, Vec3, Vec2)>,
}

impl Atlas {
    /// Reads the atlas back from the GPU. `extras` are those of its forest.
    pub fn pictures(&self, gpu: &Gpu, extras: &Extras) -> Result<AtlasPictures, Diagnostic> {
        let mut images = Vec::new();
        for texture in &self.textures {
            images.push(read_picture(gpu, texture)?);
        }

        let mut layers = Vec::new();
        for (look, variants) in self.variants.iter().enumerate() {
            let species = extras.species_of_look(look);
            for variant in variants {
                layers.push((species, variant.extent.center, variant.extent.radii));
            }
        }
        Ok(AtlasPictures { images, layers })
    }
}

fn read_picture(gpu: &Gpu, texture: &wgpu::Texture) -> Result<RgbaImage, Diagnostic> {
    let mut bytes = gpu.read(texture)?;
    if texture.format() == ATLAS_DEPTH {
        let (texels, _) = bytes.as_chunks();
        bytes = texels
            .iter()
            .flat_map(|&[depth, leaf]| [depth, leaf, 0, 255])
            .collect();
    }
    let height = texture.height() * texture.depth_or_array_layers();
    RgbaImage::from_raw(texture.width(), height, bytes)
        .ok_or_else(|| failure("the atlas is incomplete"))
}

/// The bind group through which a level reads an atlas's textures.
pub fn bind(gpu: &Gpu, layouts: &Layouts, textures: &[wgpu::Texture; 3]) -> wgpu::BindGroup {
    let views = textures.each_ref().map(array_view);
    gpu.bind(
        &layouts.atlas,
        &views.each_ref().map(wgpu::BindingResource::TextureView),
    )
}

/// The bind group for a level that has no bake.
pub fn bind_empty(gpu: &Gpu, layouts: &Layouts) -> wgpu::BindGroup {
    let textures = ATLAS.map(|format| gpu.texture([1; 3], format, 1));
    bind(gpu, layouts, &textures)
}
