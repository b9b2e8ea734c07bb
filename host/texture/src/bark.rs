//! The pictures of a bark. They go once around the wood, and as far along it.

use crate::picture;
use crate::texture::Texture;
use image::RgbaImage;
use spinney_materials::paint::{self, BARK_RELIEF};
use spinney_sdk::data::{BARK_PATTERNS, Look, Material};
use spinney_sdk::glam::Vec4;

/// A bark, which tiles.
pub struct Bark {
    /// Its colours.
    pub color: Texture,
    /// Its normals, with X to the right and Y up.
    pub normals: Texture,
}

impl Bark {
    /// The bark of a look, for a species without a material.
    pub fn of(look: &Look) -> Result<Self, String> {
        Ok(BarkPictures::of(look, &Material::default())?.bark())
    }

    /// The same, with the picture of its colours for export.
    pub fn with_picture(look: &Look) -> Result<(Self, RgbaImage), String> {
        let pictures = BarkPictures::of(look, &Material::default())?;
        Ok((pictures.bark(), pictures.color))
    }
}

/// The pictures of a bark, each at its own size.
#[non_exhaustive]
pub struct BarkPictures {
    /// Its colours, which are opaque.
    pub color: RgbaImage,
    /// Its normal map, if it has one.
    pub normals: Option<RgbaImage>,
}

impl BarkPictures {
    /// The pictures of a species' bark.
    pub fn of(look: &Look, material: &Material) -> Result<Self, String> {
        let mut pictures = Self::without_map(look, material)?;
        picture::make_opaque(&mut pictures.color);
        if let Some(normals) = picture::normal_map(material, Material::BARK_NORMAL)? {
            pictures.normals = Some(normals);
        }
        Ok(pictures)
    }

    /// The bark at the renderer's size. Without a normal map, its relief is guessed from its colours.
    pub fn bark(&self) -> Bark {
        let color = Texture::from_colors(&self.color);
        let normals = match &self.normals {
            Some(normals) => Texture::from_numbers(normals),
            None => color.normals(guessed_height),
        };
        Bark { color, normals }
    }

    /// A user's file comes first, then a plugin's pixels, and then the pattern that the look names.
    fn without_map(look: &Look, material: &Material) -> Result<Self, String> {
        if let Some(file) = &look.bark_texture {
            return Ok(Self {
                color: picture::decode_named("bark_texture", file)?,
                normals: None,
            });
        }
        let supplied = material.bark().map_err(|error| error.message)?;
        let pixels = supplied.unwrap_or_else(|| {
            let pattern = BARK_PATTERNS[look.palette.bark_pattern as usize];
            paint::bark(pattern, look.palette.bark)
        });
        Ok(Self {
            color: picture::colors_of(&pixels),
            normals: picture::normals_of(&pixels),
        })
    }
}

/// Furrows are dark, so a brighter texel is taken to be higher.
fn guessed_height(texel: Vec4) -> f32 {
    BARK_RELIEF * texel.truncate().length().sqrt()
}
