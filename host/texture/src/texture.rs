//! Square pictures in linear light.

use crate::opacity::CLEAR;
use image::imageops::{self, FilterType};
use image::{Rgba, RgbaImage};
use spinney_materials::paint::{self, square};
use spinney_sdk::glam::{Vec3, Vec4};
use spinney_sdk::srgb;

/// The texels along a side of every texture.
pub const SIDE: usize = square::SIDE;
/// The side of the smallest mip level. A smaller one could not keep a leaf's coverage.
const SMALLEST_SIDE: usize = 8;
/// The shaders cut out a texel whose alpha is under this.
const CUTOFF: f32 = 0.5;
/// The faintest alpha that a mip level raises to the cutoff, so that what is clear stays clear.
const FAINTEST_EDGE: f32 = 0.02;

/// [`SIDE`] by [`SIDE`] texels, in rows from the top.
#[derive(Clone)]
pub struct Texture {
    /// Colours in linear light with alpha, or four numbers from 0 to 1.
    pub texels: Vec<Vec4>,
    /// Whether it holds colours, which are stored as sRGB.
    pub colored: bool,
}

impl Texture {
    /// An sRGB picture of any size, stretched to the square.
    pub(crate) fn from_colors(picture: &RgbaImage) -> Self {
        let texel = |&Rgba([red, green, blue, alpha]): &Rgba<u8>| {
            srgb::decode([red, green, blue]).extend(f32::from(alpha) / 255.0)
        };
        Self {
            texels: stretched(picture).pixels().map(texel).collect(),
            colored: true,
        }
    }

    /// The same for a picture that holds no colours, such as a normal map.
    pub(crate) fn from_numbers(picture: &RgbaImage) -> Self {
        let texel = |pixel: &Rgba<u8>| Vec4::from(pixel.0.map(f32::from)) / 255.0;
        Self {
            texels: stretched(picture).pixels().map(texel).collect(),
            colored: false,
        }
    }

    /// The mean colour of what is opaque.
    pub fn mean(&self) -> Vec3 {
        paint::mean_color(&self.texels)
    }

    /// Gives the clear texels the mean colour, so that filtering gives edges no dark rim.
    pub(crate) fn fill_clear_texels(&mut self) {
        let mean = self.mean();
        let clear = f32::from(CLEAR) / 255.0;
        for texel in self.texels.iter_mut().filter(|texel| texel.w < clear) {
            *texel = mean.extend(texel.w);
        }
    }

    /// The normal map of a surface that tiles. `height` gives each texel's, as a share of the side.
    pub(crate) fn normals(&self, height: impl Fn(Vec4) -> f32) -> Self {
        let heights: Vec<f32> = self.texels.iter().copied().map(height).collect();
        let texel = |normal: Vec3| (normal / 2.0 + 0.5).extend(1.0);
        Self {
            texels: square::normals(&heights).map(texel).collect(),
            colored: false,
        }
    }

    /// As an image to save.
    pub fn image(&self) -> RgbaImage {
        RgbaImage::from_fn(SIDE as u32, SIDE as u32, |x, y| {
            let texel = self.texels[y as usize * SIDE + x as usize];
            Rgba(self.bytes(texel))
        })
    }

    /// Its mip levels, the largest first.
    ///
    /// For a `cutout`, the alpha of each level is scaled so that the same share of it is over a half
    /// (Castaño, *Computing Alpha Mipmaps*, 2010). Otherwise leaves would thin out with distance.
    pub fn mipmaps(&self, cutout: bool) -> Vec<Vec<[u8; 4]>> {
        let covered = self.texels.iter().filter(|texel| texel.w >= CUTOFF).count();
        let coverage = covered as f32 / self.texels.len() as f32;

        let mut levels = vec![self.level(&self.texels, CUTOFF)];
        let mut texels = halved(&self.texels, SIDE);
        let mut side = SIDE / 2;
        while side >= SMALLEST_SIDE {
            let edge = if cutout {
                edge_alpha(&texels, coverage)
            } else {
                CUTOFF
            };
            levels.push(self.level(&texels, edge));
            texels = halved(&texels, side);
            side /= 2;
        }
        levels
    }

    /// The bytes of one mip level, with its alpha scaled so that `edge` becomes the cutoff.
    fn level(&self, texels: &[Vec4], edge: f32) -> Vec<[u8; 4]> {
        let scaled = |texel: &Vec4| self.bytes(texel.with_w(texel.w * CUTOFF / edge));
        texels.iter().map(scaled).collect()
    }

    /// A texel as it is stored: in sRGB if the texture holds colours.
    fn bytes(&self, texel: Vec4) -> [u8; 4] {
        let mut bytes = (texel * 255.0 + 0.5).to_array().map(|value| value as u8);
        if self.colored {
            bytes[..3].copy_from_slice(&srgb::encode(texel.truncate()));
        }
        bytes
    }
}

fn stretched(picture: &RgbaImage) -> RgbaImage {
    imageops::resize(picture, SIDE as u32, SIDE as u32, FilterType::Triangle)
}

/// The alpha that the share `coverage` of `texels` reaches.
fn edge_alpha(texels: &[Vec4], coverage: f32) -> f32 {
    let mut alphas: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
    let clear_count = ((1.0 - coverage) * alphas.len() as f32) as usize;
    let rank = clear_count.min(alphas.len() - 1);
    let (_, edge, _) = alphas.select_nth_unstable_by(rank, f32::total_cmp);
    edge.max(FAINTEST_EDGE)
}

/// The next mip level of a square with this `side`: the mean of each two by two texels.
fn halved(texels: &[Vec4], side: usize) -> Vec<Vec4> {
    let mut means = Vec::with_capacity(texels.len() / 4);
    for y in (0..side).step_by(2) {
        for x in (0..side).step_by(2) {
            let top = y * side + x;
            let bottom = top + side;
            let sum = texels[top] + texels[top + 1] + texels[bottom] + texels[bottom + 1];
            means.push(sum / 4.0);
        }
    }
    means
}
