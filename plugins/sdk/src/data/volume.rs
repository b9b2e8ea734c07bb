//! Solid voxels.

use crate::buffer::Buffer;
use crate::columns;
use crate::error::{Result, ensure};
use crate::seed::Seed;
use crate::table::Data;
use glam::{UVec3, Vec3, Vec3A};

columns! {
    /// A box of cubic voxels, each filled or empty.
    pub struct Volume {
        /// The box's least corner.
        pub origin: Vec3,
        /// The side of a voxel.
        pub voxel_size: f32,
        /// How many voxels there are along X, Y and Z.
        pub counts: [u32; 3],
        /// One bit for each voxel, in rows along X. Row `y + z * counts[1]` starts at a new word,
        /// lowest bit first, and the bits past its end are 0.
        pub bits: Buffer<u64>,
    }
}

impl Volume {
    /// The volume of this box whose voxels are filled where `inside` holds at their centres.
    pub fn from_fn(
        origin: Vec3,
        voxel_size: f32,
        counts: [u32; 3],
        inside: impl Fn(Vec3) -> bool,
    ) -> Self {
        let volume = Self {
            origin,
            voxel_size,
            counts,
            bits: Buffer::default(),
        };
        let mut bits = vec![0; volume.row_words() * counts[1] as usize * counts[2] as usize];
        for (index, row) in (0..).zip(bits.chunks_mut(volume.row_words())) {
            for x in 0..counts[0] {
                let center = volume.center(UVec3::new(x, index % counts[1], index / counts[1]));
                row[x as usize / 64] |= u64::from(inside(center)) << (x % 64);
            }
        }
        Self {
            bits: bits.into(),
            ..volume
        }
    }

    /// How many words a row has.
    #[inline]
    pub fn row_words(&self) -> usize {
        self.counts[0].div_ceil(64) as usize
    }

    /// The extent of the box.
    pub fn size(&self) -> Vec3 {
        UVec3::from(self.counts).as_vec3() * self.voxel_size
    }

    /// The centre of a voxel.
    #[inline]
    pub fn center(&self, voxel: UVec3) -> Vec3 {
        self.origin + (voxel.as_vec3() + 0.5) * self.voxel_size
    }

    /// Whether a voxel is filled. None outside the box is.
    #[inline]
    pub fn get(&self, voxel: UVec3) -> bool {
        if !voxel.cmplt(self.counts.into()).all() {
            return false;
        }
        let row = voxel.z as usize * self.counts[1] as usize + voxel.y as usize;
        let word = self.bits[row * self.row_words() + voxel.x as usize / 64];
        (word >> (voxel.x % 64)) & 1 == 1
    }

    /// Whether a point is in a filled voxel.
    #[inline]
    pub fn contains(&self, point: Vec3) -> bool {
        let place = (Vec3A::from(point) - Vec3A::from(self.origin)) / self.voxel_size;
        place.cmpge(Vec3A::ZERO).all() && self.get(place.as_ivec3().as_uvec3())
    }

    /// How many voxels are filled.
    pub fn filled(&self) -> u64 {
        self.bits
            .iter()
            .map(|word| u64::from(word.count_ones()))
            .sum()
    }

    /// The words that have a filled voxel, each with the voxel of its lowest bit.
    pub fn words(&self) -> impl Iterator<Item = (UVec3, u64)> {
        let rows = (0..).zip(self.bits.chunks(self.row_words()));
        let words = rows.flat_map(|(index, row): (u32, _)| {
            let y = index % self.counts[1];
            let z = index / self.counts[1];
            (0..)
                .zip(row)
                .map(move |(x, &word)| (UVec3::new(64 * x, y, z), word))
        });
        words.filter(|(_, word)| *word != 0)
    }

    /// `count` points, spread uniformly over the filled voxels and sorted by Z. There are none if
    /// no voxel is filled.
    pub fn sample(&self, count: usize, seed: Seed) -> Vec<Vec3> {
        /// Points stay a little short of their voxel's faces, which rounding could otherwise cross.
        const INSET: f32 = 0.998;

        // Stratified sampling: the filled voxels are ranked in storage order, and each point is
        // drawn from its own equal share of the ranks. A single pass then finds them all.
        let filled = self.filled();
        let rank_of_point = |index: usize| {
            let share = (index as f64 + f64::from(seed.child(index as u64).unit())) / count as f64;
            ((share * filled as f64) as u64).min(filled.saturating_sub(1))
        };

        let mut points = Vec::with_capacity(count);
        let mut wanted_rank = rank_of_point(0);
        let mut first_rank = 0;
        for (first_voxel, word) in self.words() {
            let end_rank = first_rank + u64::from(word.count_ones());
            while wanted_rank < end_rank && points.len() < count {
                let x = nth_set_bit(word, wanted_rank.saturating_sub(first_rank));
                let point_seed = seed.child(points.len() as u64);
                let random = Vec3::from([0, 1, 2].map(|axis| point_seed.child(axis).unit()));
                let offset = (random - 0.5) * INSET;
                points.push(self.center(first_voxel + UVec3::X * x) + offset * self.voxel_size);
                wanted_rank = rank_of_point(points.len());
            }
            first_rank = end_rank;
        }
        points
    }
}

/// The position of the set bit of `word` that has `n` set bits below it.
#[inline]
fn nth_set_bit(mut word: u64, n: u64) -> u32 {
    for _ in 0..n {
        // Clears the lowest set bit.
        word &= word - 1;
    }
    word.trailing_zeros()
}

impl Data for Volume {
    const KIND: &str = "Volume";

    fn check(&self) -> Result<()> {
        let sized = self.voxel_size > 0.0 && !self.counts.contains(&0);
        ensure(
            sized && (self.origin + self.size()).is_finite(),
            "the volume has no size, or is not finite",
        )?;
        let words =
            self.row_words() as u128 * u128::from(self.counts[1]) * u128::from(self.counts[2]);
        ensure(
            self.bits.len() as u128 == words,
            "the volume has not one bit for each voxel",
        )?;

        let last_bit = (self.counts[0] - 1) % 64;
        let padding = !(u64::MAX >> (63 - last_bit));
        let mut rows = self.bits.chunks_exact(self.row_words());
        ensure(
            rows.all(|row| row[row.len() - 1] & padding == 0),
            "a voxel past the end of a row is filled",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_are_inside_and_uniform() {
        let volume = Volume::from_fn(Vec3::splat(-1.0), 2.0 / 70.0, [70; 3], |p| p.length() < 1.0);
        let points = volume.sample(40_000, Seed(1));
        assert_eq!(points.len(), 40_000);
        assert!(points.iter().all(|&point| volume.contains(point)));
        let share = |test: fn(&&Vec3) -> bool| points.iter().filter(test).count() as f32 / 40_000.0;
        assert!((share(|p| p.length() < 0.5) - 0.125).abs() < 0.005);
        assert!((share(|p| p.x > 0.0 && p.y < 0.0) - 0.25).abs() < 0.005);
    }

    #[test]
    fn nothing_outside_the_box_is_contained() {
        let volume = Volume::from_fn(Vec3::ZERO, 1.0, [3; 3], |_| true);
        for outside in [
            Vec3::new(-0.1, 1.0, 1.0),
            Vec3::new(3.1, 1.0, 1.0),
            Vec3::NAN,
            Vec3::splat(1e30),
        ] {
            assert!(!volume.contains(outside), "{outside}");
        }
        assert!(volume.contains(Vec3::splat(2.9)));
    }
}
