//! Randomness that depends on where it is asked for, never on when or on which thread.

use crate::portable::on_circle;
use glam::{UVec3, Vec3};
use rand::SeedableRng;

/// The generator behind [`Seed::rng`]. It is a named algorithm, so its stream stays the same
/// between releases.
pub type Rng = rand_xoshiro::SplitMix64;

/// A node in a tree of seeds: the scene's gives each node's, a node's each branch's or cell's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// An independent seed for each `salt`. Chained, it also serves as a hash of the salts.
    #[inline]
    #[must_use]
    pub fn child(self, salt: u64) -> Self {
        // SplitMix64's output function, on the state that it has after `salt + 1` steps.
        let mut z = self
            .0
            .wrapping_add(salt.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(z ^ (z >> 31))
    }

    /// An independent seed for each name.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        let mut seed = self.child(name.len() as u64);
        for byte in name.bytes() {
            seed = seed.child(byte.into());
        }
        seed
    }

    /// The seed's bits, to be used as a hash.
    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// The seed as a number in `0.0..1.0`. Take a [`child`](Self::child) for each number needed.
    #[inline]
    pub fn unit(self) -> f32 {
        // The top 24 bits, which is as many as an `f32` holds exactly.
        (self.0 >> 40) as f32 / (1 << 24) as f32
    }

    /// The seed as an integer in `0..count`.
    #[inline]
    pub fn below(self, count: u32) -> u32 {
        // The top 32 bits as a fraction of `count`, which needs no division.
        (((self.0 >> 32) * u64::from(count)) >> 32) as u32
    }

    /// The seed as a point with each coordinate from -1 to 1.
    #[inline]
    pub fn in_cube(self) -> Vec3 {
        /// Each coordinate takes a third of the seed's 64 bits.
        const BITS: u32 = 21;

        let shifted = [0, BITS, 2 * BITS].map(|shift| (self.0 >> shift) as u32);
        let integers = UVec3::from(shifted) & ((1 << BITS) - 1);
        integers.as_ivec3().as_vec3() / (1 << (BITS - 1)) as f32 - 1.0
    }

    /// The seed as a unit vector, with every direction as likely.
    pub fn direction(self) -> Vec3 {
        // On a sphere, both the height and the angle around the axis are uniform.
        let random = self.in_cube();
        let height = random.z;
        let around = on_circle(random.x * std::f32::consts::PI);
        (around * (1.0 - height * height).sqrt()).extend(height)
    }

    /// A stream of numbers, for use with [`rand::RngExt`].
    pub fn rng(self) -> Rng {
        Rng::seed_from_u64(self.named("stream").bits())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng as _;

    #[test]
    fn children_are_the_splitmix64_stream() {
        let mut reference = Rng::seed_from_u64(7);
        for salt in 0..4 {
            assert_eq!(Seed(7).child(salt).bits(), reference.next_u64());
        }
        assert_eq!(Seed(0).child(0).bits(), 0xe220_a839_7b1d_cdaf);
    }
}
