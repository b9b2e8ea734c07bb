//! How far a crown can reach in each direction before it meets a neighbour's, and how much those shade it.
//!
//! Two crowns that touch meet on a line between their stems, which is nearer to the smaller tree. All of a
//! tree's lines make a polygon around it, as in the *area potentially available* of forest mensuration.

use crate::crowns::{Crown, CrownGrid};
use spinney_sdk::data::Deformation;
use spinney_sdk::glam::{IVec3, Vec2};

/// A crown reaches into a gap by up to this factor on its radius.
pub const MAX_REACH: f32 = 1.3;
/// Crowns reach this many times as far as their line, so their outer twigs mingle and the canopy stays closed.
const MINGLING: f32 = 1.5;
/// However unequal two trees are, each has at least this share of the distance between them.
const LEAST_SHARE: f32 = 0.38;
/// A neighbour counts fully if its height, as a multiple of the tree's own, is between the middle two of these.
/// Beyond the outer two, one crown is wholly under the other, and it does not count at all.
const HEIGHT_RATIOS: [f32; 4] = [0.3, 0.6, 2.5, 5.0];
/// Shade is summed in steps of one over this.
const SHADE_STEPS: f32 = 256.0;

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

/// The farthest that two trees can affect each other, if neither has a larger radius than this.
pub fn greatest_range(radius: f32) -> f32 {
    (MAX_REACH + 1.0) * radius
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
        let in_world = Deformation::DIRECTIONS.map(|own| own.rotate(turn * Vec2::new(1.0, -1.0)));
        let along_x = in_world.map(|direction| direction.x);
        let along_z = in_world.map(|direction| direction.y);

        let count = self.find_neighbours(tree);
        let mut tightness = [0.0f32; 8];
        // Sums of whole numbers do not depend on the order in which the grid gives the neighbours.
        let mut shade = IVec3::ZERO;
        for neighbour in &self.neighbours[..count] {
            let effect = Effect::of(neighbour, tree);
            let pressure = effect.direction * effect.tightness;
            for (index, tightest) in tightness.iter_mut().enumerate() {
                let here = pressure.x * along_x[index] + pressure.y * along_z[index];
                // Unlike `f32::max`, this is one vector instruction for four directions.
                *tightest = if here > *tightest { here } else { *tightest };
            }
            shade += (effect.direction.extend(1.0) * effect.shade * SHADE_STEPS).as_ivec3();
        }
        let shade = shade.as_vec3() / SHADE_STEPS;
        Room {
            tightness,
            shade: shade.z,
            toward_shade: shade.truncate().rotate(turn),
        }
    }

    /// Puts the tree's neighbours at the front of `neighbours`, and returns how many there are.
    #[inline]
    fn find_neighbours(&mut self, tree: &Crown) -> usize {
        let reach = MAX_REACH * tree.radius;
        let mut count = 0;
        for run in self.grid.near(tree.place, reach + self.grid.largest_radius) {
            if self.neighbours.len() < count + run.len() {
                self.neighbours.resize(count + run.len(), Crown::default());
            }
            // Each is written, and only the count depends on the test. A branch here would be mispredicted often.
            for other in run {
                let squared_distance = other.place.distance_squared(tree.place);
                let may_touch = squared_distance < (reach + other.radius).powi(2);
                self.neighbours[count] = *other;
                count += usize::from(may_touch & (squared_distance > 0.0));
            }
        }
        count
    }
}

/// What one neighbour does to a tree.
struct Effect {
    /// From the tree to the neighbour.
    direction: Vec2,
    /// The tightness in that direction.
    tightness: f32,
    shade: f32,
}

impl Effect {
    #[inline]
    fn of(neighbour: &Crown, tree: &Crown) -> Self {
        let offset = neighbour.place - tree.place;
        let distance = offset.length();
        let share = tree.radius / (tree.radius + neighbour.radius);
        let to_line = MINGLING * distance * share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        // What the neighbour's crown cannot reach is free anyway.
        let reach = to_line.max(distance - neighbour.radius);
        let range = MAX_REACH * tree.radius + neighbour.radius;

        let [lowest, low, high, highest] = HEIGHT_RATIOS;
        let ratio = neighbour.height / tree.height;
        let is_high_enough = (ratio - lowest) * (1.0 / (low - lowest));
        let is_low_enough = (highest - ratio) * (1.0 / (highest - high));
        let weight = is_high_enough.min(is_low_enough).clamp(0.0, 1.0);
        Self {
            direction: offset / distance,
            tightness: weight * tree.radius / reach,
            shade: weight * (1.0 - (distance / range).powi(2)),
        }
    }
}
