//! Seeds fall around their parents, and take root where there is light.

use super::canopy::Canopy;
use super::model::{Model, Year};
use super::tree::Tree;
use crate::rectangle::Rectangle;
use spinney_sdk::glam::{Vec2, Vec3Swizzles};
use spinney_sdk::{Seed, bytemuck, portable};
use std::f32::consts::TAU;

/// One in this many mature trees has, in a year, seed that falls on a seedbed: on ground where it
/// would come up in full light.
pub const TREES_PER_PARENT: u32 = 10;
/// A seedbed, such as a patch of bare soil, brings up from one to this many saplings.
const MAX_SAPLINGS: u32 = 6;
/// They stand within this many squares of light of its middle.
const SEEDBED_REACH: f32 = 0.5;
/// A seed takes root with no less than this many times the light that a seedling needs. It has to
/// grow to a sapling on that, and not just stay alive.
const MIN_LIGHT_IN_NEEDS: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct FallenSeed {
    pub place: Vec2,
    /// Its parent's [`Tree::kind`].
    kind: u16,
}

impl FallenSeed {
    /// A seed of `parent`. Its distance is distributed exponentially.
    pub fn of(parent: &Tree, model: &Model, seed: Seed) -> Self {
        let mean = model.species(parent.kind).life.seed_distance;
        let distance = -mean * portable::ln(1.0 - seed.child(0).unit());
        let direction = portable::on_circle(TAU * seed.child(1).unit());
        Self {
            place: parent.place + direction * distance.min(model.max_seed_distance()),
            kind: parent.kind,
        }
    }

    /// Adds the saplings that it becomes under `canopy` to the `trees` of the plot with this `area`.
    #[inline]
    pub fn take_root(
        &self,
        canopy: &Canopy,
        area: Rectangle,
        model: &Model,
        year: Year,
        trees: &mut Vec<Tree>,
    ) {
        let min_light = MIN_LIGHT_IN_NEEDS * model.species(self.kind).light_need(0.0);
        let surplus = ((canopy.light_at(self.place) - min_light) / (1.0 - min_light)).max(0.0);
        // The square keeps most saplings to real gaps, and out of the chinks between crowns.
        let seed = year.seed.child(bytemuck::cast(self.place));
        if seed.unit() >= year.duration * surplus * surplus {
            return;
        }

        let count = 1 + seed.child(0).below(MAX_SAPLINGS);
        for number in 1..=count {
            let seed = seed.child(number.into());
            let place = self.place + Self::reach(model) * seed.in_cube().xy();
            // The neighbouring plot has the same seed, and keeps the other saplings.
            if area.contains(place) {
                trees.extend(model.offspring(place, self.kind, year.number, seed.child(0)));
            }
        }
    }

    /// How many metres from its place, along X and Z, its saplings may stand.
    pub fn reach(model: &Model) -> f32 {
        SEEDBED_REACH * model.square_side
    }
}
