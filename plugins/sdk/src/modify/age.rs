//! How a generator that only knows grown plants follows an instancer's hint of an age.

use crate::data::{Material, Plant, WithExtras};
use crate::parameters;

parameters! {
    /// The parameter that turns an [age](crate::Context::age) into a share of a plant's growth.
    #[derive(Clone, Copy, Debug)]
    #[non_exhaustive]
    pub struct Maturity {
        /// The age at which it is grown. On a site whose `age` is less, it is a sapling.
        pub mature_age: f32 = 50 => range(0.1, 10_000).unit("years"),
    }
}

impl Maturity {
    /// How far a plant of `age` years has grown, from 0 to 1.
    pub fn growth_at(self, age: f32) -> f32 {
        (age / self.mature_age).clamp(0.0, 1.0)
    }
}

impl WithExtras<Plant> {
    /// As [`make_young`](Self::make_young), and notes the plant's
    /// [`height_share`](Material::height_share) for the modifiers that follow.
    pub fn make_young_for_site(&mut self, growth: f32) {
        if growth >= 1.0 {
            return;
        }
        let grown_height = self.bounds().1.y;
        self.make_young(growth);
        let share = self.bounds().1.y / grown_height;
        if share.is_finite() && share > 0.0 {
            let material = self.extras.material_mut(0);
            material.set(Material::HEIGHT_SHARE, &share);
        }
    }
}
