//! The parameters of the guided L-system, and the random children that they describe.

use spinney_sdk::glam::Vec3A;
use spinney_sdk::portable::{ln, on_circle};
use spinney_sdk::{Seed, parameters};
use std::f32::consts::TAU;

/// How many equally likely values stand for each distribution.
const TABLE_SIZE: usize = 1024;
/// The shortest child, in cells. It is over 1, so that a child usually leaves its parent's cell.
const MIN_LENGTH: f32 = 1.1;
/// How many cells longer than that a child can be.
const LENGTH_RANGE: f32 = 0.6;

parameters! {
    pub struct Settings {
        /// How many children a branch has, on average.
        children: f32 = 2.2 => range(1, 8),
        /// The distribution of the number of children.
        child_count: String = exponential => choices(&["exponential", "uniform", "fixed"]),
        /// The greatest angle between a child and its parent.
        spread: f32 = 55 => range(1, 180).unit("°"),
        /// Where a child points within the cone of `spread`: most often straight on, anywhere, or
        /// on its rim.
        direction: String = peaked => choices(&["peaked", "uniform", "rim"]),
        /// Which active branch sprouts next.
        pub order: String = oldest => choices(&["oldest", "newest", "random"]),
        /// A pull on every new segment: upward, or if negative downward.
        pub lift: f32 = 0.1 => range(-0.9, 0.9),
        /// A pull on every new segment, away from the trunk.
        pub outward: f32 = 0.5 => range(0, 3),
        /// Whether a child needs free space and must lead away from the trunk. Turned off, as in
        /// the paper, branches crowd around the trunk.
        pub avoid: bool = true,
    }
}

impl Settings {
    /// The inverse of the cumulative distribution of the number of children.
    fn child_count_at(&self, quantile: f32) -> u8 {
        let extra = self.children - 1.0;
        let count = match self.child_count.as_str() {
            // Equation 7, on top of the one child that carries the branch on.
            "exponential" => 1.0 - ln(1.0 - quantile) / ln(1.0 + 1.0 / extra),
            "uniform" => {
                // This runs from 0 to 1 many times over, so the cast below rounds up as often as
                // the fraction asks.
                let dither = (quantile * 32.0).fract();
                1.0 + 2.0 * extra * quantile + dither
            }
            _ => self.children + quantile,
        };
        count as u8
    }

    /// A random child's offset in cells, for a parent that heads along +Z.
    fn child_offset(&self, seed: Seed) -> Vec3A {
        let toward_rim = match self.direction.as_str() {
            "peaked" => seed.unit().powi(2),
            "rim" => 1.0,
            _ => seed.unit(),
        };
        let rim_cosine = on_circle(self.spread.to_radians()).x;
        let cosine = 1.0 - (1.0 - rim_cosine) * toward_rim;
        let sine = (1.0 - cosine * cosine).abs().sqrt();
        let sideways = on_circle(TAU * seed.child(0).unit()) * sine;
        let length = MIN_LENGTH + LENGTH_RANGE * seed.child(1).unit();
        Vec3A::from(sideways.extend(cosine)) * length
    }
}

/// The distributions of children as tables, so that drawing one takes no logarithm or sine.
pub struct ChildTables {
    counts: [u8; TABLE_SIZE],
    offsets: [Vec3A; TABLE_SIZE],
}

impl ChildTables {
    pub fn new(settings: &Settings) -> Self {
        let quantile = |index: usize| (index as f32 + 0.5) / TABLE_SIZE as f32;
        Self {
            counts: std::array::from_fn(|index| settings.child_count_at(quantile(index))),
            offsets: std::array::from_fn(|index| {
                settings.child_offset(Seed(0).child(index as u64))
            }),
        }
    }

    /// A random number of children.
    #[inline]
    pub fn draw_count(&self, seed: Seed) -> u8 {
        self.counts[seed.below(TABLE_SIZE as u32) as usize]
    }

    /// A random argument for [`Self::offset`].
    #[inline]
    pub fn draw_offset_index(seed: Seed) -> u32 {
        seed.below(TABLE_SIZE as u32)
    }

    /// A child's offset in cells, for a parent that heads along +Z.
    #[inline]
    pub fn offset(&self, index: u32) -> Vec3A {
        self.offsets[index as usize]
    }
}
