//! Asks generators for plants, in parallel batches.

use crate::forks;
use crate::forms::Form;
use crate::store::GrownHero;
use spinney_sdk::data::{Hero, HeroRequest, Plant, Sites, WithExtras};
use spinney_sdk::{Context, Data, Result, Seed, Species, Table, Threads};

/// About how much memory the plants of one batch take. Small enough to stay in the processor's
/// cache.
const BATCH_BYTES: usize = 1 << 20;
/// However large the plants, two threads can work.
const MIN_BATCH: usize = 2;
/// However small the plants, few are grown in vain when the budget runs out.
const MAX_BATCH: usize = 96;

/// Grows the plants of one species, numbered from 0.
///
/// The size of a batch depends only on the plants before it, never on the number of threads.
pub struct Grower {
    species: Species,
    form: Form,
    /// How many plants it has grown.
    pub count: usize,
    batch_size: usize,
}

impl Grower {
    /// The grower of one form of one of `species`.
    pub fn new(species: &[Species], form: Form) -> Self {
        Self {
            species: species[form.species()],
            form,
            count: 0,
            batch_size: 1,
        }
    }

    /// The next plants, at most as many as bring the count to `total`. Without a `request`, each is
    /// a single part.
    pub fn next_batch(
        &mut self,
        total: usize,
        request: Option<HeroRequest>,
        cx: &Context,
    ) -> Result<Vec<GrownHero>> {
        let end = total.min(self.count + self.batch_size);
        let species_seed = cx.seed.named("plants").child(self.form.species() as u64);
        let hints = Table::default()
            .with(HeroRequest::HINT, &request)
            .with(Sites::AGE, &self.form.age());
        let batch = cx.map(self.count..end, |number| {
            let seed = species_seed.child(number as u64);
            let output = cx.grow(self.species, seed, &hints)?;
            hero_from_output(&output, request.as_ref(), seed).map(GrownHero::new)
        })?;
        self.count = end;

        // The next batch is sized by this one's plants, but at most doubles.
        let bytes: usize = batch.iter().map(GrownHero::bytes).sum();
        let fitting = BATCH_BYTES * batch.len() / bytes.max(1);
        self.batch_size = fitting.clamp(MIN_BATCH, MAX_BATCH).min(2 * self.batch_size);
        Ok(batch)
    }
}

/// A generator's output as a hero. If the generator ignored the request, its plant is cut up here.
fn hero_from_output(
    output: &Table,
    request: Option<&HeroRequest>,
    seed: Seed,
) -> Result<WithExtras<Hero>> {
    if request.is_some() && output.kind() == Hero::KIND {
        return WithExtras::from_table(output);
    }
    let plant = WithExtras::<Plant>::from_table(output)?;
    Ok(match request {
        Some(request) => forks::cut(&plant, request.probability, seed.named("open")),
        None => WithExtras::from_parts(Hero::from(&plant.data), plant.extras),
    })
}
