//! Gives a painted picture the mean colour that was asked for.

use spinney_sdk::glam::{DVec3, Vec3, Vec4};
use spinney_sdk::srgb;

/// Keeps a picture that is black, or clear all over, from being divided by 0.
const TINY: f32 = 1e-6;

/// The mean of colours in linear light, each weighted by its alpha.
pub fn mean(texels: &[Vec4]) -> Vec3 {
    let mut sum = DVec3::ZERO;
    let mut weight = 0.0;
    for texel in texels {
        sum += (texel.truncate() * texel.w).as_dvec3();
        weight += f64::from(texel.w);
    }
    sum.as_vec3() / (weight as f32).max(TINY)
}

/// The sRGB pixels of `texels`, scaled so that their mean is `color`.
pub fn dye(texels: &[Vec4], color: Vec3) -> Vec<[u8; 4]> {
    let factor = color / mean(texels).max(Vec3::splat(TINY));
    let pixel = |texel: &Vec4| {
        let [red, green, blue] = srgb::encode(texel.truncate() * factor);
        [red, green, blue, (texel.w * 255.0 + 0.5) as u8]
    };
    texels.iter().map(pixel).collect()
}
