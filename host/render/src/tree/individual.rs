//! What sets one tree of a forest apart from the others of its species, besides its branches.

use crate::tree::season::{self, ColorVariation};
use crate::tree::species_look::SpeciesLook;
use spinney_sdk::data::Forest;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// About the most that a tree leans, in metres for each metre up.
pub const MAX_LEAN: f32 = 0.05;

pub struct Individual {
    /// Its index in the forest.
    pub index: usize,
    pub species: usize,
    /// How far it is off the vertical, for each metre up.
    pub lean: Vec2,
    pub variation: ColorVariation,
    /// Its own random number, in 65,536ths.
    pub random: u16,
    /// Another, in 256ths, that picks the baked tree which stands for it.
    pub choice: u8,
}

impl Individual {
    /// The tree with this index. `looks` has one for each species.
    #[inline]
    pub fn of(forest: &Forest, looks: &[SpeciesLook], index: usize) -> Self {
        let site = &forest.sites.sites[index];
        let species = forest.species(index);
        let seed = season::site_seed(site);

        // The trees of a forest vary, but a plant on its own is shown as it is.
        let mut variation = ColorVariation::default();
        let mut random = Vec3::ZERO;
        if forest.trees.len() > 1 {
            variation = ColorVariation::at(site, looks[species].extent.height);
            random = seed.child(0).in_cube();
        }
        Self {
            index,
            species,
            lean: random.xy() * random.xy().length() * MAX_LEAN,
            variation,
            random: ((random.z / 2.0 + 0.5) * 65536.0) as u16,
            choice: seed.child(1).below(256) as u8,
        }
    }
}
