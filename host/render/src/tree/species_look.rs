//! What a species looks like from far away, in one season.

use crate::tree::extent::Extent;
use crate::tree::materials::Material;
use crate::tree::season::{self, ColorVariation};
use spinney_scene::Season;
use spinney_sdk::data::Palette;
use spinney_sdk::glam::Vec3;
use std::f32::consts::PI;

pub struct SpeciesLook {
    /// The extent of its first tree.
    pub extent: Extent,
    /// The share of the ground under its crown that it hides.
    pub cover: f32,
    /// The share of its leaves that are on the tree.
    pub foliage: f32,
    /// The share of `cover` which is leaves rather than wood.
    leaf_share: f32,
    season: Season,
    palette: Palette,
    material: Material,
}

impl SpeciesLook {
    pub fn new(extent: Extent, palette: Palette, material: Material, season: Season) -> Self {
        let foliage = season::foliage_share(&palette, season);
        let leaf_area = extent.leaf_area * material.opacity * foliage;

        // Beer's law, for surfaces that are turned at random and so show half their area.
        let crown_area = PI * extent.crown_radius.powi(2);
        let cover = 1.0 - (-0.5 * (leaf_area + extent.wood_area) / crown_area).exp();

        // Wood counts half, because it is mostly behind the leaves.
        let leaf_share = leaf_area / (leaf_area + 0.5 * extent.wood_area + 1e-9);
        Self {
            extent,
            cover,
            foliage,
            leaf_share,
            season,
            palette,
            material,
        }
    }

    /// The factor on the colour of one tree's leaves.
    #[inline]
    pub fn leaf_tint(&self, variation: ColorVariation) -> Vec3 {
        season::leaf_tint(
            &self.palette,
            self.material.uniform.leaf_color,
            self.season,
            variation,
        )
    }

    /// The mean colour of one tree's crown.
    #[inline]
    pub fn crown_color(&self, variation: ColorVariation) -> Vec3 {
        let leaf_color = self.material.uniform.leaf_color * self.leaf_tint(variation);
        self.material.bark_color.lerp(leaf_color, self.leaf_share)
    }
}
