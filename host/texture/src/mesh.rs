//! The textures of a mesh, brought to one size so that they can be the layers of one array.

use crate::picture::colors_of;
use image::imageops::{self, FilterType};
use spinney_sdk::data::Pixels;
use spinney_sdk::glam::Vec4;
use spinney_sdk::srgb;

/// The most texels along a side.
const MAX_SIDE: u32 = 2048;
/// The most texels in all layers together, which is 128 MiB.
const MAX_TEXELS: usize = 1 << 25;

/// Square sRGB textures of one size.
#[non_exhaustive]
pub struct MeshTextures {
    /// The texels along a side of the largest mip level. It is a power of two.
    pub side: u32,
    /// For each texture, the texels of each mip level, down to one texel.
    pub layers: Vec<Vec<Vec<[u8; 4]>>>,
}

impl MeshTextures {
    /// Stretches `pictures`, which have been checked, to about the size of the largest.
    pub fn of(pictures: &[Pixels]) -> Self {
        let sides = pictures
            .iter()
            .map(|picture| picture.width().max(picture.height()));
        let mut side = sides.max().unwrap_or(1).next_power_of_two().min(MAX_SIDE);
        while pictures.len() * (side as usize).pow(2) > MAX_TEXELS {
            side /= 2;
        }
        let layers = pictures.iter().map(|picture| mipmaps(picture, side));
        Self {
            side,
            layers: layers.collect(),
        }
    }
}

fn mipmaps(picture: &Pixels, side: u32) -> Vec<Vec<[u8; 4]>> {
    let stretched = imageops::resize(&colors_of(picture), side, side, FilterType::Triangle);
    let mut levels = vec![stretched.as_chunks().0.to_vec()];
    for level in 0..side.ilog2() as usize {
        levels.push(halved(&levels[level], side as usize >> level));
    }
    levels
}

/// The mean of each two by two texels, in linear light. A clear texel's colour counts for little.
fn halved(texels: &[[u8; 4]], side: usize) -> Vec<[u8; 4]> {
    let mut means = Vec::with_capacity(texels.len() / 4);
    for y in (0..side).step_by(2) {
        for x in (0..side).step_by(2) {
            let top = y * side + x;
            let mut sum = Vec4::ZERO;
            for index in [top, top + 1, top + side, top + side + 1] {
                let [red, green, blue, alpha] = texels[index];
                // One more than the alpha, so that the weights never sum to zero.
                sum += srgb::decode([red, green, blue]).extend(1.0) * (f32::from(alpha) + 1.0);
            }
            let [red, green, blue] = srgb::encode(sum.truncate() / sum.w);
            means.push([red, green, blue, (sum.w / 4.0 - 1.0).round() as u8]);
        }
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn textures_get_one_size_and_their_mipmaps_ignore_what_is_clear() {
        let red_or_clear = |x: u32, _| [[200, 0, 0, 255], [0, 255, 0, 0]][x as usize % 2];
        let pictures = [
            Pixels::from_fn(8, 8, red_or_clear),
            Pixels::from_fn(3, 1, |_, _| [10, 20, 30, 255]),
        ];
        let textures = MeshTextures::of(&pictures);
        assert_eq!(textures.side, 8);
        assert_eq!(textures.layers[1][0], [[10, 20, 30, 255]; 64]);
        let [red, green, _, alpha] = textures.layers[0][3][0];
        assert!(red >= 199 && green < 20 && alpha == 128);
    }
}
