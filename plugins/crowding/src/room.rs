//! How far a crown can reach in each direction before it meets a neighbour's, and how much those shade it.
//!
//! Two crowns that touch meet on a line between their stems, which is nearer to the smaller tree. All of a
//! tree's lines make a polygon around it, as in the *area potentially available* of forest mensuration.

use crate::crowns::{Crown, CrownGrid};
use spinney_sdk::bytemuck;
use spinney_sdk::glam::{Vec2, Vec4};
use std::f32::consts::FRAC_1_SQRT_2;

/// A crown reaches into a gap by up to this factor on its radius.
pub const MAX_REACH: f32 = 1.3;
/// Crowns reach this many times as far as their line, so their outer twigs mingle and the canopy stays closed.
const MINGLING: f32 = 1.33;
/// However unequal two trees are, each has at least this share of the distance between them.
const LEAST_SHARE: f32 = 0.42;
/// A neighbour counts fully if its height, as a multiple of the tree's own, is between the middle two of these.
/// Beyond the outer two, one crown is wholly under the other, and it does not count at all.
const HEIGHT_RATIOS: [f32; 4] = [0.3, 0.6, 2.5, 5.0];
/// A neighbour's crown counts as at most this many times as wide as the tree's own. So a few giants do not make every
/// sapling search far.
const MAX_RADIUS_RATIO: f32 = 4.0;
/// Adding this to a share and taking it away again rounds the share to 1,024ths. Sums of those are exact, so they do
/// not depend on the order in which the neighbours are found.
const ROUNDING: f32 = 12_288.0;
/// Neighbours are taken this many at a time, one in each lane of a vector.
const LANES: usize = 4;

/// What a tree's neighbours leave it. Directions are in the tree's own frame.
pub struct Room {
    /// Its crown's radius over how far that can reach, toward each of `Deformation::DIRECTIONS`. Over 1, the crown is
    /// too large.
    pub tightness: [f32; 8],
    /// The shade of all its neighbours. Each gives up to 1.
    pub shade: f32,
    /// The sum of the directions to them, each times its shade.
    pub toward_shade: Vec2,
}

/// The farthest that a neighbour can be from a tree, and still affect it. Both are given by their radii.
#[inline]
pub fn range(tree: f32, neighbour: f32) -> f32 {
    // This is quicker than `f32::min`, which also looks for NaN.
    let widest = MAX_RADIUS_RATIO * tree;
    MAX_REACH * tree
        + if neighbour < widest {
            neighbour
        } else {
            widest
        }
}

/// Finds the room of one tree after another.
pub struct RoomFinder<'a> {
    grid: &'a CrownGrid,
    /// The crowns that may touch the tree in hand.
    neighbours: Vec<Crown>,
}

impl<'a> RoomFinder<'a> {
    pub fn new(grid: &'a CrownGrid) -> Self {
        Self {
            grid,
            neighbours: Vec::new(),
        }
    }

    /// `turn` is the cosine and sine of the tree's yaw.
    #[inline]
    pub fn room(&mut self, tree: &Crown, turn: Vec2) -> Room {
        let count = self.find_neighbours(tree);
        // The greatest and the least pressure along the first four of the directions. The others are their opposites.
        let mut most = [Vec4::ZERO; 4];
        let mut least = [Vec4::ZERO; 4];
        let mut shade = Vec4::ZERO;
        let mut toward_shade = [Vec4::ZERO; 2];
        let (groups, _) = self.neighbours[..count].as_chunks();
        for neighbours in groups {
            let effects = Effects::of(neighbours, tree, turn);
            let [x, z] = effects.direction.map(|part| part * effects.tightness);
            let pressures = [x, (x + z) * FRAC_1_SQRT_2, z, (z - x) * FRAC_1_SQRT_2];
            for (axis, pressure) in pressures.into_iter().enumerate() {
                most[axis] = most[axis].max(pressure);
                least[axis] = least[axis].min(pressure);
            }

            let rounded = |share: Vec4| (share + ROUNDING) - ROUNDING;
            shade += rounded(effects.shade);
            for (sum, part) in toward_shade.iter_mut().zip(effects.direction) {
                *sum += rounded(part * effects.shade);
            }
        }

        let forward = most.map(Vec4::max_element);
        let backward = least.map(|least| least.min_element().abs());
        Room {
            tightness: bytemuck::cast([forward, backward]),
            shade: shade.element_sum(),
            toward_shade: toward_shade.map(Vec4::element_sum).into(),
        }
    }

    /// Puts the tree's neighbours at the front of `neighbours`, and returns how many there are. Crowns that have
    /// no effect make that a multiple of `LANES`.
    #[inline]
    fn find_neighbours(&mut self, tree: &Crown) -> usize {
        let farthest = range(tree.radius, self.grid.largest_radius);
        let mut count = 0;
        for run in self.grid.near(tree.place, farthest) {
            let room_needed = count + run.len() + LANES;
            if self.neighbours.len() < room_needed {
                self.neighbours.resize(room_needed, Crown::default());
            }
            let neighbours = &mut self.neighbours[..];
            // Each is written, and only the count depends on the test. A branch here would be mispredicted often.
            for other in run {
                let squared_distance = other.place.distance_squared(tree.place);
                let may_touch = squared_distance < range(tree.radius, other.radius).powi(2);
                neighbours[count] = *other;
                count += usize::from(may_touch & (squared_distance > 0.0));
            }
        }
        let without_height = Crown {
            place: tree.place + farthest,
            radius: tree.radius,
            height: 0.0,
        };
        self.neighbours[count..][..LANES].fill(without_height);
        count.next_multiple_of(LANES)
    }
}

/// What four neighbours do to a tree.
struct Effects {
    /// The X and the Z of the direction to each, in the tree's frame.
    direction: [Vec4; 2],
    /// The tightness in that direction.
    tightness: Vec4,
    shade: Vec4,
}

impl Effects {
    #[inline]
    fn of(neighbours: &[Crown; LANES], tree: &Crown, turn: Vec2) -> Self {
        let lanes = |field: fn(&Crown) -> f32| Vec4::from(neighbours.each_ref().map(field));
        let x = lanes(|crown| crown.place.x) - tree.place.x;
        let z = lanes(|crown| crown.place.y) - tree.place.y;
        let radius = lanes(|crown| crown.radius).min(Vec4::splat(MAX_RADIUS_RATIO * tree.radius));
        let ratio = lanes(|crown| crown.height) / tree.height;
        let clamp =
            |values: Vec4, low: f32, high: f32| values.clamp(Vec4::splat(low), Vec4::splat(high));

        let distance = (x * x + z * z).map(f32::sqrt);
        let share = clamp(
            tree.radius / (tree.radius + radius),
            LEAST_SHARE,
            1.0 - LEAST_SHARE,
        );
        // What the neighbour's crown cannot reach is free anyway.
        let reach = (MINGLING * distance * share).max(distance - radius);
        let share_of_range = distance / (MAX_REACH * tree.radius + radius);

        let [lowest, low, high, highest] = HEIGHT_RATIOS;
        let is_high_enough = (ratio - lowest) * (1.0 / (low - lowest));
        let is_low_enough = (highest - ratio) * (1.0 / (highest - high));
        let weight = clamp(is_high_enough.min(is_low_enough), 0.0, 1.0);
        let offset = [x * turn.x - z * turn.y, x * turn.y + z * turn.x];
        let nearness = distance.recip();
        Self {
            direction: offset.map(|part| part * nearness),
            tightness: weight * tree.radius / reach,
            shade: weight * (1.0 - share_of_range * share_of_range),
        }
    }
}
