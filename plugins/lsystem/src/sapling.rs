//! A plant that is younger than its `mature_generations`.

use crate::problem::Problem;
use spinney_sdk::Seed;
use spinney_sdk::data::{Hero, Plant};
use std::sync::OnceLock;

/// How many different heroes a sapling has. Each takes as long to make as a grown plant, and is so
/// small that a cache would otherwise ask for thousands.
const HERO_COUNT: u32 = 64;

pub struct Sapling {
    /// In generations.
    pub age: f64,
    /// Each is made when it is first asked for.
    heroes: Vec<OnceLock<Hero>>,
}

impl Sapling {
    pub fn of_age(age: f64) -> Self {
        Self {
            age,
            heroes: (0..HERO_COUNT).map(|_| OnceLock::new()).collect(),
        }
    }

    /// The hero that `seed` chooses, which is a whole plant from `grow`.
    pub fn hero(
        &self,
        seed: Seed,
        grow: impl FnOnce(Seed) -> Result<Plant, Problem>,
    ) -> Result<Hero, Problem> {
        let index = seed.named("sapling").below(HERO_COUNT);
        let slot = &self.heroes[index as usize];
        if let Some(hero) = slot.get() {
            return Ok(hero.clone());
        }
        let plant = grow(Seed::default().child(index.into()))?;
        Ok(slot.get_or_init(|| Hero::from(&plant)).clone())
    }
}
