//! The pictures of a leaf, a flower or a fruit.

use crate::opacity::{self, Cutout};
use crate::picture;
use crate::texture::Texture;
use image::{GrayImage, RgbaImage};
use spinney_materials::paint;
use spinney_sdk::data::{LEAF_SHAPES, Leaf, Look, Material, Pixels};
use spinney_sdk::srgb;

/// The picture on a leaf or another organ. Its stalk is at the middle of the bottom edge.
pub struct Card {
    /// The picture, stretched to a square.
    pub texture: Texture,
    /// Its width, as a share of its length.
    pub width: f32,
}

impl Card {
    /// The card of one of a look's organs, for a species without a material.
    pub fn of(look: &Look, organ: u32) -> Result<Self, String> {
        Ok(LeafPictures::of(look, &Material::default(), organ)?.card())
    }

    /// The same, with its picture for export.
    pub fn with_picture(look: &Look, organ: u32) -> Result<(Self, RgbaImage), String> {
        let mut pictures = LeafPictures::of(look, &Material::default(), organ)?;
        let card = pictures.card();
        pictures.fill_clear_pixels(&card);
        Ok((card, pictures.color))
    }
}

/// The pictures of an organ, each at its own size.
#[non_exhaustive]
pub struct LeafPictures {
    /// Its colours, with its outline in the alpha.
    pub color: RgbaImage,
    /// Its normal map, if it has one.
    pub normals: Option<RgbaImage>,
    /// Its width, as a share of its length.
    pub width: f32,
}

impl LeafPictures {
    /// The pictures of one of a species' organs. A material has none for flowers and fruit.
    pub fn of(look: &Look, material: &Material, organ: u32) -> Result<Self, String> {
        match organ {
            Leaf::FLOWER => Ok(Self::from_pixels(&paint::flower(look.palette.flower))),
            Leaf::FRUIT => Ok(Self::from_pixels(&paint::fruit(look.palette.fruit))),
            _ => Self::without_maps(look, material)?.with_maps(material),
        }
    }

    /// The colours at the renderer's size.
    pub fn card(&self) -> Card {
        let mut texture = Texture::from_colors(&self.color);
        texture.fill_clear_texels();
        Card {
            texture,
            width: self.width,
        }
    }

    /// The normal map at the renderer's size.
    pub fn normal_texture(&self) -> Option<Texture> {
        self.normals.as_ref().map(Texture::from_numbers)
    }

    /// What a species' leaf and its opacity map together leave of the card. It is much faster than
    /// making the pictures.
    pub fn cutout(look: &Look, material: &Material) -> Result<Cutout, String> {
        let color = Self::without_maps(look, material)?.color;
        Ok(match opacity_map(material)? {
            Some(map) => Cutout::of_cut_picture(&color, &map),
            None => Cutout::of_picture(&color),
        })
    }

    /// Gives the clear pixels the mean colour of its `card`, so that another program's filtering
    /// gives the edge no dark rim.
    pub fn fill_clear_pixels(&mut self, card: &Card) {
        opacity::fill_clear_pixels(&mut self.color, srgb::encode(card.texture.mean()));
    }

    /// A user's file comes first, then a plugin's pixels, and then the shape that the look names.
    fn without_maps(look: &Look, material: &Material) -> Result<Self, String> {
        if let Some(file) = &look.leaf_texture {
            let color = picture::decode_named("leaf_texture", file)?;
            return Ok(Self {
                width: color.width() as f32 / color.height() as f32,
                color,
                normals: None,
            });
        }
        let supplied = material.leaf().map_err(|error| error.message)?;
        let pixels = supplied.unwrap_or_else(|| {
            let shape = LEAF_SHAPES[look.palette.leaf_shape as usize];
            paint::leaf(shape, look.palette.leaf)
        });
        Ok(Self::from_pixels(&pixels))
    }

    fn from_pixels(pixels: &Pixels) -> Self {
        Self {
            color: picture::colors_of(pixels),
            normals: picture::normals_of(pixels),
            width: pixels.aspect(),
        }
    }

    fn with_maps(mut self, material: &Material) -> Result<Self, String> {
        if let Some(map) = opacity_map(material)? {
            self.color = opacity::cut(self.color, map);
        }
        if let Some(normals) = picture::normal_map(material, Material::LEAF_NORMAL)? {
            self.normals = Some(normals);
        }
        self.width = material.leaf_aspect().unwrap_or(self.width);
        Ok(self)
    }
}

fn opacity_map(material: &Material) -> Result<Option<GrayImage>, String> {
    let Some(file) = material.picture(Material::LEAF_OPACITY) else {
        return Ok(None);
    };
    let map = picture::decode_named(Material::LEAF_OPACITY, &file)?;
    Ok(Some(opacity::opacity_of(&map)))
}
