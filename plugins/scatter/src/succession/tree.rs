//! One tree, and how it grows and dies by the light that it gets.
//!
//! Nothing here knows how dense the stand is. A tree needs more light the higher it is, because it
//! has more wood to keep alive. What it gets beyond that thickens its stem, and its crown widens
//! with the stem. A tree that gets less starves.

use super::species::LifeHistory;
use crate::site::TreeSize;
use spinney_sdk::bytemuck::{Pod, Zeroable};
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Seed, bytemuck, portable, records};

/// A tree enters the stand at this many metres, just over the height at which stems are measured.
const FIRST_HEIGHT: f32 = 1.4;
/// A shrub enters at this share of its full height, if that is less.
const FIRST_SHARE_OF_HEIGHT: f32 = 0.25;
/// A new tree's height over its diameter.
const FIRST_SLENDERNESS: f32 = 120.0;

/// A crown's radius over its stem's diameter to the power 2/3, both in metres. That power is the
/// one of elastic similarity, and inventories have 0.68. The factor lies between those of forest
/// spruces and of broadleaves in the open: a stem of 50 cm has a crown 8.6 m wide.
const CROWN_RADIUS_FACTOR: f32 = 6.8;

/// The share of full light that a seedling needs, at a shade tolerance of 0 and of 1.
const PIONEER_LIGHT_NEED: f32 = 0.36;
const TOLERANT_LIGHT_NEED: f32 = 0.04;
/// What a tree needs beyond that at its species' full height.
const LIGHT_NEED_OF_HEIGHT: f32 = 0.32;
/// With this share of full light, a tree gains height about half as fast as in the open.
const HALF_GROWTH_LIGHT: f32 = 0.15;
/// A young stem in the open thickens by this share of its species' `growth_rate`.
const THICKENING_RATE: f32 = 0.013;
/// A stem thickens half as fast once its diameter is this share of its species' height.
const HALF_THICKENING_DIAMETER: f32 = 0.016;

/// A tree starts to starve with less than this many times the light that it needs.
const STARVATION_ONSET: f32 = 1.15;
/// The chance that a tree without any light dies within a year.
const STARVATION_RATE: f32 = 0.6;
/// The chance of dying by accident, summed over a lifespan.
const ACCIDENT_RISK: f32 = 0.2;
/// The same for old age. With accidents it comes to ln 2, which half the trees survive.
const OLD_AGE_RISK: f32 = 0.5;
/// A tree bears seed, and can be thrown by wind, from this share of its full height.
const MATURE_SHARE_OF_HEIGHT: f32 = 0.5;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[bytemuck(crate = "spinney_sdk::bytemuck")]
pub struct Tree {
    pub place: Vec2,
    /// In metres.
    pub height: f32,
    /// The height that it approaches, by its own vigour and its ground.
    full_height: f32,
    /// The cube root of its diameter in metres. Its crown's width goes with the square of this, so no
    /// root has to be taken in a year.
    diameter_root: f32,
    /// The year in which it entered the stand.
    first_year: u16,
    /// The index of its species' rule, or a value of `Sites::any_species` if there are no rules.
    pub kind: u16,
}

records!(Tree = "fffffHH");

/// A species' [`LifeHistory`], in the form that a year's growth uses.
pub struct Species {
    pub life: LifeHistory,
    /// The share of its missing height that a tree in the open gains in a year.
    height_rate: f32,
    seedling_light_need: f32,
    light_need_per_metre: f32,
    /// The inverse of the diameter at which thickening is halved.
    slowing_per_metre: f32,
    lifespans_per_year: f32,
}

impl Species {
    pub fn new(life: LifeHistory) -> Self {
        /// However fast a small species grows, no year takes it past its height.
        const MAX_HEIGHT_RATE: f32 = 0.5;

        let spared_light = life.shade_tolerance * (PIONEER_LIGHT_NEED - TOLERANT_LIGHT_NEED);
        Self {
            life,
            height_rate: (life.growth_rate / life.height).min(MAX_HEIGHT_RATE),
            seedling_light_need: PIONEER_LIGHT_NEED - spared_light,
            light_need_per_metre: LIGHT_NEED_OF_HEIGHT / life.height,
            slowing_per_metre: 1.0 / (HALF_THICKENING_DIAMETER * life.height),
            lifespans_per_year: 1.0 / life.lifespan,
        }
    }

    /// The share of full light that keeps a tree of this height alive.
    #[inline]
    pub fn light_need(&self, height: f32) -> f32 {
        self.seedling_light_need + self.light_need_per_metre * height
    }
}

impl Tree {
    /// A tree that enters the stand in `year`, on ground where its species reaches `full_height`.
    /// Its `vigour` is a factor on all its growth.
    pub fn new(place: Vec2, kind: u16, full_height: f32, vigour: f32, year: u16) -> Self {
        let height = vigour * FIRST_HEIGHT.min(FIRST_SHARE_OF_HEIGHT * full_height);
        let diameter = height / FIRST_SLENDERNESS;
        Self {
            place,
            height,
            full_height: vigour * full_height,
            diameter_root: portable::cbrt(diameter),
            first_year: year,
            kind,
        }
    }

    /// Its own seed under `seed`. It comes from its place, which never changes.
    #[inline]
    pub fn seed(&self, seed: Seed) -> Seed {
        seed.child(bytemuck::cast(self.place))
    }

    #[inline]
    pub fn diameter(&self) -> f32 {
        self.diameter_root * self.diameter_root * self.diameter_root
    }

    #[inline]
    pub fn crown_radius(&self, species: &Species) -> f32 {
        CROWN_RADIUS_FACTOR * species.life.crown_width * self.diameter_root * self.diameter_root
    }

    #[inline]
    pub fn is_mature(&self) -> bool {
        self.height > MATURE_SHARE_OF_HEIGHT * self.full_height
    }

    /// Its attributes when the stand is `years` old.
    pub fn size(&self, years: f32) -> TreeSize {
        TreeSize {
            age: years - f32::from(self.first_year),
            height: self.height,
            diameter: self.diameter(),
        }
    }

    /// Grows for `duration`, which is at most a year, with this share of full `light`.
    #[inline]
    pub fn grow(&mut self, species: &Species, light: f32, duration: f32) {
        // The stem gets what is left after upkeep, so it suffers from shade sooner than the height.
        let need = species.light_need(self.height);
        let surplus = (light - need).max(0.0);
        let slowing = 1.0 + self.diameter() * species.slowing_per_metre;
        let open_thickening = THICKENING_RATE * species.height_rate * self.full_height;
        let diameter_per_root = 3.0 * self.diameter_root * self.diameter_root;
        let divisor = (1.0 - need).max(f32::EPSILON) * slowing * diameter_per_root;
        self.diameter_root += duration * open_thickening * surplus / divisor;

        let response = (1.0 + HALF_GROWTH_LIGHT) * light / (light + HALF_GROWTH_LIGHT);
        self.height += duration * species.height_rate * response * (self.full_height - self.height);
    }

    /// The chance that it dies in `year`, with this share of full `light`.
    #[inline]
    pub fn chance_of_death(&self, species: &Species, light: f32, year: u16) -> f32 {
        let onset = STARVATION_ONSET * species.light_need(self.height);
        let shortfall = (1.0 - light / onset).max(0.0);

        // Summed over the years, this risk goes with the fifth power of the age.
        let lifespans = f32::from(year - self.first_year) * species.lifespans_per_year;
        let squared = lifespans * lifespans;
        let old_age = 5.0 * OLD_AGE_RISK * squared * squared;
        STARVATION_RATE * shortfall + (ACCIDENT_RISK + old_age) * species.lifespans_per_year
    }
}
