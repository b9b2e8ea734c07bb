//! The shape that a tree takes in the room that it has.

use crate::crowns::Crown;
use crate::room::{MAX_REACH, Room};
use spinney_sdk::data::{CrownSize, Deformation};
use std::f32::consts::FRAC_2_PI;

/// However tight its room, a crown keeps this share of its width.
const LEAST_WIDTH: f32 = 0.08;
/// A crown that is squeezed hard has more of its wood at its rim, so it must stop further short of its neighbours. It
/// takes the first share of a room that is tiny, and the second of one that it just fits. They were fitted to stands
/// of six species.
const ROOM_TAKEN: [f32; 2] = [0.78, 1.2];
/// A tree is pressed in full once it has lost this share of its width, on average.
const FULL_LOSS: f32 = 0.35;
/// It is shaded in full by this much shade: that of a ring of neighbours whose crowns just touch its own.
const FULL_SHADE: f32 = 1.8;
/// Neighbours that fill one half of the circle have a mean direction of this length.
const ONE_SIDED: f32 = FRAC_2_PI;
/// With its base this far up, a tree has only its upper crown left.
const BARE_UP_TO_UPPER_CROWN: f32 = 0.3;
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
    pub fn deformation(&self, tree: &Crown, size: &CrownSize, room: &Room) -> Deformation {
        let mut deformation = Deformation::default();
        if room.shade <= 0.0 {
            return deformation;
        }
        deformation.height = size.height();

        // Its limbs die in the shade, so they stay lower down on an open side.
        let shaded = (room.shade / FULL_SHADE).min(1.0);
        deformation.base = self.strength * self.bare * shaded;
        deformation.base_tilt =
            (room.toward_shade / (room.shade * ONE_SIDED)).clamp_length_max(1.0);

        // Only what is left of the crown must fit. It reaches into its gaps as far as it is pressed on its other sides.
        let bared = (deformation.base / BARE_UP_TO_UPPER_CROWN).min(1.0);
        deformation.radius = size.radius() + bared * (size.upper_radius() - size.radius());
        let left = deformation.radius / size.radius();
        let widths = room.tightness.map(|tightness| width_for(left * tightness));
        let losses = widths.map(|width| (1.0 - width).max(0.0));
        let pressed = (losses.iter().sum::<f32>() * (1.0 / 8.0 / FULL_LOSS)).min(1.0);
        let reach = 1.0 + (MAX_REACH - 1.0) * (2.0 * pressed).min(1.0);
        deformation.widths = widths.map(|width| 1.0 + self.strength * (width.min(reach) - 1.0));
        deformation.rise = self.strength * self.rise * (shaded + pressed) / 2.0;

        lean_toward_room(&mut deformation, tree);
        deformation
    }
}

/// The factor on the radius of a crown that is this many times too large for its room.
#[inline]
fn width_for(tightness: f32) -> f32 {
    let [when_tiny, when_fitting] = ROOM_TAKEN;
    let room = 1.0 / tightness;
    (room * (when_tiny + (when_fitting - when_tiny) * room)).max(LEAST_WIDTH)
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
