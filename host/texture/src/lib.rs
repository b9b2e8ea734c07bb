//! Prepares the textures of leaves, bark and the ground, for the renderer and for export.
//!
//! A leaf or a bark comes from a user's file, from a plugin's pixels, or else from the painters of
//! `spinney-materials`. All three become [`LeafPictures`] or [`BarkPictures`] at their own size, and
//! from there a [`Card`] or a [`Bark`] at the renderer's. The textures of a mesh become
//! [`MeshTextures`].

mod bark;
mod ground;
mod leaf;
mod mesh;
mod opacity;
mod picture;
mod texture;

pub use bark::{Bark, BarkPictures};
pub use ground::Soil;
pub use leaf::{Card, LeafPictures};
pub use mesh::MeshTextures;
pub use opacity::Cutout;
pub use picture::check_picture;
pub use texture::{SIDE, Texture};

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::data::{BARK_PATTERNS, LEAF_SHAPES, Leaf, Look, Palette};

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
            // The step between two columns or rows, summed along them.
            let step = |first: usize, second: usize, stride: usize| -> f32 {
                let offsets = (0..SIDE).map(|index| index * stride);
                offsets
                    .map(|at| texels[first + at].distance(texels[second + at]))
                    .sum()
            };
            for (across, along) in [(1, SIDE), (SIDE, 1)] {
                let inner = (1..SIDE).map(|line| step((line - 1) * across, line * across, along));
                let at_seam = step(0, (SIDE - 1) * across, along);
                assert!(at_seam <= 1.2 * inner.fold(0.0, f32::max), "{bark_pattern}");
            }
        }
    }
}
