//! Grows plants and heroes, by deriving a word for the turtle to draw.

use crate::limits::{Limits, Meter};
use crate::problem::Problem;
use crate::program::Program;
use crate::turtle::{Drawing, HeroBuilder, Turtle, scale_skeleton, topiary};
use spinney_sdk::Seed;
use spinney_sdk::data::{Hero, HeroRequest, Plant, WithExtras};

impl Program {
    /// Grows a plant.
    pub fn plant(
        &self,
        seed: Seed,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Plant, Problem> {
        let mut plant = WithExtras::new(self.grown_plant(seed, limits, cancelled)?);
        if let Some(sapling) = &self.sapling {
            plant.make_young((sapling.age / self.settings.generations) as f32);
        }
        Ok(plant.data)
    }

    /// The same plant after all its `mature_generations`.
    pub(crate) fn grown_plant(
        &self,
        seed: Seed,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Plant, Problem> {
        let mut drawing = self.draw(seed, None, limits, cancelled)?;
        if let Some(crown) = self.pruning_crown() {
            topiary::clear_outside(&mut drawing, crown);
        }
        scale_skeleton(
            &mut drawing.segments,
            &mut drawing.leaves,
            self.settings.growth,
        );
        Ok(Plant {
            segments: drawing.segments.into(),
            leaves: drawing.leaves.into(),
            look: self.look.clone(),
        })
    }

    /// Grows the same plant in parts, without the branches that `request` lets it skip. A sapling is
    /// instead one of a few whole plants.
    pub fn hero(
        &self,
        seed: Seed,
        request: &HeroRequest,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Hero, Problem> {
        if let Some(sapling) = &self.sapling {
            return sapling.hero(seed, |seed| self.plant(seed, limits, cancelled));
        }
        self.grown_hero(seed, request, limits, cancelled)
    }

    /// The same hero after all its `mature_generations`.
    pub(crate) fn grown_hero(
        &self,
        seed: Seed,
        request: &HeroRequest,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Hero, Problem> {
        // A pruned branch fits nowhere else, so the whole plant is one part.
        if self.pruning_crown().is_some() {
            return Ok(Hero::from(&self.grown_plant(seed, limits, cancelled)?));
        }
        let mut builder = HeroBuilder::new(request, self.settings.growth);
        let trunk = self.draw(seed, Some(&mut builder), limits, cancelled)?;
        Ok(builder.finish(trunk, self.look.clone()))
    }

    fn draw(
        &self,
        seed: Seed,
        hero: Option<&mut HeroBuilder>,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Drawing, Problem> {
        let mut turtle = Turtle::new(self, hero);
        let mut meter = Meter::new(limits, cancelled, self.generations_span.clone());
        self.derive(seed, &mut turtle, &mut meter)
            .map_err(|problem| *problem)?;
        Ok(turtle.into_drawing())
    }
}
