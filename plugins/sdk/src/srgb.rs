//! Converts between linear light and the sRGB bytes of a picture.
//!
//! Both directions use a table, because a picture has too many values to raise each to a power.

use crate::color::srgb_to_linear;
use glam::Vec3;
use std::sync::LazyLock;

/// The steps of linear light in the encoder's table. One step is at most a fifth of a byte's, so
/// a byte that is decoded and encoded again stays the same.
const STEPS: usize = 1 << 14;

static LINEAR_OF_BYTE: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| srgb_to_linear(byte as f32 / 255.0)));

static BYTE_OF_STEP: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let byte = |step: usize| (255.0 * linear_to_srgb(step as f32 / STEPS as f32)).round() as u8;
    (0..=STEPS).map(byte).collect()
});

/// The colour, in linear light, of a pixel's red, green and blue.
#[inline]
pub fn decode(bytes: [u8; 3]) -> Vec3 {
    let table = &*LINEAR_OF_BYTE;
    Vec3::from(bytes.map(|byte| table[usize::from(byte)]))
}

/// The red, green and blue of a colour in linear light. It is clamped to the range from 0 to 1.
#[inline]
pub fn encode(color: Vec3) -> [u8; 3] {
    let table = &*BYTE_OF_STEP;
    let steps = color * STEPS as f32 + 0.5;
    steps
        .to_array()
        .map(|step| table[(step as usize).min(STEPS)])
}

/// The inverse of the transfer function of sRGB, with the constants of its standard.
fn linear_to_srgb(channel: f32) -> f32 {
    if channel <= 0.003_130_8 {
        12.92 * channel
    } else {
        1.055 * channel.powf(1.0 / 2.4) - 0.055
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_decoding_and_encoding() {
        for byte in 0..=u8::MAX {
            assert_eq!(encode(decode([byte; 3])), [byte; 3]);
        }
    }

    #[test]
    fn light_out_of_range_is_clamped() {
        assert_eq!(encode(Vec3::new(-1.0, 7.0, f32::NAN)), [0, 255, 0]);
    }
}
