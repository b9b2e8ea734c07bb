//! Where a stem's random numbers come from, and how fractions become whole numbers.

use spinney_sdk::Seed;
use spinney_sdk::glam::Vec3;

/// The seed of a stem or a clone. It depends only on the numbers of the stems from the ground up to
/// it, and each use has a seed of its own. So nothing that a stem bears can change the stem.
#[derive(Clone, Copy, Default)]
pub struct StemSeed(pub Seed);

/// What a stem draws random numbers for.
#[derive(Clone, Copy)]
pub enum Draw {
    /// Its place on its parent, its azimuth and its down angle.
    Placement,
    /// Its length if it is a trunk, or the tree's size if it stands for the tree.
    Size,
    /// The length of its children.
    ChildLength,
    /// The bend at the start of a segment.
    Bend,
    /// The angles of a split at the end of a segment.
    Split,
    /// A leaf's place, azimuth and down angle.
    Leaf,
    /// The seed of a child or a clone.
    Offspring,
}

impl StemSeed {
    #[inline]
    fn seed(self, draw: Draw, index: u32) -> Seed {
        self.0.child((draw as u64) << u32::BITS | u64::from(index))
    }

    /// Three independent numbers from -1 to 1. `index` tells draws of the same kind apart.
    #[inline]
    pub fn draw(self, draw: Draw, index: u32) -> Vec3 {
        self.seed(draw, index).in_cube()
    }

    /// The seed of the child or clone with this limb number.
    #[inline]
    pub fn offspring(self, number: u32) -> Self {
        Self(self.seed(Draw::Offspring, number))
    }
}

/// Rounds a series of rates to whole numbers that have the same sum.
#[derive(Clone, Copy, Default)]
pub struct ErrorDiffusion {
    error: f64,
}

impl ErrorDiffusion {
    #[inline]
    pub fn round(&mut self, rate: f64) -> u32 {
        let count = (rate + self.error + 0.5) as u32;
        self.error -= f64::from(count) - rate;
        count
    }
}
