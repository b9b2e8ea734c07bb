//! The shape that a tree takes in the room that it has.

use crate::crowns::Crown;
use crate::room::{MAX_REACH, Tightness};
use spinney_sdk::data::{CrownSize, Deformation};
use spinney_sdk::glam::Vec2;

/// However tight its room, a crown keeps this share of its width.
const LEAST_WIDTH: f32 = 0.15;
/// A tree that has lost this share of its width, on average, is crowded in full.
const FULL_LOSS: f32 = 0.35;
/// This share of a crown's shift comes from a leaning stem, and the rest from longer limbs on one side.
const LEANING_SHARE: f32 = 0.4;
/// The most that a stem leans, for each metre up.
const MAX_LEAN: f32 = 0.14;
/// The share of a tree's height at which its crown is widest.
const CROWN_LEVEL: f32 = 0.7;

/// How strongly trees respond.
#[derive(Clone, Copy)]
pub struct Response {
    /// From 0 to 1. It scales all the rest.
    pub strength: f32,
    /// How much taller a fully crowded tree is, and how far up it has lost its limbs, as shares of its height.
    pub rise: f32,
    pub bare: f32,
}

impl Response {
    /// The deformation of a tree whose species has this `size`.
    #[inline]
    pub fn deformation(&self, tree: &Crown, size: &CrownSize, tightness: Tightness) -> Deformation {
        let mut deformation = Deformation::default();
        let room = tightness.map(|tightness| (1.0 / tightness).clamp(LEAST_WIDTH, MAX_REACH));
        let losses = room.map(|room| (1.0 - room).max(0.0));
        let mean_loss = losses.iter().sum::<f32>() / 8.0;
        if mean_loss == 0.0 || tree.height <= 0.0 {
            return deformation;
        }
        let crowdedness = (mean_loss / FULL_LOSS).min(1.0);
        deformation.height = size.height();

        // It reaches into its gaps as far as it is pressed on its other sides.
        let reach = 1.0 + (MAX_REACH - 1.0) * (2.0 * crowdedness).min(1.0);
        deformation.widths = room.map(|room| 1.0 + self.strength * (room.min(reach) - 1.0));
        deformation.rise = self.strength * self.rise * crowdedness;

        // Its limbs die in the shade, so they stay lower down on an open side.
        deformation.base = self.strength * self.bare * crowdedness;
        let pairs = Deformation::DIRECTIONS.iter().zip(losses);
        let toward_shade = pairs.map(|(toward, loss)| toward * loss).sum::<Vec2>() / 4.0;
        deformation.base_tilt = (toward_shade / mean_loss).clamp_length_max(1.0);

        lean_toward_room(&mut deformation, tree);
        deformation
    }
}

/// Leans the stem toward the crown's wider side, and evens the widths so that the crown stays in its room.
#[inline]
fn lean_toward_room(deformation: &mut Deformation, tree: &Crown) {
    let level_in_radii = CROWN_LEVEL * tree.height * (1.0 + deformation.rise) / tree.radius;
    let lean = LEANING_SHARE * deformation.lopsidedness() / level_in_radii;
    deformation.lean = lean.clamp_length_max(MAX_LEAN);

    let shift = deformation.lean * level_in_radii;
    for (width, toward) in deformation.widths.iter_mut().zip(Deformation::DIRECTIONS) {
        *width = (*width - shift.dot(toward)).max(LEAST_WIDTH);
    }
}
