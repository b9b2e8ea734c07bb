//! What sets one tree of a forest apart from the others of its species, besides its branches.

use crate::forest::cells::StandingTree;
use crate::forest::resources::LayerResources;
use crate::tree::season::{self, ColorVariation};
use crate::tree::species_look::SpeciesLook;
use spinney_sdk::data::{Deformation, PackedDeformation, Site};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// About the most that a tree leans by chance, in metres for each metre up.
const MAX_CHANCE_LEAN: f32 = 0.05;
/// The greatest lean that a site's record holds along X or Z.
pub const MAX_LEAN: f32 = 0.5;
/// It holds its slenderness in steps of one over this.
pub const SLENDERNESS_STEPS: f32 = 127.0;

/// A tree as a whole, as far as an impostor or a map can follow its deformation.
#[derive(Clone, Copy)]
pub struct Proportions {
    /// The factor on its height, with its site's scale.
    pub scale: f32,
    /// The further factor on its width.
    pub slenderness: f32,
    /// How far its crown is off the vertical in its own frame, for each metre up.
    pub lean: Vec2,
}

impl Proportions {
    #[inline]
    pub fn of(site: &Site, deformation: PackedDeformation) -> Self {
        if deformation.is_none() {
            return Self {
                scale: site.scale,
                slenderness: 1.0,
                lean: Vec2::ZERO,
            };
        }
        let outline = deformation.unpack().outline();
        // Rounded as the GPU gets it, so that both choose the same level for the tree.
        let steps = (outline.width / outline.height * SLENDERNESS_STEPS + 0.5) as u8;
        Self {
            scale: site.scale * outline.height,
            slenderness: f32::from(steps.max(1)) / SLENDERNESS_STEPS,
            lean: outline.lean.clamp_length_max(MAX_LEAN),
        }
    }

    /// The `lean` in the world's frame.
    #[inline]
    pub fn lean_on(&self, site: &Site) -> Vec2 {
        if self.lean == Vec2::ZERO {
            return Vec2::ZERO;
        }
        self.lean.rotate(Vec2::from_angle(-site.yaw.to_radians()))
    }
}

pub struct Individual {
    /// Its index in the forest.
    pub index: usize,
    pub species: usize,
    pub deformation: Deformation,
    pub proportions: Proportions,
    /// How far it is off the vertical by chance, for each metre up. A deformed tree has only the lean that it is given.
    pub chance_lean: Vec2,
    pub variation: ColorVariation,
    /// Its own random number, in 65,536ths.
    pub random: u16,
    /// Another, in 256ths, that picks the baked tree which stands for it.
    pub choice: u8,
}

impl Individual {
    /// `looks` has one for each species.
    #[inline]
    pub fn of(resources: &LayerResources, looks: &[SpeciesLook], tree: &StandingTree) -> Self {
        let StandingTree { index, site } = tree;
        let species = resources.drawable.forest.species(*index);
        let extent = &looks[species].extent;
        let deformation = resources.deformation(*index);
        let seed = season::site_seed(site);

        // The trees of a forest vary, but a plant on its own is shown as it is.
        let mut variation = ColorVariation::default();
        let mut random = Vec3::ZERO;
        if !resources.is_single_plant() {
            variation = ColorVariation::at(site, extent.height);
            random = seed.child(0).in_cube();
        }
        let mut chance_lean = Vec2::ZERO;
        if deformation.is_none() {
            chance_lean = random.xy() * random.xy().length() * MAX_CHANCE_LEAN;
        }
        Self {
            index: *index,
            species,
            deformation: deformation.unpack(),
            proportions: Proportions::of(site, deformation),
            chance_lean,
            variation,
            random: ((random.z / 2.0 + 0.5) * 65536.0) as u16,
            choice: seed.child(1).below(256) as u8,
        }
    }

    /// The lean with which it is drawn as a whole.
    #[inline]
    pub fn whole_lean(&self, site: &Site) -> Vec2 {
        self.chance_lean + self.proportions.lean_on(site)
    }
}
