//! Replacements for ordinary operations that are too slow in an inner loop.

use glam::{UVec3, Vec3A};

/// From 2^23 to 2^24, consecutive `f32` values are exactly 1 apart. Adding the middle of that range
/// to a small number therefore rounds it to an integer, and leaves that integer in the low bits of
/// the sum.
const INTEGER_BIAS: f32 = 1.5 * (1 << 23) as f32;
/// The low bits of the sum, which are 0 in the bias itself.
const INTEGER_MASK: u32 = (1 << 22) - 1;

/// The integer nearest to `value`, which must be from 0 to below 2^22. A half goes to the even
/// integer.
///
/// It takes one addition, where `as` also has to check for overflow and NaN.
#[inline]
pub fn round_to_index(value: f32) -> u32 {
    (value + INTEGER_BIAS).to_bits() & INTEGER_MASK
}

/// [`round_to_index`] of three coordinates at once.
#[inline]
pub fn round_to_indices(point: Vec3A) -> UVec3 {
    let biased = (point + INTEGER_BIAS).to_array();
    UVec3::from(biased.map(f32::to_bits)) & INTEGER_MASK
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_are_rounded_with_halves_to_even() {
        for value in [0.0f32, 0.4, 0.5, 1.5, 2.5, 2.6, 1000.49, 4_000_000.5] {
            let expected = value.round_ties_even() as u32;
            assert_eq!(round_to_index(value), expected);
            assert_eq!(
                round_to_indices(Vec3A::splat(value)),
                UVec3::splat(expected)
            );
        }
    }
}
