//! The fine detail of the ground.

use crate::Texture;
use crate::noise::{cells, layered, ramp, smooth, warped};
use spinney_sdk::glam::Vec4;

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
        let heights = Texture::from_fn(false, |place| {
            let swirl = warped(place, [12, 12], 0.02);
            let blades = smooth(swirl, [200, 70]).max(smooth(swirl, [60, 210]));
            let ((edge, leaf), (crack, slab)) = (cells(swirl, [52, 44]), cells(swirl, [6, 9]));
            Vec4::new(
                0.55 * blades * blades + 0.55 * layered(place, [14, 14]),
                ramp(0.0, 0.2, edge) * (0.15 + 0.6 * leaf) + 0.3 * layered(place, [9, 9]),
                0.25 * ramp(0.0, 0.2, crack) * (0.4 + slab) + 0.6 * layered(place, [11, 17]),
                0.8 * layered(place, [6, 6]) + 0.2 * layered(place, [41, 41]),
            )
        });
        let (mut normals, bare) = (
            heights.normals(|texel| 0.005 * texel.x),
            heights.normals(|texel| 0.003 * texel.y + 0.008 * texel.z),
        );
        normals
            .texels
            .iter_mut()
            .zip(bare.texels)
            .for_each(|(texel, bare)| (texel.z, texel.w) = (bare.x, bare.y));
        Self { normals, heights }
    }
}
