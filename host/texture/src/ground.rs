//! The fine detail of the ground.

use crate::texture::Texture;
use spinney_materials::paint::noise::{cell, layered, ramp, smooth, warped};
use spinney_materials::paint::square;
use spinney_sdk::glam::{Vec2, Vec4};

/// How high each pattern stands, as a share of the texture's side.
const GRASS_RELIEF: f32 = 0.005;
const LITTER_RELIEF: f32 = 0.003;
const ROCK_RELIEF: f32 = 0.008;

/// Patterns that tile, for the ground's shader to colour.
pub struct Soil {
    /// The heights of grass, of fallen leaves and of rock, and a cloudy noise.
    pub heights: Texture,
    /// The X and Y of the grass's normals, and of those of the leaves and the rock together.
    pub normals: Texture,
}

impl Soil {
    /// Paints them.
    pub fn paint() -> Self {
        let heights = Texture {
            texels: square::places().map(heights_at).collect(),
            colored: false,
        };

        let mut normals = heights.normals(|texel| GRASS_RELIEF * texel.x);
        let bare_normals = heights.normals(|texel| LITTER_RELIEF * texel.y + ROCK_RELIEF * texel.z);
        for (texel, bare) in normals.texels.iter_mut().zip(bare_normals.texels) {
            texel.z = bare.x;
            texel.w = bare.y;
        }
        Self { heights, normals }
    }
}

/// One texel of [`Soil::heights`]. The weights and sizes were chosen by eye.
fn heights_at(place: Vec2) -> Vec4 {
    // Without this, the patterns would line up with the noise's grid.
    let swirled = warped(place, [12, 12], 0.02);

    // Blades that lie in two directions, in tussocks.
    let blades = smooth(swirled, [200, 70]).max(smooth(swirled, [60, 210]));
    let grass = 0.55 * blades * blades + 0.55 * layered(place, [14, 14]);

    // Fallen leaves, each at a height of its own, in drifts.
    let leaf = cell(swirled, [52, 44]);
    let leaf_height = ramp(0.0, 0.2, leaf.edge_distance) * (0.15 + 0.6 * leaf.random);
    let litter = leaf_height + 0.3 * layered(place, [9, 9]);

    // Rough slabs with cracks between them.
    let slab = cell(swirled, [6, 9]);
    let slab_height = 0.25 * ramp(0.0, 0.2, slab.edge_distance) * (0.4 + slab.random);
    let rock = slab_height + 0.6 * layered(place, [11, 17]);

    let clouds = 0.8 * layered(place, [6, 6]) + 0.2 * layered(place, [41, 41]);
    Vec4::new(grass, litter, rock, clouds)
}
