//! The sixteen bytes in which a forest stores a tree's deformation.

use super::attributes::Attributes;
use super::deformation::Deformation;
use crate::buffer::Buffer;
use crate::hot_loop::round_to_index;
use crate::records;
use bytemuck::{Pod, Zeroable};
use glam::Vec2;

/// A [`Deformation`] as a forest stores it. All zeros change nothing.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
pub struct PackedDeformation {
    /// Each width less 1, in 127ths.
    widths: [i8; 8],
    /// In 254ths.
    lean: [i8; 2],
    /// In 127ths.
    base_tilt: [i8; 2],
    /// In 255ths.
    base: u8,
    rise: u8,
    /// As `pack_length` gives them.
    height: u8,
    radius: u8,
}

records!(PackedDeformation = "BBBBBBBBBBBBBBBB");

impl PackedDeformation {
    /// The name of their column among the attributes of a forest's sites.
    pub const COLUMN: &str = "deformation";

    /// The deformations among the attributes of some sites. It is empty if they have none.
    pub fn column(attributes: &Attributes) -> Buffer<Self> {
        attributes.table().get(Self::COLUMN).unwrap_or_default()
    }

    /// Whether it changes nothing.
    #[inline]
    pub fn is_none(&self) -> bool {
        self.height == 0
    }

    /// About the most by which a tree then reaches further from its root, as a factor of 1 or more.
    #[inline]
    pub fn growth(&self) -> f32 {
        let widest = self.widths.into_iter().fold(0, i8::max);
        let lean = self.lean.map(i8::unsigned_abs).into_iter().fold(0, u8::max);
        let sideways = f32::from(widest) / 127.0 + f32::from(lean) / 254.0;
        1.0 + sideways.max(f32::from(self.rise) / 255.0)
    }

    /// The nearest record to `deformation`. Numbers outside their ranges are clamped.
    #[inline]
    pub fn new(deformation: &Deformation) -> Self {
        // Steps are counted from -128, so that none is negative.
        let signed = |value: f32| {
            let steps = round_to_index(value.clamp(-1.0, 1.0) * 127.0 + 128.0);
            (steps as i32 - 128) as i8
        };
        let unsigned = |value: f32| round_to_index(value.clamp(0.0, 1.0) * 255.0) as u8;
        let shape = Self {
            widths: deformation.widths.map(|width| signed(width - 1.0)),
            lean: (2.0 * deformation.lean).to_array().map(signed),
            base_tilt: deformation.base_tilt.to_array().map(signed),
            base: unsigned(deformation.base),
            rise: unsigned(deformation.rise),
            ..Self::default()
        };
        if shape == Self::default() || deformation.height <= 0.0 {
            return Self::default();
        }
        Self {
            height: pack_length(deformation.height),
            radius: pack_length(deformation.radius),
            ..shape
        }
    }

    /// The deformation that it holds.
    #[inline]
    pub fn unpack(&self) -> Deformation {
        if self.is_none() {
            return Deformation::default();
        }
        let signed = |value: i8| (f32::from(value) / 127.0).max(-1.0);
        Deformation {
            height: unpack_length(self.height),
            radius: unpack_length(self.radius),
            widths: self.widths.map(|width| 1.0 + signed(width)),
            base: f32::from(self.base) / 255.0,
            base_tilt: self.base_tilt.map(signed).into(),
            rise: f32::from(self.rise) / 255.0,
            lean: Vec2::from(self.lean.map(signed)) / 2.0,
        }
    }
}

/// A packed length is a small floating-point number, with four bits each of exponent and of fraction. 0 stands for this
/// many metres, and 255 for about a thousand.
const LEAST_LENGTH: f32 = 1.0 / 64.0;
/// An `f32` has this many more bits of fraction.
const DROPPED_BITS: u32 = 19;

/// The nearest packed length but 0.
#[inline]
fn pack_length(metres: f32) -> u8 {
    let above_least = metres.max(LEAST_LENGTH).to_bits() - LEAST_LENGTH.to_bits();
    let rounded = (above_least + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS;
    rounded.clamp(1, 255) as u8
}

#[inline]
fn unpack_length(packed: u8) -> f32 {
    f32::from_bits(LEAST_LENGTH.to_bits() + (u32::from(packed) << DROPPED_BITS))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Seed;

    #[test]
    fn a_deformation_comes_back_to_within_a_step_and_none_is_all_zeros() {
        for index in 0..1000 {
            let random = |salt: u64| Seed(index).child(salt).unit();
            let deformation = Deformation {
                height: 0.02 * 40_000f32.powf(random(0)),
                radius: 0.1 + 20.0 * random(1),
                widths: [2, 3, 4, 5, 6, 7, 8, 9].map(|salt| 2.0 * random(salt)),
                base: random(10),
                base_tilt: 2.0 * Vec2::new(random(11), random(12)) - 1.0,
                rise: random(13),
                lean: Vec2::new(random(14), random(15)) - 0.5,
            };
            let back = PackedDeformation::new(&deformation).unpack();
            assert!((back.height / deformation.height - 1.0).abs() < 0.032);
            assert!((back.radius / deformation.radius - 1.0).abs() < 0.032);
            for (a, b) in back.widths.iter().zip(deformation.widths) {
                assert!((a - b).abs() < 0.004);
            }
            assert!((back.base - deformation.base).abs() < 0.002);
            assert!((back.rise - deformation.rise).abs() < 0.002);
            assert!(back.base_tilt.abs_diff_eq(deformation.base_tilt, 0.004));
            assert!(back.lean.abs_diff_eq(deformation.lean, 0.002));
        }

        let only_sizes = Deformation {
            height: 20.0,
            radius: 5.0,
            ..Deformation::default()
        };
        assert_eq!(PackedDeformation::new(&only_sizes), Zeroable::zeroed());
    }
}
