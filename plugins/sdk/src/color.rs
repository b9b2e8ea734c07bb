//! Colours as scenes write them.

use glam::Vec3;

/// A colour in sRGB, from 0 to 1. A scene writes it as `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color(pub Vec3);

impl Color {
    /// Reads `#rrggbb`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('#')?;
        if digits.len() != 6 || !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return None;
        }
        let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        Some(Self(
            Vec3::new(red.into(), green.into(), blue.into()) / 255.0,
        ))
    }

    /// The colour in linear light.
    pub fn linear(self) -> Vec3 {
        let Self(srgb) = self;
        srgb.map(srgb_to_linear)
    }
}

/// The transfer function of sRGB, with the constants of its standard.
pub(crate) fn srgb_to_linear(channel: f32) -> f32 {
    if channel <= 0.04045 {
        channel / 12.92
    } else {
        ((channel + 0.055) / 1.055).powf(2.4)
    }
}
