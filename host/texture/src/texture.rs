//! Square pictures in linear light.

use image::{RgbaImage, imageops};
use spinney_sdk::Color;
use spinney_sdk::glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

/// The texels along a side of every texture.
pub const SIDE: usize = 512;
/// The side of the smallest mip level. A smaller one could not keep a leaf's coverage.
const SMALLEST: usize = 8;

/// [`SIDE`] by [`SIDE`] texels, in rows from the top.
#[derive(Clone)]
pub struct Texture {
    /// Colours in linear light with alpha, or four numbers from 0 to 1.
    pub texels: Vec<Vec4>,
    /// Whether it holds colours, which are stored as sRGB.
    pub colored: bool,
}

impl Texture {
    /// What `texel` gives for each place from 0 to 1.
    pub(crate) fn from_fn(colored: bool, texel: impl Fn(Vec2) -> Vec4) -> Self {
        let place = |index: usize| {
            (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32
        };
        Self {
            texels: (0..SIDE * SIDE).map(place).map(texel).collect(),
            colored,
        }
    }

    /// A picture of any size, stretched to the square.
    pub(crate) fn from_picture(picture: &RgbaImage) -> Self {
        let side = SIDE as u32;
        let square = imageops::resize(picture, side, side, imageops::FilterType::Triangle);
        Self::from_srgb(square.pixels().map(|pixel| pixel.0))
    }

    pub(crate) fn from_srgb(pixels: impl Iterator<Item = [u8; 4]>) -> Self {
        let linear: Vec<f32> = (0..=255u8)
            .map(|byte| Color(Vec3::splat(f32::from(byte) / 255.0)).linear().x)
            .collect();
        let texel = |[r, g, b, a]: [u8; 4]| {
            Vec3::from([r, g, b].map(|byte| linear[usize::from(byte)])).extend(f32::from(a) / 255.0)
        };
        Self {
            texels: pixels.map(texel).collect(),
            colored: true,
        }
    }

    /// The mean colour of what is opaque.
    pub fn mean(&self) -> Vec3 {
        let sum = self
            .texels
            .iter()
            .map(|texel| (texel.xyz() * texel.w).extend(texel.w).as_dvec4())
            .sum::<spinney_sdk::glam::DVec4>()
            .as_vec4();
        sum.xyz() / sum.w.max(1e-6)
    }

    /// With `color` as its mean.
    pub(crate) fn dyed(mut self, color: Vec3) -> Self {
        let factor = (color / self.mean().max(Vec3::splat(1e-6))).extend(1.0);
        self.texels
            .iter_mut()
            .for_each(|texel| *texel = (*texel * factor).min(Vec4::ONE));
        self
    }

    /// With the mean colour where it is clear, so that filtering gives edges no dark rim.
    pub(crate) fn bled(mut self) -> Self {
        let mean = self.mean();
        self.texels
            .iter_mut()
            .filter(|texel| texel.w < 0.1)
            .for_each(|texel| *texel = mean.extend(texel.w));
        self
    }

    /// The normals of the surface whose height, as a share of the side, `height` gives for each texel. It wraps around.
    pub(crate) fn normals(&self, height: impl Fn(Vec4) -> f32) -> Self {
        let at = |x: usize, y: usize| {
            height(self.texels[y % SIDE * SIDE + x % SIDE]) * SIDE as f32 / 2.0
        };
        let normal = |index: usize| {
            let (x, y) = (index % SIDE + SIDE, index / SIDE + SIDE);
            (Vec3::new(
                at(x - 1, y) - at(x + 1, y),
                at(x, y + 1) - at(x, y - 1),
                1.0,
            )
            .normalize()
                / 2.0
                + 0.5)
                .extend(1.0)
        };
        Self {
            texels: (0..SIDE * SIDE).map(normal).collect(),
            colored: false,
        }
    }

    /// A texel as it is stored: in sRGB if the texture holds colours.
    pub(crate) fn bytes(&self, texel: Vec4) -> [u8; 4] {
        let encode = |c: f32| {
            if c <= 0.003_130_8 {
                12.92 * c
            } else {
                1.055 * c.powf(1.0 / 2.4) - 0.055
            }
        };
        let texel = if self.colored {
            texel.xyz().map(encode).extend(texel.w)
        } else {
            texel
        };
        (texel * 255.0 + 0.5).to_array().map(|value| value as u8)
    }

    /// As an image to save.
    pub fn image(&self) -> RgbaImage {
        RgbaImage::from_fn(SIDE as u32, SIDE as u32, |x, y| {
            self.bytes(self.texels[y as usize * SIDE + x as usize])
                .into()
        })
    }

    /// Its mip levels, the largest first. For a `cutout`, the same share of each has an alpha over a half (Castaño,
    /// *Computing Alpha Mipmaps*, 2010).
    pub fn mipmaps(&self, cutout: bool) -> Vec<Vec<[u8; 4]>> {
        let coverage = self.texels.iter().filter(|texel| texel.w >= 0.5).count() as f32
            / self.texels.len() as f32;
        let (mut texels, mut levels) = (self.texels.clone(), Vec::new());
        for side in (SMALLEST.ilog2()..=SIDE.ilog2())
            .rev()
            .map(|power| 1usize << power)
        {
            let mut alphas: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
            let clear = (((1.0 - coverage) * alphas.len() as f32) as usize).min(alphas.len() - 1);
            let edge = if cutout && side < SIDE {
                *alphas.select_nth_unstable_by(clear, f32::total_cmp).1
            } else {
                0.5
            };
            levels.push(
                texels
                    .iter()
                    .map(|texel| self.bytes(texel.with_w(texel.w * 0.5 / edge.max(0.02))))
                    .collect(),
            );
            let quad = |index: usize| {
                let corner = 2 * (index / (side / 2) * side + index % (side / 2));
                [0, 1, side, side + 1]
                    .map(|offset| texels[corner + offset])
                    .iter()
                    .sum::<Vec4>()
                    / 4.0
            };
            texels = (0..side * side / 4).map(quad).collect();
        }
        levels
    }
}
