//! A material and its textures, in no format yet.

use crate::companion::Companions;
use crate::names::companion_stem;
use image::codecs::png::PngEncoder;
use image::{GrayAlphaImage, ImageBuffer, LumaA, PixelWithColorType, RgbaImage};
use spinney_engine::Diagnostic;
use spinney_sdk::glam::Vec3;

/// The colour of an exported mesh, in linear light.
const CLAY: Vec3 = Vec3::new(0.5, 0.4, 0.3);

pub struct Material {
    /// A [plain name](crate::plain_name).
    pub name: String,
    /// The colour where there is no texture, in linear light.
    pub color: Vec3,
    pub texture: Option<RgbaImage>,
    pub normal_map: Option<RgbaImage>,
    /// Whether it is a leaf: seen from both sides, and cut out where its alpha is under a half.
    pub is_leaf: bool,
    /// Whether its textures repeat, even if it is a leaf.
    pub always_repeats: bool,
    /// Whether its primitives have a colour for each vertex.
    pub has_vertex_colors: bool,
}

/// The names of the files that hold a material's textures.
pub struct TextureFiles {
    pub color: Option<String>,
    pub normal_map: Option<String>,
}

impl Material {
    /// An opaque material of one colour.
    pub fn plain(name: &str, color: Vec3) -> Self {
        Self {
            name: name.to_owned(),
            color,
            texture: None,
            normal_map: None,
            is_leaf: false,
            always_repeats: false,
            has_vertex_colors: false,
        }
    }

    /// The material of a mesh that has none.
    pub fn clay(name: &str) -> Self {
        Self::plain(name, CLAY)
    }

    /// Whether its textures end at their edges. A leaf's stalk would otherwise show at its tip.
    pub fn is_clamped(&self) -> bool {
        self.is_leaf && !self.always_repeats
    }

    /// Writes its textures beside the main file.
    pub fn write_textures(&self, companions: &mut Companions) -> Result<TextureFiles, Diagnostic> {
        let mut write = |picture: &Option<RgbaImage>, suffix: &str| {
            picture
                .as_ref()
                .map(|picture| self.write_png(&png(picture), suffix, companions))
                .transpose()
        };
        Ok(TextureFiles {
            color: write(&self.texture, "")?,
            normal_map: write(&self.normal_map, "_normal")?,
        })
    }

    /// Writes a leaf's alpha as a grey picture, and returns the file's name.
    ///
    /// Most readers take a mask's brightness, and Blender takes its alpha, so it is in both.
    pub fn write_opacity_mask(
        &self,
        companions: &mut Companions,
    ) -> Result<Option<String>, Diagnostic> {
        let Some(texture) = self.texture.as_ref().filter(|_| self.is_leaf) else {
            return Ok(None);
        };
        let mask = GrayAlphaImage::from_fn(texture.width(), texture.height(), |x, y| {
            LumaA([texture[(x, y)][3]; 2])
        });
        self.write_png(&png(&mask), "_opacity", companions)
            .map(Some)
    }

    fn write_png(
        &self,
        bytes: &[u8],
        suffix: &str,
        companions: &mut Companions,
    ) -> Result<String, Diagnostic> {
        let stem = companion_stem(companions.main_file());
        companions.write(&format!("{stem}_{}{suffix}.png", self.name), bytes)
    }
}

/// A picture as the bytes of a PNG file.
pub fn png<P: PixelWithColorType<Subpixel = u8>>(picture: &ImageBuffer<P, Vec<u8>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    picture
        .write_with_encoder(PngEncoder::new(&mut bytes))
        .expect("a vector takes any bytes");
    bytes
}
