//! The textures of a [`Look`] and of the ground: painted here, or read from the user's files.

mod bark;
mod brush;
mod ground;
mod leaves;
mod needles;
mod noise;
mod picture;
mod texture;

pub use bark::Bark;
pub use ground::Soil;
pub use picture::Cutout;
pub use texture::{SIDE, Texture};

use image::RgbaImage;
use spinney_sdk::data::{LEAF_SHAPES, Leaf, Look};

/// The picture on a leaf or another organ. Its stalk is at the middle of the bottom edge.
pub struct Card {
    /// The picture, stretched to a square.
    pub texture: Texture,
    /// Its width, as a share of its length.
    pub width: f32,
}

impl Card {
    /// The card of one of a look's organs.
    pub fn of(look: &Look, organ: u32) -> Result<Self, String> {
        let palette = &look.palette;
        Ok(match (organ, &look.leaf_texture) {
            (Leaf::FLOWER, _) => leaves::flower().finish(palette.flower),
            (Leaf::FRUIT, _) => leaves::fruit().finish(palette.fruit),
            (_, Some(file)) => Self::from_picture(&decode_leaf(file)?),
            (_, None) => match LEAF_SHAPES[palette.leaf_shape as usize] {
                "spruce" => needles::spruce(),
                "pine" => needles::pine(),
                broad => leaves::paint(broad),
            }
            .finish(palette.leaf),
        })
    }

    /// The card of an organ, and its picture for export. A user's own leaf keeps its size.
    pub fn with_picture(look: &Look, organ: u32) -> Result<(Self, RgbaImage), String> {
        let is_leaf = !matches!(organ, Leaf::FLOWER | Leaf::FRUIT);
        let Some(file) = look.leaf_texture.as_ref().filter(|_| is_leaf) else {
            let card = Self::of(look, organ)?;
            let picture = card.texture.image();
            return Ok((card, picture));
        };
        let mut picture = decode_leaf(file)?;
        let card = Self::from_picture(&picture);
        let [red, green, blue, _] = card.texture.bytes(card.texture.mean().extend(1.0));
        picture::fill_clear_pixels(&mut picture, [red, green, blue]);
        Ok((card, picture))
    }

    fn from_picture(picture: &RgbaImage) -> Self {
        Self {
            texture: Texture::from_picture(picture).bled(),
            width: picture.width() as f32 / picture.height() as f32,
        }
    }
}

fn decode_leaf(file: &[u8]) -> Result<RgbaImage, String> {
    picture::decode(file).map_err(|error| format!("cannot read `leaf_texture`: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::data::{BARK_PATTERNS, Palette};

    #[test]
    fn every_leaf_has_its_colour_and_keeps_its_coverage_when_small() {
        let mut seen = Vec::new();
        for leaf_shape in 0..LEAF_SHAPES.len() as u32 {
            let look = Look {
                palette: Palette {
                    leaf_shape,
                    ..Palette::default()
                },
                ..Look::default()
            };
            let texture = Card::of(&look, Leaf::LEAF).unwrap().texture;
            assert!(
                texture.mean().abs_diff_eq(look.palette.leaf, 0.005),
                "{leaf_shape}"
            );
            let levels = texture.mipmaps(true);
            let covered = |level: &Vec<[u8; 4]>| {
                level.iter().filter(|texel| texel[3] >= 128).count() as f32 / level.len() as f32
            };
            let full = covered(&levels[0]);
            assert!(
                full > 0.15
                    && levels
                        .iter()
                        .all(|level| (covered(level) - full).abs() < 0.03),
                "{leaf_shape}: {full}"
            );
            assert!(!seen.contains(&levels[0]));
            seen.push(levels[0].clone());
        }
    }

    #[test]
    fn every_bark_tiles() {
        for bark_pattern in 0..BARK_PATTERNS.len() as u32 {
            let look = Look {
                palette: Palette {
                    bark_pattern,
                    ..Palette::default()
                },
                ..Look::default()
            };
            let texels = Bark::of(&look).unwrap().color.texels;
            let step = |a: usize, b: usize, along: usize| {
                (0..SIDE)
                    .map(|at| texels[a + at * along].distance(texels[b + at * along]))
                    .sum::<f32>()
            };
            let most = |across: usize, along: usize| {
                (1..SIDE)
                    .map(|at| step((at - 1) * across, at * across, along))
                    .fold(0.0, f32::max)
            };
            assert!(
                step(0, SIDE - 1, SIDE) <= 1.2 * most(1, SIDE)
                    && step(0, SIDE * (SIDE - 1), 1) <= 1.2 * most(SIDE, 1),
                "{bark_pattern}"
            );
        }
    }
}
